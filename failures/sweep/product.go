package sweep

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/sweep/internal/reach"
	"github.com/valleyfree-project/valleyfree/topology"
)

// product is the product of a graph and a policy automaton. It has one vertex for each AS
// and each state that a path from that AS can have. Each arc prepends one AS to a path. A
// vertex is reachable from a destination exactly if its AS has a valid path of that state
// to the destination. The effect of a failure on valid paths is therefore a plain
// reachability problem.
//
// For example, let AS 1 be the provider of AS 2, and AS 3 a peer of AS 1. Under BGP's
// export rule, destination 2 uses the arc from (2, empty path) to (1, customer route), and
// the arc from there to (3, other route). No arc continues to another peer of AS 3,
// because that path would not be valley-free.
type product struct {
	policy     policy
	last, rest *adjacency // the links allowed as a path's last link, and those allowed earlier on the path
	graph      *reach.Graph
	pairs      []nodeState    // by vertex; vertex n is the empty path at node n
	index      []reach.Vertex // by node and state
}

// nodeState is an AS together with the state of a path that starts at that AS.
type nodeState struct {
	node  topology.Node
	state state
}

const noVertex reach.Vertex = -1

func newProduct(pol policy, last, rest *adjacency) *product {
	nodes := last.g.Len()
	p := &product{policy: pol, last: last, rest: rest, index: slices.Repeat([]reach.Vertex{noVertex}, nodes*len(pol.next))}
	for n := range topology.Node(nodes) {
		p.intern(nodeState{n, emptyPath})
	}
	var arcs []reach.Arc
	for v := 0; v < len(p.pairs); v++ { //nolint:intrange // intern adds pairs
		at := p.pairs[v]
		for role, longer := range pol.next[at.state] {
			if longer == invalid {
				continue
			}
			for _, from := range p.links(at.state).of(at.node, topology.Role(role)) {
				arcs = append(arcs, reach.Arc{From: reach.Vertex(v), To: p.intern(nodeState{from, longer})})
			}
		}
	}
	p.graph = reach.New(len(p.pairs), arcs)
	return p
}

// links returns the links that may be prepended to a path of the given state.
func (p *product) links(s state) *adjacency {
	if s == emptyPath {
		return p.last
	}
	return p.rest
}

// vertices returns n's vertices, indexed by state. A state that cannot occur at n has
// noVertex.
func (p *product) vertices(n topology.Node) []reach.Vertex {
	states := len(p.policy.next)
	return p.index[int(n)*states:][:states]
}

func (p *product) intern(at nodeState) reach.Vertex {
	v := &p.vertices(at.node)[at.state]
	if *v == noVertex {
		*v = reach.Vertex(len(p.pairs))
		p.pairs = append(p.pairs, at)
	}
	return *v
}

// appendArcs appends the arcs of the product that correspond to the failed links.
func (p *product) appendArcs(arcs []reach.Arc, c *cut) []reach.Arc {
	for _, a := range c.arcs {
		for s, v := range p.vertices(a.from()) {
			if v == noVertex {
				continue
			}
			if role, ok := p.links(state(s)).role(a.from(), a.to()); ok && p.policy.next[s][role] != invalid {
				arcs = append(arcs, reach.Arc{From: v, To: p.vertices(a.to())[p.policy.next[s][role]]})
			}
		}
	}
	return arcs
}
