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
	t.once.Do(func() {
		found := s.searches.Get().(*search)
		defer s.searches.Put(found)
		found.run(at.block, at.vertex)
		var shortest, extra int64
		for v, weight := range at.block.weight {
			shortest += int64(weight) * int64(found.level[v])
			extra += int64(weight) * int64(found.extra[v])
		}
		t.shortest, t.pair = shortest, 2*shortest+extra
	})
	return Summary{int(at.reachable), len(at.block.members) - 1, t.shortest, t.pair}
}
