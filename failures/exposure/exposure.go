// Package exposure computes the effect of every single link failure and every single AS
// failure in an AS graph.
//
// [Analyze] returns, for each link and each AS, the traffic load that it carries and
// the number of AS pairs that its failure disconnects. [Split] divides that work into
// parts, for several processes or for resuming. [Result.Fail] computes the
// detailed effect of one failure, which may include any number of links and ASes.
// [Compare] does the same for any change of links, and [TryProviders] for each provider
// that one AS might add.
// [Uplinks] is far cheaper than both, and finds only the links and ASes that each AS
// depends on to reach tier 1.
//
// A failure disconnects a pair of ASes if it leaves no valley-free path between them. A
// valley-free path climbs to providers, crosses at most one peer link, and descends to
// customers. Sibling links may appear anywhere on the path, and a backup link counts as
// a peer link. So two ASes have a valley-free path if and only if package bgp gives
// them a route.
//
// To compute the load, every AS sends one unit of traffic to every AS that it has a
// route to. Each AS on the way splits the traffic evenly among the neighbours, siblings
// included, that offer it a route of the best class and length.
//
// Nothing is sampled. Time is quadratic and memory is linear in the size of the graph,
// and both are multiplied by the number of single points of failure on a path (see
// [ErrTooDeep]). The results are identical, bit for bit, for any number of workers.
package exposure

import (
	"context"
	"errors"

	"github.com/valleyfree-project/valleyfree/internal/kernel/inorder"
	"github.com/valleyfree-project/valleyfree/topology"
)

// ErrTooDeep is returned by [Analyze] for a graph that would need too much memory.
//
// For 64 sources at a time, Analyze lists the single points of failure on the paths to
// each destination. These lists may hold about four million entries, plus up to 256
// for each AS of the graph. A chain of about 1,100 ASes reaches that limit.
var ErrTooDeep = errors.New("the graph is too deep for the exposure analysis: listing the single points of failure " +
	"on its paths would take too much memory (the limit is reached by a chain of about 1,100 ASes, " +
	"or by a shorter chain with many ASes below it)")

// Options configures [Analyze]. With the zero value, all pairs of ASes have the same
// weight.
type Options struct {
	// Sources and Destinations give the weight of each node as a source and as a
	// destination. The weight of a pair is the product of the two. A nil slice gives all
	// nodes the same weight.
	Sources, Destinations []float64
	// Countries lists the countries for which to compute [Result.Transit].
	Countries []Country
	// SkipLoad computes only what failures disconnect. All loads and hegemonies are then
	// zero, including those of [Result.Fail], and [Result.Transit] is nil.
	SkipLoad bool
	// Workers is the maximum number of goroutines. Zero means one, and no more than eight
	// are used.
	Workers int
}

// Impact describes the traffic that depends on one link or one AS. Each share is a
// fraction of the total weight of all pairs that have a route, or 0 if that total is 0.
type Impact struct {
	// Load is the traffic over a link, summed over both directions, or the traffic through
	// an AS, excluding traffic that starts or ends at that AS.
	Load      float64
	LoadShare float64
	// DisconnectedPairs is the number of ordered pairs that lose every valley-free path
	// when the link or AS fails. For an AS, this includes the pairs that have the failed
	// AS at one end.
	DisconnectedPairs int64
	DisconnectedShare float64
}

// Loss measures the destinations that one AS can no longer reach after a failure.
type Loss struct {
	ASes  int
	Share float64 // their fraction of the weight of all destinations that the AS reached; 0 if that weight is 0
}

// Exposure describes what single failures do to the reachability of one AS.
type Exposure struct {
	Reachable   int // the number of other ASes to which this AS has a valley-free path
	LinkFragile int // how many of them it loses in at least one single link failure
	ASFragile   int // how many of them it loses in at least one failure of a third AS
	Fragile     int // how many of them it loses in at least one failure of either kind

	// WorstLink is the link whose failure disconnects this AS from the most ASes. Ties go
	// to the first in the graph's list of links. WorstLink is the zero value if
	// WorstLinkLoss is zero.
	WorstLink     topology.Link
	WorstLinkLoss Loss
	// WorstAS is the other AS whose failure disconnects this AS from the most ASes, not
	// counting the failed AS. Ties go to the lowest ASN. WorstAS is [topology.None] if
	// WorstASLoss is zero.
	WorstAS     topology.Node
	WorstASLoss Loss
}

// Result holds the outcome of every single failure of a graph.
type Result struct {
	Links    []Impact   // in the order of the graph's links
	ASes     []Impact   // indexed by node
	Exposure []Exposure // indexed by node
	// Hegemony holds, for each node, the share of all traffic that passes through the AS
	// (its LoadShare) or ends at the AS.
	Hegemony []float64
	// Transit lists, for each of [Options.Countries], the ASes that carry traffic from
	// abroad to that country. Each list is sorted by descending share, and then by ASN.
	Transit [][]Transit

	load     *load
	skipLoad bool
	workers  int
}

// Analyze computes the effect of the failure of each link and each AS of g. It returns
// an error if a weight is negative or not finite, if a slice of weights does not have
// one element per node, if g is too deep ([ErrTooDeep]), or if ctx is cancelled.
func Analyze(ctx context.Context, g *topology.Graph, opts Options) (*Result, error) {
	p, err := Split(g, opts)
	if err != nil {
		return nil, err
	}
	if err := inorder.Parts(ctx, p.Len(), min(opts.Workers, maxWorkers), p.Worker, p.Add); err != nil {
		return nil, err
	}
	return p.Result()
}
