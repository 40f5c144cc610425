package convergence

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/valleyfree-project/valleyfree/failures/converge"
	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
)

// A trial is one scenario of the sample.
type trial struct {
	converge.Sampled
	kind  converge.Kind
	run   int
	flood *sweep.Flood // nil in a study without DTIA
}

func (t *trial) runUnder(ctx context.Context, s *converge.Simulator, protocol converge.Protocol) (converge.Result, error) {
	if protocol == converge.DTIA {
		return s.RunDTIAContext(ctx, t.Scenario, t.flood)
	}
	return s.RunContext(ctx, t.Scenario, protocol)
}

// prepare returns the trials in the order of the table's rows. All of the study's workers
// wait for the result, so prepare may use one goroutine per worker.
func (x *experiment) prepare(ctx context.Context) ([]trial, error) {
	runs := x.keys.Scenarios
	trials := make([]trial, len(x.kinds)*runs)
	err := inParallel(ctx, x.Workers, len(x.kinds), func(ctx context.Context, k int) error {
		sample, err := converge.Sample(ctx, x.Graph, x.kinds[k], x.Settings.Seed, runs)
		for run, s := range sample {
			trials[k*runs+run] = trial{Sampled: s, kind: x.kinds[k], run: run}
		}
		return err
	})
	if err != nil || !slices.Contains(x.protocols, converge.DTIA) {
		return trials, err
	}
	return trials, x.addFloods(ctx, trials)
}

// trialsPerCall is the smallest batch that is worth its own call of converge.Floods. The
// fixed cost of a call is about the cost of this many floods.
const trialsPerCall = 100

func (x *experiment) addFloods(ctx context.Context, trials []trial) error {
	batches := make([][]*trial, max(1, min(x.Workers, len(trials)/trialsPerCall)))
	for i := range trials {
		batch := i
		if t := &trials[i]; len(t.ASes) > 0 {
			batch = int(t.ASes[0]) // failures of the same AS share a batch, which computes their flood once
		}
		batches[batch%len(batches)] = append(batches[batch%len(batches)], &trials[i])
	}
	return inParallel(ctx, x.Workers, len(batches), func(ctx context.Context, batch int) error {
		var scenarios []converge.Scenario
		for _, t := range batches[batch] {
			scenarios = append(scenarios, t.Scenario)
		}
		floods, err := converge.Floods(ctx, x.Graph, x.options, scenarios)
		for i, flood := range floods {
			batches[batch][i].flood = flood
		}
		return err
	})
}

// inParallel runs the tasks on at most the given number of goroutines. The first
// error or panic cancels the other tasks, and is returned as an error.
func inParallel(ctx context.Context, workers, tasks int, do func(ctx context.Context, task int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(max(1, workers))
	for task := range tasks {
		group.Go(func() error { return guard.Do(func() error { return do(ctx, task) }) })
	}
	return group.Wait()
}
