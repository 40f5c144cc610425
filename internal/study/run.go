package study

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Options says what to run, and where.
type Options struct {
	Catalog  Catalog
	Settings *settings.Settings
	Dir      string
	Only     []string  // analyses; none means all
	Shard    Shard     // the zero value means the whole run
	Date     time.Time // the day that the study is of; zero if it is of none
	Workers  int
	Stdin    io.Reader
	Reporter *progress.Reporter
}

// Shard is one of Count shares of every analysis.
type Shard struct{ Index, Count int }

// Preparation is the shard that has no share: it checks the study and writes
// the graph, so that the real shards need not wait for that.
var Preparation = Shard{Index: -1, Count: 1}

func (s Shard) name() string {
	switch s {
	case Shard{}:
		return ""
	case Preparation:
		return "preparation"
	default:
		return fmt.Sprintf("%d-of-%d", s.Index, s.Count)
	}
}

// run is the state of one call of [Run].
type run struct {
	Options
	loader *load.Loader
	inputs []load.Input
	watch  watch
	basis  basis
	folder *store.Folder
	stages []*stage // one for each analysis of the catalog

	// These are set if there is something to compute.
	graph  *topology.Graph
	about  *about.Directory
	loaded *load.Result // nil if the graph came from its tables
	shared sync.Map     // see Shared
}

// Run does the work that the folder lacks. Unless it is a shard, it then writes
// the figures, the report and the manifest, and returns what they show.
//
// Inputs are read and settings checked before any result is touched. Results of
// other inputs or settings are set aside, and restored when they fit again.
func Run(ctx context.Context, o Options) (_ *Presentation, err error) {
	wanted, err := o.Catalog.Choose(o.Only)
	if err != nil {
		return nil, err
	}
	r := &run{Options: o}
	r.loader = &load.Loader{Settings: o.Settings, Date: o.Date, Stdin: o.Stdin, Workers: o.Workers, Reporter: o.Reporter}
	defer r.loader.Close()
	defer func() { err = r.loader.NameStreams(err) }()
	m, err := r.findInputs(ctx)
	if err != nil {
		return nil, err
	}
	r.folder, err = openFolder(ctx, o.Dir, o.Shard, o.Reporter.Log)
	if err != nil {
		return nil, err
	}
	defer r.folder.Close()

	var todo []*stage
	err = guard.Do(func() (err error) {
		todo, err = r.survey(ctx, wanted)
		if err != nil {
			return err
		}
		return r.plan(ctx, todo)
	})
	if err != nil {
		return nil, err
	}
	if err := r.begin(m, todo); err != nil {
		return nil, err
	}
	if err := r.compute(ctx, todo); err != nil || o.Shard.Count > 0 {
		return nil, err
	}
	return r.finish(ctx)
}

func openFolder(ctx context.Context, dir string, shard Shard, log *slog.Logger) (*store.Folder, error) {
	return store.Open(ctx, dir, store.Writer{Shard: shard.name(), CodeVersion: CodeVersion(), Log: log})
}

// findInputs hashes the inputs, and returns a manifest that says what the study is.
func (r *run) findInputs(ctx context.Context) (m store.Manifest, err error) {
	r.inputs, err = r.loader.Inputs(ctx)
	if err != nil {
		return m, err
	}
	r.watch, err = newWatch(r.inputs)
	if err != nil {
		return m, err
	}
	m.CodeVersion, m.Warnings = CodeVersion(), slices.Clone(r.loader.Warnings)
	if !r.Date.IsZero() {
		m.Date = r.Date.Format(time.DateOnly)
	}
	for _, in := range r.inputs {
		m.Inputs = append(m.Inputs, store.Input{Name: in.Name, Kind: string(in.Kind), SHA256: in.SHA256, Bytes: in.Bytes, Synthetic: in.Synthetic})
		m.Synthetic = m.Synthetic || in.Synthetic
	}
	r.basis = basis{settings: r.Settings, inputs: m.Inputs}
	m.Settings, err = json.Marshal(r.Settings)
	return m, err
}

// survey finds what the folder holds of each analysis, and returns those of the
// wanted ones that are not whole.
func (r *run) survey(ctx context.Context, wanted []*Analysis) ([]*stage, error) {
	r.identifyOldGraph()
	if err := r.identifyGraph(ctx); err != nil {
		return nil, err
	}
	for _, a := range r.Catalog.Analyses[1:] {
		r.addStage(a)
	}
	todo := slices.DeleteFunc(slices.Clone(r.stages), func(s *stage) bool { return s.work.Whole || !slices.Contains(wanted, s.Analysis) })
	r.holdBack(todo)
	return todo, nil
}

// plan divides the unfinished analyses into parts.
func (r *run) plan(ctx context.Context, todo []*stage) error {
	if len(todo) == 0 {
		r.Reporter.Log.Info("every table is up to date")
		return r.checkInputs(todo)
	}
	started := time.Now().Add(-r.stages[0].planning)
	if r.graph == nil {
		if err := r.readBack(); err != nil {
			return err
		}
	}
	r.Reporter.Log.Info("graph ready", "ases", r.graph.Len(), "links", len(r.graph.Links()), "seconds", rounded(time.Since(started).Seconds()))

	for _, s := range todo {
		started := time.Now()
		jobs, err := s.Plan(ctx, r.world(s))
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return err
		}
		s.setParts(divide(jobs))
		s.planning += time.Since(started)
	}
	return r.checkInputs(todo)
}

// checkInputs hashes once more the inputs that have been read, or are to be.
func (r *run) checkInputs(todo []*stage) error {
	read := slices.DeleteFunc(slices.Clone(r.inputs), func(in load.Input) bool {
		return r.loaded == nil && !slices.ContainsFunc(todo, func(s *stage) bool { return slices.Contains(s.fresh.Inputs, in.Name) })
	})
	return r.watch.check(read, true)
}

// begin leaves in the folder only the work that is of this study.
func (r *run) begin(m store.Manifest, todo []*stage) error {
	plan := store.Plan{Reserved: presentationPaths}
	var keys []string
	for _, s := range r.stages {
		keys = append(keys, s.fresh.Key)
		m.Warnings = append(m.Warnings, s.work.Warnings...)
		plan.Works = append(plan.Works, s.work)
		if others := slices.DeleteFunc(slices.Clone(s.work.CodeVersions), func(v string) bool { return v == m.CodeVersion }); len(others) > 0 {
			r.Reporter.Log.Info("reusing tables of another build, which had the same algorithm", "analysis", s.Name, "build", strings.Join(others, ","))
		}
	}
	for _, s := range todo {
		plan.Parts = append(plan.Parts, pathsOf(s.parts)...)
	}
	for _, table := range r.Catalog.Tables() {
		plan.Tables = append(plan.Tables, table.Name())
	}
	m.Study = digest(keys)
	plan.Manifest = m
	return r.folder.Begin(plan)
}

// compute runs the missing parts, or this shard's share of them. Whichever
// shard comes first writes all of the topology, for the others to read.
func (r *run) compute(ctx context.Context, todo []*stage) error {
	if len(todo) > 0 && todo[0].first {
		if err := r.runStage(ctx, todo[0], Shard{}); err != nil {
			return err
		}
		todo = todo[1:]
	}
	r.loaded = nil
	if err := r.folder.Admit(); err != nil || r.Shard == Preparation {
		return err
	}
	for _, s := range todo {
		if err := r.runStage(ctx, s, r.Shard); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) runStage(ctx context.Context, s *stage, shard Shard) error {
	if len(s.parts) == 0 {
		return nil
	}
	p := &pool{reporter: r.Reporter, stamped: time.Now().Add(-s.planning)}
	p.store = func(done *part) error {
		if err := r.watch.check(s.inputs, false); err != nil { // a job may read them late
			return err
		}
		return r.folder.Commit(s.work, done.id(), done.contents(), p.lap)
	}
	// Analyses start at different shards, so that those of few parts spread out.
	offset := slices.Index(r.stages, s)
	for i, part := range s.parts {
		if !s.has(part) && (shard.Count == 0 || (i+offset)%shard.Count == shard.Index) {
			p.queue = append(p.queue, part)
		}
	}
	started, queued := p.stamped, len(p.queue)
	if err := p.run(ctx, r.Workers); err != nil {
		return fmt.Errorf("%s: %w", s.Name, err)
	}
	r.Reporter.Log.Info("analysis done", "analysis", s.Name, "parts", queued, "of", len(s.parts), "seconds", rounded(time.Since(started).Seconds()))
	s.parts = nil // and with them the jobs' memory, before the next analysis asks for its own
	runtime.GC()
	if shard.Count > 0 {
		return nil
	}
	return r.folder.MarkWhole(s.work)
}

// finish presents the whole analyses. Only then are older generations dropped.
func (r *run) finish(ctx context.Context) (*Presentation, error) {
	shown, err := newResults(r.Dir, r.folder.Ended(), r.Settings).Present(r.Catalog)
	if err != nil {
		return nil, err
	}
	if err := shown.publish(ctx, r.folder, r.Workers); err != nil {
		return nil, err
	}
	return shown, r.folder.Prune()
}

func rounded(seconds float64) float64 { return math.Round(seconds*1000) / 1000 }
