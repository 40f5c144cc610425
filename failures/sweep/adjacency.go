package sweep

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/components"
	"github.com/valleyfree-project/valleyfree/topology"
)

const roles = int(topology.Customer) + 1

// adjacency holds the neighbours of each AS, grouped by the role that they have in one
// routing scheme.
type adjacency struct {
	start []int32 // start[roles*n+r] is the index in arcs of n's first neighbour of role r
	arcs  []topology.Node
	g     *topology.Graph
	view  view
}

// A view filters and relabels links. Given the role of n's neighbour in the graph, it
// returns that neighbour's role in a routing scheme, or false to omit the link.
type view func(n, neighbor topology.Node, role topology.Role) (topology.Role, bool)

// toCore returns a view that keeps only the neighbours in the core, with their roles
// unchanged.
func toCore(g *topology.Graph) view {
	return func(_, neighbor topology.Node, role topology.Role) (topology.Role, bool) {
		return role, int(neighbor) < g.Core()
	}
}

// where returns a view like v that also omits the neighbours for which keep returns false.
func (v view) where(keep func(n, neighbor topology.Node) bool) view {
	return func(n, neighbor topology.Node, role topology.Role) (topology.Role, bool) {
		role, ok := v(n, neighbor, role)
		return role, ok && keep(n, neighbor)
	}
}

func newAdjacency(g *topology.Graph, v view) *adjacency {
	a := &adjacency{start: make([]int32, 1, roles*g.Len()+1), g: g, view: v}
	var byRole [roles][]topology.Node
	for n := range topology.Node(g.Len()) {
		for given := range topology.Role(roles) {
			for _, neighbor := range g.ByRole(n, given) {
				if role, ok := v(n, neighbor, given); ok {
					byRole[role] = append(byRole[role], neighbor)
				}
			}
		}
		for role, neighbors := range byRole {
			a.arcs = append(a.arcs, neighbors...)
			a.start = append(a.start, int32(len(a.arcs)))
			byRole[role] = neighbors[:0]
		}
	}
	return a
}

// of returns n's neighbours of the given role.
func (a *adjacency) of(n topology.Node, role topology.Role) []topology.Node {
	i := roles*int(n) + int(role)
	return a.arcs[a.start[i]:a.start[i+1]]
}

func (a *adjacency) hasSiblings(n topology.Node) bool { return len(a.of(n, topology.Sibling)) > 0 }

// role returns the role of n's neighbour, or false if the view has no link between them.
func (a *adjacency) role(n, neighbor topology.Node) (topology.Role, bool) {
	role, ok := a.g.Role(n, neighbor)
	if !ok {
		return 0, false
	}
	return a.view(n, neighbor, role)
}

// cycles holds, for each node, the number of the cycle that it lies on, or 0 if there is
// none. A cycle is a strongly connected component of two or more ASes in the graph of
// links to providers and siblings. It consists of a group of siblings, plus any ASes that
// are both above and below that group in the hierarchy.
type cycles []int32

// cycles returns the cycles that remain after a failure. It considers only the nodes
// numbered below the given count, and every arc of a must lead to one of them.
func (a *adjacency) cycles(nodes int, failed *cut) cycles {
	upward := func(n topology.Node) []topology.Node {
		above := slices.Concat(a.of(n, topology.Provider), a.of(n, topology.Sibling))
		return slices.DeleteFunc(above, func(next topology.Node) bool { return failed.severs(n, next) })
	}
	numbers, count := make(cycles, a.g.Len()), int32(0)
	components.Strong(nodes, upward, func(members []topology.Node) {
		if len(members) == 1 {
			return
		}
		count++
		for _, n := range members {
			numbers[n] = count
		}
	})
	return numbers
}

func (c cycles) has(n topology.Node) bool     { return c[n] != 0 }
func (c cycles) join(a, b topology.Node) bool { return c[a] != 0 && c[a] == c[b] }

// among returns those of the given neighbours that are on the same cycle as n.
func (c cycles) among(n topology.Node, neighbors []topology.Node) []topology.Node {
	if !c.has(n) {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(neighbors), func(other topology.Node) bool { return !c.join(n, other) })
}

// containsLink reports whether the link between a and b is part of a cycle. A peering link
// never is, even if both its ends are on the same cycle.
func (c cycles) containsLink(links *adjacency, a, b topology.Node) bool {
	if !c.join(a, b) {
		return false
	}
	role, _ := links.role(a, b)
	return !isPeering(role)
}

func isPeering(role topology.Role) bool { return role == topology.Peer || role == topology.BackupPeer }

// brokenBy reports whether a failure removes a link between two ASes of the same cycle.
func (c cycles) brokenBy(failed *cut) bool {
	return slices.ContainsFunc(failed.arcs, func(a arc) bool { return c.join(a.from(), a.to()) })
}
