package synth

import (
	"math/rand/v2"
	"slices"
)

// A lottery draws an index with a chance in proportion to its weight. It holds
// the running totals of the weights, so any prefix of it is a lottery too.
type lottery []uint64

func newLottery(weights ...uint64) lottery {
	totals := slices.Clone(weights)
	for i := 1; i < len(totals); i++ {
		totals[i] += totals[i-1]
	}
	return totals
}

// newZipf returns a lottery of n indexes whose weights fall as 1/index, which
// gives the heavy tail of AS degrees. The first dozen are of a similar size.
func newZipf(n int) lottery {
	weights := make([]uint64, n)
	for i := range weights {
		weights[i] = 1 << 40 / uint64(i+tier1Count)
	}
	return newLottery(weights...)
}

func (l lottery) draw(rng *rand.Rand) int {
	i, _ := slices.BinarySearch(l, 1+rng.Uint64N(l[len(l)-1]))
	return i
}
