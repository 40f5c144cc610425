package twopath_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/internal/kernel/twopath"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
)

// network is a list of arcs, with any bounds that the test gives it.
type network struct {
	arcs   twopath.Path
	bounds []int64
}

func (n network) Len() int            { return len(n.bounds) }
func (n network) Bound(v int32) int64 { return n.bounds[v] }

func (n network) AppendArcs(arcs []twopath.Arc, v int32) []twopath.Arc {
	for _, arc := range n.arcs {
		if arc.From == v {
			arcs = append(arcs, arc)
		}
	}
	return arcs
}

// paths lists every path without a loop that extends start to a vertex.
func (n network) paths(start twopath.Path, at, to int32) []twopath.Path {
	if at == to {
		return []twopath.Path{start}
	}
	var all []twopath.Path
	for _, arc := range n.AppendArcs(nil, at) {
		if !slices.ContainsFunc(start, func(a twopath.Arc) bool { return a.From == arc.To }) {
			all = append(all, n.paths(append(slices.Clone(start), arc), arc.To, to)...)
		}
	}
	return all
}

func (n network) distance(from, to int32) int64 {
	best := int64(twopath.Never)
	for _, p := range n.paths(nil, from, to) {
		best = min(best, p.Cost())
	}
	return best
}

func disjoint(a, b twopath.Path) bool {
	return !slices.ContainsFunc(a, func(arc twopath.Arc) bool { return !arc.Shared && slices.Contains(b, arc) })
}

// randomNetwork has parallel and shared arcs. Its bounds toward vertex 0 are zero,
// half the true cost or the true cost.
func randomNetwork(t *rapid.T) network {
	size := rapid.Int32Range(2, 6).Draw(t, "vertices")
	n := network{bounds: make([]int64, size)}
	for tag := range rapid.Int32Range(0, 3*size).Draw(t, "arcs") {
		from := rapid.Int32Range(0, size-1).Draw(t, "from")
		n.arcs = append(n.arcs, twopath.Arc{
			From: from, To: (from + rapid.Int32Range(1, size-1).Draw(t, "step")) % size, Tag: tag,
			Cost: rapid.Int64Range(1, 9).Draw(t, "cost"), Shared: rapid.IntRange(0, 7).Draw(t, "shared") == 7,
		})
	}
	halves := rapid.Int64Range(0, 2).Draw(t, "halves")
	for v := range size {
		switch d := n.distance(v, 0); {
		case d != twopath.Never:
			n.bounds[v] = d * halves / 2
		case halves > 0:
			n.bounds[v] = twopath.Never
		}
	}
	return n
}

func TestSearchEqualsAListingOfAllPaths(t *testing.T) {
	var s twopath.Search // reused for all searches, as real callers do
	graphtest.Check(t, func(t *rapid.T) {
		n := randomNetwork(t)
		for from := int32(1); int(from) < n.Len(); from++ {
			all := n.paths(nil, from, 0)
			isPath := func(p twopath.Path) bool {
				return slices.ContainsFunc(all, func(q twopath.Path) bool { return slices.Equal(p, q) })
			}
			shortest := s.Shortest(n, from, 0)
			if (shortest != nil || all != nil) && (!isPath(shortest) || shortest.Cost() != n.distance(from, 0)) {
				t.Fatalf("from %d, the shortest path is not %v", from, shortest)
			}
			best := int64(twopath.Never)
			for _, a := range all {
				for _, b := range all {
					if disjoint(a, b) {
						best = min(best, a.Cost()+b.Cost())
					}
				}
			}
			primary, backup := s.Pair()
			if primary == nil && backup == nil && best == twopath.Never {
				continue
			}
			if !isPath(primary) || !isPath(backup) || !disjoint(primary, backup) || primary.Cost()+backup.Cost() != best || primary.Cost() > backup.Cost() {
				t.Fatalf("from %d, got %v and %v; the best pair costs %d", from, primary, backup, best)
			}
		}
	})
}

// The shortest path 1-2-3-0 is in no pair, so the second search must undo 2-3.
func TestPairLeavesTheShortestPath(t *testing.T) {
	n := network{bounds: make([]int64, 4), arcs: twopath.Path{
		{From: 1, To: 2, Cost: 1}, {From: 2, To: 3, Cost: 1}, {From: 3, To: 0, Cost: 1}, {From: 1, To: 3, Cost: 5}, {From: 2, To: 0, Cost: 4},
	}}
	var s twopath.Search
	shortest := s.Shortest(n, 1, 0)
	if primary, backup := s.Pair(); shortest.Cost() != 3 || primary.Cost() != 5 || backup.Cost() != 6 {
		t.Errorf("got %v, then %v and %v", shortest, primary, backup)
	}
}

func TestOrderGivesThePrimaryEachCheaperPart(t *testing.T) {
	a := twopath.Path{{From: 0, To: 1, Cost: 1}, {From: 1, To: 2, Cost: 7}}
	b := twopath.Path{{From: 0, To: 3, Cost: 2}, {From: 3, To: 1, Cost: 2}, {From: 1, To: 2, Cost: 3}}
	if primary, backup := twopath.Order(a, b); !slices.Equal(primary, twopath.Path{a[0], b[2]}) || !slices.Equal(backup, twopath.Path{b[0], b[1], a[1]}) {
		t.Errorf("got %v and %v", primary, backup)
	}
}

func TestDijkstraSettlesEachVertexOnceInOrderOfCost(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		n := randomNetwork(t)
		d := twopath.NewDijkstra(n.Len())
		d.Offer(0, 0)
		var got, want []int64
		for v, cost := range d.Settle() {
			got = append(got, cost)
			for _, arc := range n.AppendArcs(nil, v) {
				d.Offer(arc.To, cost+arc.Cost)
			}
		}
		for v, cost := range d.Costs {
			if cost != n.distance(0, int32(v)) {
				t.Fatalf("vertex %d costs %d", v, cost)
			}
			if cost != twopath.Never {
				want = append(want, cost)
			}
		}
		slices.Sort(want)
		if !slices.Equal(got, want) {
			t.Fatalf("settled at %v, want %v", got, want)
		}
	})
}
