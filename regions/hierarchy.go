package regions

import (
	"cmp"
	"container/heap"
	"fmt"
	"iter"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Limit returns the most regions that g can be divided into: the number of its
// tier-1 ASes that are all linked to each other, and at least 1. Where some
// links between them are missing, they are chosen greedily, best linked first.
func Limit(g *topology.Graph) int { return max(1, len(clique(g))) }

func checkCount(g *topology.Graph, count int) error {
	if count < 1 {
		return fmt.Errorf("there must be at least one region, not %d", count)
	}
	if count > Limit(g) {
		return fmt.Errorf("%w: %d regions each need a tier-1 AS that is linked to those of the others, and the graph has %d",
			ErrTooMany, count, len(clique(g)))
	}
	return nil
}

// clique returns the tier-1 ASes that can be anchors, best linked first.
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

// transit yields n's neighbours with the given role, Provider or Customer, and
// those over p2patt links.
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

// descend marks top and the ASes below it, over the links that follow accepts,
// and returns them. It does not go through ASes that were marked before.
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

// topDown returns the anchors and then the other rooted ASes. Each comes after
// some AS above it and, as far as sibling links allow, after all its providers.
func topDown(g *topology.Graph, anchors []topology.Node) []topology.Node {
	order := slices.Clone(anchors)
	met := make([]bool, g.Len())
	for _, a := range anchors {
		met[a] = true
	}
	var waiting nodeHeap
	for i := 0; i < len(order); i++ {
		for below := range transit(g, order[i], topology.Customer) {
			if !met[below] {
				met[below] = true
				heap.Push(&waiting, below)
			}
		}
		if i+1 == len(order) && len(waiting) > 0 {
			order = append(order, heap.Pop(&waiting).(topology.Node))
		}
	}
	return order
}

// A nodeHeap gives the AS that is highest in the hierarchy first.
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
