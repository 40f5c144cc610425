package exposure

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/twins"
	"github.com/valleyfree-project/valleyfree/topology"
)

// The load computation (flood.go) and the cut computation (search.go) both work on a
// folded graph. This is a smaller graph, in which ASes that have the same paths to all
// other ASes are merged into one vertex:
//
//   - A leaf is a stub whose only link is to one provider. Each core AS (an AS that can
//     carry transit) is merged with its leaves. A leaf has the same paths as its
//     provider, one link longer.
//   - Twins are stubs that have the same two or more providers, and no peers. Twins are
//     merged with each other.
//
// The two computations cover only the pairs of ASes in different vertices. The pairs
// within one vertex are simple, and unfold.go adds them afterwards: two leaves reach
// each other through their provider, and two twins split their traffic evenly among
// their providers. Stubs with peers are not merged, because a peer may offer one of
// them a customer route to the other, and that depends on the rest of the graph.

const (
	roles = int(topology.Customer) + 1
	none  = -1 // no vertex or no arc
)

// vertex is the index of a vertex of the folded graph. For a core AS, it equals the
// node.
type vertex = int32

// arc is the index of one direction of a link of the folded graph.
type arc = int32

type folded struct {
	g *topology.Graph
	weights
	core     vertex            // the number of core vertices, which come before the stubs
	vertexOf []vertex          // per node
	members  [][]topology.Node // per vertex: a core AS followed by its leaves, or a set of twins; stubs are sorted by ASN
	sources  []memberTotals    // per vertex: its members as sources
	targets  []memberTotals    // per vertex: its members as destinations

	apart map[topology.Node]bool // stubs that are not merged with any other AS
	adjacency
}

type adjacency struct {
	start []arc    // per slot: the first arc of that adjacency list
	head  []vertex // per arc: the vertex that it leads to, ascending within each list
	back  []arc    // per arc: the arc in the opposite direction
}

// memberTotals holds the number and the weight of all members of a vertex, and of its
// leaves alone.
type memberTotals struct{ all, leaves amount }

// fold folds g. Each stub in apart, which may be nil, gets a vertex of its own.
func fold(g *topology.Graph, w weights, apart map[topology.Node]bool) *folded {
	f := &folded{g: g, weights: w, core: vertex(g.Core()), vertexOf: make([]vertex, g.Len()), apart: apart}
	first := twins.First(g)
	shared := slices.Repeat([]vertex{none}, g.Len()) // per first twin: the vertex of its twins
	for n := range topology.Node(g.Len()) {
		switch {
		case f.isLeaf(n):
			f.vertexOf[n] = vertex(g.Providers(n)[0])
		case shared[first[n]] != none && !apart[n]:
			f.vertexOf[n] = shared[first[n]]
		default:
			f.vertexOf[n] = vertex(len(f.members))
			f.members = append(f.members, nil)
			if len(g.Peers(n)) == 0 && len(g.Providers(n)) > 1 && !apart[n] {
				shared[first[n]] = f.vertexOf[n]
			}
		}
		f.members[f.vertexOf[n]] = append(f.members[f.vertexOf[n]], n)
	}
	f.sources, f.targets = f.sumMembers(w.src), f.sumMembers(w.dst)
	f.connect()
	return f
}

func (f *folded) isLeaf(n topology.Node) bool {
	return vertex(n) >= f.core && f.g.Degree(n) == 1 && len(f.g.Providers(n)) == 1 && !f.apart[n]
}

func (f *folded) sumMembers(byNode []amount) []memberTotals {
	totals := make([]memberTotals, f.len())
	for n, v := range f.vertexOf {
		totals[v].all.add(byNode[n])
		if f.isLeaf(topology.Node(n)) {
			totals[v].leaves.add(byNode[n])
		}
	}
	return totals
}

// slot returns the index of the adjacency list of v's neighbours with the given role.
// All lists of arcs that lead up come first, then the lists of peer and backup arcs,
// and then the lists that lead down. Most arcs are peer arcs, so this layout lets the
// passes up and down the hierarchy skip most of the memory.
func (f *folded) slot(v vertex, role topology.Role) int {
	return 2*(int(role/2)*len(f.members)+int(v)) + int(role%2)
}

func (f *folded) connect() {
	each := func(visit func(v vertex, role topology.Role, to vertex)) {
		for v := range f.len() {
			for role := range topology.Role(roles) {
				for _, neighbor := range f.g.ByRole(f.node(v), role) {
					if to := f.vertexOf[neighbor]; f.node(to) == neighbor {
						visit(v, role, to)
					}
				}
			}
		}
	}
	f.start = make([]arc, f.slot(f.len(), topology.Customer)+1)
	each(func(v vertex, role topology.Role, _ vertex) { f.start[f.slot(v, role)+1]++ })
	for i := range len(f.start) - 1 {
		f.start[i+1] += f.start[i]
	}
	arcs := f.start[len(f.start)-1]
	f.head, f.back = make([]vertex, arcs), make([]arc, arcs)
	// Vertices are visited in ascending order and every list is sorted, so the reverse of
	// each arc is the next unused arc in the neighbour's list.
	next, nextBack := slices.Clone(f.start), slices.Clone(f.start)
	each(func(v vertex, role topology.Role, to vertex) {
		a, back := &next[f.slot(v, role)], &nextBack[f.slot(to, role.Reverse())]
		f.head[*a], f.back[*a] = to, *back
		*a++
		*back++
	})
}

func (f *folded) len() vertex { return vertex(len(f.members)) }

// node returns the first member of v. The arcs of v are the links of that member.
func (f *folded) node(v vertex) topology.Node { return f.members[v][0] }

// arcs returns the range of v's arcs that have the roles from first to last. The roles
// must belong to one group: providers and siblings, backup peers and peers, or
// customers.
func (f *folded) arcs(v vertex, first, last topology.Role) (begin, end arc) {
	return f.start[f.slot(v, first)], f.start[f.slot(v, last)+1]
}

// inRelatedOrder returns all vertices, ordered so that vertices with similar providers
// are adjacent.
func (f *folded) inRelatedOrder() []vertex {
	order := make([]vertex, 0, f.len())
	for _, n := range twins.Order(f.g) {
		if v := f.vertexOf[n]; f.node(v) == n {
			order = append(order, v)
		}
	}
	return order
}
