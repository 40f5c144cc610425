// Package suurballe finds pairs of disjoint paths of least total cost, the
// routes of Li, Ruepp, Dittmann and Manolova, "Survivability-Enhancing Routing
// Scheme for Multi-Domain Networks" (GLOBECOM 2008).
//
// In this package, a "pair" is two disjoint paths between the same two ends: a primary
// and a backup. A destination is "protected" if the source has a pair to it.
//
// On the AS graph every link costs 1. A [Solver] covers all destinations of a
// source at once, after Suurballe and Tarjan, "A Quick Method for Finding
// Shortest Pairs of Disjoint Paths" (Networks 14, 1984). A [Finder] takes one
// pair of ASes, and can also keep the paths AS-disjoint or valley-free.
//
// On a router network, [Aggregate] reduces each AS to the costs between its
// border routers, and [Domains] finds the cheapest pair from each border router
// to each other AS.
package suurballe

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Solver finds the link-disjoint pairs from one source to all destinations.
// It is safe for concurrent use, and workers should share one.
type Solver struct {
	g         *topology.Graph
	locations []location
	searches  sync.Pool
}

// NewSolver returns a Solver for g. It takes about as long as sorting the links of g.
func NewSolver(g *topology.Graph) *Solver {
	return &Solver{g: g, locations: split(g), searches: sync.Pool{New: func() any { return new(search) }}}
}

// Summary holds totals over all destinations of one source, excluding the source
// itself.
type Summary struct {
	Reachable    int   // destinations with a path
	Protected    int   // destinations with two link-disjoint paths
	ShortestHops int64 // links of the shortest path, summed over protected destinations
	PairHops     int64 // links of both paths of the pair, summed over protected destinations
}

// Summary returns the totals of source. It usually takes less time than one
// breadth-first search of the graph. It needs no search if source has no protected
// destination, or if an earlier source had the same neighbours. In the worst case, a
// long ring, it makes one pass over the links for each hop by which the longest pair
// exceeds twice the shortest path.
func (s *Solver) Summary(source topology.Node) Summary {
	at := s.locations[source]
	if at.block == nil {
		return Summary{Reachable: int(at.reachable)}
	}
	t := &at.block.totals[at.vertex]
	if !t.isKnown() {
		found := s.searches.Get().(*search)
		defer s.searches.Put(found)
		found.run(at.block, at.vertex)
		var shortest, extra int64
		for v, weight := range at.block.weight {
			shortest += int64(weight) * int64(found.level[v])
			extra += int64(weight) * int64(found.extra[v])
		}
		t.set(shortest, extra)
	}
	return Summary{int(at.reachable), len(at.block.members) - 1, t.shortest.Load(), t.pair.Load()}
}

// fewestLanes is the number of sources from which searching them together is faster.
const fewestLanes = 8

// Summaries returns the [Solver.Summary] of each source, or the context's error. It searches
// from 64 similar sources at once, so it is several times as fast if there are thousands.
func (s *Solver) Summaries(ctx context.Context, sources []topology.Node) ([]Summary, error) {
	var search laneSearch
	for b, vertices := range s.unknown(sources) {
		// Neighbour lists start with the hubs, so this puts sources with the same hubs together.
		slices.SortFunc(vertices, func(u, v int32) int {
			return cmp.Or(slices.Compare(b.neighbors(u), b.neighbors(v)), cmp.Compare(u, v))
		})
		for batch := range slices.Chunk(slices.Compact(vertices), lanes) {
			if len(batch) >= fewestLanes && ctx.Err() == nil {
				search.run(ctx, b, batch)
			}
		}
	}
	summaries := make([]Summary, len(sources))
	for i, n := range sources {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		summaries[i] = s.Summary(n)
	}
	return summaries, nil
}

// unknown returns, for each block, the vertices of the sources whose totals are not cached.
func (s *Solver) unknown(sources []topology.Node) map[*block][]int32 {
	byBlock := make(map[*block][]int32)
	for _, n := range sources {
		if at := s.locations[n]; at.block != nil && !at.block.totals[at.vertex].isKnown() {
			byBlock[at.block] = append(byBlock[at.block], at.vertex)
		}
	}
	return byBlock
}
