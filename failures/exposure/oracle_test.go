package exposure_test

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/testkit/bgptest"
	"github.com/valleyfree-project/valleyfree/topology"
)

type node = topology.Node

// reachable returns a matrix, indexed by source and destination, of whether two
// different ASes are joined by a valley-free walk that uses no link that is down.
func reachable(g *topology.Graph, down func(a, b node) bool) [][]bool {
	all := make([][]bool, g.Len())
	for src := range node(g.Len()) {
		climbs, arrives := make([]bool, g.Len()), make([]bool, g.Len())
		var visit func(n node, climbing bool)
		visit = func(n node, climbing bool) {
			if climbs[n] || arrives[n] && !climbing {
				return
			}
			climbs[n], arrives[n] = climbing, true
			for role := topology.Provider; role <= topology.Customer; role++ {
				for _, next := range g.ByRole(n, role) {
					if !down(n, next) && (climbing || role == topology.Sibling || role == topology.Customer) {
						visit(next, climbing && (role == topology.Provider || role == topology.Sibling))
					}
				}
			}
		}
		visit(src, true)
		arrives[src] = false
		all[src] = arrives
	}
	return all
}

func intact(node, node) bool { return false }

func linkDown(g *topology.Graph, l topology.Link) func(a, b node) bool {
	return func(a, b node) bool {
		return g.ASN(a) == l.A && g.ASN(b) == l.B || g.ASN(a) == l.B && g.ASN(b) == l.A
	}
}

func asDown(n node) func(a, b node) bool { return func(a, b node) bool { return a == n || b == n } }

// eachStep sends one unit from every AS to every other AS, and calls visit for each
// fraction of a unit that crosses a link. The routes come from a simulation of BGP's
// messages.
func eachStep(g *topology.Graph, visit func(src, dst, from, to node, part float64)) {
	for dst := range node(g.Len()) {
		state := bgptest.Run(g, dst)
		var follow func(src, at node, part float64)
		follow = func(src, at node, part float64) {
			if at == dst {
				return
			}
			var tied []node
			for _, neighbor := range g.Neighbors(at) {
				heard, best := state.Heard[at][neighbor], state.Best[at]
				if heard.Path != nil && heard.From == best.From && len(heard.Path) == len(best.Path) {
					tied = append(tied, neighbor)
				}
			}
			for _, next := range tied {
				visit(src, dst, at, next, part/float64(len(tied)))
				follow(src, next, part/float64(len(tied)))
			}
		}
		for src := range node(g.Len()) {
			follow(src, src, 1)
		}
	}
}

func linkIndex(g *topology.Graph, a, b node) int {
	return slices.IndexFunc(g.Links(), func(l topology.Link) bool { return linkDown(g, l)(a, b) })
}

// hasChain reports whether n climbs to tier 1 without a link that is down.
func hasChain(g *topology.Graph, n node, down func(a, b node) bool) bool {
	seen := []node{n}
	for i := 0; i < len(seen); i++ {
		at := seen[i]
		for _, next := range slices.Concat(g.Providers(at), g.ByRole(at, topology.Sibling)) {
			if !down(at, next) && !slices.Contains(seen, next) {
				seen = append(seen, next)
			}
		}
	}
	return slices.ContainsFunc(seen, g.IsTier1)
}

// smallestCut tries every set of ASes that contains n and no tier-1 AS, and returns the
// minimum number of provider and sibling links that leave such a set.
func smallestCut(g *topology.Graph, n node) int {
	fewest := len(g.Links())
	for set := range 1 << g.Len() {
		inside := func(n node) bool { return set>>n&1 == 1 }
		if !inside(n) || slices.ContainsFunc(g.Tier1(), inside) {
			continue
		}
		leaving := 0
		for at := range node(g.Len()) {
			for _, role := range []topology.Role{topology.Provider, topology.Sibling} {
				for _, next := range g.ByRole(at, role) {
					if inside(at) && !inside(next) {
						leaving++
					}
				}
			}
		}
		fewest = min(fewest, leaving)
	}
	return fewest
}
