package converge

import (
	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A pathID names an AS path in [paths].
type pathID int32

const noPath pathID = 0

// A path is an AS in front of a shorter path.
type path struct {
	head   topology.Node
	asn    topology.ASN
	rest   pathID
	hops   int32
	broken causes // the failures of the scenario that it runs into
	// ending holds the ASes next to the destination, the nearest first, and 0 past
	// the head. It spares most walks of commonEnd.
	ending [3]topology.Node
}

// paths holds every path of one simulation. They are never changed, so updates
// and tables share them. The first entry stands for noPath.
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

// filter returns a word in which the bit n%64 is set for each AS n of a path.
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

// commonEnd returns the number of ASes in which two paths end alike or, if that
// is over limit, any number that is.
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

// An advert is what one end of a session has told the other: a path, its class
// at the receiver, and attributes. Tables of adverts are most of the memory
// that a simulation reads, so one is packed in a word.
type advert uint32

const (
	withdrawal advert = 0

	classBits  advert = 7
	lockBits   advert = 3 << lockShift // STAMP only
	failover   advert = 1 << 5         // R-BGP only: the path is not to be selected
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

// same reports whether two adverts say the same, perhaps with copies of a path.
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
