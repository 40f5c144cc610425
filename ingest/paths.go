package ingest

import (
	"context"
	"iter"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/valleyfree-project/valleyfree/ingest/mrt"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Paths is a set of distinct, cleaned AS paths, each with the number of routes
// that have it. It is immutable, and so safe for concurrent use.
type Paths struct {
	store pathStore
	order []uint32 // of the store's entries
}

// Len returns the number of distinct paths.
func (p *Paths) Len() int { return len(p.order) }

// All yields each path, from the vantage point to the origin, with its number
// of routes, in lexicographic order. A path has at least one AS and none twice.
// It stays valid, and must not be changed.
func (p *Paths) All() iter.Seq2[[]topology.ASN, int] {
	return func(yield func([]topology.ASN, int) bool) {
		for _, at := range p.order {
			if !yield(p.store.path(at), p.store.routes(at)) {
				return
			}
		}
	}
}

// ReadPaths reads files that have routes, several at once, and returns their
// cleaned paths and a report for each. The result depends neither on the order
// of the files nor on the workers, and memory follows the number of distinct paths.
//
// Cleaning collapses prepending, removes confederation segments, cuts a path at
// its first AS_SET and splices out route servers. A path that is then empty, or
// has a loop or a reserved or private AS, is dropped, and so is a multicast route.
func ReadPaths(ctx context.Context, files []string, o Options) (*Paths, []Report, error) {
	workers := o.Workers
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	sets := make([]*pathSet, max(1, min(workers, len(files))))
	reports := make([]Report, len(files))
	var taken atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	for w := range sets {
		sets[w] = newPathSet()
		group.Go(func() (err error) {
			for i := int(taken.Add(1)) - 1; i < len(files) && err == nil; i = int(taken.Add(1)) - 1 {
				reports[i], err = readInto(ctx, sets[w], files[i], o)
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, nil, err
	}
	for w := 1; w < len(sets); w++ {
		if err := sets[0].addAll(sets[w].store); err != nil {
			return nil, nil, err
		}
		sets[w] = nil
	}
	return &Paths{store: sets[0].store, order: sets[0].sorted()}, reports, nil
}

func readInto(ctx context.Context, set *pathSet, name string, o Options) (Report, error) {
	f, err := Open(name)
	if err != nil {
		return Report{}, err
	}
	defer f.Close()
	c := newCleaner(o)
	report, err := f.EachRoute(ctx, o, func(route *mrt.Route) error {
		if path, ok := c.clean(route); ok {
			return set.add(path, 1)
		}
		return nil
	})
	c.addTo(&report)
	return report, err
}
