package topology

import (
	"cmp"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// A wayFinder finds the independent ways up from an AS: as many chains of providers and
// siblings as possible that share no AS. It computes a maximum flow in which each AS has
// the capacity 1. To that end, each AS is split into an entry and an exit.
type wayFinder struct {
	g       *topology.Graph
	below   map[topology.Node]topology.Node // for each AS on a way, the previous AS
	parent  []side                          // per side: the side from which the search reached it
	reached []int                           // per side: the last search that reached it
	search  int
	queue   []side
}

// A side is 2n for the entry of the node n, and 2n+1 for its exit.
type side int32

func entry(n topology.Node) side   { return side(2 * n) }
func exit(n topology.Node) side    { return side(2*n + 1) }
func (s side) node() topology.Node { return topology.Node(s / 2) }

func newWayFinder(g *topology.Graph) *wayFinder {
	return &wayFinder{g: g, below: make(map[topology.Node]topology.Node), parent: make([]side, 2*g.Len()), reached: make([]int, 2*g.Len())}
}

// ways returns the ways from n, the shortest first. They leave out n itself. If meet is
// an AS, it must lie on all of n's chains, and all ways end there. If it is
// [topology.None], they end at different tier-1 ASes.
func (f *wayFinder) ways(n, meet topology.Node) [][]topology.Node {
	clear(f.below)
	var ways [][]topology.Node
	var ends []topology.Node // the last AS of each way, before meet
	if slices.Contains(f.upward(n), meet) {
		ways = append(ways, []topology.Node{meet})
	}
	for len(ways)+len(ends) < len(f.upward(n)) {
		end, found := f.augment(n, meet)
		if !found {
			break
		}
		ends = append(ends, end)
	}
	for _, at := range ends {
		var way []topology.Node
		if meet != topology.None {
			way = append(way, meet)
		}
		for ; at != n; at = f.below[at] {
			way = append(way, at)
		}
		slices.Reverse(way)
		ways = append(ways, way)
	}
	slices.SortStableFunc(ways, func(a, b []topology.Node) int { return cmp.Compare(len(a), len(b)) })
	return ways
}

// upward returns the providers and siblings through which n can climb. A tier-1 AS has none.
func (f *wayFinder) upward(n topology.Node) []topology.Node {
	if f.g.IsTier1(n) {
		return nil
	}
	return f.g.Neighbors(n)[:len(f.g.Providers(n))+len(f.g.ByRole(n, topology.Sibling))]
}

// augment adds one way, and may reroute the others to make room. It returns the AS at which
// a way now ends.
func (f *wayFinder) augment(n, meet topology.Node) (end topology.Node, found bool) {
	f.search++
	f.queue = append(f.queue[:0], exit(n))
	f.reached[entry(n)], f.reached[exit(n)] = f.search, f.search
	for i := 0; i < len(f.queue); i++ { //nolint:intrange // the queue grows
		from := f.queue[i]
		at := from.node()
		previous, isUsed := f.below[at]
		switch {
		case from == entry(at) && isUsed:
			f.reach(from, exit(previous)) // the way that enters here must find another continuation
		case from == entry(at):
			f.reach(from, exit(at))
		case f.g.IsTier1(at) || at != n && slices.Contains(f.upward(at), meet):
			f.reroute(exit(n), from)
			return at, true
		default:
			if isUsed {
				f.reach(from, entry(at))
			}
			for _, above := range f.upward(at) {
				if previous, isUsed := f.below[above]; above != meet && (!isUsed || previous != at) {
					f.reach(from, entry(above))
				}
			}
		}
	}
	return topology.None, false
}

func (f *wayFinder) reach(from, to side) {
	if f.reached[to] != f.search {
		f.reached[to], f.parent[to], f.queue = f.search, from, append(f.queue, to)
	}
}

// reroute sends one unit of flow along the path that the search found.
func (f *wayFinder) reroute(start, end side) {
	for to := end; to != start; to = f.parent[to] {
		switch at, from := to.node(), f.parent[to].node(); {
		case to == exit(at):
		case from == at:
			delete(f.below, at)
		default:
			f.below[at] = from
		}
	}
}
