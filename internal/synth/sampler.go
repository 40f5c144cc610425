package synth

import (
	"math/rand/v2"
	"slices"
)

// A sampler draws an index with a probability proportional to its weight. It holds
// the cumulative weights, so any prefix of a sampler is also a valid sampler.
type sampler []uint64

func newSampler(weights ...uint64) sampler {
	totals := slices.Clone(weights)
	for i := 1; i < len(totals); i++ {
		totals[i] += totals[i-1]
	}
	return totals
}

// newZipf returns a sampler of n indexes whose weights fall as 1/index, which
// gives the heavy tail of AS degrees. The first dozen are of a similar size.
func newZipf(n int) sampler {
	weights := make([]uint64, n)
	for i := range weights {
		weights[i] = 1 << 40 / uint64(i+tier1Count)
	}
	return newSampler(weights...)
}

func (l sampler) draw(rng *rand.Rand) int {
	i, _ := slices.BinarySearch(l, 1+rng.Uint64N(l[len(l)-1]))
	return i
}
