package infer

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

const (
	// cliqueSeeds is the number of top-ranked ASes among which the search starts.
	cliqueSeeds = 10
	// cliqueLeaks is how many ASes may be seen behind a member that follows two
	// others on a path. More show that it buys transit.
	cliqueLeaks = 5
	// cliqueCandidates bounds the exact search, whose time is exponential.
	cliqueCandidates = 30
)

// Clique returns the tier-1 ASes in ascending order, as ASRank finds them.
func (v *View) Clique() []topology.ASN {
	ts := v.triplets(func([]arc) bool { return true })
	linked := func(a, b rank) bool { _, ok := v.between(a, b); return ok }
	weight := func(r rank) int { return v.ases[r].transitDegree }
	var ranked []rank
	for r := rank(0); int(r) < len(v.ases) && !v.isStub(r); r++ {
		ranked = append(ranked, r)
	}
	members := heaviestClique(ranked[:min(cliqueSeeds, len(ranked))], weight, linked)
	var candidates []rank
	for _, r := range ranked {
		if slices.Contains(members, r) {
			candidates = append(candidates, r)
			continue
		}
		missing := 0
		for _, m := range members {
			if !linked(r, m) {
				missing++
			}
		}
		if missing > 1 || v.buysTransit(ts, r, members) {
			continue
		}
		candidates = append(candidates, r)
		if missing == 0 {
			members = append(members, r)
		}
	}
	var clique []topology.ASN
	for _, r := range heaviestClique(candidates, weight, linked) {
		clique = append(clique, v.ases[r].asn)
	}
	slices.Sort(clique)
	return clique
}

func (v *View) buysTransit(ts triplets, r rank, members []rank) bool {
	behind := map[rank]bool{}
	for _, m := range members {
		a, ok := v.between(m, r)
		if !ok || !slices.ContainsFunc(ts.before[a], func(t triplet) bool { return slices.Contains(members, v.tail(t.in)) }) {
			continue
		}
		for _, t := range ts.after[a] {
			behind[v.head(t.out)] = true
		}
	}
	return len(behind) > cliqueLeaks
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

// heaviestClique returns the fully linked set of greatest weight among the
// first cliqueCandidates candidates, extended by each later one that is linked to
// all. Of equals, the one with the earliest candidates wins. Weights must be positive.
func heaviestClique[T any](candidates []T, weight func(T) int, linked func(a, b T) bool) []T {
	n := min(len(candidates), cliqueCandidates)
	s := cliqueSearch{weights: make([]int, n), neighbors: make([]uint64, n)}
	for i := range n {
		s.weights[i] = weight(candidates[i])
		for j := range i {
			if linked(candidates[i], candidates[j]) {
				s.neighbors[j] |= 1 << i
			}
		}
	}
	s.extend(0, 1<<n-1)

	var clique []T
	for i, c := range candidates {
		unlinked := func(member T) bool { return !linked(member, c) }
		if i < n && s.best&(1<<i) != 0 || i >= n && !slices.ContainsFunc(clique, unlinked) {
			clique = append(clique, c)
		}
	}
	return clique
}

// cliqueSearch is a branch-and-bound search over sets held as bits.
type cliqueSearch struct {
	weights    []int
	neighbors  []uint64 // the later candidates that each is linked to
	best       uint64
	bestWeight int
}

func (s *cliqueSearch) weigh(set uint64) (sum int) {
	for ; set != 0; set &= set - 1 {
		sum += s.weights[bits.TrailingZeros64(set)]
	}
	return sum
}

// extend tries every way to add some of open to the clique chosen.
func (s *cliqueSearch) extend(chosen, open uint64) {
	if w := s.weigh(chosen); w > s.bestWeight {
		s.best, s.bestWeight = chosen, w
	}
	for ; open != 0 && s.weigh(chosen|open) > s.bestWeight; open &= open - 1 {
		i := bits.TrailingZeros64(open)
		s.extend(chosen|1<<i, open&s.neighbors[i])
	}
}
