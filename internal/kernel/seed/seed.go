// Package seed derives random streams from a study's seed and the identity of
// a work item, so that no result depends on scheduling.
package seed

import (
	"hash/fnv"
	"math/rand/v2"
	"slices"
)

// Rand returns the random stream for one purpose, such as "stamp.phi", and one work item.
// The item is identified by numbers such as its ASNs or its run number.
func Rand(seed uint64, purpose string, item ...uint64) *rand.Rand {
	h := fnv.New64a()
	_, _ = h.Write([]byte(purpose)) // a hash never fails
	stream := mix(h.Sum64())
	for _, id := range item {
		stream = mix(stream ^ mix(id))
	}
	return rand.New(rand.NewPCG(mix(seed^stream), stream))
}

// mix is the output function of SplitMix64.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Sample returns k of the items, drawn uniformly without replacement, in the
// order in which they were given. With k or fewer items it returns them all.
func Sample[T any](rng *rand.Rand, items []T, k int) []T {
	if k >= len(items) {
		return slices.Clone(items)
	}
	sample := make([]T, 0, k)
	for i := 0; len(sample) < k; i++ {
		if rng.IntN(len(items)-i) < k-len(sample) {
			sample = append(sample, items[i])
		}
	}
	return sample
}
