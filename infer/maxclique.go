package infer

import (
	"math/bits"
	"slices"
)

// cliqueCandidates bounds the exact search, whose time is exponential.
const cliqueCandidates = 30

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
