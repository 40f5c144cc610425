package sweep

import (
	"context"
	"math/bits"
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/sweep/internal/reach"
	"github.com/valleyfree-project/valleyfree/topology"
)

// The kernels solve 64 problems at once, one in each bit of a word. Such a bit
// is a lane. A lane has a goal, and may have a failure in force.
//
// Each kernel first runs through all goals in lots of 64 related ones, and
// applies one failure after another to a whole lot. That suits a failure near the
// sources, which changes a few ASes for many goals. One near a goal changes many
// ASes for that goal alone, and would leave 63 lanes idle. So the pair is put off
// as a scenario, and the scenarios are solved 64 at a time, each lane with its own
// failure.

// lanes is a set of lanes.
type lanes = reach.Set

const (
	width          = reach.Width
	allLanes lanes = 1<<width - 1
)

func firstLane(in lanes) int { return bits.TrailingZeros64(in) }

// A scenario is one goal under one failure.
type scenario struct {
	goal    *goal
	failure int
}

// A trial is a failure with the lanes in which it is in force.
type trial struct {
	failure int
	lanes   lanes
}

// An outage says what each lane stands for.
type outage struct {
	cuts   []cut   // by failure
	goals  []*goal // by lane
	sizes  laneNumbers
	trials []trial      // in lanes that do not overlap
	index  [width]uint8 // by lane: its trial, if there are several
	near   []lanes      // by node: where it has failed, or a named link of it has
}

func newOutage(g *topology.Graph, cuts []cut) *outage {
	return &outage{cuts: cuts, near: make([]lanes, g.Len())}
}

// aim gives the lanes their goals.
func (o *outage) aim(goals []*goal) {
	o.goals, o.sizes = goals, o.sizes[:0]
	for lane, g := range goals {
		o.sizes.set(lane, g.size)
	}
}

// apply puts one failure in force, in place of all others.
func (o *outage) apply(failure int, in lanes) {
	o.clear()
	o.add(failure, in)
}

func (o *outage) clear() {
	for _, t := range o.trials {
		c := &o.cuts[t.failure]
		for _, n := range c.ases {
			o.near[n] = 0
		}
		for _, a := range c.links {
			o.near[a.from()] = 0
		}
	}
	o.trials = o.trials[:0]
}

func (o *outage) add(failure int, in lanes) {
	o.trials = append(o.trials, trial{failure, in})
	c := &o.cuts[failure]
	for _, n := range c.ases {
		o.near[n] |= in
	}
	for _, a := range c.links {
		o.near[a.from()] |= in
	}
}

// each puts the scenarios in force, 64 at a time, and calls solve.
func (o *outage) each(ctx context.Context, scenarios []scenario, solve func()) error {
	goals := make([]*goal, width)
	for lot := range slices.Chunk(scenarios, width) {
		if err := ctx.Err(); err != nil {
			return err
		}
		o.clear()
		var in lanes
		for lane, s := range lot {
			goals[lane], o.index[lane] = s.goal, uint8(len(o.trials))
			in |= 1 << lane
			if lane+1 == len(lot) || lot[lane+1].failure != s.failure {
				o.add(s.failure, in)
				in = 0
			}
		}
		o.aim(goals[:len(lot)])
		solve()
	}
	return ctx.Err()
}

// trialIn returns the trial of the first of the given lanes.
func (o *outage) trialIn(in lanes) trial {
	if len(o.trials) == 1 {
		return o.trials[0]
	}
	return o.trials[o.index[firstLane(in)]]
}

// severed returns those of the given lanes in which the link from a to b has failed.
func (o *outage) severed(a, b topology.Node, in lanes) lanes {
	near := in & (o.near[a] | o.near[b])
	if near == 0 {
		return 0
	}
	return o.search(a, b, near)
}

func (o *outage) search(a, b topology.Node, in lanes) lanes {
	var severed lanes
	for in != 0 {
		t := o.trialIn(in)
		if o.cuts[t.failure].severs(a, b) {
			severed |= in & t.lanes
		}
		in &^= t.lanes
	}
	return severed
}

// mark adds n to the set of each failure that is in force in the given lanes.
func (o *outage) mark(sets nodeSets, n topology.Node, in lanes) {
	for in != 0 {
		t := o.trialIn(in)
		sets.add(t.failure, n)
		in &^= t.lanes
	}
}

// appendScenarios appends the goals of the given lanes under a failure.
func (o *outage) appendScenarios(scenarios []scenario, failure int, in lanes) []scenario {
	for ; in != 0; in &= in - 1 {
		scenarios = append(scenarios, scenario{o.goals[firstLane(in)], failure})
	}
	return scenarios
}
