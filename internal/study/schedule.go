package study

import (
	"context"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/store"
)

// defaultParts is the largest number of parts of a job that leaves [Job.Part] at 0.
const defaultParts = 32

// part is the unit of resuming and sharding: a fixed range of a job's items,
// which becomes one file in each of the job's tables.
type part struct {
	job      *Job
	index    int
	from, to int

	batches []*Batch
	pending atomic.Int32 // the number of batches that are not finished yet
}

func (p *part) id() string { return fmt.Sprintf("%s-%05d", p.job.Tables[0].Name(), p.index) }

// divide cuts jobs into parts, independently of the number of workers and shards.
func divide(jobs []Job) []*part {
	var parts []*part
	for i := range jobs {
		job := &jobs[i]
		job.Batch = max(job.Batch, 1)
		size := job.Part
		if size == 0 {
			size = max(1, ceilDiv(job.Items, defaultParts))
		}
		size = ceilDiv(size, job.Batch) * job.Batch
		for index := range max(1, ceilDiv(job.Items, size)) {
			parts = append(parts, &part{job: job, index: index, from: index * size, to: min(job.Items, (index+1)*size)})
		}
	}
	return parts
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// split divides the part into batches. A part without items gets one empty batch.
func (p *part) split() {
	for from := p.from; from < p.to || len(p.batches) == 0; from += p.job.Batch {
		b := &Batch{From: from, To: min(p.to, from+p.job.Batch), rows: make(map[string]any)}
		for _, table := range p.job.Tables {
			table.open(b)
		}
		p.batches = append(p.batches, b)
	}
	p.pending.Store(int32(len(p.batches)))
}

// paths returns the paths of the part's files, relative to the output folder.
func (p *part) paths() []string {
	var paths []string
	for _, table := range p.job.Tables {
		paths = append(paths, store.PartPath(table.Name(), p.index))
	}
	return paths
}

func (p *part) contents(narrow map[string]bool) []store.Content {
	var contents []store.Content
	for _, table := range p.job.Tables {
		contents = append(contents, store.Content{
			Path: store.PartPath(table.Name(), p.index),
			Write: func(w io.Writer) (int, error) {
				return table.write(w, schemaOf(table), p.batches, narrow[table.Name()])
			},
		})
	}
	return contents
}

// pool runs the parts of one analysis. Its workers take batches in order, and
// the worker that finishes a part's last batch stores the part.
type pool struct {
	reporter *progress.Reporter
	store    func(*part) error

	mu      sync.Mutex
	queue   []*part
	taken   int // how many batches of queue[0] have been handed out
	atOnce  int // how many batches of the current job a worker takes at a time
	tasks   map[*Job]*progress.Task
	lastLap time.Time // wall time before this moment is already recorded with a stored part
	carried float64   // the seconds that the terms of sums took, which the next lap includes
}

func (p *pool) run(ctx context.Context, workers int) error {
	p.tasks = make(map[*Job]*progress.Task)
	defer func() {
		for _, task := range p.tasks {
			task.Done()
		}
	}()
	group, ctx := errgroup.WithContext(ctx)
	for range workers {
		group.Go(func() error { return guard.Do(func() error { return p.work(ctx, workers) }) })
	}
	return group.Wait()
}

func (p *pool) work(ctx context.Context, workers int) error {
	var job *Job
	var compute func(context.Context, []*Batch) error
	for ctx.Err() == nil {
		parts, batches, task := p.next(workers)
		if len(parts) == 0 {
			return nil
		}
		if batches[0].From < batches[0].To {
			if job != parts[0].job {
				job, compute = parts[0].job, parts[0].job.newWorker()
			}
			if err := compute(ctx, batches); err != nil {
				return err
			}
		}
		for i, part := range parts {
			task.Add(int64(batches[i].To - batches[i].From))
			// Nothing is stored after cancellation, because the job may have stopped
			// early without returning an error.
			if ctx.Err() == nil && part.pending.Add(-1) == 0 {
				err := p.store(part)
				part.batches = nil
				if err != nil {
					return err
				}
			}
		}
	}
	return ctx.Err()
}

func (j *Job) newWorker() func(context.Context, []*Batch) error {
	if j.Together != nil {
		return j.Together
	}
	work := j.Worker()
	return func(ctx context.Context, batches []*Batch) error { return work(ctx, batches[0]) }
}

// next hands out the next batches of one job, each with its part, or nothing when
// the queue is empty. One call returns at most 1/workers of the job's batches.
func (p *pool) next(workers int) (parts []*part, batches []*Batch, task *progress.Task) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.queue) == 0 {
		return nil, nil, nil
	}
	job := p.queue[0].job
	if p.tasks[job] == nil {
		items := 0
		for _, queued := range p.queue {
			if queued.job == job {
				items += queued.to - queued.from
			}
		}
		p.tasks[job] = p.reporter.Start(job.Tables[0].Name(), job.Unit, int64(items))
		p.atOnce = max(1, min(job.Most, ceilDiv(ceilDiv(items, job.Batch), workers)))
	}
	for len(batches) < p.atOnce && len(p.queue) > 0 && p.queue[0].job == job {
		head := p.queue[0]
		if p.taken == 0 {
			head.split()
		}
		parts, batches = append(parts, head), append(batches, head.batches[p.taken])
		p.taken++
		if p.taken == len(head.batches) {
			p.queue, p.taken = p.queue[1:], 0
		}
	}
	return parts, batches, p.tasks[job]
}

// lap returns the wall time since the previous call. Each part is stored with one
// lap, so the laps add up to the analysis's wall time even if parts overlap.
func (p *pool) lap() (seconds float64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := time.Now()
	seconds = now.Sub(p.lastLap).Seconds() + p.carried
	p.lastLap, p.carried = now, 0
	return seconds
}
