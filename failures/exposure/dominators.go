package exposure

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// dominators is the dominator tree of the chains to tier 1 (see [Uplinks]). An AS
// dominates another AS if it lies on all of that AS's chains. The root of the tree is
// an extra node that acts as the only provider of every tier-1 AS.
type dominators struct {
	nodes []dominated // indexed by node; the last element is the root
	root  topology.Node
}

type dominated struct {
	parent topology.Node // the nearest dominator, or None if the AS has no chain
	above  topology.Node // the neighbour that is the first hop of all the AS's chains, or None
}

// findDominators uses the simple algorithm of Lengauer and Tarjan, "A fast algorithm
// for finding dominators in a flowgraph", ACM TOPLAS 1(1), 1979. It takes nearly
// linear time on any graph, however deep.
func findDominators(g *topology.Graph) *dominators {
	root := topology.Node(g.Len())
	d := &dominators{nodes: slices.Repeat([]dominated{{topology.None, topology.None}}, g.Len()+1), root: root}
	t := newDFSTree(g)
	waiting := make([][]topology.Node, g.Len()+1) // per node: the nodes whose semidominator it is
	for _, n := range slices.Backward(t.order[1:]) {
		at := &t.nodes[n]
		if g.IsTier1(n) {
			at.semi = t.nodes[root].number
		}
		firstHops := 0 // the neighbours that have a chain which avoids n
		for _, above := range upward(g, n) {
			if semi := t.nodes[t.eval(above)].semi; semi != unvisited && semi < at.number {
				at.semi = min(at.semi, semi)
				firstHops++
			}
		}
		if firstHops == 1 && !g.IsTier1(n) {
			d.nodes[n].above = at.parent
		}
		waiting[t.order[at.semi]] = append(waiting[t.order[at.semi]], n)
		at.ancestor = at.parent
		for _, w := range waiting[at.parent] {
			d.nodes[w].parent = at.parent
			if least := t.eval(w); t.nodes[least].semi < t.nodes[w].semi {
				d.nodes[w].parent = least // w has the same dominator as least; see the last loop
			}
		}
		waiting[at.parent] = nil
	}
	for _, n := range t.order[1:] {
		if at := &d.nodes[n]; at.parent != t.order[t.nodes[n].semi] {
			at.parent = d.nodes[at.parent].parent
		}
	}
	return d
}

// dfsTree is a depth-first search tree from the root down to customers and siblings,
// with the working state of Lengauer and Tarjan's algorithm.
type dfsTree struct {
	order []topology.Node // the visited nodes in preorder, starting with the root
	nodes []dfsNode       // indexed by node
}

type dfsNode struct {
	number, semi int32         // the preorder numbers of the node and of its semidominator
	parent       topology.Node // in the search tree
	ancestor     topology.Node // in the forest of processed nodes, or None
	least        topology.Node // the node with the lowest semi from here up to, but excluding, ancestor
}

const unvisited = -1

func newDFSTree(g *topology.Graph) *dfsTree {
	t := &dfsTree{nodes: slices.Repeat([]dfsNode{{unvisited, unvisited, topology.None, topology.None, topology.None}}, g.Len()+1)}
	var visit func(n, parent topology.Node, below []topology.Node)
	visit = func(n, parent topology.Node, below []topology.Node) {
		number := int32(len(t.order))
		t.order, t.nodes[n] = append(t.order, n), dfsNode{number, number, parent, topology.None, n}
		for _, next := range below {
			if t.nodes[next].number == unvisited {
				visit(next, n, slices.Concat(g.ByRole(next, topology.Sibling), g.Customers(next)))
			}
		}
	}
	visit(topology.Node(g.Len()), topology.None, g.Tier1())
	return t
}

// eval returns the node with the lowest semi on the forest path from n up to, but
// excluding, the root of its tree. It returns n if n is a root. It compresses the path.
func (t *dfsTree) eval(n topology.Node) topology.Node {
	at := &t.nodes[n]
	if at.ancestor == topology.None {
		return n
	}
	if above := &t.nodes[at.ancestor]; above.ancestor != topology.None {
		if least := t.eval(at.ancestor); t.nodes[least].semi < t.nodes[at.least].semi {
			at.least = least
		}
		at.ancestor = above.ancestor
	}
	return at.least
}
