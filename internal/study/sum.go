package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"

	"golang.org/x/sync/errgroup"

	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
)

// A Sum is the costly step of a job whose every row depends on all its work. It consists of
// terms, which take the place of parts as the unit of resuming and sharding. The output
// folder keeps the terms only until the analysis has all its tables.
type Sum struct {
	Name  string // unique in the analysis; it names the terms' files and the progress reports
	Terms int
	// MostWorkers limits the number of goroutines, and so their memory.
	MostWorkers int

	// Prepare is called once, and only by a run that has terms to compute. Each goroutine
	// then calls newWorker once. The work must stop soon after ctx is cancelled.
	Prepare func(ctx context.Context) (newWorker func() Term, err error)
	// Add is called with each term in ascending order, in the run that writes the rows.
	Add func(term []byte) error
}

// Term computes one term of a [Sum]. It may keep scratch space from one call to the next.
type Term func(term int) ([]byte, error)

func (s *Sum) file(term int) string { return fmt.Sprintf("%s-%05d", s.Name, term) }

// runSum computes the shard's share of the missing terms. A run that is not sharded then
// adds up all terms. p keeps the time.
func (r *run) runSum(ctx context.Context, s *step, sum *Sum, shard Shard, p *pool) error {
	missing := make(chan int, sum.Terms)
	for term := range sum.Terms {
		if !shard.takes(term) {
			continue
		}
		_, _, err := r.folder.ReadSum(s.entry, sum.file(term))
		if err != nil {
			missing <- term
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			r.Reporter.Log.Warn("a partial sum has to be computed again", "cause", err)
		}
	}
	close(missing)
	computed := len(missing)
	if err := r.computeTerms(ctx, s, sum, missing, p); err != nil {
		return err
	}
	r.Reporter.Log.Info("partial sums done", "analysis", s.Name, "computed", computed, "of", sum.Terms)
	if shard.Count > 0 {
		return nil
	}
	for term := range sum.Terms {
		data, seconds, err := r.folder.ReadSum(s.entry, sum.file(term))
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return err
		}
		if err := sum.Add(data); err != nil {
			return err
		}
		if s.entry.Empty() { // otherwise a stored part already includes this time
			p.carried += seconds
		}
	}
	return nil
}

func (r *run) computeTerms(ctx context.Context, s *step, sum *Sum, terms <-chan int, p *pool) error {
	if len(terms) == 0 {
		return nil
	}
	group, ctx := errgroup.WithContext(ctx)
	newWorker, err := sum.Prepare(ctx)
	if err != nil {
		return err
	}
	task := r.Reporter.Start(sum.Name, "partial sums", int64(len(terms)))
	defer task.Done()
	work := func() error {
		compute := newWorker()
		for term := range terms {
			data, err := compute(term)
			if err := cmp.Or(err, ctx.Err(), r.watch.check(s.inputs, false)); err != nil {
				return err
			}
			if err := r.folder.SaveSum(s.entry, sum.file(term), data, p.lap()); err != nil {
				return err
			}
			task.Add(1)
		}
		return nil
	}
	for range min(r.Workers, sum.MostWorkers, len(terms)) {
		group.Go(func() error { return guard.Do(work) })
	}
	return group.Wait()
}
