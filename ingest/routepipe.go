package ingest

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/valleyfree-project/valleyfree/ingest/mrt"
	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
	"github.com/valleyfree-project/valleyfree/topology"
)

const (
	routesPerBatch = 4096
	routeBatches   = 8
)

// A routeBatch holds copies of some routes.
type routeBatch struct {
	routes   []mrt.Route
	segments []mrt.Segment
	ases     []topology.ASN
}

func (b *routeBatch) add(route *mrt.Route) {
	first := len(b.segments)
	for _, s := range route.Path {
		b.ases = append(b.ases, s.ASNs...)
		b.segments = append(b.segments, mrt.Segment{Type: s.Type, ASNs: b.ases[len(b.ases)-len(s.ASNs):]})
	}
	b.routes = append(b.routes, *route)
	b.routes[len(b.routes)-1].Path = b.segments[first:]
}

// eachRouteAhead is like [File.EachRoute], but parses on one goroutine and visits on another.
// That takes a little more CPU time, and is worthwhile only if a CPU would otherwise be idle.
func (f *File) eachRouteAhead(ctx context.Context, o Options, visit func(*mrt.Route) error) (report Report, err error) {
	full, free := make(chan *routeBatch, routeBatches), make(chan *routeBatch, routeBatches)
	for range routeBatches - 1 {
		free <- new(routeBatch)
	}
	group, ctx := errgroup.WithContext(ctx)
	parse := func() (err error) {
		defer close(full)
		b := new(routeBatch)
		report, err = f.EachRoute(ctx, o, func(route *mrt.Route) error {
			if b.add(route); len(b.routes) < routesPerBatch {
				return nil
			}
			select {
			case next := <-free:
				full <- b // the channel has room for all batches
				b = next
				return nil
			case <-ctx.Done():
				return ctx.Err()
			}
		})
		full <- b
		return err
	}
	visitAll := func() error {
		for b := range full {
			for i := range b.routes {
				if err := visit(&b.routes[i]); err != nil {
					return err
				}
			}
			*b = routeBatch{b.routes[:0], b.segments[:0], b.ases[:0]}
			free <- b
		}
		return nil
	}
	group.Go(func() error { return guard.Do(parse) })
	group.Go(func() error { return guard.Do(visitAll) })
	err = group.Wait()
	return report, err
}
