package sweep

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/sweep/internal/reach"
	"github.com/valleyfree-project/valleyfree/topology"
)

// product is the product of a graph and a policy. It has a vertex for each AS
// and each state of a path from that AS. A destination reaches the vertex just
// if the AS has a valid path of that state to it, so what failures do to valid
// paths is a matter of plain reachability.
type product struct {
	policy     policy
	last, rest *adjacency // the links that may end a path, and those that may come before
	graph      *reach.Graph
	flow       *reach.Flow
	places     []place        // by vertex; vertex n is the empty path at node n
	index      []reach.Vertex // by node and state
}

// place is an AS with the state of a path from it.
type place struct {
	node  topology.Node
	state state
}

const noVertex reach.Vertex = -1

func newProduct(pol policy, last, rest *adjacency) *product {
	nodes := last.g.Len()
	p := &product{policy: pol, last: last, rest: rest, index: slices.Repeat([]reach.Vertex{noVertex}, nodes*len(pol.next))}
	for n := range topology.Node(nodes) {
		p.intern(place{n, emptyPath})
	}
	var arcs []reach.Arc
	for v := 0; v < len(p.places); v++ { //nolint:intrange // intern adds places
		at := p.places[v]
		for role, longer := range pol.next[at.state] {
			if longer == invalid {
				continue
			}
			for _, from := range p.links(at.state).of(at.node, topology.Role(role)) {
				arcs = append(arcs, reach.Arc{From: reach.Vertex(v), To: p.intern(place{from, longer})})
			}
		}
	}
	p.graph = reach.New(len(p.places), arcs)
	p.flow = reach.NewFlow(p.graph)
	return p
}

// links returns the links that may be put before a path of the given state.
func (p *product) links(s state) *adjacency {
	if s == emptyPath {
		return p.last
	}
	return p.rest
}

// vertices returns the vertices of n by state.
func (p *product) vertices(n topology.Node) []reach.Vertex {
	states := len(p.policy.next)
	return p.index[int(n)*states:][:states]
}

func (p *product) intern(at place) reach.Vertex {
	v := &p.vertices(at.node)[at.state]
	if *v == noVertex {
		*v = reach.Vertex(len(p.places))
		p.places = append(p.places, at)
	}
	return *v
}

// arcs returns the arcs that stand for the failed links.
func (p *product) arcs(c cut) []reach.Arc {
	var arcs []reach.Arc
	for _, a := range c {
		n, neighbor := a.ends()
		for s, v := range p.vertices(n) {
			if v == noVertex {
				continue
			}
			if role, ok := p.links(state(s)).role(n, neighbor); ok && p.policy.next[s][role] != invalid {
				arcs = append(arcs, reach.Arc{From: v, To: p.vertices(neighbor)[p.policy.next[s][role]]})
			}
		}
	}
	return arcs
}

// reached returns the goals that n reaches at the given rank or better.
func (p *product) reached(n topology.Node, rank int) reach.Set {
	var all reach.Set
	for s, v := range p.vertices(n) {
		if v != noVertex && p.policy.rank[s] <= rank {
			all |= p.flow.Reached(v)
		}
	}
	return all
}

// severed reports whether the arc from v to u stands for a failed link.
func (p *product) severed(failed cut, v, u reach.Vertex) bool {
	return failed.severs(p.places[v].node, p.places[u].node)
}

// A goal is where paths lead: a destination or a region.
type goal struct {
	entries []reach.Vertex // the empty paths there
	size    int            // the ASes that a destination stands for
}

func goalsAt(dsts []destination) []goal {
	goals := make([]goal, len(dsts))
	for i, dst := range dsts {
		goals[i] = goal{[]reach.Vertex{reach.Vertex(dst.node)}, dst.size}
	}
	return goals
}

// observer is told what a sweep finds for one lot of goals after another.
type observer interface {
	// intact is called when the product holds a new lot, goal i as bit i.
	intact(ctx context.Context, lot []goal) error
	// lose is called, with a failure in force, for each vertex that some goals
	// of the lot no longer reach.
	lose(failure int, at place, lost reach.Set)
}

// sweep applies every cut to the paths toward every goal.
func (p *product) sweep(ctx context.Context, goals []goal, cuts []cut, o observer) error {
	removed := make([][]reach.Arc, len(cuts))
	for i, c := range cuts {
		removed[i] = p.arcs(c)
	}
	var failed cut
	isRemoved := func(a reach.Arc) bool { return p.severed(failed, a.From, a.To) }
	for lot := range slices.Chunk(goals, reach.Width) {
		p.flow.Clear()
		for i, g := range lot {
			p.flow.Enter(i, g.entries)
		}
		p.flow.Fill()
		if err := o.intact(ctx, lot); err != nil {
			return err
		}
		for i := range cuts {
			if err := ctx.Err(); err != nil {
				return err
			}
			failed = cuts[i]
			for _, v := range p.flow.Remove(removed[i], isRemoved) {
				if lost := p.flow.Lost(v); lost != 0 {
					o.lose(i, p.places[v], lost)
				}
			}
			p.flow.Restore()
		}
	}
	return nil
}
