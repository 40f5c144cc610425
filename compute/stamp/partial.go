package stamp

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Tier1Routes returns the routes toward dest when only tier-1 ASes run STAMP (section 6.3
// of the STAMP paper), in time linear in the size of the graph.
//
// The blue routes are those of plain BGP. A tier-1 AS chooses its red route among the other
// routes that its neighbours announce: it takes the one that shares the fewest downhill
// ASes with its blue route. Any other AS has a red path only if its BGP path passes a
// tier-1 AS with a red route. The first such AS then chooses the packet's colour.
func (a *Analyzer) Tier1Routes(dest topology.Node) *Routes {
	plain := stableRoutes(a.graph, []topology.Node{dest}, func(_, _ topology.Node) bool { return true })
	r := &Routes{
		graph:   a.graph,
		trees:   [2]tree{plain, plain},
		exempt:  a.exempt(dest),
		detours: make(map[topology.Node]topology.Node),
	}
	for _, n := range a.graph.Tier1() {
		if next := r.detour(n); next != topology.None {
			r.detours[n] = next
		}
	}
	return r
}

// detour returns the first hop of a tier-1 AS's red route, or None if it has no red route.
func (r *Routes) detour(n topology.Node) topology.Node {
	plain := r.trees[Blue]
	blue := r.downhill(Blue, r.Path(Blue, n))
	best, bestOverlap := noRoute, 0
	var path []topology.Node
	for role := topology.Provider; role <= topology.Customer; role++ {
		for _, next := range r.graph.ByRole(n, role) {
			offer := plain[next].exportedTo(role.Reverse(), next, r.graph)
			if offer.class() == bgp.NoRoute || next == plain[n].next {
				continue
			}
			path = plain.appendPath(append(path[:0], n), next)
			if slices.Contains(path[1:], n) {
				continue
			}
			// If both downhill parts contain n itself, that matters to the ASes that
			// route through n, but not to n. So n counts once in the overlap, and any
			// other shared AS counts twice.
			red := r.downhill(Red, path)
			overlap := r.shared(blue, red, n) + r.shared(blue, red, topology.None)
			if best.next == topology.None || overlap < bestOverlap || overlap == bestOverlap && offer.rank < best.rank {
				best, bestOverlap = offer, overlap
			}
		}
	}
	return best.next
}

// appendDetour appends n's red path, if it has one, for the case in which only tier-1 ASes run STAMP.
func (r *Routes) appendDetour(path []topology.Node, n topology.Node) []topology.Node {
	plain, start := r.trees[Blue], len(path)
	for ; n != topology.None; n = plain[n].next {
		path = append(path, n)
		if !r.graph.IsTier1(n) {
			continue
		}
		if next, ok := r.detours[n]; ok {
			return plain.appendPath(path, next)
		}
	}
	return path[:start]
}
