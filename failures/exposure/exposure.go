// Package exposure fails every link and every AS of a graph, one at a time, and
// tells each AS what can cut it off.
//
// [Analyze] gives, for all links and ASes at once, the pairs of ASes that lose
// every valley-free path and the load that BGP puts there. [Result.Fail] follows
// one failure of any size in detail. [Uplinks] is far cheaper than either, and
// finds only what stands between each AS and tier 1.
//
// A valley-free path climbs, crosses at most one peer link, and descends. A
// sibling link may stand anywhere on it and a backup link counts as a peer link,
// so two ASes have such a path exactly if they have routes in package bgp.
//
// For the load, every AS sends one unit to every AS that it has a route to. Each
// AS on the way splits what it holds evenly among the neighbours that offer it a
// route of the best class and length, siblings included.
//
// Nothing is sampled. Time grows with the square of the graph and memory linearly,
// each times the number of single points of failure on a path. No result depends
// on the number of workers, to the last bit.
package exposure

import (
	"context"
	"errors"

	"github.com/valleyfree-project/valleyfree/topology"
)

// ErrTooDeep is returned by [Analyze] for a graph that would need too much memory.
//
// For 64 sources at a time, Analyze lists the single points of failure on the paths to
// each destination. These lists may hold about four million entries, plus up to 256
// for each AS of the graph. A chain of about 1,500 ASes reaches that limit.
var ErrTooDeep = errors.New("the graph is too deep for the exposure analysis: listing the single points of failure " +
	"on its paths would take too much memory (the limit is reached by a chain of about 1,500 ASes, " +
	"or by a shorter chain with many ASes below it)")

// Options weigh the pairs of ASes. The zero value weighs all alike.
type Options struct {
	// Sources and Destinations give each node's weight at that end of a pair,
	// which weighs the product. Nil makes all weights equal.
	Sources, Destinations []float64
	// Countries are those to find the [Result.Transit] of.
	Countries []Country
	// Workers is the most goroutines to compute on. Zero means one, and no more
	// than eight are used.
	Workers int
}

// Impact is what depends on one link or one AS. Shares are of the weight of all
// pairs that have a route, and 0 if those weigh nothing.
type Impact struct {
	// Load is the traffic over a link in both directions together, or through an
	// AS, without what starts or ends there.
	Load      float64
	LoadShare float64
	// DisconnectedPairs is the number of ordered pairs that lose every
	// valley-free path when it fails. The pairs of a failed AS count.
	DisconnectedPairs int64
	DisconnectedShare float64
}

// Loss is a part of the destinations that one AS reaches.
type Loss struct {
	ASes  int
	Share float64 // of the weight of all that it reaches; 0 if those weigh nothing
}

// Exposure says what single failures do to one AS.
type Exposure struct {
	Reachable   int // the other ASes that it has a valley-free path to
	LinkFragile int // those of them that the failure of some one link takes away
	ASFragile   int // likewise for some one AS, other than the two ends
	Fragile     int // likewise for either

	// WorstLink takes away most ASes, and of equals comes first in the graph's
	// links. It is the zero link if WorstLinkLoss is zero.
	WorstLink     topology.Link
	WorstLinkLoss Loss
	// WorstAS takes away most ASes besides itself, and of equals has the lowest
	// ASN. It is [topology.None] if WorstASLoss is zero.
	WorstAS     topology.Node
	WorstASLoss Loss
}

// Result holds the outcome of every single failure of a graph.
type Result struct {
	Links    []Impact   // in the order of the graph's links
	ASes     []Impact   // by node
	Exposure []Exposure // by node
	// Hegemony is, by node, the LoadShare plus the share that ends at the AS.
	Hegemony []float64
	// Transit lists, for each of [Options.Countries], the ASes that traffic from
	// abroad passes through, the largest share first and equals by ASN.
	Transit [][]Transit

	load    *load
	workers int
}

// Analyze fails every link and every AS of g. It returns an error if a weight is
// negative or not finite, if the weights are not one a node, or if ctx ends.
func Analyze(ctx context.Context, g *topology.Graph, opts Options) (*Result, error) {
	w, err := newWeights(g, opts)
	if err != nil {
		return nil, err
	}
	f := fold(g, w)
	countries, err := newCountries(f, opts.Countries)
	if err != nil {
		return nil, err
	}
	cut, err := cutAll(ctx, f, opts.Workers) // first, because it may refuse the graph
	if err != nil {
		return nil, err
	}
	routed, err := route(ctx, f, countries, opts.Workers)
	if err != nil {
		return nil, err
	}

	l := routed.unfold()
	r := &Result{
		Links: make([]Impact, len(g.Links())), ASes: make([]Impact, g.Len()), Hegemony: make([]float64, g.Len()),
		Exposure: cut.exposure(l), Transit: routed.transit(countries), load: l, workers: opts.Workers,
	}
	links, ases := cut.unfold(l)
	for i := range r.Links {
		r.Links[i] = l.impact(l.links[i], links[i])
	}
	for n := range r.ASes {
		r.ASes[n] = l.impact(l.ases[n], ases[n])
		r.Hegemony[n] = share(l.ases[n].plus(w.dst[n].times(l.reachedBy[n])), l.total)
	}
	return r, nil
}
