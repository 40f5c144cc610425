package exposure

import (
	"context"
	"fmt"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/sparse"
	"github.com/valleyfree-project/valleyfree/topology"
)

const (
	// maxWorkers limits memory use, because each worker has its own sums for every arc.
	maxWorkers = 8
	// maxParts keeps the total size of the encoded parts linear in the size of the graph.
	maxParts = 64
)

// A worker processes batchSize vertices at once, and hands over its private sums after
// chunkSize vertices or more. Tests make both numbers smaller.
var batchSize, chunkSize = lanes, 16 * lanes

// Parts is the work of [Analyze], divided into parts that can be computed in any order,
// and by different processes of the same program. Each part covers some of the sources
// and destinations, and gives a few megabytes of partial sums for a graph of the Internet.
type Parts struct {
	*folded
	skipLoad  bool
	workers   int
	countries *countries

	sourcesOf, destinationsOf [][]vertex // per part

	added   int // the number of parts in the totals
	cuts    *cuts
	traffic *traffic
}

// Split divides the work of [Analyze] into at most 64 parts, whose number depends only on
// g. It returns an error if the options are invalid.
func Split(g *topology.Graph, opts Options) (*Parts, error) {
	w, err := newWeights(g, opts)
	if err != nil {
		return nil, err
	}
	f := fold(g, w, nil)
	countries, err := newCountries(f, opts.Countries)
	if err != nil {
		return nil, err
	}
	size := chunkSize * (1 + (int(f.len())-1)/(chunkSize*maxParts))
	return &Parts{
		folded: f, skipLoad: opts.SkipLoad, workers: opts.Workers, countries: countries,
		sourcesOf:      slices.Collect(slices.Chunk(f.robustFirst(), size)),
		destinationsOf: slices.Collect(slices.Chunk(f.inRelatedOrder(), size)),
		cuts:           newCuts(f), traffic: newTraffic(f, countries),
	}, nil
}

// Len returns the number of parts.
func (p *Parts) Len() int { return len(p.sourcesOf) }

// Worker returns a function that computes the partial sums of a part, which is numbered
// from 0. Each goroutine needs a function of its own. The function fails if the graph is
// too deep ([ErrTooDeep]) or if ctx is cancelled, and must not be called again after that.
func (p *Parts) Worker(ctx context.Context) func(part int) ([]byte, error) {
	counter, sums := newCutCounter(ctx, newCuts(p.folded)), newTraffic(p.folded, p.countries)
	var r *router
	if !p.skipLoad {
		r = newRouter(sums, p.countries)
	}
	return func(part int) ([]byte, error) {
		for sources := range slices.Chunk(p.sourcesOf[part], batchSize) {
			if err := counter.add(sources); err != nil {
				return nil, err
			}
			if p.skipLoad {
				sums.addReach(counter.search, sources)
			}
		}
		for dsts := range slices.Chunk(p.destinationsOf[part], batchSize) {
			if !p.skipLoad && ctx.Err() == nil {
				r.add(dsts)
			}
		}
		var w sparse.Writer
		w.Int(part)
		counter.found.drainTo(&w)
		sums.drainTo(&w)
		return w.Data, ctx.Err()
	}
}

// Add adds the partial sums of the next part to the result. Floating-point addition
// depends on its order, so the parts must be added in ascending order. The sums must come
// from the same graph and options. After an error, p cannot give a result.
func (p *Parts) Add(sums []byte) error {
	r := sparse.NewReader(sums)
	if part := r.Int(maxParts); part != p.added || part >= p.Len() {
		return fmt.Errorf("part %d cannot be added after %d of %d parts", part, p.added, p.Len())
	}
	p.cuts.addFrom(r)
	p.traffic.addFrom(r)
	if err := r.Close(); err != nil {
		return err
	}
	p.added++
	return nil
}

// Result returns what [Analyze] would, or an error if a part has not been added.
func (p *Parts) Result() (*Result, error) {
	if p.added < p.Len() {
		return nil, fmt.Errorf("only %d of %d parts have been added", p.added, p.Len())
	}
	g, l := p.g, p.traffic.unfold()
	r := &Result{
		Links: make([]Impact, len(g.Links())), ASes: make([]Impact, g.Len()), Hegemony: make([]float64, g.Len()),
		Exposure: p.cuts.exposure(l), load: l, skipLoad: p.skipLoad, workers: p.workers,
	}
	if p.skipLoad { // unfold has added the traffic of leaves and twins
		clear(l.links)
		clear(l.ases)
	} else {
		r.Transit = p.traffic.transit(p.countries)
		for n := range r.Hegemony {
			r.Hegemony[n] = share(l.ases[n].plus(p.dst[n].times(l.reachedBy[n])), l.total)
		}
	}
	links, ases := p.cuts.unfold(l)
	for i := range r.Links {
		r.Links[i] = l.impact(l.links[i], links[i])
	}
	for n := range r.ASes {
		r.ASes[n] = l.impact(l.ases[n], ases[n])
	}
	return r, nil
}
