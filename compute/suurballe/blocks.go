package suurballe

import (
	"cmp"
	"slices"
	"sync/atomic"

	"github.com/valleyfree-project/valleyfree/topology"
)

// A block is a 2-edge-connected component of the graph: a maximal set of ASes that all
// have two link-disjoint paths to each other. Neither the best pair nor the shortest
// path between two members leaves the block, so each block is searched separately.
//
// Members with identical neighbours are called twins. From each set of twins, the block
// keeps at most two as vertices, one for each path of a pair. Two are enough, because a
// path through several twins can be shortened to pass only one. Vertices are numbered
// in decreasing order of degree, so that a scan of a sorted neighbour list meets the
// hubs first.
type block struct {
	members []topology.Node
	first   []int32 // by vertex, where its neighbours start in arcs
	arcs    []int32
	weight  []int32 // by vertex, the number of members that it stands for
	totals  []totals
}

// totals caches the summed path lengths of one source, which are computed on first use.
// Workers that compute the same totals at the same time store the same values.
type totals struct{ shortest, pair atomic.Int64 }

func (t *totals) isKnown() bool { return t.pair.Load() != 0 }

func (t *totals) set(shortest, extra int64) {
	t.shortest.Store(shortest)
	t.pair.Store(2*shortest + extra)
}

func (b *block) len() int { return len(b.weight) }

func (b *block) neighbors(v int32) []int32 { return b.arcs[b.first[v]:b.first[v+1]] }

func (b *block) degree(v int32) int { return int(b.first[v+1] - b.first[v]) }

// A location says where an AS lies among the blocks.
type location struct {
	block     *block // nil if every link of the AS is a bridge
	vertex    int32  // the first vertex of the AS's set of twins; the second, if any, is vertex+1
	reachable int32
}

// split finds the blocks of g and returns the location of each node. It is
// Tarjan's depth-first search for bridges.
func split(g *topology.Graph) []location {
	locations := make([]location, g.Len())
	order := make([]int32, g.Len()) // each node's discovery number, from 1; 0 if not yet visited
	type frame struct {
		node, parent topology.Node
		rest         []topology.Node // neighbours yet to try
		low          int32           // the lowest discovery number that the subtree has a link to
		height       int             // the length of open before the node was added
	}
	var (
		stack      []frame
		seen, open []topology.Node // open nodes have no block yet
		blocks     []*block
	)
	enter := func(n, parent topology.Node) {
		seen = append(seen, n)
		order[n] = int32(len(seen))
		stack = append(stack, frame{n, parent, g.Neighbors(n), order[n], len(open)})
		open = append(open, n)
	}
	leave := func(f frame) {
		stack = stack[:len(stack)-1]
		if f.low < order[f.node] {
			above := &stack[len(stack)-1]
			above.low = min(above.low, f.low)
			return
		}
		if members := open[f.height:]; len(members) > 1 {
			blocks = append(blocks, &block{members: slices.Clone(members)})
		}
		open = open[:f.height]
	}
	for root := range topology.Node(g.Len()) {
		if order[root] != 0 {
			continue
		}
		before := len(seen)
		for enter(root, topology.None); len(stack) > 0; {
			f := &stack[len(stack)-1]
			if len(f.rest) == 0 {
				leave(*f)
				continue
			}
			next := f.rest[0]
			f.rest = f.rest[1:]
			if order[next] == 0 {
				enter(next, f.node)
			} else if next != f.parent {
				f.low = min(f.low, order[next])
			}
		}
		for _, n := range seen[before:] {
			locations[n].reachable = int32(len(seen) - before - 1)
		}
	}
	vertexOf := make([]int32, g.Len())
	for _, b := range blocks {
		b.connect(g, locations, vertexOf)
	}
	return locations
}

// A member is an AS with its sorted neighbours inside its block.
type member struct {
	node      topology.Node
	neighbors []topology.Node
}

// connect numbers the vertices of b, lays out its arcs and records the location
// of its members. vertexOf is scratch space by node.
func (b *block) connect(g *topology.Graph, locations []location, vertexOf []int32) {
	var kept []member
	for members := b.sortedMembers(g, locations); len(members) > 0; {
		twins := 1
		for twins < len(members) && slices.Equal(members[twins].neighbors, members[0].neighbors) {
			twins++
		}
		for _, m := range members[:twins] {
			locations[m.node].vertex, vertexOf[m.node] = int32(len(kept)), noVertex
		}
		kept, b.weight = append(kept, members[0]), append(b.weight, 1)
		if twins > 1 {
			kept, b.weight = append(kept, members[1]), append(b.weight, int32(twins-1))
		}
		members = members[twins:]
	}
	arcs := 0
	for v, m := range kept {
		vertexOf[m.node] = int32(v)
		arcs += len(m.neighbors)
	}
	b.first, b.arcs, b.totals = make([]int32, len(kept)+1), make([]int32, 0, arcs), make([]totals, len(kept))
	for v, m := range kept {
		for _, n := range m.neighbors {
			if vertexOf[n] != noVertex {
				b.arcs = append(b.arcs, vertexOf[n])
			}
		}
		b.first[v+1] = int32(len(b.arcs))
		slices.Sort(b.neighbors(int32(v)))
	}
}

// noVertex marks the third and later members of a set of twins, which get no vertex.
const noVertex = -1

// sortedMembers returns the members of b in decreasing order of degree, with twins next
// to each other. It also sets the block in each member's location.
func (b *block) sortedMembers(g *topology.Graph, locations []location) []member {
	for _, n := range b.members {
		locations[n].block = b
	}
	members := make([]member, len(b.members))
	for i, n := range b.members {
		inside := slices.DeleteFunc(slices.Clone(g.Neighbors(n)), func(m topology.Node) bool { return locations[m].block != b })
		slices.Sort(inside)
		members[i] = member{n, inside}
	}
	slices.SortFunc(members, func(x, y member) int {
		if c := cmp.Compare(len(y.neighbors), len(x.neighbors)); c != 0 {
			return c
		}
		return slices.Compare(x.neighbors, y.neighbors)
	})
	return members
}
