package converge

import (
	"context"
	"math/rand/v2"

	"github.com/valleyfree-project/valleyfree/compute/suurballe"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/kernel/twopath"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Disjoint is the protocol of Li, Ruepp, Dittmann and Manolova, "Survivability-Enhancing
// Routing Scheme for Multi-Domain Networks" (GLOBECOM 2008), with one node per AS. Each
// source holds the shortest pair of link-disjoint paths to the destination, and sends its
// packets along the primary by source routing. As in that paper, the paths and the flood
// ignore routing policy, and no path is recomputed.
//
// A source whose primary fails loses packets until it is notified, and then switches to its
// backup. It never recovers if it has no backup, or if the backup has failed too. When links
// come back, the news is flooded, but no source needs to switch.

// runDisjoint simulates a scenario under Disjoint. It first simulates BGP, and counts only
// the sources that BGP counts, so that the two results describe the same ASes.
func (s *Simulator) runDisjoint(ctx context.Context, scenario Scenario) (Result, error) {
	if _, err := s.RunContext(ctx, scenario, BGP); err != nil {
		return Result{}, err
	}
	if s.pairs == nil {
		s.pairs = suurballe.NewSolver(s.graph)
	}
	var (
		t          traffic
		rng        = seed.Rand(scenario.Seed, "converge.disjoint")
		notifiedAt [][]int64 // by failure, in the order of the bits of causes, and then by node
	)
	for _, link := range scenario.Links {
		notifiedAt = append(notifiedAt, s.floodNews(&scenario, link[:], rng, &t))
	}
	for _, n := range scenario.ASes {
		notifiedAt = append(notifiedAt, s.floodNews(&scenario, s.graph.Neighbors(n), rng, &t))
	}
	t.events = t.updates
	r, bgp := t.result(), s.engineFor(BGP)
	// Links are undirected, so the pairs from the destination are also the pairs toward it.
	for source, pair := range s.pairs.Table(scenario.Destination) {
		if isCancelled(ctx, int(source)) {
			return Result{}, ctx.Err()
		}
		underBGP, isRouted := bgp.harmOf(source)
		if !isRouted {
			continue
		}
		var h harm
		if failures := scenario.failuresOn(pair.Primary); failures != 0 {
			if pair.Backup == nil || scenario.failuresOn(pair.Backup) != 0 {
				r.Routed++
				r.Unrecovered++
				continue
			}
			h = lossUntilNotified(source, failures, notifiedAt)
		}
		r.count(h)
		r.BGPOutage += float64(underBGP.outage) / 1e6
	}
	return r, ctx.Err()
}

// failuresOn returns the scenario's failures that break a path. A repair breaks none.
func (s *Scenario) failuresOn(path []topology.Node) (failures causes) {
	for i := 1; i < len(path) && !s.Up; i++ {
		failures |= s.causesOf(path[i-1], path[i])
	}
	return failures
}

// lossUntilNotified returns the harm of a source that loses packets until it learns of one of the failures.
func lossUntilNotified(source topology.Node, failures causes, notifiedAt [][]int64) harm {
	first := int64(twopath.Never)
	for i, at := range notifiedAt {
		if failures&(1<<i) != 0 {
			first = min(first, at[source])
		}
	}
	if first == 0 {
		return harm{}
	}
	return harm{outage: instant(first), fates: dropped}
}

// floodNews floods the news of one failure or repair from the ASes that detect it, as in the
// paper's figure 5: each AS forwards its first copy on every other working link. It adds the
// messages to t, and returns the time at which each AS is notified.
func (s *Simulator) floodNews(scenario *Scenario, detectors []topology.Node, rng *rand.Rand, t *traffic) []int64 {
	flood, sender := twopath.NewDijkstra(s.graph.Len()), make([]topology.Node, s.graph.Len())
	for _, n := range detectors {
		flood.Offer(int32(n), int64(s.timers.detection))
		sender[n] = topology.None
	}
	for v, at := range flood.Settle() {
		n := topology.Node(v)
		for _, to := range s.graph.Neighbors(n) {
			if to == sender[n] || !scenario.Up && scenario.causesOf(n, to) != 0 {
				continue
			}
			arrival := instant(at) + s.timers.delay.pick(rng.Uint32())
			t.updates++
			t.duration = max(t.duration, arrival)
			if flood.Offer(int32(to), int64(arrival)) {
				sender[to] = n
			}
		}
	}
	return flood.Costs
}
