package dtia

import (
	"cmp"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// NextHops returns the neighbours to which an AS may hand a packet for dst that
// is in the given phase (section 4.4).
//
// In the region of dst they are the [Network.NextHops] of [Regional.Inner].
// Elsewhere the packet leaves early if it can: over a border link that its
// phase allows and that leads to dst or has dst on its list, the best by rank
// and lead. If it cannot, it climbs on the full entries of least lead. Those on
// which it can pass more ASes with a link to the region of dst come first, then
// those with fewer hops to the border, then the lower ASN.
//
// Whichever of them each AS takes, there is no loop and no valley, and a packet
// between two rooted ASes arrives.
func (r *Regional) NextHops(at topology.Node, p Phase, dst topology.Node) []topology.Node {
	c := r.cross(at, dst)
	defer c.release()
	return ases(c.ordered(position{at, p}))
}

// Paths returns the ASes, from src to dst, that a packet passes if each takes
// the first of its [Regional.NextHops], and the shortest path that any choice
// among them gives. A path is nil if the packet is dropped.
func (r *Regional) Paths(src, dst topology.Node) (preferred, shortest []topology.Node) {
	c := r.cross(src, dst)
	defer c.release()
	return follow(src, dst, c.ordered), c.journey.path(src)
}

// A crossing forwards packets from one AS and those above it to a destination.
type crossing struct {
	*Regional
	region          int // of the destination
	inside, outside *search
	journey         *journey
	climbs          map[position]climb
}

// A climb holds the moves from a position outside the destination's region, in
// order, and what a packet meets on full entries from there to the border.
type climb struct {
	moves         []position
	borders, hops int
}

func (r *Regional) cross(src, dst topology.Node) *crossing {
	c := &crossing{
		Regional: r,
		region:   r.partition.Region(dst),
		inside:   r.inner.search(local, true),
		outside:  r.inner.search(remote, true),
		climbs:   make(map[position]climb),
	}
	c.inside.cover(r.whole, src, dst)
	c.inside.toward(dst, topology.None)
	if r.partition.Region(src) != c.region {
		c.outside.cover(r.inner, src)
		r.searchToward(c.outside, c.region, topology.None)
	}
	c.journey = newJourney(r.whole.g, dst, c.moves)
	return c
}

func (c *crossing) release() {
	c.inside.release()
	c.outside.release()
}

func (c *crossing) isInside(v topology.Node) bool { return c.partition.Region(v) == c.region }

// moves returns the positions to which a packet may be forwarded, in no order.
func (c *crossing) moves(from position) []position {
	if c.isInside(from.at) {
		return c.inside.moves(from)
	}
	if exits := c.earlyExits(from); len(exits) > 0 {
		return exits
	}
	return slices.Clone(c.climb(from).moves)
}

// ordered is moves in the order of NextHops.
func (c *crossing) ordered(from position) []position {
	if c.isInside(from.at) || len(c.earlyExits(from)) > 0 {
		return c.journey.plan(from).moves
	}
	return c.climb(from).moves
}

func (c *crossing) earlyExits(from position) []position {
	best := bestMoves{algebra: local}
	for w, l := range c.whole.links(from.at) {
		if c.inside.newest[w] == 0 { // outside the region, or of no use
			continue
		}
		next, ok := from.phase.After(l)
		if !ok || w != c.journey.dst && c.border(from.at, w, l).signature.Full() {
			continue
		}
		if x := c.inside.best(from.at, w, l, from.phase, local.compare); !x.signature.IsBackup() {
			best.offer(position{w, next}, x.merit)
		}
	}
	return best.moves
}

func (c *crossing) climb(from position) climb {
	known, ok := c.climbs[from]
	if ok || c.isInside(from.at) {
		return known
	}
	moves, isBorder := c.fullMoves(from)
	slices.SortFunc(moves, func(a, b position) int {
		x, y := c.climb(a), c.climb(b)
		return cmp.Or(
			cmp.Compare(y.borders, x.borders),
			cmp.Compare(x.hops, y.hops),
			cmp.Compare(c.whole.g.ASN(a.at), c.whole.g.ASN(b.at)))
	})
	if len(moves) > 0 {
		known = c.climb(moves[0])
	}
	known.moves = moves
	known.hops++
	if isBorder {
		known.borders++
	}
	c.climbs[from] = known
	return known
}

// fullMoves returns the moves on the full entries of least lead, and whether
// the AS has any link to the destination's region.
func (c *crossing) fullMoves(from position) (moves []position, isBorder bool) {
	best := bestMoves{algebra: remote}
	c.outside.offerLinks(&best, from)
	for w, l := range c.whole.links(from.at) {
		if c.isInside(w) {
			isBorder = true
			if next, ok := from.phase.After(l); ok {
				best.offer(position{w, next}, c.border(from.at, w, l).merit)
			}
		}
	}
	if !best.least.signature.Full() {
		return nil, isBorder
	}
	return best.moves, isBorder
}
