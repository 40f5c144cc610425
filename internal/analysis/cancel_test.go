package analysis

import (
	"context"
	"errors"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

// cancelOnCheck is a context that cancels itself the second time that the code under
// test checks it. Code that checks only once, before it starts, is never cancelled.
type cancelOnCheck struct {
	context.Context
	cancel context.CancelFunc
	caller string // if set, only checks with this text in their stack trace count
	checks atomic.Int32
}

func (c *cancelOnCheck) count() {
	if (c.caller == "" || strings.Contains(string(debug.Stack()), c.caller)) && c.checks.Add(1) >= 2 {
		c.cancel()
	}
}

func (c *cancelOnCheck) Err() error {
	c.count()
	return c.Context.Err()
}

func (c *cancelOnCheck) Done() <-chan struct{} {
	c.count()
	return c.Context.Done()
}

// quickBatches names, by their first table, the jobs whose batches are short enough to rely
// on the runner's check for cancellation between batches.
// Every other job must itself notice a cancellation in the middle of a batch.
var quickBatches = []string{
	"inputs", "inference", "ases", "links", // these only copy rows from the loaded graph
	"vantages", "dependence", // these copy rows from the observed routes, whose reading can be cancelled
	"bgp", "bgp_routes", "dtia", "dtia_tables", "dtia_regions",
	"thesis_lists", "ripe_graph", // the first is about 54 ASes, and the second copies rows from a subgraph
}

func worldOptions(t *testing.T, c study.Catalog, only string, args ...string) study.Options {
	o := studytest.Options(t, c, only, worldArgs(args...)...)
	o.Workers = 1
	return o
}

// The run is cancelled once in each job of the analysis, and resumed each time.
func TestEveryAnalysisCanBeCancelled(t *testing.T) {
	for i, a := range Catalog.Analyses {
		t.Run(a.Name, func(t *testing.T) {
			args := strings.Fields(wholeWorld + " bgp.tables=[6] dtia.tables=[6] disjoint.tables=[6] disjoint.pairs=50 regions.pairs=50" +
				` failures.links=50 failures.ases=9 failures.traced_links=3 failures.sets=[{"name":"cut","ases":[6]}] convergence.scenarios=2 repair.flows=9 healing.ases=[18,32] healing.recovery=true` +
				" thesis.chapter5=true thesis.ripe=true thesis.adoption=true thesis.multihoming=true thesis.links=20 thesis.simulations=3 thesis.pairs=50")
			var cancel context.CancelFunc
			cancelled := make(map[string]bool) // by job
			interrupt := func(ctx context.Context, job string, work func(context.Context) error) error {
				if ctx.Err() != nil {
					t.Errorf("a batch of %s started after the cancellation", job)
				}
				if cancelled[job] {
					return work(ctx)
				}
				cancelled[job] = true
				defer cancel()
				err := work(&cancelOnCheck{Context: ctx, cancel: cancel})
				if !errors.Is(err, context.Canceled) && !slices.Contains(quickBatches, job) {
					t.Errorf("the job of %s does not stop in the middle of a batch; it returned %v", job, err)
				}
				return err
			}
			catalog := tablesOnly()
			catalog.Analyses[i].Plan = intercept(a, interrupt)
			o := worldOptions(t, catalog, a.Name, args...)
			for {
				var ctx context.Context
				ctx, cancel = context.WithCancel(t.Context())
				before := len(cancelled)
				resumed, err := study.Run(ctx, o)
				cancel()
				if len(cancelled) > before && errors.Is(err, context.Canceled) {
					continue
				}
				if err != nil || len(cancelled) > before || before == 0 {
					t.Fatalf("after cancelling the jobs %v, the run returned %v", cancelled, err)
				}
				if !slices.Equal(filesOf(a, resumed), filesOf(a, runWorld(t, a.Name, args...))) {
					t.Error("the resumed run has other tables than an uninterrupted one")
				}
				return
			}
		})
	}
}

// intercept returns a Plan that passes every batch of the analysis through around.
// A job is named after its first table.
func intercept(a *study.Analysis, around func(ctx context.Context, job string, work func(context.Context) error) error) func(context.Context, *study.World) ([]study.Job, error) {
	return func(ctx context.Context, w *study.World) ([]study.Job, error) {
		jobs, err := a.Plan(ctx, w)
		for i, job := range jobs {
			name := job.Tables[0].Name()
			if sum := job.Sum; sum != nil && i == 0 { // the other jobs have the same sum
				sum.Prepare = interceptTerms(sum.Prepare, around)
			}
			if job.Together != nil {
				jobs[i].Together = func(ctx context.Context, batches []*study.Batch) error {
					return around(ctx, name, func(ctx context.Context) error { return job.Together(ctx, batches) })
				}
				continue
			}
			jobs[i].Worker = func() study.Work {
				work := job.Worker()
				return func(ctx context.Context, b *study.Batch) error {
					return around(ctx, name, func(ctx context.Context) error { return work(ctx, b) })
				}
			}
		}
		return jobs, err
	}
}

type prepare = func(context.Context) (func() study.Term, error)

// interceptTerms passes every term of a sum through around. A term takes its context from
// Prepare, so each term is prepared anew.
func interceptTerms(p prepare, around func(ctx context.Context, job string, work func(context.Context) error) error) prepare {
	return func(ctx context.Context) (func() study.Term, error) {
		term := func(i int) (data []byte, err error) {
			err = around(ctx, "a sum", func(ctx context.Context) error {
				newWorker, err := p(ctx)
				if err == nil {
					data, err = newWorker()(i)
				}
				return err
			})
			return data, err
		}
		return func() study.Term { return term }, nil
	}
}

// The dump keeps its size and its modification time, so only its hash shows the change.
func TestADumpThatChangesDuringInferenceIsRefused(t *testing.T) {
	dump := studytest.File(t, "rib", "TABLE_DUMP2|1|B|::1|4|10.0.0.0/8|4 2 3|IGP\n")
	info, errStat := os.Stat(dump)
	var errWrite error
	rewrite := func() {
		errWrite = errors.Join(os.WriteFile(dump, []byte("TABLE_DUMP2|1|B|::1|4|10.0.0.0/8|4 1 3|IGP\n"), 0o666), os.Chtimes(dump, info.ModTime(), info.ModTime()))
	}
	o := studytest.Options(t, tablesOnly(), "topology", dump, "infer.method=gao")
	o.Workers = 1
	_, err := study.Run(&cancelOnCheck{Context: t.Context(), cancel: sync.OnceFunc(rewrite), caller: "valleyfree/infer."}, o)
	if errStat != nil || errWrite != nil || err == nil || !strings.Contains(err.Error(), "changed while the run was reading it") {
		t.Errorf("the run returned %v (other errors: %v, %v)", err, errStat, errWrite)
	}
}

func TestInferenceCanBeCancelled(t *testing.T) {
	for _, method := range []string{"learned", "asrank", "gao"} {
		t.Run(method, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			o := worldOptions(t, tablesOnly(), "topology", "rib.mrt.gz", "infer.method="+method)
			if _, err := study.Run(&cancelOnCheck{Context: ctx, cancel: cancel, caller: "valleyfree/infer."}, o); !errors.Is(err, context.Canceled) {
				t.Errorf("inference does not check for cancellation while it runs; the run returned %v", err)
			}
		})
	}
}
