package router

import (
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/twopath"
)

// Tree holds the shortest paths from one router to the others of its AS.
type Tree struct {
	root, first ID
	costs       []int64 // indexed by ID minus first, like via
	via         []Arc
}

// Tree runs Dijkstra's algorithm from root over the intra-domain arcs. It skips the arcs for
// which down returns true; down may be nil. Among paths of equal cost it takes the one whose
// last link has the lowest index, so a failure changes only the paths that used the failed arcs.
func (n *Network) Tree(root ID, down func(Arc) bool) *Tree {
	routers := n.Routers(n.routers[root].AS)
	search := twopath.NewDijkstra(len(routers))
	t := &Tree{root: root, first: routers[0], costs: search.Costs, via: make([]Arc, len(routers))}
	search.Offer(int32(root-t.first), 0)
	for v, cost := range search.Settle() {
		for _, a := range n.arcs[t.first+ID(v)] {
			if !t.covers(a.To) || down != nil && down(a) {
				continue
			}
			to, offer := int32(a.To-t.first), cost+n.units[a.Link]
			if search.Offer(to, offer) || offer == t.costs[to] && a.Link < t.via[to].Link {
				t.via[to] = a
			}
		}
	}
	return t
}

func (t *Tree) covers(id ID) bool { return id >= t.first && int(id-t.first) < len(t.via) }

// Reaches reports whether the tree has a path to a router.
func (t *Tree) Reaches(to ID) bool { return t.covers(to) && t.costs[to-t.first] != twopath.Never }

// Cost returns the cost of the path to a router, or +Inf if there is none.
func (t *Tree) Cost(to ID) float64 {
	if !t.Reaches(to) {
		return math.Inf(1)
	}
	return float64(t.costs[to-t.first]) / unitsPerCost
}

// Path returns the path to a router, and whether there is one. The path to the
// root is empty.
func (t *Tree) Path(to ID) (Path, bool) {
	if !t.Reaches(to) {
		return nil, false
	}
	var path Path
	for ; to != t.root; to = t.via[to-t.first].From {
		path = append(path, t.via[to-t.first])
	}
	slices.Reverse(path)
	return path, true
}
