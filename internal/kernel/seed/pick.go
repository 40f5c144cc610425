package seed

import (
	"cmp"
	"math"
	"slices"
)

// The functions here give each item a random key, which is a hash of the seed and the
// item's identity, and sample the items with the lowest keys. Such a sample is uniform. It
// barely changes when a few items are added or removed, and a larger sample contains
// every smaller sample.

// Pick returns a sample of k items in their original order, or all items if there are at
// most k. id must return an identity that is stable between runs, such as the item's ASNs.
func Pick[T any](seed uint64, purpose string, items []T, k int, id func(T) uint64) []T {
	if k >= len(items) {
		return slices.Clone(items)
	}
	var chosen []int
	for _, t := range tickets(seed, purpose, items, id)[:k] {
		chosen = append(chosen, t.item)
	}
	slices.Sort(chosen)
	sample := make([]T, k)
	for i, item := range chosen {
		sample[i] = items[item]
	}
	return sample
}

// Winner picks one of the indexes 0 to items-1: the one whose id has the lowest hash under
// salt, which can be any random number. items must be positive.
func Winner(salt uint64, items int, id func(int) uint64) int {
	best := ticket{number: math.MaxUint64}
	for i := range items {
		if number := mix(salt ^ mix(id(i))); number < best.number {
			best = ticket{number, i}
		}
	}
	return best.item
}

// PickPairs is like [Pick] for the ordered pairs of two different items, but does not
// enumerate all pairs. The result is sorted by the index of the first item, then the second.
//
// Each item gets two independent keys, one for each position. The key of a pair is the first
// item's key minus the second item's, modulo 2^64. Any two pairs then have independent keys,
// which is enough for the usual variance of a sample mean. For a given first item, the pairs
// with a key under a limit form a contiguous range of the sorted second keys.
func PickPairs[T any](seed uint64, purpose string, items []T, k int, id func(T) uint64) [][2]T {
	n := len(items)
	firsts, seconds := tickets(seed, purpose+".first", items, id), tickets(seed, purpose+".second", items, id)
	type pair struct {
		number        uint64
		first, second int32
	}
	var pairs []pair
	for share := 1.05 * float64(k+100) / float64(n) / float64(n); len(pairs) < min(k, n*(n-1)); share *= 1.5 {
		limit := uint64(math.MaxUint64)
		if share < 1 {
			limit = uint64(math.Ldexp(share, 64))
		}
		pairs = pairs[:0]
		for _, first := range firsts {
			start, _ := slices.BinarySearchFunc(seconds, ticket{number: first.number - limit}, ticket.compare)
			for i := range n {
				second := seconds[(start+i)%n]
				if first.number-second.number > limit {
					break
				}
				if first.item != second.item {
					pairs = append(pairs, pair{first.number - second.number, int32(first.item), int32(second.item)})
				}
			}
		}
	}
	slices.SortFunc(pairs, func(a, b pair) int { return cmp.Compare(a.number, b.number) })
	pairs = pairs[:min(k, len(pairs))]
	slices.SortFunc(pairs, func(a, b pair) int { return cmp.Or(cmp.Compare(a.first, b.first), cmp.Compare(a.second, b.second)) })
	sample := make([][2]T, len(pairs))
	for i, p := range pairs {
		sample[i] = [2]T{items[p.first], items[p.second]}
	}
	return sample
}

// A ticket is the random key (number) of the item at an index.
type ticket struct {
	number uint64
	item   int
}

func (t ticket) compare(other ticket) int {
	return cmp.Or(cmp.Compare(t.number, other.number), cmp.Compare(t.item, other.item))
}

// tickets returns a ticket for each item, sorted by key.
func tickets[T any](seed uint64, purpose string, items []T, id func(T) uint64) []ticket {
	salt := Rand(seed, purpose).Uint64()
	all := make([]ticket, len(items))
	for i, item := range items {
		all[i] = ticket{mix(salt ^ mix(id(item))), i}
	}
	slices.SortFunc(all, ticket.compare)
	return all
}
