package converge

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
)

// Under STAMP about 1% of the failures cause half of the harm, and they are not those that
// harm BGP. They change the locked path, and the harm then depends on the order in which a few
// updates arrive at the leaders. So the forecast first checks the static locked path, and
// then simulates the leaders alone, with the delays that the full simulation will use.
//
// The sample has two phases like that of [Sample], but most of its runs go to the few
// candidates with a high forecast, which get small weights in return.

const stampCandidatesPerRun = 20

// stampStrata holds the upper bound of each stratum's forecast, and the sampling rate of its
// candidates relative to the other strata. The rates grow with the spread of the harm in a
// stratum (Neyman allocation). The first stratum's is higher than that, because it also
// determines the median and the convergence time.
var stampStrata = [...]struct{ end, rate float64 }{{0, 1}, {0.1, 3}, {0.25, 10}, {0.5, 25}, {1, 40}}

// SampleSTAMP is like [Sample] for the simulator's graph, but chooses scenarios for
// estimating the mean harm under STAMP with the simulator's options. The weights are very
// unequal. It draws 20 candidates for each run, and may simulate part of the graph for each.
// It uses the given number of goroutines, which does not affect the result.
func (s *Simulator) SampleSTAMP(ctx context.Context, kind Kind, studySeed uint64, runs, workers int) ([]Sampled, error) {
	if kind >= LinkUp || runs < fewestRuns*len(stampStrata) {
		return Sample(ctx, s.graph, kind, studySeed, runs)
	}
	candidates := make([]Sampled, runs*stampCandidatesPerRun)
	workers = max(1, min(workers, runs))
	var group errgroup.Group
	for first := range workers {
		group.Go(func() error {
			return guard.Do(func() error { return s.stratify(ctx, kind, studySeed, candidates, first, workers) })
		})
	}
	if err := group.Wait(); err != nil || candidates[0].Candidates == 0 {
		return nil, err
	}
	strata := make([]stratum, len(stampStrata))
	for _, c := range candidates {
		strata[c.Stratum].candidates++
	}
	for range runs {
		strata[neediest(strata)].runs++
	}
	return takeRuns(candidates, strata), nil
}

// stratify draws every step-th candidate, starting at first, and assigns it to its stratum.
// It leaves the candidates unset if no such event can occur in the graph.
func (s *Simulator) stratify(ctx context.Context, kind Kind, studySeed uint64, candidates []Sampled, first, step int) error {
	p, e := newPopulation(s.graph), newEngine(s.graph, leadersOnly, s.timers, s.options)
	e.followers = nil
	for i := first; i < len(candidates); i += step {
		scenario, ok, err := p.candidate(ctx, kind, studySeed, i)
		if !ok {
			return err
		}
		c := &candidates[i]
		*c = Sampled{Scenario: scenario, Candidates: len(candidates)}
		for forecast := e.forecastSTAMP(ctx, scenario, s.maxUpdates); forecast > stampStrata[c.Stratum].end; {
			c.Stratum++
		}
	}
	return ctx.Err()
}

// neediest returns the stratum that should get the next run. Every stratum gets fewestRuns
// first, and none gets more runs than it has candidates.
func neediest(strata []stratum) (best int) {
	var most float64
	for i, s := range strata {
		if s.runs < min(fewestRuns, s.candidates) {
			return i
		}
		if need := stampStrata[i].rate * float64(s.candidates) / float64(s.runs+1); s.runs < s.candidates && need > most {
			best, most = i, need
		}
	}
	return best
}

// forecastSTAMP returns a number from 0 to 1 that grows with the harm of a failure under
// STAMP: the share of the leaders' customers whose provider loses packets.
func (e *engine) forecastSTAMP(ctx context.Context, s Scenario, maxUpdates int) float64 {
	if !e.protocols[STAMP].(*stampProtocol).mayRelock(&s) {
		return 0
	}
	e.reset(ctx, s, STAMP)
	if e.initialize() != nil {
		return 0
	}
	if _, ok := e.protocol.simulate(maxUpdates); !ok {
		return 1
	}
	var harmed, all int
	for _, n := range e.members {
		customers := len(e.graph.Customers(n))
		all += customers
		if n != s.Destination && e.routedBefore[n] && e.plane.harmUntil(n, e.queue.now).fates&lost != 0 {
			harmed += customers
		}
	}
	return float64(harmed) / float64(all)
}

// mayRelock reports whether a failure cuts the locked path, or may leave the destination
// with one provider, so that the first link of that path has to carry both colours.
func (l *locks) mayRelock(s *Scenario) bool {
	if len(l.analyzer.BlueProviders(s.Destination, s.Destination, l.choice)) <= 2 {
		return true
	}
	path := l.analyzer.LockedPath(s.Destination, l.choice)
	for i := 1; i < len(path); i++ {
		if s.causesOf(path[i-1], path[i]) != 0 {
			return true
		}
	}
	return false
}
