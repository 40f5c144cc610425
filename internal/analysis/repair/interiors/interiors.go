// Package interiors generates synthetic router networks for a sample of the ASes of a
// graph. The networks are not based on any measurement, so every result computed from
// them must be marked as synthetic.
package interiors

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/topology"
	"github.com/valleyfree-project/valleyfree/topology/router"
)

// Routers are placed in a unit square. A link as long as the square's side has a delay
// of sideDelay and, inside an AS, a cost of about sideCost.
const (
	sideDelay = 20 * time.Millisecond
	sideCost  = 10
)

// Links returns a router network for at most size connected ASes of g. The graph must
// have at least one link. An AS with more neighbours gets more routers, which are
// connected as a ring with chords. Each link of g between two chosen ASes becomes one
// router link of cost interCost, or two such links if both ASes have customers.
func Links(g *topology.Graph, size int, interCost float64, studySeed uint64) []router.Link {
	ases := sample(g, size, seed.Rand(studySeed, "interiors.sample"))
	sites := make([][]site, len(ases))
	var links []router.Link
	for i, n := range ases {
		rng := seed.Rand(studySeed, "interiors.routers", uint64(g.ASN(n)))
		sites[i] = place(g.ASN(n), 2+2*bits.Len(uint(g.Degree(n))), rng)
		links = append(links, ring(sites[i], rng)...)
		for j, m := range ases[:i] {
			if _, linked := g.Role(n, m); !linked {
				continue
			}
			count := 1
			if len(g.Customers(n)) > 0 && len(g.Customers(m)) > 0 {
				count = 2
			}
			rng := seed.Rand(studySeed, "interiors.links", uint64(g.ASN(n)), uint64(g.ASN(m)))
			for _, k := range rng.Perm(len(sites[i]))[:count] {
				links = append(links, join(sites[i][k], nearest(sites[i][k], sites[j]), interCost))
			}
		}
	}
	return links
}

// sample grows a connected set of ASes, starting from the AS with the most neighbours.
// Each step picks a random member and adds a random neighbour of it. Picking the member
// first keeps the many stubs of the first AS from dominating the sample.
func sample(g *topology.Graph, size int, rng *rand.Rand) []topology.Node {
	chosen := []topology.Node{slices.MaxFunc(g.Nodes(), func(a, b topology.Node) int { return g.Degree(a) - g.Degree(b) })}
	for open := slices.Clone(chosen); len(open) > 0 && len(chosen) < size; {
		i := rng.IntN(len(open))
		outside := slices.DeleteFunc(slices.Clone(g.Neighbors(open[i])), func(n topology.Node) bool { return slices.Contains(chosen, n) })
		if len(outside) == 0 {
			open = slices.Delete(open, i, i+1)
			continue
		}
		n := outside[rng.IntN(len(outside))]
		chosen, open = append(chosen, n), append(open, n)
	}
	return chosen
}

type site struct {
	router.Router
	x, y float64
}

func distance(a, b site) float64 { return math.Hypot(a.x-b.x, a.y-b.y) }

func nearest(to site, sites []site) site {
	return slices.MinFunc(sites, func(a, b site) int { return cmp.Compare(distance(to, a), distance(to, b)) })
}

// place puts routers at random positions, and sorts them by their angle around the
// centre.
func place(as topology.ASN, routers int, rng *rand.Rand) []site {
	sites := make([]site, routers)
	for i := range sites {
		sites[i].x, sites[i].y = rng.Float64()-0.5, rng.Float64()-0.5
	}
	slices.SortFunc(sites, func(a, b site) int { return cmp.Compare(math.Atan2(a.y, a.x), math.Atan2(b.y, b.x)) })
	for i := range sites {
		sites[i].Router = router.Router{AS: as, Name: fmt.Sprintf("synthetic%02d", i+1)}
	}
	return sites
}

// ring links the sites in a cycle; there must be at least four. It also adds a chord
// from every second site in the first half of the cycle to a random site in the second
// half that is not adjacent to it.
func ring(sites []site, rng *rand.Rand) []router.Link {
	var links []router.Link
	add := func(a, b site) { links = append(links, join(a, b, math.Ceil(1+sideCost*distance(a, b)))) }
	half := len(sites) / 2
	for i, s := range sites {
		add(s, sites[(i+1)%len(sites)])
		if i < half && i%2 == 1 {
			add(s, sites[half+1+rng.IntN(half-1)])
		}
	}
	return links
}

func join(a, b site, cost float64) router.Link {
	delay := time.Duration(distance(a, b) * float64(sideDelay)).Round(100 * time.Microsecond)
	return router.Link{A: a.Router, B: b.Router, Cost: cost, Delay: delay}
}
