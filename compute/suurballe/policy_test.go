package suurballe_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/routertest"
	"github.com/valleyfree-project/valleyfree/topology"
	"github.com/valleyfree-project/valleyfree/topology/router"
)

// cross reports whether a valley-free route may take an arc, and whether it is descending afterwards.
func cross(g *topology.Graph, net *router.Network, a router.Arc, descending bool) (allowed, descends bool) {
	if !net.IsInterDomain(a) {
		return true, descending
	}
	role := topology.Peer
	from, hasFrom := g.Node(net.Router(a.From).AS)
	if to, hasTo := g.Node(net.Router(a.To).AS); hasFrom && hasTo {
		if known, ok := g.Role(from, to); ok {
			role = known
		}
	}
	if role == topology.Sibling {
		return true, descending
	}
	return !descending || role == topology.Customer, role != topology.Provider
}

// cheapestByLinks enumerates the valley-free paths between routers. It returns the least
// cost for each set of inter-domain links, as a bitmask.
func cheapestByLinks(g *topology.Graph, net *router.Network, from router.ID, to topology.ASN) map[uint64]float64 {
	costs, onPath := make(map[uint64]float64), make(map[router.ID]bool)
	var walk func(at router.ID, descending bool, links uint64, cost float64)
	walk = func(at router.ID, descending bool, links uint64, cost float64) {
		if net.Router(at).AS == to {
			if old, ok := costs[links]; !ok || cost < old {
				costs[links] = cost
			}
			return
		}
		onPath[at] = true
		for _, a := range net.Arcs(at) {
			if allowed, descends := cross(g, net, a, descending); allowed && !onPath[a.To] {
				used := links
				if net.IsInterDomain(a) {
					used |= 1 << a.Link
				}
				walk(a.To, descends, used, cost+net.Links()[a.Link].Cost)
			}
		}
		onPath[at] = false
	}
	walk(from, false, 0, 0)
	return costs
}

func TestValleyFreeRoutesEqualEnumeration(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		net := routertest.Random(t)
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 5, Siblings: true, Backups: true}) // it lacks some of the ASes and links of net
		d, to := aggregate(t, net).WithPolicy(g), rapid.SampledFrom(net.ASes()).Draw(t, "to")
		for _, as := range slices.DeleteFunc(slices.Clone(net.ASes()), func(as topology.ASN) bool { return as == to }) {
			for _, from := range net.Borders(as) {
				best, count := []float64{0, math.Inf(1), math.Inf(1)}, 0 // by the number of routes
				costs := cheapestByLinks(g, net, from, to)
				for a, first := range costs {
					best[1], count = min(best[1], first), max(count, 1)
					for b, second := range costs {
						if a&b == 0 {
							best[2], count = min(best[2], first+second), 2
						}
					}
				}
				routes := d.Routes(from, to)
				if total := checkRoutes(t, net, from, to, routes); len(routes) != count || total != best[count] {
					t.Fatalf("from %v to %d: %v, want %d routes of cost %v", net.Router(from), to, routes, count, best[count])
				}
				for _, r := range routes {
					var allowed, descending bool
					for _, hop := range r.Hops {
						if allowed, descending = cross(g, net, hop, descending); !allowed {
							t.Fatalf("%v has a valley", r)
						}
					}
				}
			}
		}
	})
}
