package ingest

import (
	"context"
	"fmt"
	"iter"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/valleyfree-project/valleyfree/ingest/mrt"
	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Paths is a set of distinct, cleaned AS paths, each with the number of routes
// that have it. It is immutable, and so safe for concurrent use.
type Paths struct {
	store  pathStore
	order  []uint32 // the offsets of the paths in store, in lexicographic order
	family Family   // only routes of this family are counted; empty for both

	prefixes prefixIndex
}

// Len returns the number of distinct paths.
func (p *Paths) Len() int { return len(p.order) }

// All yields each path, from the vantage point to the origin, with its number of routes, in
// lexicographic order. A path has at least one AS, and no AS twice. The slice stays valid after the
// iteration, and must not be changed.
func (p *Paths) All() iter.Seq2[[]topology.ASN, int] {
	return func(yield func([]topology.ASN, int) bool) {
		for _, at := range p.order {
			if !yield(p.store.path(at), p.routes(at)) {
				return
			}
		}
	}
}

// Of returns the paths of one family, each with its routes of that family. A
// path without a prefix, as from a path list, counts as IPv4 unless it was read
// with the family IPv6.
func (p *Paths) Of(family Family) *Paths {
	if family == "" || family == BothFamilies || family == p.family {
		return p
	}
	part := &Paths{store: p.store, family: family}
	if p.family != "" {
		return part
	}
	for _, at := range p.order {
		if part.routes(at) > 0 {
			part.order = append(part.order, at)
		}
	}
	return part
}

func (p *Paths) routes(at uint32) (routes int) {
	counts := p.store.routes(at)
	if p.family == "" || p.family == IPv4 {
		routes += int(counts[ipv4Routes])
	}
	if p.family == "" || p.family == IPv6 {
		routes += int(counts[ipv6Routes])
	}
	return routes
}

// ReadPaths reads files of routes, several at once, and returns their cleaned paths and a report for
// each file. The result depends neither on the order of the files nor on the number of workers. Memory
// use grows with the number of distinct paths, not with the size of the files.
//
// Cleaning collapses prepending, removes confederation segments, cuts a path at its first AS_SET,
// removes route servers, and puts iBGP peers in front of their paths. A path that is then empty, or
// has a loop or a reserved or private AS, is dropped, and so is a multicast route.
func ReadPaths(ctx context.Context, files []string, o Options) (*Paths, []Report, error) {
	if o.Workers <= 0 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	sets := make([]*pathSet, max(1, min(o.Workers, len(files))))
	reports := make([]Report, len(files))
	recorders := make([]prefixRecorder, len(sets))
	var taken atomic.Int64
	var anyTables atomic.Bool
	group, reading := errgroup.WithContext(ctx)
	for w := range sets {
		sets[w], recorders[w].anyTables = newPathSet(), &anyTables
		work := func() (err error) {
			for i := int(taken.Add(1)) - 1; i < len(files) && err == nil; i = int(taken.Add(1)) - 1 {
				reports[i], err = readInto(reading, sets[w], &recorders[w], files[i], o, o.Workers >= 2*len(files))
			}
			return err
		}
		group.Go(func() error { return guard.Do(work) })
	}
	if err := group.Wait(); err != nil {
		return nil, nil, err
	}
	paths, err := merge(ctx, sets, recorders, o.Workers)
	if err != nil {
		return nil, nil, err
	}
	return paths, reports, nil
}

// merge joins what the workers have read.
func merge(ctx context.Context, sets []*pathSet, recorders []prefixRecorder, workers int) (*Paths, error) {
	for w := range sets {
		if err := recorders[w].finish(); err != nil {
			return nil, err
		}
		if w == 0 {
			continue
		}
		if err := sets[0].addAll(ctx, sets[w].store); err != nil {
			return nil, err
		}
		recorders[w].log.store.renumber(sets[w].store.moved)
		sets[w] = nil
	}
	unsorted := sets[0].store
	sets[0] = nil // frees the hash table
	store, order, err := unsorted.sorted(ctx, workers)
	if err != nil {
		return nil, err
	}
	prefixes, err := newPrefixIndex(recorders)
	prefixes.store.renumber(unsorted.moved)
	return &Paths{store: store, order: order, prefixes: prefixes}, err
}

// readInto reads one file. If spareWorker is set, it may use two goroutines.
func readInto(ctx context.Context, set *pathSet, recorder *prefixRecorder, name string, o Options, spareWorker bool) (Report, error) {
	f, err := Open(name)
	if err != nil {
		return Report{}, err
	}
	defer f.Close()
	c := &collector{cleaner: newCleaner(o), set: set}
	var origins originRecorder
	eachRoute := f.EachRoute
	if spareWorker {
		eachRoute = f.eachRouteAhead
	}
	report, err := eachRoute(ctx, o, func(route *mrt.Route) error {
		if o.Origins != nil {
			if err := origins.add(route, o.IBGPPeers); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
		}
		counts := routeCounts{ipv4Routes: 1}
		if o.Family == IPv6 || route.Prefix.Addr().Is6() {
			counts = routeCounts{ipv6Routes: 1}
		}
		at, kept, err := c.add(route, counts)
		if err != nil || !kept || !o.KeepPrefixes {
			return err
		}
		return recorder.add(route.Prefix, at, !route.InTable && f.Kind != PathList)
	})
	c.finish(&report)
	if err == nil && o.Origins != nil && !report.Truncated {
		err = o.Origins.Merge(&origins.Origins)
	}
	return report, err
}
