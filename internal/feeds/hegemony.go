package feeds

import (
	"cmp"
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Dependence is the hegemony of an AS for one origin, as Fontugne, Shah and Aben
// define it in "The (Thin) Bridges of AS Connectivity" (PAM 2018).
type Dependence struct {
	AS       topology.ASN
	Hegemony float64
}

// Dependences measures how much an origin depends on other ASes, given the paths to it.
//
// A vantage point's score for an AS is the share of the weight of its routes that
// passes through the AS; the two ends of a path do not count. The hegemony is the
// trimmed mean of the scores of the vantage points whose routes have any weight. It
// returns the ASes with a hegemony above zero, by ASN, and the number of those
// vantage points.
func Dependences(paths []Path) (dependences []Dependence, vantages int) {
	type passage struct {
		as, vantage topology.ASN
		weight      float64
	}
	totals := make(map[topology.ASN]float64, len(paths))
	passages := make([]passage, 0, 3*len(paths))
	for _, p := range paths {
		if p.Weight == 0 {
			continue
		}
		totals[p.Vantage()] += p.Weight
		for i := 1; i < len(p.ASes)-1; i++ {
			passages = append(passages, passage{p.ASes[i], p.Vantage(), p.Weight})
		}
	}
	slices.SortFunc(passages, func(a, b passage) int {
		return cmp.Compare(uint64(a.as)<<32|uint64(a.vantage), uint64(b.as)<<32|uint64(b.vantage))
	})
	var scores []float64
	var weight float64
	for i, p := range passages {
		weight += p.weight
		endsAS := i+1 == len(passages) || passages[i+1].as != p.as
		if endsAS || passages[i+1].vantage != p.vantage {
			scores, weight = append(scores, weight/totals[p.vantage]), 0
		}
		if !endsAS {
			continue
		}
		if mean := trimmedMean(scores, len(totals)); mean > 0 {
			dependences = append(dependences, Dependence{p.as, mean})
		}
		scores = scores[:0]
	}
	return dependences, len(totals)
}

// trimmedMean drops the highest and the lowest tenth of n scores, rounded down, and
// averages the rest. The scores that are not given are zero. It sorts those given.
func trimmedMean(scores []float64, n int) float64 {
	dropped := n / 10
	if len(scores) <= dropped {
		return 0
	}
	slices.Sort(scores)
	zeros, sum := n-len(scores), 0.0
	for _, score := range scores[max(0, dropped-zeros) : len(scores)-dropped] {
		sum += score
	}
	return sum / float64(n-2*dropped)
}

// Hegemony returns the global hegemony of each AS for which it is above zero. It is
// like [Dependences], but over all routes of each full feed, and the origin counts.
func (r *Routes) Hegemony(ctx context.Context) (map[topology.ASN]float64, error) {
	totals := make([]float64, len(r.Feeds))
	transit := make(map[topology.ASN][]float64) // by AS and vantage point: the weight that passes through
	err := r.eachOrigin(ctx, func(_ topology.ASN, paths []Path) {
		for _, p := range paths {
			v := r.VantageIndex(p.Vantage())
			if !r.Feeds[v].Full {
				continue
			}
			totals[v] += p.Weight
			for i := 1; i < len(p.ASes)-1; i++ {
				weights := transit[p.ASes[i]]
				if weights == nil {
					weights = make([]float64, len(totals))
					transit[p.ASes[i]] = weights
				}
				weights[v] += p.Weight
			}
		}
	})
	if err != nil {
		return nil, err
	}

	hegemony := make(map[topology.ASN]float64)
	var scores []float64
	set := func(asn topology.ASN, weights []float64) {
		scores = scores[:0]
		for v, total := range totals {
			if total > 0 {
				scores = append(scores, weights[v]/total)
			}
		}
		if mean := trimmedMean(scores, len(scores)); mean > 0 {
			hegemony[asn] = mean
		}
	}
	weights := make([]float64, len(totals))
	err = r.eachOrigin(ctx, func(origin topology.ASN, paths []Path) {
		clear(weights)
		copy(weights, transit[origin])
		delete(transit, origin)
		for _, p := range paths {
			weights[r.VantageIndex(p.Vantage())] += p.Weight
		}
		set(origin, weights)
	})
	for asn, weights := range transit { // the ASes that originate nothing
		set(asn, weights)
	}
	return hegemony, err
}

func (s *Set) eachOrigin(ctx context.Context, visit func(origin topology.ASN, paths []Path)) error {
	var paths []Path
	for _, origin := range s.origins {
		if err := ctx.Err(); err != nil {
			return err
		}
		paths = s.Toward(paths[:0], origin)
		visit(origin, paths)
	}
	return nil
}
