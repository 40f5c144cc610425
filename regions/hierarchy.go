package regions

import (
	"cmp"
	"container/heap"
	"fmt"
	"iter"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Limit returns the maximum number of regions into which g can be divided, which is at
// least 1. It is the size of a clique of tier-1 ASes. If the tier-1 ASes are not all
// linked to each other, the clique is chosen greedily, starting from the AS with the
// most links to other tier-1 ASes.
func Limit(g *topology.Graph) int { return max(1, len(clique(g))) }

func checkCount(g *topology.Graph, count int) error {
	if count < 1 {
		return fmt.Errorf("there must be at least one region, not %d", count)
	}
	if count > Limit(g) {
		return fmt.Errorf("%w: %d regions each need a tier-1 AS that is linked to the tier-1 ASes of all other regions, and the graph has %d",
			ErrTooMany, count, len(clique(g)))
	}
	return nil
}

// clique returns the tier-1 ASes that can be anchors. They are sorted by their number
// of links to other tier-1 ASes, and then by degree, highest first.
func clique(g *topology.Graph) []topology.Node {
	meshLinks := make(map[topology.Node]int)
	for _, t := range g.Tier1() {
		for _, n := range g.Neighbors(t) {
			if g.IsTier1(n) {
				meshLinks[t]++
			}
		}
	}
	candidates := slices.Clone(g.Tier1())
	slices.SortStableFunc(candidates, func(a, b topology.Node) int {
		return cmp.Or(meshLinks[b]-meshLinks[a], g.Degree(b)-g.Degree(a))
	})
	var members []topology.Node
	for _, t := range candidates {
		apart := func(m topology.Node) bool {
			_, linked := g.Role(t, m)
			return !linked
		}
		if !slices.ContainsFunc(members, apart) {
			members = append(members, t)
		}
	}
	return members
}

// transit yields the neighbours of n that have the given role, which is Provider or
// Customer. It also yields the neighbours over p2patt links: n's siblings and, if n is
// a tier-1 AS, its tier-1 neighbours.
func transit(g *topology.Graph, n topology.Node, role topology.Role) iter.Seq[topology.Node] {
	return func(yield func(topology.Node) bool) {
		meshed := g.IsTier1(n)
		for r := topology.Provider; r <= topology.Customer; r++ {
			wanted := r == role || r == topology.Sibling
			if !wanted && !meshed {
				continue
			}
			for _, m := range g.ByRole(n, r) {
				if (wanted || g.IsTier1(m)) && !yield(m) {
					return
				}
			}
		}
	}
}

// descend marks and returns top and the ASes below it in the hierarchy. It uses only
// the links that follow accepts, and does not enter ASes that are already marked.
func descend(g *topology.Graph, top topology.Node, marked []bool, follow func(from, to topology.Node) bool) []topology.Node {
	marked[top] = true
	found := []topology.Node{top}
	for i := 0; i < len(found); i++ {
		for below := range transit(g, found[i], topology.Customer) {
			if !marked[below] && follow(found[i], below) {
				marked[below] = true
				found = append(found, below)
			}
		}
	}
	return found
}

// topDown returns the anchors followed by the other rooted ASes. Each of the latter
// comes after at least one of its providers or p2patt neighbours. It also comes after
// all its providers, unless sibling links make that impossible.
func topDown(g *topology.Graph, anchors []topology.Node) []topology.Node {
	order := slices.Clone(anchors)
	seen := make([]bool, g.Len())
	for _, a := range anchors {
		seen[a] = true
	}
	var waiting nodeHeap
	for i := 0; i < len(order); i++ {
		for below := range transit(g, order[i], topology.Customer) {
			if !seen[below] {
				seen[below] = true
				heap.Push(&waiting, below)
			}
		}
		if i+1 == len(order) && len(waiting) > 0 {
			order = append(order, heap.Pop(&waiting).(topology.Node))
		}
	}
	return order
}

// A nodeHeap is a min-heap of nodes. Nodes are numbered in hierarchy order, so it pops
// the highest AS in the hierarchy first.
type nodeHeap []topology.Node

func (h *nodeHeap) Len() int           { return len(*h) }
func (h *nodeHeap) Less(i, j int) bool { return (*h)[i] < (*h)[j] }
func (h *nodeHeap) Swap(i, j int)      { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *nodeHeap) Push(n any)         { *h = append(*h, n.(topology.Node)) }

func (h *nodeHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
