package converge

import (
	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A pathID is an index into [paths].
type pathID int32

const noPath pathID = 0

// A path is an AS path, stored as a linked list: its first AS (head) and the remaining path (rest).
type path struct {
	head   topology.Node
	asn    topology.ASN
	rest   pathID
	hops   int32
	broken causes // the scenario's failures that lie on the path
	// ending caches the three ASes before the destination, starting with the one next to
	// it. Entries beyond the start of the path are 0. commonEnd can usually answer from
	// this cache without walking the list.
	ending [3]topology.Node
}

// paths holds every AS path of one simulation. Paths are immutable, so updates and routing
// tables share them. Entry 0 is a placeholder for noPath.
type paths []path

func (ps *paths) add(p path) pathID {
	*ps = append(*ps, p)
	return pathID(len(*ps) - 1)
}

func (ps paths) contains(id pathID, n topology.Node) bool {
	for ; id != noPath; id = ps[id].rest {
		if ps[id].head == n {
			return true
		}
	}
	return false
}

// filter returns a 64-bit Bloom filter of a path: bit n%64 is set for each AS n on it.
func (ps paths) filter(id pathID) (bits uint64) {
	for ; id != noPath; id = ps[id].rest {
		bits |= 1 << (uint(ps[id].head) % 64)
	}
	return bits
}

func (ps paths) equal(a, b pathID) bool {
	for ; a != b; a, b = ps[a].rest, ps[b].rest {
		if a == noPath || b == noPath || ps[a].head != ps[b].head || ps[a].hops != ps[b].hops {
			return false
		}
	}
	return true
}

// commonEnd returns the length, in ASes, of the common suffix of two paths. If that length
// exceeds limit, it may return any number above limit.
func (ps paths) commonEnd(a, b pathID, limit int32) int32 {
	x, y := &ps[a], &ps[b]
	alike := int32(1)
	for alike <= int32(len(x.ending)) && x.ending[alike-1] == y.ending[alike-1] {
		alike++
	}
	if shorter := min(x.hops, y.hops) + 1; alike <= int32(len(x.ending)) || shorter <= alike || alike > limit {
		return min(alike, shorter)
	}
	for ps[a].hops > ps[b].hops {
		a = ps[a].rest
	}
	for ps[b].hops > ps[a].hops {
		b = ps[b].rest
	}
	common := ps[a].hops + 1
	for ; a != b; a, b = ps[a].rest, ps[b].rest {
		if ps[a].head != ps[b].head {
			common = ps[a].hops
		}
	}
	return common
}

// An advert is the content of an update: an AS path, the route's class at the receiver, and
// attribute flags. It is packed into 32 bits, because tables of adverts are most of the
// memory that a simulation reads.
type advert uint32

const (
	withdrawal advert = 0

	classBits  advert = 7
	lockBits   advert = 3 << lockShift // STAMP only
	failover   advert = 1 << 5         // R-BGP only: a failover path, which must not be selected as the best route
	viaSibling advert = 1 << 6         // the path, or the session itself, crosses a sibling link

	lockShift = 3
	pathShift = 7
	maxPaths  = 1 << (32 - pathShift)
)

func newAdvert(id pathID, class bgp.Class) advert { return advert(id)<<pathShift | advert(class) }

func (a advert) path() pathID           { return pathID(a >> pathShift) }
func (a advert) class() bgp.Class       { return bgp.Class(a & classBits) }
func (a advert) lock() lock             { return lock(a & lockBits >> lockShift) }
func (a advert) is(flag advert) bool    { return a&flag != 0 }
func (a advert) withLock(l lock) advert { return a | advert(l)<<lockShift }

// same reports whether two adverts have equal attributes and equal AS paths, even if the
// paths have different IDs.
func (ps paths) same(a, b advert) bool {
	return (a^b)%(1<<pathShift) == 0 && ps.equal(a.path(), b.path())
}

// rank returns the preference of an advertised route. Among the routes of one
// class, a route with STAMP's Lock attribute is preferred.
func (ps paths) rank(a advert) rank.Rank {
	p := &ps[a.path()]
	r := rank.New(a.class(), int(p.hops), p.asn)
	if a.lock() == unlocked {
		r |= rank.Demoted
	}
	return r
}

// isExportedToAll reports whether BGP exports routes of a class to providers and
// peers as well as to customers and siblings.
func isExportedToAll(c bgp.Class) bool { return c.Export(topology.Provider) != bgp.NoRoute }
