package sweep

import (
	"context"
	"math/bits"
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/sweep/internal/reach"
	"github.com/valleyfree-project/valleyfree/topology"
)

// productSweep applies failures to a product, and reports the lost paths to an observer.
type productSweep struct {
	*product
	flow  *reach.Flow
	batch *laneBatch
}

func newProductSweep(p *product, cuts []cut) *productSweep {
	return &productSweep{product: p, flow: reach.NewFlow(p.graph), batch: newLaneBatch(p.last.g, cuts)}
}

// An observer receives the results of a productSweep.
type observer interface {
	// afterFill is called each time the flow has been computed for new destinations.
	afterFill()
	// beforeFailures is called once for each batch of destinations in the first stage, after
	// afterFill and before any failure is applied.
	beforeFailures(ctx context.Context) error
	// extraLanes returns the lanes of the current batch for which afterFailure must be called
	// even if the failure removes no arc that is in use.
	extraLanes(failure int) lanes
	// afterFailure is called while failures are active, with the vertices that may have lost
	// an arc or a destination. Each combination of a destination and a failure is active in at
	// most one call, and in exactly one if a failed arc carries that destination.
	afterFailure(dirty []reach.Vertex)
}

// runAll applies every failure to every destination.
func (s *productSweep) runAll(ctx context.Context, dsts []*destination, o observer) error {
	failures := make([]int, len(s.batch.cuts))
	for i := range failures {
		failures[i] = i
	}
	return s.run(ctx, dsts, failures, nil, o)
}

// run applies the given failures to every destination, and also solves the scenarios in
// deferred.
func (s *productSweep) run(ctx context.Context, dsts []*destination, failures []int, deferred []scenario, o observer) error {
	if len(failures) == 0 {
		dsts = nil
	}
	removed := make([][]reach.Arc, len(s.batch.cuts))
	var all []reach.Arc // one backing array for cache locality, since every batch reads all arcs
	for i := range removed {
		if err := ctx.Err(); err != nil {
			return err
		}
		start := len(all)
		all = s.appendArcs(all, &s.batch.cuts[i])
		removed[i] = all[start:]
	}
	severed := s.severed
	settle := func() {
		for _, t := range s.batch.active {
			s.flow.Remove(removed[t.failure], t.lanes)
		}
		o.afterFailure(s.flow.Settle(severed))
		s.flow.Restore()
	}

	for chunk := range slices.Chunk(dsts, width) {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.batch.setDestinations(chunk)
		s.fill(o)
		if err := o.beforeFailures(ctx); err != nil {
			return err
		}
		for _, i := range failures {
			affected, costly := s.affected(removed[i])
			affected |= o.extraLanes(i)
			if affected == 0 {
				continue
			}
			if err := ctx.Err(); err != nil {
				return err
			}
			deferred = s.batch.appendScenarios(deferred, i, costly)
			if affected != costly {
				s.batch.apply(i, affected&^costly)
				settle()
			}
		}
	}
	return s.batch.each(ctx, deferred, func() {
		s.fill(o)
		settle()
	})
}

func (s *productSweep) fill(o observer) {
	s.flow.Clear()
	for lane, g := range s.batch.dsts {
		for _, n := range g.at {
			s.flow.Enter(lane, reach.Vertex(n))
		}
	}
	s.flow.Fill()
	o.afterFill()
}

// fewLanes is the largest number of lanes that it pays to defer for one failure. With
// more, repairing them together in the current batch is faster.
const fewLanes = 4

// affected returns all the lanes that removing the arcs may change, and the costly ones
// among them, which the caller should defer. A lane is costly if an AS loses a path that
// it could export to its providers, because that tends to change much of the graph. If
// more than fewLanes are costly, none is returned as costly. This heuristic affects only
// speed.
func (s *productSweep) affected(arcs []reach.Arc) (all, costly lanes) {
	for _, a := range arcs {
		carried := s.flow.Reached(a.From)
		if carried == 0 {
			continue
		}
		all |= carried
		if carried&^costly != 0 && s.policy.next[s.pairs[a.To].state][topology.Provider] != invalid {
			costly |= s.flow.Sole(a)
		}
	}
	if bits.OnesCount64(costly) > fewLanes {
		costly = 0
	}
	return all, costly
}

// severed returns those of the given lanes in which an arc has failed.
func (s *productSweep) severed(a reach.Arc, in lanes) lanes {
	return s.batch.severed(s.pairs[a.From].node, s.pairs[a.To].node, in)
}

// reached returns the lanes in which n reaches the destination at the given rank or a
// better one.
func (s *productSweep) reached(n topology.Node, rank int) lanes {
	var all lanes
	for st, v := range s.vertices(n) {
		if v != noVertex && s.policy.rank[st] <= rank {
			all |= s.flow.Reached(v)
		}
	}
	return all
}
