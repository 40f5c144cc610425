package infer

import (
	"cmp"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

const (
	// A vantage point that has links to at least linksToTop of the topASes ASes with the
	// highest weight is treated as a candidate for tier 1 itself.
	topASes    = 10
	linksToTop = 7
	// cliqueSearches limits how often the search is repeated. Each search takes one pass over the paths.
	cliqueSearches = 20
)

// Clique returns the tier-1 ASes in ascending order. It is empty only if no path
// has three ASes.
//
// It finds the fully meshed set of ASes with the highest total weight, removes the
// members that paths show buying transit from other members, and repeats the search until
// it removes none. The weight of an AS is the number of neighbours that paths continue to
// after it, summed over all vantage points. So neither the upstream of a single feed nor
// a network with many peers is mistaken for tier 1. A clique of k members may contain
// only ASes among the k² with the highest weight, because a few links are weak evidence.
//
// A feed shows only the clique links that start at a tier-1 AS above its vantage point.
// With one or two feeds, expect to find only a small part of the true set.
func (v *View) Clique() []topology.ASN {
	weights := v.weights()
	weight := func(r rank) int { return weights[r] }
	top := heaviest(weights, cliqueCandidates*cliqueCandidates)
	candidates := slices.Clone(top)
	var members []rank
	for range cliqueSearches {
		members = heaviestClique(candidates, weight, v.linked)
		for k := len(members); k > 1 && slices.Index(top, members[k-1]) >= k*k; k-- {
			members = members[:k-1]
		}
		buyers := v.transitBuyers(members)
		if len(buyers) == 0 {
			break
		}
		buys := func(r rank) bool { return slices.Contains(buyers, r) }
		candidates, members = slices.DeleteFunc(candidates, buys), slices.DeleteFunc(members, buys)
	}
	var clique []topology.ASN
	for _, r := range members {
		clique = append(clique, v.ases[r].asn)
	}
	slices.Sort(clique)
	return clique
}

// weights returns the weight of each AS, which is its count in [View.sightings]. That
// count misses a tier-1 vantage point, whose own paths start at it and never pass through
// it. So a vantage point with links to most of the top ASes has its degree added.
func (v *View) weights() []int {
	weights := v.sightings()
	top := heaviest(weights, topASes)
	isVantage := make([]bool, len(v.ases))
	for path := range v.paths() {
		isVantage[v.tail(path[0])] = true
	}
	for r := range rank(len(v.ases)) {
		if isVantage[r] && len(top)-v.missingLinks(r, top) >= linksToTop {
			weights[r] += v.degree(r)
		}
	}
	return weights
}

// heaviest returns at most n ASes of positive weight, heaviest first.
func heaviest(weights []int, n int) []rank {
	var top []rank
	for r, weight := range weights {
		if weight > 0 {
			top = append(top, rank(r))
		}
	}
	slices.SortStableFunc(top, func(a, b rank) int { return cmp.Compare(weights[b], weights[a]) })
	return top[:min(len(top), n)]
}

// sightings returns, per AS, the number of neighbours that paths continue to after
// passing through the AS, summed over the vantage points. Every vantage point can see the
// AS's links to customers, but only those in its customer cone see its links to peers.
func (v *View) sightings() []int {
	sightings := make([]int, len(v.ases))
	seenBy := make([]rank, len(v.heads)) // per arc: 1 + the last vantage point that saw the arc
	for _, f := range v.feeds() {
		for path := range v.pathsOf(f.runs...) {
			for _, a := range path[1:] {
				if seenBy[a] != f.vantage+1 {
					seenBy[a] = f.vantage + 1
					sightings[v.tail(a)]++
				}
			}
		}
	}
	return sightings
}

func (v *View) missingLinks(r rank, members []rank) (missing int) {
	for _, m := range members {
		if m != r && !v.linked(r, m) {
			missing++
		}
	}
	return missing
}

// CliqueOf finds the tier-1 ASes from labelled links, for a relationship file that does
// not name them, and returns them in ascending order. Among the ASes that have customers
// and no provider, it chooses the fully meshed set with the most customer links. The
// result is empty only if no AS has customers and no provider.
func CliqueOf(links []topology.Link) []topology.ASN {
	customers := make(map[topology.ASN]int)
	hasProvider := make(map[topology.ASN]bool)
	for _, l := range links {
		if l.Rel == topology.P2C {
			customers[l.A]++
			hasProvider[l.B] = true
		}
	}
	var candidates []topology.ASN
	for asn := range customers {
		if !hasProvider[asn] {
			candidates = append(candidates, asn)
		}
	}
	slices.SortFunc(candidates, func(a, b topology.ASN) int {
		return cmp.Or(cmp.Compare(customers[b], customers[a]), cmp.Compare(a, b))
	})
	lateral := make(map[uint64]bool)
	for _, l := range links {
		if !hasProvider[l.A] && !hasProvider[l.B] {
			lateral[pairKey(l.A, l.B)] = true
		}
	}
	clique := heaviestClique(candidates,
		func(asn topology.ASN) int { return customers[asn] },
		func(a, b topology.ASN) bool { return lateral[pairKey(a, b)] })
	slices.Sort(clique)
	return clique
}
