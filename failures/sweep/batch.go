package sweep

import (
	"context"
	"math/bits"
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/sweep/internal/reach"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Every search in this package solves 64 problems at once, one in each bit of a machine
// word. Such a bit position is called a lane. Each lane has a destination, and may have a
// failure applied to it.
//
// A sweep has two stages. The first stage takes the destinations in batches of 64 related
// ones, and applies each failure in turn to the whole batch. This is efficient for a
// failure near the sources, which changes a few ASes for many destinations. A failure near
// a destination changes many ASes for that destination only, so 63 lanes would be idle.
// Such a combination of a destination and a failure is deferred as a scenario. The second
// stage solves the deferred scenarios 64 at a time, with a different failure in each lane.

// lanes is a bitmask with one bit for each lane.
type lanes = reach.Set

const (
	width          = reach.Width
	allLanes lanes = 1<<width - 1
)

func firstLane(in lanes) int { return bits.TrailingZeros64(in) }

// A scenario is one destination combined with one failure.
type scenario struct {
	destination *destination
	failure     int
}

// An activeFailure is a failure and the lanes to which it is applied.
type activeFailure struct {
	failure int
	lanes   lanes
}

// A laneBatch records which destination and which failure each of the 64 lanes has.
type laneBatch struct {
	cuts   []cut          // by failure
	dsts   []*destination // by lane
	sizes  laneNumbers
	active []activeFailure // no two of them share a lane
	index  [width]uint8    // by lane: the index in active of its failure, if several are active
	near   []lanes         // by node: the lanes in which the node, or an individually listed link of it, has failed
}

func newLaneBatch(g *topology.Graph, cuts []cut) *laneBatch {
	return &laneBatch{cuts: cuts, near: make([]lanes, g.Len())}
}

// setDestinations assigns one destination to each lane of the batch.
func (lb *laneBatch) setDestinations(dsts []*destination) {
	lb.dsts, lb.sizes = dsts, lb.sizes[:0]
	for lane, g := range dsts {
		lb.sizes.set(lane, g.size)
	}
}

// apply makes one failure the only active one, in the given lanes.
func (lb *laneBatch) apply(failure int, in lanes) {
	lb.clear()
	lb.add(failure, in)
}

func (lb *laneBatch) clear() {
	for _, t := range lb.active {
		c := &lb.cuts[t.failure]
		for _, n := range c.ases {
			lb.near[n] = 0
		}
		for _, a := range c.links {
			lb.near[a.from()] = 0
		}
	}
	lb.active = lb.active[:0]
}

func (lb *laneBatch) add(failure int, in lanes) {
	lb.active = append(lb.active, activeFailure{failure, in})
	c := &lb.cuts[failure]
	for _, n := range c.ases {
		lb.near[n] |= in
	}
	for _, a := range c.links {
		lb.near[a.from()] |= in
	}
}

// each loads the scenarios into the batch, 64 at a time, and calls solve for each group.
// If ctx is cancelled, solve may return early with partial results, because each then
// returns the context's error.
func (lb *laneBatch) each(ctx context.Context, scenarios []scenario, solve func()) error {
	dsts := make([]*destination, width)
	for chunk := range slices.Chunk(scenarios, width) {
		if err := ctx.Err(); err != nil {
			return err
		}
		lb.clear()
		var in lanes
		for lane, s := range chunk {
			dsts[lane], lb.index[lane] = s.destination, uint8(len(lb.active))
			in |= 1 << lane
			if lane+1 == len(chunk) || chunk[lane+1].failure != s.failure {
				lb.add(s.failure, in)
				in = 0
			}
		}
		lb.setDestinations(dsts[:len(chunk)])
		solve()
	}
	return ctx.Err()
}

// activeIn returns the failure that is active in the lowest of the given lanes.
func (lb *laneBatch) activeIn(in lanes) activeFailure {
	if len(lb.active) == 1 {
		return lb.active[0]
	}
	return lb.active[lb.index[firstLane(in)]]
}

// severed returns those of the given lanes in which the link from a to b has failed.
func (lb *laneBatch) severed(a, b topology.Node, in lanes) lanes {
	near := in & (lb.near[a] | lb.near[b])
	if near == 0 {
		return 0
	}
	return lb.search(a, b, near)
}

func (lb *laneBatch) search(a, b topology.Node, in lanes) lanes {
	var severed lanes
	for in != 0 {
		t := lb.activeIn(in)
		if lb.cuts[t.failure].severs(a, b) {
			severed |= in & t.lanes
		}
		in &^= t.lanes
	}
	return severed
}

// mark adds n to the set of each failure that is active in one of the given lanes.
func (lb *laneBatch) mark(sets nodeSets, n topology.Node, in lanes) {
	for in != 0 {
		t := lb.activeIn(in)
		sets.add(t.failure, n)
		in &^= t.lanes
	}
}

// appendScenarios appends one scenario for each of the given lanes, made of that lane's
// destination and the given failure.
func (lb *laneBatch) appendScenarios(scenarios []scenario, failure int, in lanes) []scenario {
	for ; in != 0; in &= in - 1 {
		scenarios = append(scenarios, scenario{lb.dsts[firstLane(in)], failure})
	}
	return scenarios
}
