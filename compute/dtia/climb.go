package dtia

import (
	"cmp"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// A climb is the preferred path from a position to the border of another region. It is
// the same for all destinations in that region.
//
// Section 4.3.2 prefers the first hop whose path has links to the most border ASes of
// the target region, because each such link is a chance to enter the region early. Like
// the thesis, this code does not search all paths for the largest set of border ASes.
// Instead, each AS adds its own neighbours in the target region to the set of its
// preferred next hop.
//
// For example, AS 10 has the providers 11 and 12. Both are customers of AS 1, which has
// a link to AS 2 in the target region. AS 11 also peers with AS 2, and AS 12 peers with
// AS 21 in the target region. The set is then {2} through AS 11 and {2, 21} through AS
// 12, so AS 10 prefers AS 12.
type climb struct {
	position
	moves     []position // the next hops of best rank and smallest lead, most preferred first
	signature Signature  // the signature of one of those next hops
	next      *climb     // the climb from the first move; nil if that move crosses the border
	borders   int        // the size of the set of border ASes
	hops      int        // the number of hops to the first AS of the target region
}

type climbKey struct {
	position
	region int
}

// climb returns the climb from a position. The result is cached, so the caller must not
// modify it.
func (r *Regional) climb(from position, region int) *climb {
	if r.partition.Region(from.at) == region {
		return &climb{position: from, borders: 1}
	}
	if known, ok := r.climbs.Load(climbKey{from, region}); ok {
		return known.(*climb)
	}
	best := r.bestEntries(r.forwarding[region](), from, region, topology.None)
	c := &climb{position: from, moves: best.moves, signature: best.least.signature, hops: 1}
	slices.SortFunc(c.moves, func(a, b position) int {
		x, y := r.climb(a, region), r.climb(b, region)
		return cmp.Or(
			cmp.Compare(y.borders, x.borders),
			cmp.Compare(x.hops, y.hops),
			cmp.Compare(r.whole.g.ASN(a.at), r.whole.g.ASN(b.at)))
	})
	if len(c.moves) > 0 && r.partition.Region(c.moves[0].at) != region {
		c.next = r.climb(c.moves[0], region)
		c.borders, c.hops = c.next.borders, c.next.hops+1
	}
	for w, l := range r.whole.links(from.at) {
		if _, ok := from.phase.After(l); ok && r.partition.Region(w) == region && !r.passes(c.next, w) {
			c.borders++
		}
	}
	r.climbs.Store(climbKey{from, region}, c)
	return c
}

// passes reports whether any AS on the climb c has a link to w that the packet may
// take.
func (r *Regional) passes(c *climb, w topology.Node) bool {
	for ; c != nil; c = c.next {
		if l, linked := r.whole.Label(c.at, w); linked {
			if _, ok := c.phase.After(l); ok {
				return true
			}
		}
	}
	return false
}

// bestEntries returns the best next hops toward a region, using the paths that the
// search s found. It ignores the neighbour except, which may be None.
func (r *Regional) bestEntries(s *search, from position, region int, except topology.Node) bestMoves {
	best := bestMoves{algebra: remote}
	for w, l := range r.whole.links(from.at) {
		next, ok := from.phase.After(l)
		if !ok || w == except {
			continue
		}
		switch r.partition.Region(w) {
		case region:
			best.offer(position{w, next}, r.border(from.at, w, l).cost)
		case r.partition.Region(from.at):
			s.offerLink(&best, from, w, l)
		}
	}
	return best
}
