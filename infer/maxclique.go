package infer

import (
	"math/bits"
	"slices"
)

// cliqueCandidates limits the number of candidates in the exact search, whose time is exponential.
const cliqueCandidates = 30

// heaviestClique finds the fully meshed set with the highest total weight among the first
// cliqueCandidates candidates. It then adds each later candidate that is linked to all members.
// On a tie, the set with the earliest candidates wins. Weights must be positive.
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

// cliqueSearch is a branch-and-bound search. Sets of candidates are bitmasks.
type cliqueSearch struct {
	weights    []int
	neighbors  []uint64 // per candidate: the later candidates that it is linked to
	best       uint64
	bestWeight int
}

func (s *cliqueSearch) weigh(set uint64) (sum int) {
	for ; set != 0; set &= set - 1 {
		sum += s.weights[bits.TrailingZeros64(set)]
	}
	return sum
}

// extend tries every way to enlarge the clique chosen with candidates from the set open.
func (s *cliqueSearch) extend(chosen, open uint64) {
	if w := s.weigh(chosen); w > s.bestWeight {
		s.best, s.bestWeight = chosen, w
	}
	for ; open != 0 && s.weigh(chosen|open) > s.bestWeight; open &= open - 1 {
		i := bits.TrailingZeros64(open)
		s.extend(chosen|1<<i, open&s.neighbors[i])
	}
}
