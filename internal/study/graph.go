package study

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/store"
)

// identifyGraph adds the step that makes the graph, and finds the graph's hashes,
// which are part of every other step's cache key. It parses the inputs only if the
// output folder does not already have the graph's tables.
func (r *run) identifyGraph(ctx context.Context) (err error) {
	s := r.addStep(r.Catalog.Analyses[0])
	r.graphHash, r.aboutHash = s.entry.Hashes()
	if s.entry.Whole() && r.graphHash != "" {
		return nil
	}
	started, known := time.Now(), len(r.loader.Warnings)
	r.loaded, err = r.loader.Graph(ctx, r.inputs)
	if err != nil {
		return err
	}
	r.graph, r.about = r.loaded.Graph, r.loaded.About
	r.graphHash = hashGraph(r.graph)
	r.aboutHash, err = hashAbout(r.about)
	if err != nil {
		return err
	}
	s.entry = s.entry.SetGraph(r.graphHash, r.aboutHash, slices.Clone(r.loader.Warnings[known:]))
	s.planning = time.Since(started)
	return nil
}

// hashStoredGraph implements [store.Options.HashGraph].
func (c Catalog) hashStoredGraph(e *store.Entry) string {
	if c.ReadGraph == nil {
		return ""
	}
	g, err := c.ReadGraph(graphTables(e, settings.Default()))
	if err != nil {
		return ""
	}
	return hashGraph(g)
}

// readStoredGraph rebuilds the graph from its tables, so that shards and resumed
// runs need not parse the dumps again.
func (r *run) readStoredGraph() (err error) {
	tables := graphTables(r.steps[0].entry, r.Settings)
	r.graph, err = r.Catalog.ReadGraph(tables)
	if err != nil || r.Catalog.ReadAbout == nil {
		return err
	}
	r.about, err = r.Catalog.ReadAbout(tables)
	return err
}

// graphTables gives read access to the stored result that holds the graph.
func graphTables(e *store.Entry, s *settings.Settings) *Results {
	return &Results{Dir: e.Dir(), Manifest: &store.Manifest{Analyses: []string{store.Topology}, Files: e.Files()}, Settings: s}
}

// routeCache holds the paths, and what the analyses that read them share. Only the worlds of
// those analyses refer to it, so its memory is freed when the last of them is done.
type routeCache struct {
	once   sync.Once
	paths  *ingest.Paths
	err    error
	shared sync.Map
}

// world returns the World of one analysis. It has only the inputs and the AS
// attributes that the analysis declares as dependencies.
func (r *run) world(s *step, routes *routeCache) *World {
	w := &World{Settings: r.Settings, Inputs: s.inputs, Graph: r.graph, Log: r.Reporter.Log, Reporter: r.Reporter, Workers: r.Workers, shared: &r.shared}
	if s.makesGraph {
		w.Loaded = r.loaded
	}
	if s.makesGraph || s.usesAbout(r.Settings) {
		w.About = r.about
	}
	if !load.HasRoutes(s.inputs) {
		return w
	}
	if r.loaded != nil {
		routes.once.Do(func() { routes.paths = r.loaded.Paths })
	}
	w.shared = &routes.shared
	w.Paths = func(ctx context.Context) (*ingest.Paths, error) {
		// A separate loader discards the warnings about these inputs, which the
		// topology's result has already recorded.
		loader := &load.Loader{Settings: r.Settings, Workers: r.Workers, Reporter: r.Reporter}
		routes.once.Do(func() { routes.paths, routes.err = loader.Paths(ctx, s.inputs) })
		return routes.paths, routes.err
	}
	return w
}
