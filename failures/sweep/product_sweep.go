package sweep

import (
	"context"
	"math/bits"
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/sweep/internal/reach"
	"github.com/valleyfree-project/valleyfree/topology"
)

// productSweep applies failures to the paths of a product.
type productSweep struct {
	*product
	flow *reach.Flow
	out  *outage
}

func newProductSweep(p *product, cuts []cut) *productSweep {
	return &productSweep{product: p, flow: reach.NewFlow(p.graph), out: newOutage(p.last.g, cuts)}
}

// observer is told what a sweep finds.
type observer interface {
	// filled is called whenever the flow has been filled for other goals.
	filled()
	// intact is called when the flow holds a lot of the goals and no
	// failure is in force.
	intact(ctx context.Context) error
	// concerns returns more lanes of that lot for which damaged must be called.
	concerns(failure int) lanes
	// damaged is called with failures in force, and with the vertices that have
	// lost an arc or a goal. It meets each pair of a goal and a failure at most once,
	// and every pair in which a failed arc carries the goal.
	damaged(dirty []reach.Vertex)
}

// runAll applies every failure to every goal.
func (s *productSweep) runAll(ctx context.Context, goals []*goal, o observer) error {
	failures := make([]int, len(s.out.cuts))
	for i := range failures {
		failures[i] = i
	}
	return s.run(ctx, goals, failures, nil, o)
}

// run applies the given failures to every goal, and solves some more scenarios.
func (s *productSweep) run(ctx context.Context, goals []*goal, failures []int, later []scenario, o observer) error {
	if len(failures) == 0 {
		goals = nil
	}
	removed := make([][]reach.Arc, len(s.out.cuts))
	var all []reach.Arc // one array, since each lot reads them all
	for i := range removed {
		if err := ctx.Err(); err != nil {
			return err
		}
		start := len(all)
		all = s.appendArcs(all, &s.out.cuts[i])
		removed[i] = all[start:]
	}
	severed := s.severed
	settle := func() {
		for _, t := range s.out.trials {
			s.flow.Remove(removed[t.failure], t.lanes)
		}
		o.damaged(s.flow.Settle(severed))
		s.flow.Restore()
	}

	for lot := range slices.Chunk(goals, width) {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.out.aim(lot)
		s.fill(o)
		if err := o.intact(ctx); err != nil {
			return err
		}
		for _, i := range failures {
			concerned, widely := s.concerned(removed[i])
			concerned |= o.concerns(i)
			if concerned == 0 {
				continue
			}
			if err := ctx.Err(); err != nil {
				return err
			}
			later = s.out.appendScenarios(later, i, widely)
			if concerned != widely {
				s.out.apply(i, concerned&^widely)
				settle()
			}
		}
	}
	return s.out.each(ctx, later, func() {
		s.fill(o)
		settle()
	})
}

func (s *productSweep) fill(o observer) {
	s.flow.Clear()
	for lane, g := range s.out.goals {
		for _, n := range g.at {
			s.flow.Enter(lane, reach.Vertex(n))
		}
	}
	s.flow.Fill()
	o.filled()
}

// fewLanes is the most lanes that are worth putting off.
const fewLanes = 4

// concerned returns the lanes that a failure may change. If there are just a few
// in which much of the graph is likely to, since an AS loses a path that it could
// pass up to providers, it returns those too. That guess bears on speed alone.
func (s *productSweep) concerned(arcs []reach.Arc) (all, widely lanes) {
	for _, a := range arcs {
		carried := s.flow.Reached(a.From)
		if carried == 0 {
			continue
		}
		all |= carried
		if carried&^widely != 0 && s.policy.next[s.pairs[a.To].state][topology.Provider] != invalid {
			widely |= s.flow.Sole(a)
		}
	}
	if bits.OnesCount64(widely) > fewLanes {
		widely = 0
	}
	return all, widely
}

// severed returns those of the given lanes in which an arc has failed.
func (s *productSweep) severed(a reach.Arc, in lanes) lanes {
	return s.out.severed(s.pairs[a.From].node, s.pairs[a.To].node, in)
}

// reached returns the goals that n reaches at the given rank or better.
func (s *productSweep) reached(n topology.Node, rank int) lanes {
	var all lanes
	for st, v := range s.vertices(n) {
		if v != noVertex && s.policy.rank[st] <= rank {
			all |= s.flow.Reached(v)
		}
	}
	return all
}
