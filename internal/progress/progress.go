// Package progress reports how far work has come: as bars on a terminal, and
// as log lines elsewhere.
package progress

import (
	"io"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
)

// logEvery is the least time between two log lines about one task.
const logEvery = 10 * time.Second

// Reporter owns standard error, so that log lines and bars do not collide.
type Reporter struct {
	Log  *slog.Logger
	bars *mpb.Progress // nil unless the output is a terminal
}

// New returns a reporter that writes to w. A quiet one logs only warnings and
// errors; one that logs JSON never draws bars.
func New(w io.Writer, quiet, json bool) *Reporter {
	r := new(Reporter)
	options := &slog.HandlerOptions{Level: slog.LevelInfo}
	if quiet {
		options.Level = slog.LevelWarn
	}
	if json {
		r.Log = slog.New(slog.NewJSONHandler(w, options))
		return r
	}
	if f, ok := w.(*os.File); ok && !quiet && term.IsTerminal(int(f.Fd())) {
		r.bars = mpb.New(mpb.WithOutput(w), mpb.WithWidth(30))
		w = r.bars
		options.ReplaceAttr = func(_ []string, a slog.Attr) slog.Attr {
			if a.Key == slog.TimeKey {
				return slog.Attr{}
			}
			return a
		}
	}
	r.Log = slog.New(slog.NewTextHandler(w, options))
	return r
}

// Close waits until the bars have been drawn for the last time. Every task must be done before.
func (r *Reporter) Close() {
	if r.bars != nil {
		r.bars.Wait()
	}
}

// Task is one piece of work of a known size. It is safe for concurrent use.
type Task struct {
	log   *slog.Logger
	bar   *mpb.Bar
	total int64

	mu      sync.Mutex
	done    int64
	started time.Time
	logged  time.Time
}

// Start begins a task of total units. A total of 0 or less means that the size is unknown.
func (r *Reporter) Start(name, unit string, total int64) *Task {
	now := time.Now()
	t := &Task{log: r.Log.With("task", name, "unit", unit), total: total, started: now, logged: now}
	if r.bars != nil {
		count := decor.Any(func(s decor.Statistics) string {
			return words.Count(s.Current) + " / " + words.Count(s.Total) + " " + unit + "  ETA "
		})
		t.bar = r.bars.AddBar(total, mpb.BarRemoveOnComplete(),
			mpb.PrependDecorators(decor.Name(name, decor.WCSyncSpaceR)),
			mpb.AppendDecorators(count, decor.AverageETA(decor.ET_STYLE_GO)))
	}
	return t
}

// Add records n more units as done.
func (t *Task) Add(n int64) {
	if t.bar != nil {
		t.bar.IncrInt64(n)
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.done += n
	if time.Since(t.logged) < logEvery || t.done <= 0 {
		return
	}
	t.logged = time.Now()
	left := time.Duration(float64(time.Since(t.started)) * float64(max(0, t.total-t.done)) / float64(t.done))
	t.log.Info("progress", "done", t.done, "total", t.total, "eta", left.Round(time.Second).String())
}

// Done ends the task, whether or not it was completed. It is safe to call more than once.
func (t *Task) Done() {
	if t.bar != nil {
		t.bar.Abort(true)
	}
}
