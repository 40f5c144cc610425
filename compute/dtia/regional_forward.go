package dtia

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// NextHops returns the neighbours to which the AS at may forward a packet for dst that
// is in phase p (section 4.4). The first of these rules that applies decides:
//
//   - Inside the region of dst, the next hops are the [Network.NextHops] of
//     [Regional.Inner].
//   - The packet exits early if its phase allows a border link that leads to dst, or
//     whose destination list includes dst. The best such links by rank and lead are
//     used.
//   - Otherwise the packet uses the entries toward the region of dst that have the best
//     rank and the smallest lead. These are full entries if there are any, otherwise
//     strict entries, and otherwise backup entries (sections 3.4.2 and 3.4.3). One of
//     the AS's own strict border links is used only if the neighbour can still deliver
//     the packet by backup transit.
//
// Entries toward a region are sorted as in section 4.3.2: first by the number of that
// region's border ASes that can be reached along the path (most first), then by the
// hops to the border, and then by ASN.
//
// Whichever next hop each AS picks, the path has no loop and no valley, and a packet
// between two rooted ASes (see [regions.Partition.Rooted]) arrives. A packet that falls
// back on a strict or backup entry may be dropped later. The first call toward each
// region searches the whole graph.
func (r *Regional) NextHops(at topology.Node, p Phase, dst topology.Node) []topology.Node {
	c := r.cross(at, dst)
	defer c.release()
	return ases(c.ordered(position{at, p}))
}

// NextHopsFrom is like [Regional.NextHops], but never returns the neighbour that the
// packet came from. See [Network.NextHopsFrom].
func (r *Regional) NextHopsFrom(from, at topology.Node, p Phase, dst topology.Node) []topology.Node {
	if r.partition.Region(at) == r.partition.Region(dst) {
		return r.inner.NextHopsFrom(from, at, p, dst)
	}
	c := r.cross(at, dst)
	defer c.release()
	here := position{at, p}
	return withoutUTurn(ases(c.ordered(here)), from, func() []topology.Node { return c.detour(from, here) })
}

// Paths returns two paths from src to dst: the path if each AS picks the first of its
// [Regional.NextHops], and the shortest path over all choices of next hops. A path is
// nil if the packet is dropped.
func (r *Regional) Paths(src, dst topology.Node) (preferred, shortest []topology.Node) {
	t := r.Trip(src, dst)
	return t.Preferred, t.Shortest
}

// Trip simulates the forwarding of packets from src to dst along [Regional.NextHops].
func (r *Regional) Trip(src, dst topology.Node) Trip {
	c := r.cross(src, dst)
	defer c.release()
	return Trip{Preferred: follow(src, dst, c.ordered), Shortest: c.planner.path(src), Arrivals: c.planner.arrivals(src)}
}

// A crossing holds the state for forwarding packets from one AS to one destination,
// possibly in another region.
type crossing struct {
	*Regional
	dst     topology.Node
	region  int     // the destination's region
	inside  *search // the paths to the destination within its region
	planner *planner

	// After a failure, the destination list of a border AS is outdated unless sentList
	// returns true for it. Such a list follows the paths in outdated. Both fields are nil if
	// there is no failure.
	outdated *search
	sentList func(topology.Node) bool
}

func (r *Regional) cross(src, dst topology.Node) *crossing {
	c := &crossing{Regional: r, dst: dst, region: r.partition.Region(dst), inside: r.inner.search(local, true)}
	c.inside.cover(r.whole, src, dst)
	c.inside.toward(dst, topology.None)
	c.planner = newPlanner(r.whole.g, dst, c.moves)
	return c
}

func (c *crossing) release() { c.inside.release() }

func (c *crossing) isInside(v topology.Node) bool { return c.partition.Region(v) == c.region }

// moves returns the positions to which a packet may be forwarded, in no order.
func (c *crossing) moves(from position) []position {
	if c.isInside(from.at) {
		return c.inside.moves(from)
	}
	if exits := c.earlyExits(from); len(exits) > 0 {
		return exits
	}
	return c.onward(from)
}

// ordered returns the same positions as moves, sorted as NextHops documents.
func (c *crossing) ordered(from position) []position {
	if c.isInside(from.at) || len(c.earlyExits(from)) > 0 {
		return c.planner.plan(from).moves
	}
	return c.onward(from)
}

func (c *crossing) earlyExits(from position) []position {
	best := bestMoves{algebra: local}
	for w, l := range c.whole.links(from.at) {
		listed := c.inside
		if c.outdated != nil && !c.sentList(w) {
			listed = c.outdated
		}
		if listed.newest[w] == 0 { // w is outside the region, or has no path to the destination
			continue
		}
		next, ok := from.phase.After(l)
		if !ok || w != c.dst && c.border(from.at, w, l).signature.Full() {
			continue
		}
		if x := listed.best(from.at, w, l, from.phase, local.compare); !x.signature.IsBackup() {
			best.offer(position{w, next}, x.cost)
		}
	}
	return best.moves
}

// onward returns the moves of a packet that cannot exit early, most preferred first.
func (c *crossing) onward(from position) []position {
	up := c.climb(from, c.region)
	return c.usable(from, up.moves, up.signature)
}

// detour returns the next hops of a packet outside the destination's region, if its only
// best next hop is the neighbour that it came from.
func (c *crossing) detour(from topology.Node, here position) []topology.Node {
	s := c.searchAvoiding(here.at, c.region, true)
	defer s.release()
	best := c.bestEntries(s, here, c.region, from)
	return byASN(c.whole.g, c.usable(here, best.moves, best.least.signature))
}

// usable returns a copy of moves, whose entries have the signature s, without the
// strict border links over which the packet cannot arrive. The packet could not exit
// early, so such a link can only help by backup transit. Table 3.3 forbids backup
// transit after a p2p link.
func (c *crossing) usable(from position, moves []position, s Signature) []position {
	return slices.DeleteFunc(slices.Clone(moves), func(to position) bool {
		if s.Full() || !c.isInside(to.at) {
			return false
		}
		l, _ := c.whole.Label(from.at, to.at)
		return from.phase == Crossed || c.inside.best(from.at, to.at, l, from.phase, local.compare).signature == Invalid
	})
}
