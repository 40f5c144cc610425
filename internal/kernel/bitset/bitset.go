// Package bitset implements sets of a graph's nodes as bitmaps.
package bitset

import (
	"math/bits"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Set holds node n in bit n%64 of word n/64. Kernels may work on whole words.
type Set []uint64

// New returns an empty set with room for the given number of nodes.
func New(nodes int) Set { return make(Set, (nodes+63)/64) }

// Add puts n in the set.
func (s Set) Add(n topology.Node) { s[n>>6] |= 1 << (n & 63) }

// Has reports whether n is in the set.
func (s Set) Has(n topology.Node) bool { return s[n>>6]&(1<<(n&63)) != 0 }

// Count returns the number of bits that are set.
func Count(words []uint64) int {
	count := 0
	for _, word := range words {
		count += bits.OnesCount64(word)
	}
	return count
}
