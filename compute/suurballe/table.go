package suurballe

import (
	"iter"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/twopath"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Table yields every AS other than source, in ascending order of ASN, with its
// link-disjoint pair from source. It takes a few searches of the graph, plus time
// proportional to the total length of the paths. If several pairs are equally short,
// Table and [Finder.Find] may choose different ones.
func (s *Solver) Table(source topology.Node) iter.Seq2[topology.Node, Pair] {
	return func(yield func(topology.Node, Pair) bool) {
		t := s.newTree(source)
		for _, n := range s.g.Nodes() {
			if n != source && !yield(n, t.pair(n)) {
				return
			}
		}
	}
}

// A tree is a shortest-path tree of the whole graph, with the labels that Suurballe and
// Tarjan's algorithm needs to reconstruct the pairs.
type tree struct {
	source topology.Node
	nodes  []treeNode
}

type treeNode struct {
	parent       topology.Node
	level, extra int32 // level is -1 if the node is unreachable, and extra is -1 if it is unprotected
	// The node was settled through the link from via, when the node cause was removed
	// from the tree. Suurballe and Tarjan call these p and q.
	via, cause topology.Node
	detour     bool // whether the pair being built must still use the link from via
}

func (s *Solver) newTree(source topology.Node) *tree {
	t := &tree{source, slices.Repeat([]treeNode{{level: -1, extra: -1}}, s.g.Len())}
	t.nodes[source] = treeNode{parent: topology.None}
	for queue := []topology.Node{source}; len(queue) > 0; queue = queue[1:] {
		for _, n := range s.g.Neighbors(queue[0]) {
			if t.nodes[n].level < 0 {
				t.nodes[n].parent, t.nodes[n].level = queue[0], t.nodes[queue[0]].level+1
				queue = append(queue, n)
			}
		}
	}
	at := s.locations[source]
	if at.block == nil {
		return t
	}
	var found search
	found.run(at.block, at.vertex)
	others := slices.DeleteFunc(slices.Clone(at.block.members), func(n topology.Node) bool { return n == source })
	for _, n := range others {
		v := s.locations[n].vertex
		if v == at.vertex {
			v++ // n is a twin of the source, so use the twins' second vertex
		}
		t.nodes[n].extra = found.extra[v]
	}
	for _, n := range others {
		t.findSettlingLink(n, s.g.Neighbors(n))
	}
	return t
}

// findSettlingLink sets the via and cause of n, by finding a link whose candidate value
// equals n's extra.
func (t *tree) findSettlingLink(n topology.Node, neighbors []topology.Node) {
	node := &t.nodes[n]
	for _, via := range neighbors {
		if via == node.parent || t.nodes[via].extra < 0 {
			continue
		}
		cause := t.firstSettled(via, n)
		if cause != n && t.nodes[cause].extra+1+t.nodes[via].level-node.level == node.extra {
			node.via, node.cause = via, cause
			return
		}
	}
}

// firstSettled returns the first node to be settled on the tree path from a to b.
func (t *tree) firstSettled(a, b topology.Node) topology.Node {
	first := a
	for {
		if t.nodes[a].level < t.nodes[b].level {
			a, b = b, a
		}
		x, y := t.nodes[a], t.nodes[first]
		if slices.Compare([]int32{x.extra, x.level, int32(a)}, []int32{y.extra, y.level, int32(first)}) < 0 {
			first = a
		}
		if a == b {
			return first
		}
		a = x.parent
	}
}

func (t *tree) pair(dst topology.Node) Pair {
	node := t.nodes[dst]
	switch {
	case node.level < 0:
		return Pair{Status: Unreachable}
	case node.extra < 0:
		return Pair{Status: Unprotected, Shortest: int(node.level), Primary: nodesOf(t.climb(dst), 1)}
	}
	for n := dst; n != t.source; n = t.nodes[n].cause {
		t.nodes[n].detour = true
	}
	primary, backup := twopath.Order(t.climb(dst), t.climb(dst))
	return Pair{Status: Protected, Shortest: int(node.level), Primary: nodesOf(primary, 1), Backup: nodesOf(backup, 1)}
}

// climb builds a path from the source to n by walking backward from n. At each node it
// goes to the parent, unless the node's detour flag is set; then it goes to via and
// clears the flag.
func (t *tree) climb(n topology.Node) twopath.Path {
	var path twopath.Path
	for n != t.source {
		node := &t.nodes[n]
		from := node.parent
		if node.detour {
			from, node.detour = node.via, false
		}
		path = append(path, twopath.Arc{From: int32(from), To: int32(n), Cost: 1})
		n = from
	}
	slices.Reverse(path)
	return path
}
