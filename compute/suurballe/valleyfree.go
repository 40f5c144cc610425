package suurballe

import (
	"cmp"
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/twopath"
	"github.com/valleyfree-project/valleyfree/topology"
)

// layers has a vertex 2n for AS n while a path still climbs, and 2n+1 once it
// descends. Its paths are exactly the valley-free ones.
type layers struct {
	*hopCounts // from the destination upward
	banned     []twopath.Arc
}

func (l layers) Len() int { return 2 * l.g.Len() }

func (l layers) Bound(v int32) int64 {
	if v%2 == 0 {
		return 0
	}
	return l.bound(v / 2)
}

func (l layers) AppendArcs(arcs []twopath.Arc, v int32) []twopath.Arc {
	add := func(role topology.Role, layer int32) {
		for _, n := range l.g.ByRole(topology.Node(v/2), role) {
			arc := twopath.Arc{From: v, To: 2*int32(n) + layer, Cost: 1}
			if l.Bound(arc.To) != twopath.Never && !slices.Contains(l.banned, arc) {
				arcs = append(arcs, arc)
			}
		}
	}
	add(topology.Sibling, v%2)
	if v%2 == 1 {
		add(topology.Customer, 1)
		return arcs
	}
	add(topology.Provider, 0)
	add(topology.Peer, 1)
	add(topology.BackupPeer, 1)
	return append(arcs, twopath.Arc{From: v, To: v + 1, Shared: true})
}

// A candidate is the best pair in the layers without some arcs.
type candidate struct {
	banned          []twopath.Arc
	primary, backup twopath.Path
}

func (c candidate) cost() int64 { return c.primary.Cost() + c.backup.Cost() }

// clash returns two arcs of the candidate that stand for the same link, or nil.
func (c candidate) clash() []twopath.Arc {
	link := func(a twopath.Arc) [2]int32 { return [2]int32{min(a.From, a.To) / 2, max(a.From, a.To) / 2} }
	for _, a := range c.primary {
		for _, b := range c.backup {
			if !a.Shared && link(a) == link(b) {
				return []twopath.Arc{a, b}
			}
		}
	}
	return nil
}

// valleyFree searches by branch and bound. A link has an arc in each layer, so
// paths that are disjoint there may still share it, as when one climbs the link
// that the other descends. A true pair lacks one arc or the other; both cases
// are tried, cheapest first, so the first candidate without a clash is the best.
func (f *Finder) valleyFree(ctx context.Context, src, dst topology.Node) (Pair, error) {
	f.hops.count(dst, topology.None, topology.Sibling)
	var candidates []candidate
	solved := 0
	solve := func(banned []twopath.Arc) (shortest twopath.Path) {
		solved++
		shortest = f.paths.Shortest(layers{&f.hops, banned}, 2*int32(src), 2*int32(dst)+1)
		if primary, backup := f.paths.Pair(); backup != nil {
			candidates = append(candidates, candidate{banned, primary, backup})
		}
		return shortest
	}
	pair := single(solve(nil), 2)
	for len(candidates) > 0 {
		if err := ctx.Err(); err != nil {
			return Pair{}, err
		}
		slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.cost(), a.cost()) })
		best := candidates[len(candidates)-1]
		candidates = candidates[:len(candidates)-1]
		clash := best.clash()
		if clash == nil {
			pair.Status, pair.Primary, pair.Backup = Protected, nodesOf(best.primary, 2), nodesOf(best.backup, 2)
			break
		}
		if solved+len(clash) > f.SearchLimit {
			pair.Status = Unresolved
			break
		}
		for _, arc := range clash {
			solve(append(slices.Clip(best.banned), arc))
		}
	}
	return pair, nil
}
