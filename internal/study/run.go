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
	Only     []string  // the analyses to run; empty means all
	Shard    Shard     // the zero value means that the run is not sharded
	Date     time.Time // the day whose data is studied; zero for an undated study
	Workers  int
	Stdin    io.Reader
	Reporter *progress.Reporter

	// NarrowSeries says that Dir is a night of a series that began with 32-bit counts.
	NarrowSeries bool
	// OwnsProcess lets the run tune the garbage collector, which affects the whole process.
	OwnsProcess bool
}

// Shard selects a share of the work: of every Count consecutive parts of an
// analysis, the shard computes one. Index is from 0 to Count-1.
type Shard struct{ Index, Count int }

// Preparation is a special shard that only checks the study and writes the graph's
// tables. Running it first saves the real shards from waiting for that.
var Preparation = Shard{Index: -1, Count: 1}

// takes reports whether part number i belongs to this shard. The shards take the parts in
// turn, and a run without shards takes all of them.
func (s Shard) takes(i int) bool { return s.Count == 0 || i%s.Count == s.Index }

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
	folder *store.Folder
	steps  []*step // one for each analysis of the catalog

	manifest             store.Manifest // describes the study, and lists no results
	graphHash, aboutHash string

	// These are set if there is something to compute.
	graph  *topology.Graph
	about  *about.Directory
	loaded *load.Result // nil if the graph came from its tables
	shared sync.Map     // see Shared

	restoreGC func() // called when the paths are no longer needed
}

// Run computes the parts that the output folder does not have yet. It then writes
// the figures, the report and the manifest, and returns their content. A shard
// only computes parts, and returns a nil Presentation.
//
// Inputs are read and settings are checked before any stored result changes.
// Results of other inputs or settings are set aside. A later run with those inputs
// and settings restores them instead of recomputing them.
func Run(ctx context.Context, o Options) (_ *Presentation, err error) {
	wanted, err := o.Catalog.Choose(o.Only)
	if err != nil {
		return nil, err
	}
	r := &run{Options: o, restoreGC: func() {}}
	r.loader = &load.Loader{Settings: o.Settings, Date: o.Date, Stdin: o.Stdin, Workers: o.Workers, Reporter: o.Reporter, AfterDumps: r.checkDumps}
	defer r.loader.Close()
	defer func() { err = r.loader.NameStreams(err) }()
	r.manifest, err = r.findInputs(ctx)
	if err != nil {
		return nil, err
	}
	r.folder, err = openFolder(ctx, o.Catalog, o.Dir, o.Shard, o.Reporter.Log)
	if err != nil {
		return nil, err
	}
	defer r.folder.Close()
	if o.OwnsProcess && load.HasRoutes(r.inputs) {
		r.restoreGC = saveMemory()
		defer r.restoreGC()
	}

	var todo []*step
	err = guard.Do(func() (err error) {
		todo, err = r.findResults(ctx, wanted)
		if err != nil {
			return err
		}
		return r.plan(ctx, todo)
	})
	if err != nil {
		return nil, err
	}
	if err := r.begin(); err != nil {
		return nil, err
	}
	if err := r.compute(ctx, todo); err != nil || o.Shard.Count > 0 {
		return nil, err
	}
	return r.finish(ctx)
}

func openFolder(ctx context.Context, c Catalog, dir string, shard Shard, log *slog.Logger) (*store.Folder, error) {
	return store.Open(ctx, dir, store.Options{Shard: shard.name(), CodeVersion: CodeVersion(), Log: log, HashGraph: c.hashStoredGraph})
}

// findInputs hashes the inputs, and returns a manifest that describes the study.
func (r *run) findInputs(ctx context.Context) (m store.Manifest, err error) {
	if !r.Date.IsZero() {
		m.Date = r.Date.Format(time.DateOnly)
		if old, err := store.ReadManifest(r.Dir); err == nil && old.Complete && old.Date == m.Date {
			r.loader.Replaces = old.Inputs
		}
	}
	r.inputs, err = r.loader.Inputs(ctx)
	if err != nil {
		return m, err
	}
	r.watch, err = newWatch(r.inputs)
	if err != nil {
		return m, err
	}
	m.CodeVersion, m.Warnings, m.Fallbacks = CodeVersion(), slices.Clone(r.loader.Warnings), r.loader.Fallbacks
	for _, in := range r.inputs {
		m.Inputs = append(m.Inputs, store.Input{Name: in.Name, Kind: string(in.Kind), SHA256: in.SHA256, Bytes: in.Bytes, Synthetic: in.Synthetic, Date: in.Date})
		m.Synthetic = m.Synthetic || in.Synthetic
	}
	m.Settings, err = json.Marshal(r.Settings)
	return m, err
}

// findResults looks up the stored result of every analysis. It returns the steps of
// the wanted analyses that still have parts to compute.
func (r *run) findResults(ctx context.Context, wanted []*Analysis) ([]*step, error) {
	if err := r.identifyGraph(ctx); err != nil {
		return nil, err
	}
	for _, a := range r.Catalog.Analyses[1:] {
		r.addStep(a)
	}
	todo := slices.DeleteFunc(slices.Clone(r.steps), func(s *step) bool { return s.entry.Whole() || !slices.Contains(wanted, s.Analysis) })
	r.dropOrphans(todo)
	return todo, nil
}

// plan divides the unfinished analyses into parts.
func (r *run) plan(ctx context.Context, todo []*step) error {
	if len(todo) == 0 {
		r.Reporter.Log.Info("every table is up to date")
		return r.checkInputs(todo)
	}
	started := time.Now().Add(-r.steps[0].planning)
	if r.graph == nil {
		if err := r.readStoredGraph(); err != nil {
			return err
		}
	}
	r.Reporter.Log.Info("graph ready", "ases", r.graph.Len(), "links", len(r.graph.Links()), "seconds", rounded(time.Since(started).Seconds()))

	routes := new(routeCache)
	for _, s := range todo {
		started := time.Now()
		jobs, err := s.Plan(ctx, r.world(s, routes))
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return err
		}
		s.setParts(divide(jobs))
		s.planning += time.Since(started)
	}
	return r.checkInputs(todo)
}

// checkInputs hashes again every input that the run has parsed or will parse, and
// fails if one has changed. It leaves out the dumps that [run.checkDumps] has hashed.
func (r *run) checkInputs(todo []*step) error {
	read := slices.DeleteFunc(slices.Clone(r.inputs), func(in load.Input) bool {
		if r.loaded != nil {
			return in.Kind.HasRoutes()
		}
		same := func(other load.Input) bool { return other.Name == in.Name }
		return !slices.ContainsFunc(todo, func(s *step) bool { return slices.ContainsFunc(s.inputs, same) })
	})
	return r.watch.check(read, true)
}

// checkDumps is [run.checkInputs] for the dumps. Hashing them takes seconds, so it runs
// during inference.
func (r *run) checkDumps() error {
	return r.watch.check(slices.DeleteFunc(slices.Clone(r.inputs), func(in load.Input) bool { return !in.Kind.HasRoutes() }), true)
}

// begin starts the run in the output folder, which sets aside the results of any
// other inputs or settings.
func (r *run) begin() error {
	run := store.Run{Manifest: r.manifest, ReportPaths: reportPaths}
	var keys []string
	for _, s := range r.steps {
		keys, run.Entries = append(keys, s.key), append(run.Entries, s.entry)
	}
	for _, table := range r.Catalog.Tables() {
		run.Tables = append(run.Tables, table.Name())
	}
	run.Manifest.Study = digest(keys)
	return r.folder.Begin(run)
}

// compute runs the missing parts, or this shard's share of them. The first shard
// to start writes all of the graph's tables, and the other shards read them.
func (r *run) compute(ctx context.Context, todo []*step) error {
	if len(todo) > 0 && todo[0].makesGraph {
		if err := r.runStep(ctx, todo[0], Shard{}); err != nil {
			return err
		}
		todo = todo[1:]
	}
	r.loaded = nil
	if err := r.folder.AdmitShards(); err != nil || r.Shard == Preparation {
		return err
	}
	for i, s := range todo {
		if !slices.ContainsFunc(todo[i:], func(s *step) bool { return load.HasRoutes(s.inputs) }) {
			r.restoreGC()
		}
		if err := r.runStep(ctx, s, r.Shard); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) runStep(ctx context.Context, s *step, shard Shard) error {
	if len(s.parts) == 0 {
		return nil
	}
	narrow := r.narrowTables(s)
	p := &pool{reporter: r.Reporter, lastLap: time.Now().Add(-s.planning)}
	p.store = func(done *part) error {
		if err := r.watch.check(s.inputs, false); err != nil { // a job may have read the inputs after plan checked them
			return err
		}
		return r.folder.Commit(s.entry, done.id(), done.contents(narrow), p.lap)
	}
	// Each analysis gives its first part to a different shard. Otherwise shard 0
	// would get every analysis that has a single part. The exception is that shard 0
	// gets all parts that need routes, which take less time than reading the dumps does.
	offset, readsRoutes := slices.Index(r.steps, s), s.readsRoutes(r.Settings, r.manifest.Inputs)
	var sums []*Sum
	for i, part := range s.parts {
		if s.entry.Has(part.paths()) {
			continue
		}
		sum, turn := part.job.Sum, i+offset
		if readsRoutes {
			turn = 0
		}
		if sum != nil && !slices.Contains(sums, sum) {
			sums = append(sums, sum)
		}
		if shard.Count == 0 || sum == nil && shard.takes(turn) {
			p.queue = append(p.queue, part)
		}
	}
	started, queued := p.lastLap, len(p.queue)
	for _, sum := range sums {
		if err := guard.Do(func() error { return r.runSum(ctx, s, sum, shard, p) }); err != nil {
			return fmt.Errorf("%s: %w", s.Name, err)
		}
	}
	if err := p.run(ctx, r.Workers); err != nil {
		return fmt.Errorf("%s: %w", s.Name, err)
	}
	r.Reporter.Log.Info("analysis done", "analysis", s.Name, "parts", queued, "of", len(s.parts), "seconds", rounded(time.Since(started).Seconds()))
	s.parts = nil // frees the jobs' memory before the next analysis allocates its own
	runtime.GC()
	return nil
}

// finish writes the report of all analyses that are whole. Older set-aside results
// are deleted only after that has succeeded.
func (r *run) finish(ctx context.Context) (*Presentation, error) {
	results := &Results{Dir: r.Dir, Manifest: r.folder.Finish(), Settings: r.Settings}
	shown, err := results.present(r.Catalog, r.Workers)
	if err != nil {
		return nil, err
	}
	if err := shown.publish(ctx, r.folder, r.Workers); err != nil {
		return nil, err
	}
	return shown, r.folder.Prune()
}

func rounded(seconds float64) float64 { return math.Round(seconds*1000) / 1000 }
