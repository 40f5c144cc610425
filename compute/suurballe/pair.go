package suurballe

import (
	"context"
	"fmt"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/twopath"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Kind says what the two paths of a pair must satisfy.
type Kind uint8

// The kinds of pair. Only ValleyFree obeys routing policy: its paths climb to
// providers, cross at most one peer or backup link, and descend to customers. They may
// cross sibling links anywhere.
const (
	LinkDisjoint Kind = iota // they share no link
	ASDisjoint               // they share no link, and no AS but their ends
	ValleyFree               // they share no link, and both are valley-free
)

// String returns link, as or valley_free.
func (k Kind) String() string { return nameOf(k, "link", "as", "valley_free") }

// Status says whether a pair exists.
type Status uint8

// The outcomes of a search for a pair.
const (
	Unreachable Status = iota // there is no path
	Unprotected               // there is a path, but no pair
	Protected                 // there is a pair
	Unresolved                // there is a path, and the search for a pair reached its limit
)

// String returns unreachable, unprotected, protected or unresolved.
func (s Status) String() string {
	return nameOf(s, "unreachable", "unprotected", "protected", "unresolved")
}

func nameOf[T ~uint8](value T, names ...string) string {
	if int(value) >= len(names) {
		return fmt.Sprintf("%T(%d)", value, uint8(value))
	}
	return names[value]
}

// Pair is the pair of disjoint paths with the fewest links in total. Each path lists
// its ASes, including both ends.
type Pair struct {
	Status Status
	// Primary is the shortest path that can be formed from the links of the pair, and
	// Backup consists of the remaining links. If there is no pair, Backup is nil, and
	// Primary is a shortest path, or nil if there is no path.
	Primary, Backup []topology.Node
	// Shortest is the length of the shortest single path, or 0 if there is none. Primary
	// can be longer, because the shortest path may share a link with every other path.
	Shortest int
}

// Hops returns the number of links on both paths, or 0 if there is no pair.
func (p Pair) Hops() int {
	if p.Status != Protected {
		return 0
	}
	return len(p.Primary) + len(p.Backup) - 2
}

// DefaultSearchLimit is the SearchLimit of a new [Finder].
const DefaultSearchLimit = 1000

// Finder finds the pair between two ASes. It reuses its memory, so it is not
// safe for concurrent use.
type Finder struct {
	// SearchLimit is the number of minimum-cost flow problems that one ValleyFree search
	// may solve before it reports Unresolved. Most searches need only one.
	SearchLimit int

	hops  hopCounts
	paths twopath.Search
}

// NewFinder returns a Finder for g. It is cheap, as it precomputes nothing.
func NewFinder(g *topology.Graph) *Finder {
	return &Finder{SearchLimit: DefaultSearchLimit, hops: hopCounts{g: g, to: make([]int32, g.Len())}}
}

// Find returns the pair of the given kind from src to dst. If they are the same
// AS, it is Unprotected with a path of no links. A call takes at most a few
// searches of the graph, times SearchLimit for ValleyFree.
func (f *Finder) Find(src, dst topology.Node, kind Kind) Pair {
	pair, _ := f.FindContext(context.Background(), src, dst, kind) // only cancellation is an error
	return pair
}

// FindContext is like [Finder.Find], but stops and returns ctx.Err() if ctx is cancelled.
func (f *Finder) FindContext(ctx context.Context, src, dst topology.Node, kind Kind) (Pair, error) {
	if err := ctx.Err(); err != nil {
		return Pair{}, err
	}
	if src == dst {
		return Pair{Status: Unprotected, Primary: []topology.Node{src}}, nil
	}
	if kind == ValleyFree {
		return f.valleyFree(ctx, src, dst)
	}
	f.hops.count(dst, src, topology.Customer)
	var net twopath.Network = wholeASes{&f.hops}
	from, to, perAS := int32(src), int32(dst), int32(1)
	if kind == ASDisjoint {
		net, from, to, perAS = splitASes{&f.hops}, 2*from+1, 2*to, 2
	}
	shortest := f.paths.Shortest(net, from, to)
	pair := single(shortest, perAS)
	// A destination with one link cannot have a pair. Skip the second search, which
	// would visit the whole graph before failing.
	if shortest != nil && f.hops.g.Degree(dst) > 1 {
		if primary, backup := f.paths.Pair(); backup != nil {
			pair.Status, pair.Primary, pair.Backup = Protected, nodesOf(primary, perAS), nodesOf(backup, perAS)
		}
	}
	return pair, nil
}

// single returns the result for a shortest path without a backup.
func single(shortest twopath.Path, perAS int32) Pair {
	if shortest == nil {
		return Pair{Status: Unreachable}
	}
	return Pair{Status: Unprotected, Primary: nodesOf(shortest, perAS), Shortest: int(shortest.Cost())}
}

// nodesOf converts a path to its ASes, in a network that has perAS vertices for each
// AS.
func nodesOf(path twopath.Path, perAS int32) []topology.Node {
	nodes := append(make([]topology.Node, 0, len(path)+1), topology.Node(path[0].From/perAS))
	for _, arc := range path {
		if arc.From/perAS != arc.To/perAS {
			nodes = append(nodes, topology.Node(arc.To/perAS))
		}
	}
	return nodes
}

// hopCounts holds a lower bound on the distance from each AS to a destination, which
// the A* searches use as their heuristic.
type hopCounts struct {
	g      *topology.Graph
	to     []int32 // by node, 1 + its distance, or 0 if it is not in seen
	seen   []topology.Node
	beyond int64 // the bound for the ASes that are not in seen
}

// count computes the bounds by a breadth-first search from dst, which ends one level
// before stop. That last level would take most of the time, and its bound is h.beyond anyway.
// The search follows only links to neighbours whose role is at most last, in the order of
// the [topology.Role] constants.
func (h *hopCounts) count(dst, stop topology.Node, last topology.Role) {
	for _, n := range h.seen {
		h.to[n] = 0
	}
	h.to[dst], h.seen, h.beyond = 1, append(h.seen[:0], dst), twopath.Never
	for done, level := 0, int32(1); done < len(h.seen); level++ {
		if stop != topology.None && h.isNextTo(stop, last) {
			h.beyond = int64(level)
			return
		}
		frontier := h.seen[done:]
		done = len(h.seen)
		for _, from := range frontier {
			for role := range last + 1 {
				for _, n := range h.g.ByRole(from, role) {
					if h.to[n] == 0 {
						h.to[n], h.seen = level+1, append(h.seen, n)
					}
				}
			}
		}
	}
}

// isNextTo reports whether the search can reach n from an AS that it has seen.
func (h *hopCounts) isNextTo(n topology.Node, last topology.Role) bool {
	for role := range last + 1 {
		if slices.ContainsFunc(h.g.ByRole(n, role.Reverse()), func(m topology.Node) bool { return h.to[m] != 0 }) {
			return true
		}
	}
	return false
}

func (h *hopCounts) bound(n int32) int64 {
	if h.to[n] == 0 {
		return h.beyond
	}
	return int64(h.to[n] - 1)
}

// wholeASes is the AS graph as a search network with one vertex per AS.
type wholeASes struct{ *hopCounts }

func (w wholeASes) Len() int { return w.g.Len() }

func (w wholeASes) Bound(v int32) int64 { return w.bound(v) }

func (w wholeASes) AppendArcs(arcs []twopath.Arc, v int32) []twopath.Arc {
	for _, n := range w.g.Neighbors(topology.Node(v)) {
		arcs = append(arcs, twopath.Arc{From: v, To: int32(n), Cost: 1})
	}
	return arcs
}

// splitASes is the AS graph as a search network in which each AS n has an entry vertex
// 2n and an exit vertex 2n+1. A single arc joins the two, so only one path of a pair
// can pass through the AS.
type splitASes struct{ *hopCounts }

func (s splitASes) Len() int { return 2 * s.g.Len() }

func (s splitASes) Bound(v int32) int64 { return s.bound(v / 2) }

func (s splitASes) AppendArcs(arcs []twopath.Arc, v int32) []twopath.Arc {
	if v%2 == 0 {
		return append(arcs, twopath.Arc{From: v, To: v + 1})
	}
	for _, n := range s.g.Neighbors(topology.Node(v / 2)) {
		arcs = append(arcs, twopath.Arc{From: v, To: 2 * int32(n), Cost: 1})
	}
	return arcs
}
