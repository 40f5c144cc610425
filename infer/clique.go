package infer

import (
	"cmp"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

const (
	// cliqueSeeds is the number of top ASes among which the search starts.
	cliqueSeeds = 10
	// peerOfSeeds is how many of them a vantage point must link to, to count as
	// their equal: over two thirds.
	peerOfSeeds = 7
	// cliqueLeaks is how many ASes may be seen behind three members in a row.
	// More show that one of the three buys transit.
	cliqueLeaks = 5
)

// Clique returns the tier-1 ASes in ascending order. It is empty only if no path
// has three ASes.
//
// As in ASRank, it takes the heaviest clique among the top ten ASes, extends it
// down the ranking by ASes that are not seen to buy transit, and searches again
// with those that lack one link. Two things differ, for the sake of small views.
// ASes are weighed by what all vantage points see behind them, so that the
// upstream of one does not pass for the top. And a clique of k members admits
// only the top k² ASes, since a few links vouch for little.
//
// A feed shows only those links of the clique that start above it. With one or
// two feeds, expect a small part of the true set.
func (v *View) Clique() []topology.ASN {
	weights := v.weights()
	weight := func(r rank) int { return weights[r] }
	top := heaviest(weights, cliqueCandidates*cliqueCandidates)
	seeds := heaviestClique(top[:min(len(top), cliqueSeeds)], weight, v.linked)
	members := heaviestClique(v.contenders(top, seeds), weight, v.linked)
	for k := len(members); k > 1 && slices.Index(top, members[k-1]) >= k*k; k-- {
		members = members[:k-1]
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
	top := heaviest(weights, cliqueSeeds)
	isVantage := make([]bool, len(v.ases))
	for path := range v.paths() {
		isVantage[v.tail(path[0])] = true
	}
	for r := range rank(len(v.ases)) {
		if isVantage[r] && len(top)-v.missingLinks(r, top) >= peerOfSeeds {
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
	type span struct{ start, end int }
	feeds := make([][]span, len(v.ases))
	start := 0
	for path := range v.paths() {
		vp := v.tail(path[0])
		feeds[vp] = append(feeds[vp], span{start + 1, start + len(path)})
		start += len(path)
	}
	sightings := make([]int, len(v.ases))
	seenBy := make([]int, len(v.heads)) // by arc: 1 + the last vantage point that saw it
	for vp, feed := range feeds {
		for _, onward := range feed {
			for _, a := range v.hops[onward.start:onward.end] {
				if seenBy[a] != vp+1 {
					seenBy[a] = vp + 1
					sightings[v.tail(a)]++
				}
			}
		}
	}
	return sightings
}

// contenders grows a clique from the seeds, and returns those of top, in order,
// that joined it or lacked one link to do so.
func (v *View) contenders(top, seeds []rank) []rank {
	near := slices.DeleteFunc(slices.Clone(top), func(r rank) bool { return v.missingLinks(r, seeds) > 1 })
	chains := v.transitChains(near)
	var members []rank
	judged, admitted := make(map[rank]bool), make(map[rank]bool)
	for _, r := range slices.Concat(seeds, near) {
		if judged[r] {
			continue
		}
		missing := v.missingLinks(r, members)
		judged[r], admitted[r] = true, missing <= 1 && !chains.endAt(r, members)
		if admitted[r] && missing == 0 {
			members = append(members, r)
		}
	}
	return slices.DeleteFunc(near, func(r rank) bool { return !admitted[r] })
}

func (v *View) missingLinks(r rank, members []rank) (missing int) {
	for _, m := range members {
		if m != r && !v.linked(r, m) {
			missing++
		}
	}
	return missing
}

// transitChains lists, up to one more than cliqueLeaks, the ASes that follow
// three others in a row. The three cannot all be peers.
type transitChains map[[3]rank][]rank

func (v *View) transitChains(among []rank) transitChains {
	wanted := make([]bool, len(v.ases))
	for _, r := range among {
		wanted[r] = true
	}
	chains := make(transitChains)
	for path := range v.paths() {
		for i := 2; i < len(path); i++ {
			chain := [3]rank{v.tail(path[i-2]), v.tail(path[i-1]), v.tail(path[i])}
			if !wanted[chain[0]] || !wanted[chain[1]] || !wanted[chain[2]] {
				continue
			}
			if next, behind := v.head(path[i]), chains[chain]; len(behind) <= cliqueLeaks && !slices.Contains(behind, next) {
				chains[chain] = append(behind, next)
			}
		}
	}
	return chains
}

// endAt reports whether a chain of r and two members, with r at either end, is
// too common for a leak. If the members are peers, r is then a customer.
func (c transitChains) endAt(r rank, members []rank) bool {
	for _, a := range members {
		for _, b := range members {
			if len(c[[3]rank{a, b, r}]) > cliqueLeaks || len(c[[3]rank{r, a, b}]) > cliqueLeaks {
				return true
			}
		}
	}
	return false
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
