package convergence

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/valleyfree-project/valleyfree/failures/converge"
	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
)

// A trial is one scenario of a series.
type trial struct {
	converge.Sampled
	*series
	run   int
	flood *sweep.Flood // nil unless the trial is run under DTIA
}

func (t *trial) isRunUnder(protocol converge.Protocol) bool {
	return t.run-t.firstRun < t.runs[protocol]
}

func (t *trial) runUnder(ctx context.Context, s *converge.Simulator, protocol converge.Protocol) (converge.Result, error) {
	if protocol == converge.DTIA {
		return s.RunDTIAContext(ctx, t.Scenario, t.flood)
	}
	return s.RunContext(ctx, t.Scenario, protocol)
}

// prepare returns the trials in the order of the table's rows. All of the study's workers
// wait for the result, so prepare may use one goroutine per worker.
func (x *experiment) prepare(ctx context.Context, design []series) ([]trial, error) {
	bySeries := make([][]trial, len(design))
	draw := func(ctx context.Context, i int) error {
		sample, err := x.draw(ctx, &design[i])
		for run, s := range sample {
			bySeries[i] = append(bySeries[i], trial{Sampled: s, series: &design[i], run: design[i].firstRun + run})
		}
		return err
	}
	var rest []int
	for i := range design {
		if !design[i].forSTAMP {
			rest = append(rest, i)
		} else if err := draw(ctx, i); err != nil { // this draw uses all the workers itself
			return nil, err
		}
	}
	if err := inParallel(ctx, x.Workers, len(rest), func(ctx context.Context, i int) error { return draw(ctx, rest[i]) }); err != nil {
		return nil, err
	}
	trials := slices.Concat(bySeries...)
	return trials, x.addFloods(ctx, trials)
}

func (x *experiment) draw(ctx context.Context, s *series) ([]converge.Sampled, error) {
	if !s.forSTAMP {
		return converge.Sample(ctx, x.Graph, s.kind, x.Settings.Seed, s.size)
	}
	simulator, err := x.newSimulator(s.withdrawals)
	if err != nil {
		return nil, err
	}
	return simulator.SampleSTAMP(ctx, s.kind, x.Settings.Seed, s.size, x.Workers)
}

// trialsPerCall is the smallest batch that is worth its own call of converge.Floods. The
// fixed cost of a call is about the cost of this many floods.
const trialsPerCall = 100

func (x *experiment) addFloods(ctx context.Context, trials []trial) error {
	batches := make([][]*trial, max(1, min(x.Workers, len(trials)/trialsPerCall)))
	for i := range trials {
		if !trials[i].isRunUnder(converge.DTIA) {
			continue
		}
		batch := i
		if t := &trials[i]; len(t.ASes) > 0 {
			batch = int(t.ASes[0]) // failures of the same AS share a batch, which computes their flood once
		}
		batches[batch%len(batches)] = append(batches[batch%len(batches)], &trials[i])
	}
	batches = slices.DeleteFunc(batches, func(batch []*trial) bool { return len(batch) == 0 })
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
