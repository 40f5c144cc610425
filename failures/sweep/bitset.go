package sweep

import (
	"math/bits"

	"github.com/valleyfree-project/valleyfree/topology"
)

// bitset is a set of nodes.
type bitset []uint64

func newBitset(nodes int) bitset { return make(bitset, (nodes+63)/64) }

func newBitsets(count, nodes int) []bitset {
	sets := make([]bitset, count)
	for i := range sets {
		sets[i] = newBitset(nodes)
	}
	return sets
}

func (s bitset) add(n topology.Node)      { s[n>>6] |= 1 << (n & 63) }
func (s bitset) has(n topology.Node) bool { return s[n>>6]&(1<<(n&63)) != 0 }

func (s bitset) count() int {
	count := 0
	for _, word := range s {
		count += bits.OnesCount64(word)
	}
	return count
}
