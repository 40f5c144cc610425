package infer

import (
	"cmp"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

const (
	// A vantage point that links to linksToTop of the topASes heaviest ASes, over
	// two thirds, counts as their equal.
	topASes    = 10
	linksToTop = 7
	// cliqueSearches bounds the searches, each of which takes a pass over the paths.
	cliqueSearches = 20
)

// Clique returns the tier-1 ASes in ascending order. It is empty only if no path
// has three ASes.
//
// It takes the heaviest set of fully linked ASes, strikes off the members that
// are seen to buy transit from others, and searches again until there are none.
// An AS weighs what all vantage points see behind it, so that neither the upstream
// of one feed nor a network with many peers passes for the top. A clique of k
// members admits only the top k² ASes, since a few links vouch for little.
//
// A feed shows only those links of the clique that start above it. With one or
// two feeds, expect a small part of the true set.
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

// weights returns the sightings of each AS. A tier-1 vantage point would have
// none, as its own paths only start there, so one that links directly to most of
// the top is credited with its links.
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

// sightings returns, by AS, the number of neighbours that paths through it go on
// to, summed over the vantage points. All see its links to customers, but only
// those below it see its links to peers.
func (v *View) sightings() []int {
	sightings := make([]int, len(v.ases))
	seenBy := make([]rank, len(v.heads)) // by arc: 1 + the last vantage point that saw it
	for _, f := range v.feeds() {
		for _, path := range f.paths {
			v.cancel.check()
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

// CliqueOf returns the tier-1 ASes of labelled links in ascending order, for a
// relationship file that does not name them. Of the ASes that have customers
// and no provider, they are the fully linked set with the most customer links.
// The result is empty only if there is no such AS.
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
