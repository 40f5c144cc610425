package sweep

import "github.com/valleyfree-project/valleyfree/topology"

const roles = int(topology.Customer) + 1

// adjacency holds the neighbours of each AS by role, as one scheme sees them.
type adjacency struct {
	start []int32 // start[roles*n+r] indexes n's first arc of role r
	arcs  []topology.Node
	g     *topology.Graph
	view  view
}

// A view is given what a neighbour is to n in the graph. It returns what the
// neighbour is to n in a scheme, and false to leave the neighbour out.
type view func(n, neighbor topology.Node, role topology.Role) (topology.Role, bool)

func asGiven(_, _ topology.Node, role topology.Role) (topology.Role, bool) { return role, true }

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

// role returns what neighbor is to n, and false if it is not in view.
func (a *adjacency) role(n, neighbor topology.Node) (topology.Role, bool) {
	role, ok := a.g.Role(n, neighbor)
	if !ok {
		return 0, false
	}
	return a.view(n, neighbor, role)
}
