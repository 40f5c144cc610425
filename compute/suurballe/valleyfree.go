package suurballe

import (
	"cmp"
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/twopath"
	"github.com/valleyfree-project/valleyfree/topology"
)

// layers is a search network with two vertices for each AS n: 2n for paths that are
// still climbing to providers, and 2n+1 for paths that have begun to descend. The paths
// in this network are exactly the valley-free paths.
type layers struct {
	*hopCounts // distances from the destination, along links to providers and siblings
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

// A candidate is the best pair in the layered network that avoids the banned arcs.
type candidate struct {
	banned          []twopath.Arc
	primary, backup twopath.Path
}

func (c candidate) cost() int64 { return c.primary.Cost() + c.backup.Cost() }

// sharedLink returns an arc of the primary and an arc of the backup that represent the
// same link, or nil if the paths share no link.
func (c candidate) sharedLink() []twopath.Arc {
	link := func(a twopath.Arc) [3]int32 { return [3]int32{min(a.From, a.To) / 2, max(a.From, a.To) / 2, a.Tag} }
	for _, a := range c.primary {
		for _, b := range c.backup {
			if !a.Shared && link(a) == link(b) {
				return []twopath.Arc{a, b}
			}
		}
	}
	return nil
}

func (f *Finder) valleyFree(ctx context.Context, src, dst topology.Node) (Pair, error) {
	f.hops.count(dst, topology.None, topology.Sibling)
	best, shortest, status, err := layeredPair(ctx, &f.paths, f.SearchLimit, func(banned []twopath.Arc) twopath.Path {
		return f.paths.Shortest(layers{&f.hops, banned}, 2*int32(src), 2*int32(dst)+1)
	})
	if err != nil {
		return Pair{}, err
	}
	pair := single(shortest, 2)
	if pair.Status = status; status == Protected {
		pair.Primary, pair.Backup = nodesOf(best.primary, 2), nodesOf(best.backup, 2)
	}
	return pair, nil
}

// layeredPair finds the best pair in a network of two layers by branch and bound. A link
// has an arc in each layer, so two paths that share no arc may still share a link, for
// example when one path climbs the link and the other descends it. A valid pair avoids at
// least one of the two arcs, so the search branches on which arc to ban. Candidates are
// examined cheapest first, so the first one without a shared link is optimal.
//
// start must call search.Shortest on the network without the banned arcs. It is called at
// most limit times.
func layeredPair(ctx context.Context, search *twopath.Search, limit int, start func(banned []twopath.Arc) twopath.Path) (best candidate, shortest twopath.Path, _ Status, _ error) {
	var candidates []candidate
	solved := 0
	solve := func(banned []twopath.Arc) twopath.Path {
		solved++
		path := start(banned)
		if primary, backup := search.Pair(); backup != nil {
			candidates = append(candidates, candidate{banned, primary, backup})
		}
		return path
	}
	if shortest = solve(nil); shortest == nil {
		return candidate{}, nil, Unreachable, nil
	}
	for len(candidates) > 0 {
		if err := ctx.Err(); err != nil {
			return candidate{}, shortest, Unresolved, err
		}
		slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.cost(), a.cost()) })
		best, candidates = candidates[len(candidates)-1], candidates[:len(candidates)-1]
		sharedLink := best.sharedLink()
		if sharedLink == nil {
			return best, shortest, Protected, nil
		}
		if solved+len(sharedLink) > limit {
			return candidate{}, shortest, Unresolved, nil
		}
		for _, arc := range sharedLink {
			solve(append(slices.Clip(best.banned), arc))
		}
	}
	return candidate{}, shortest, Unprotected, nil
}
