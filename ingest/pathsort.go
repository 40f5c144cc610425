package ingest

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A bucket holds the paths of one vantage point. They fit in the processor's cache, so
// sorting each bucket by itself is much faster than sorting all paths together.
type bucket struct {
	entries int
	size    int // of the entries in the store

	position, offset int       // where the bucket begins in the sorted order and in the sorted store
	store            pathStore // its part of the sorted store
	members          []uint32  // its part of the sorted order; until it is sorted, the entries' old offsets
}

// sorted returns a copy of the store with its paths in lexicographic order, so that later passes read
// memory sequentially, and the offset of each entry. Each entry of s is marked as moved to its
// position in that order. It fails only if ctx ends.
func (s pathStore) sorted(ctx context.Context, workers int) (pathStore, []uint32, error) {
	buckets, entries := make(map[topology.ASN]*bucket), 0
	for at := range s.entries() {
		path := s.path(at)
		b := buckets[path[0]]
		if b == nil {
			b = new(bucket)
			buckets[path[0]] = b
		}
		b.entries, b.size, entries = b.entries+1, b.size+entryHeader+len(path), entries+1
	}
	store, order := make(pathStore, len(s)), make([]uint32, entries)
	position, offset := 0, 0
	for _, vantage := range slices.Sorted(maps.Keys(buckets)) {
		b := buckets[vantage]
		b.position, b.offset, b.store, b.members = position, offset, store[offset:offset], order[position:position]
		position, offset = position+b.entries, offset+b.size
	}
	for at := range s.entries() {
		b := buckets[s.path(at)[0]]
		b.store, b.members = append(b.store, s.entry(at)...), append(b.members, at)
	}

	var group errgroup.Group
	group.SetLimit(workers)
	for _, b := range buckets {
		group.Go(func() error { return guard.Do(func() error { return b.sort(ctx, s) }) })
	}
	return store, order, group.Wait()
}

// sort puts the bucket's entries in order, and marks them as moved in the old store.
func (b *bucket) sort(ctx context.Context, old pathStore) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	// A sort key holds the four ASes that follow the vantage point. Most paths differ there,
	// so few comparisons have to read the whole paths.
	type key struct {
		high, low uint64
		at, oldAt uint32
	}
	from, keys := slices.Clone(b.store), make([]key, 0, b.entries)
	for at := range from.entries() {
		var next [4]topology.ASN // padded with 0, which no path has
		copy(next[:], from.path(at)[1:])
		keys = append(keys, key{uint64(next[0])<<32 | uint64(next[1]), uint64(next[2])<<32 | uint64(next[3]), at, b.members[len(keys)]})
	}
	comparisons, cancelled := 0, false
	slices.SortFunc(keys, func(x, y key) int {
		comparisons++
		cancelled = cancelled || comparisons%(1<<16) == 0 && ctx.Err() != nil
		switch {
		case cancelled:
			return 0 // when all keys are equal, the sort ends in linear time
		case x.high != y.high:
			return cmp.Compare(x.high, y.high)
		case x.low != y.low:
			return cmp.Compare(x.low, y.low)
		default:
			return slices.Compare(from.path(x.at), from.path(y.at))
		}
	})
	b.store = b.store[:0]
	for i, k := range keys {
		b.members[i] = uint32(b.offset + len(b.store))
		b.store = append(b.store, from.entry(k.at)...)
		old.setMoved(k.oldAt, uint32(b.position+i))
	}
	return ctx.Err()
}
