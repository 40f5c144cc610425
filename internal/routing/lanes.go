package routing

import (
	"math/bits"
	"slices"
)

// This file chooses the next hops of one AS toward a batch of up to 64 destinations.
// Each destination has a lane: an index in arrays of costs, and a bit in bitmasks.
// For example, in a batch of three destinations, let AS 9 have the providers 1 and 2,
// and the peer 3:
//
//	                   lane 0  lane 1  lane 2   lanes within the margin of 50
//	offer of AS 1        300     400     500    0 1
//	offer of AS 2        340     700     400    0   2
//	offer of AS 3         -      900      -     (skipped: AS 1 never costs over 500)
//	lowest               300     400     400
//	number of next hops    2       1       1
//
// AS 9 then has four moves. In lane 0 it sends half of its traffic to AS 1 and half to
// AS 2. In lane 1 it sends everything to AS 1, and in lane 2 everything to AS 2.

// batchSize is the number of lanes.
const batchSize = 64

// firstLane returns the lowest lane of a bitmask that is not empty.
// The mask lets the compiler omit the bounds checks of callers.
func firstLane(lanes uint64) int { return bits.TrailingZeros64(lanes) & (batchSize - 1) }

// noRoute is the cost in a lane that has no route. Adding a hop to it does not overflow.
const noRoute cost = 1 << 30

// laneCosts holds a cost for each lane.
type laneCosts [batchSize]cost

var noRoutes = laneCosts(slices.Repeat([]cost{noRoute}, batchSize))

// lowerTo takes the minimum with other in each lane. The loop is unrolled for speed.
func (c *laneCosts) lowerTo(other *laneCosts) {
	for i := 0; i <= batchSize-4; i += 4 {
		c[i] = min(c[i], other[i])
		c[i+1] = min(c[i+1], other[i+1])
		c[i+2] = min(c[i+2], other[i+2])
		c[i+3] = min(c[i+3], other[i+3])
	}
}

// below returns the lanes in which the cost is less than base plus extra. It does not
// branch: the sign of each difference is a bit of the result.
func (c *laneCosts) below(base *laneCosts, extra cost) (lanes uint64) {
	for i := 0; i <= batchSize-4; i += 4 {
		bit := func(i int) cost { return (c[i] - base[i] - extra) >> 31 }
		lanes = lanes>>4 | uint64(bit(i)+2*bit(i+1)+4*(bit(i+2)+2*bit(i+3)))<<(batchSize-4)
	}
	return lanes
}

// state numbers a route of an AS. The any route of a core AS is numbered by its node.
// The down routes of the batch's climbers follow, in the order of [plan.climbers].
type state = int32

// An offerRow holds the offers that an AS makes to its neighbours of one role.
type offerRow struct {
	lanes           uint64 // the lanes that have a route
	lowest, highest cost   // over the lanes in use; highest is noRoute if one of them has no route
	route           state  // the route that is offered
	costs           laneCosts
}

// summarize sets lanes, lowest and highest from the costs of the first so many lanes.
func (r *offerRow) summarize(width int) {
	lowest, highest := noRoute, cost(0)
	for _, c := range r.costs[:width] {
		lowest, highest = min(lowest, c), max(highest, c)
	}
	r.lanes, r.lowest, r.highest = 1<<width-1, lowest, highest
	if highest == noRoute {
		r.lanes = r.costs.below(&noRoutes, 0)
	}
}

// A candidate is a possible next hop.
type candidate struct {
	row int32 // its index in [chooser.rows]
	arc arc
}

// A move sends a share of the traffic of a predicted AS to one of its next hops, in some lanes.
type move struct {
	lanes    uint64
	from, to state // from is the node if the AS is a stub
	arc      arc
	ways     int32 // the share is 1/ways
}

// A chooser picks next hops. A predicted AS splits its traffic evenly among the offers
// that cost at most margin more than its best.
type chooser struct {
	rows []offerRow
	best laneCosts // the lowest cost in each lane, as of the last call of choose

	tied, byWays []uint64 // scratch space
}

// choose appends the moves of one route in the given lanes. It overwrites candidates.
func (ch *chooser) choose(moves []move, from state, candidates []candidate, lanes uint64) []move {
	candidates = ch.prune(candidates)
	if len(candidates) == 1 {
		row := &ch.rows[candidates[0].row]
		ch.best = row.costs
		return append(moves, move{row.lanes & lanes, from, row.route, candidates[0].arc, 1})
	}
	ch.best = noRoutes
	for _, c := range candidates {
		ch.best.lowerTo(&ch.rows[c.row].costs)
	}

	// byWays[k] is the bitmask of the lanes that have k next hops so far.
	tied, byWays := ch.tied[:0], append(ch.byWays[:0], lanes)
	for _, c := range candidates {
		row := &ch.rows[c.row]
		taken := row.costs.below(&ch.best, margin+1) & row.lanes & lanes
		tied = append(tied, taken)
		if byWays[len(byWays)-1]&taken != 0 {
			byWays = append(byWays, 0)
		}
		for k := len(byWays) - 1; k > 0; k-- {
			byWays[k] = byWays[k]&^taken | byWays[k-1]&taken
		}
		byWays[0] &^= taken
	}
	for i, c := range candidates {
		for k, left := 1, tied[i]; left != 0; k++ {
			if left&byWays[k] != 0 {
				moves = append(moves, move{left & byWays[k], from, ch.rows[c.row].route, c.arc, int32(k)})
				left &^= byWays[k]
			}
		}
	}
	ch.tied, ch.byWays = tied, byWays
	return moves
}

// prune removes the candidates that have no route, or whose lowest cost is beyond
// the margin of another's highest cost.
func (ch *chooser) prune(candidates []candidate) []candidate {
	limit := noRoute - 1
	for _, c := range candidates {
		limit = min(limit, ch.rows[c.row].highest+margin)
	}
	kept := 0
	for _, c := range candidates {
		candidates[kept] = c
		if ch.rows[c.row].lowest <= limit {
			kept++
		}
	}
	return candidates[:kept]
}
