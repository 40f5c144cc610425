package ingest

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/grow"
	"github.com/valleyfree-project/valleyfree/topology"
)

// routeCounts holds a number of routes for each address family.
type routeCounts [2]uint32

// The indexes of routeCounts.
const (
	ipv4Routes = iota
	ipv6Routes
)

// A pathStore holds paths back to back in one slice. Each entry is the two routeCounts, the path's
// length, and then its ASes.
type pathStore []topology.ASN

const entryHeader = 3

func (s pathStore) routes(at uint32) routeCounts { return routeCounts{uint32(s[at]), uint32(s[at+1])} }

func (s pathStore) addRoutes(at uint32, more routeCounts) error {
	for family, routes := range more {
		held := &s[at+uint32(family)]
		if uint64(*held)+uint64(routes) > math.MaxUint32 {
			return errTooManyPaths
		}
		*held += topology.ASN(routes)
	}
	return nil
}

func (s pathStore) path(at uint32) []topology.ASN {
	end := at + entryHeader + uint32(s[at+2])
	return s[at+entryHeader : end : end]
}

func (s pathStore) entry(at uint32) pathStore { return s[at : at+entryHeader+uint32(s[at+2])] }

// setMoved records where an entry has been moved to, in place of its route counts.
func (s pathStore) setMoved(at, to uint32) { s[at] = topology.ASN(to) }

// moved returns what setMoved has recorded.
func (s pathStore) moved(at uint32) uint32 { return uint32(s[at]) }

// entries yields the offset of each entry.
func (s pathStore) entries() iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for at := uint32(0); int(at) < len(s) && yield(at); {
			at += entryHeader + uint32(s[at+2])
		}
	}
}

// A pathSet counts the routes of each distinct path. It is an open-addressing hash table of offsets
// into a pathStore, so it holds no pointers for the garbage collector to scan.
type pathSet struct {
	store pathStore
	slots []slot // the length is a power of two, and at most half are in use
	size  int
}

type slot struct {
	hash uint32 // never 0 in a slot that is in use
	at   uint32
}

var errTooManyPaths = errors.New("the distinct paths are over the limit of 8 GiB, or one has over 4 billion routes")

func newPathSet() *pathSet { return &pathSet{slots: make([]slot, 1<<10)} }

func hashPath(path []topology.ASN) uint32 {
	var h uint64
	for _, asn := range path {
		h = (h ^ h>>32 ^ uint64(asn)) * 0x9e3779b97f4a7c15
	}
	return max(1, uint32(h>>32))
}

// add counts more routes with the path, and returns the offset of its entry. It
// allocates only for a new path.
func (s *pathSet) add(path []topology.ASN, routes routeCounts) (uint32, error) {
	hash, mask := hashPath(path), uint32(len(s.slots)-1)
	i := hash & mask
	for ; s.slots[i].hash != 0; i = (i + 1) & mask {
		if at := s.slots[i].at; s.slots[i].hash == hash && slices.Equal(s.store.path(at), path) {
			return at, s.store.addRoutes(at, routes)
		}
	}
	if len(s.store) > math.MaxInt32-entryHeader-len(path) {
		return 0, errTooManyPaths
	}
	at := uint32(len(s.store))
	s.slots[i] = slot{hash, at}
	s.store = grow.Append(grow.Append(s.store, topology.ASN(routes[ipv4Routes]), topology.ASN(routes[ipv6Routes]), topology.ASN(len(path))), path...)
	s.size++
	if 2*s.size > len(s.slots) {
		s.grow()
	}
	return at, nil
}

func (s *pathSet) grow() {
	old := s.slots
	s.slots = make([]slot, 2*len(old))
	mask := uint32(len(s.slots) - 1)
	for _, used := range old {
		if used.hash == 0 {
			continue
		}
		i := used.hash & mask
		for s.slots[i].hash != 0 {
			i = (i + 1) & mask
		}
		s.slots[i] = used
	}
}

// addAll moves the entries of another store into the set.
func (s *pathSet) addAll(ctx context.Context, other pathStore) error {
	for at := range other.entries() {
		to, err := s.add(other.path(at), other.routes(at))
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		other.setMoved(at, to)
	}
	return nil
}
