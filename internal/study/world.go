package study

import (
	"cmp"
	"context"
	"log/slog"
	"slices"
	"sync"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// World is the input of an analysis: the graph, the settings and the input files.
// It is safe for concurrent use.
type World struct {
	Settings *settings.Settings
	Inputs   []load.Input // only the inputs that [Analysis.Reads] selects
	Graph    *topology.Graph
	About    *about.Directory // the ASes' names, countries and sizes; nil unless [Analysis.About] asks for them
	Log      *slog.Logger
	Reporter *progress.Reporter // for a [Single] job that reports its own progress
	Workers  int                // how many goroutines a [Single] job may start

	// Loaded holds the details of parsing the inputs. Only the topology analysis
	// gets it, because the other analyses may run on a graph that was rebuilt from
	// stored tables.
	Loaded *load.Result

	// Paths returns the distinct cleaned paths of the Inputs, and is nil if they have
	// no routes. If the graph was rebuilt from stored tables, Paths parses the dumps again.
	Paths func(context.Context) (*ingest.Paths, error)

	shared *sync.Map
}

// Shared returns a named value that several analyses of a run use, such as the
// partition into regions. The first call with a name runs build, and later calls
// return the same result. The analyses that read routes share values only with each other.
func Shared[T any](w *World, name string, build func() (T, error)) (T, error) {
	once, _ := w.shared.LoadOrStore(name, sync.OnceValues(build))
	return once.(func() (T, error))()
}

// ASes returns the ASes that get rows in per-AS tables, in ASN order.
func (w *World) ASes() ([]topology.Node, error) {
	return w.Select("ases", w.Settings.ASes, w.Graph.Nodes())
}

// Select returns the ASes that the selection s, the value of the given key,
// chooses. "All" and samples are taken from candidates and keep their order. An
// explicit list is resolved by [World.Nodes].
func (w *World) Select(key string, s settings.Selection[topology.ASN], candidates []topology.Node) ([]topology.Node, error) {
	switch {
	case s.All:
		return candidates, nil
	case len(s.List) > 0:
		return w.Nodes(key, s.List)
	default:
		return seed.Pick(w.Settings.Seed, key, candidates, s.Sample, w.identity), nil
	}
}

// identity identifies an AS for sampling. It uses the ASN, which unlike the node
// number stays the same when the graph changes.
func (w *World) identity(n topology.Node) uint64 { return uint64(w.Graph.ASN(n)) }

// Nodes returns the nodes of the ASNs that a key lists, sorted by ASN and without duplicates.
func (w *World) Nodes(key string, asns []topology.ASN) ([]topology.Node, error) {
	nodes := make([]topology.Node, len(asns))
	for i, asn := range asns {
		var err error
		nodes[i], err = w.Node(key, asn)
		if err != nil {
			return nil, err
		}
	}
	slices.SortFunc(nodes, func(a, b topology.Node) int { return cmp.Compare(w.Graph.ASN(a), w.Graph.ASN(b)) })
	return slices.Compact(nodes), nil
}

// Node returns the node of an ASN that a key lists. If the AS is not in the graph,
// it returns a settings error that names the key.
func (w *World) Node(key string, asn topology.ASN) (topology.Node, error) {
	n, ok := w.Graph.Node(asn)
	if !ok {
		return n, settings.Errorf(key, "AS %d is not in the graph", asn)
	}
	return n, nil
}
