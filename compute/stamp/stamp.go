// Package stamp computes the red and blue routes of STAMP, the selective
// announcement multi-process protocol, and the odds that both exist.
//
// An uphill path climbs customer-to-provider links and ends at the first
// tier-1 AS. A provider is usable if it has one. The colours of a destination
// part at its split AS: the destination itself or, while there is exactly one
// usable provider, that provider. An uphill path of the split AS is good if
// another shares no other AS with it.
//
// See Y. Liao, L. Gao, R. Guérin and Z.-L. Zhang, "Reliable Interdomain Routing
// Through Multiple Complementary Routing Processes", ReArch 2008.
package stamp

import (
	"math"

	"github.com/valleyfree-project/valleyfree/topology"
)

// DefaultExactLimit is the usual value of [Options.ExactLimit].
const DefaultExactLimit = 10000

// Options configure an [Analyzer].
type Options struct {
	// Seed decides the sampled paths and the random choices of blue providers.
	Seed uint64
	// ExactLimit bounds the exact count. A destination with at most this many
	// uphill paths is always counted exactly, and so is any other whose count
	// takes at most this many branching steps for each provider. Zero means
	// DefaultExactLimit.
	ExactLimit int
}

// An Analyzer answers for the destinations of one graph. No answer depends on
// earlier calls. It holds scratch space, so each goroutine needs its own.
type Analyzer struct {
	graph   *topology.Graph
	options Options
	up      *hierarchy
	counter counter
}

// New returns an Analyzer, in time and space linear in the size of g.
func New(g *topology.Graph, options Options) *Analyzer {
	if options.ExactLimit <= 0 {
		options.ExactLimit = DefaultExactLimit
	}
	up := newHierarchy(g)
	return &Analyzer{graph: g, options: options, up: up, counter: counter{up: up}}
}

// hierarchy is the part of a graph that uphill paths use.
type hierarchy struct {
	graph  *topology.Graph
	first  []int32 // n's usable providers are usable[first[n]:first[n+1]]
	usable []topology.Node
	// An AS has paths[n] * 2^scale[n] uphill paths. Counts double with every
	// level of a dense hierarchy, and their ratios must outlive an overflow.
	paths []float64
	scale []int
	// unblockable marks the ASes that reach the top whatever a path that
	// avoids them does: tier-1 ASes, and those with two as providers.
	unblockable []bool
}

func newHierarchy(g *topology.Graph) *hierarchy {
	h := &hierarchy{
		graph:       g,
		first:       make([]int32, g.Len()+1),
		paths:       make([]float64, g.Len()),
		scale:       make([]int, g.Len()),
		unblockable: make([]bool, g.Len()),
	}
	for n := range topology.Node(g.Len()) {
		if g.IsTier1(n) {
			h.paths[n], h.unblockable[n] = 1, true
		} else {
			h.add(n)
		}
		h.first[n+1] = int32(len(h.usable))
	}
	return h
}

// add enters an AS below tier 1, whose providers have been entered.
func (h *hierarchy) add(n topology.Node) {
	tier1 := 0
	for _, p := range h.graph.Providers(n) {
		if h.paths[p] == 0 {
			continue
		}
		h.usable = append(h.usable, p)
		h.scale[n] = max(h.scale[n], h.scale[p])
		if h.graph.IsTier1(p) {
			tier1++
		}
	}
	h.unblockable[n] = tier1 >= 2
	for _, p := range h.usable[h.first[n]:] {
		h.paths[n] += h.rescale(h.paths[p], p, n)
	}
	const step = 500 // bits
	if h.paths[n] > 1<<step {
		h.paths[n] = math.Ldexp(h.paths[n], -step)
		h.scale[n] += step
	}
}

// providers returns n's usable providers in ascending order. A tier-1 AS has none.
func (h *hierarchy) providers(n topology.Node) []topology.Node {
	return h.usable[h.first[n]:h.first[n+1]]
}

// rescale converts a number of paths from the scale of one AS to that of another.
func (h *hierarchy) rescale(paths float64, from, to topology.Node) float64 {
	if h.scale[from] == h.scale[to] {
		return paths
	}
	return math.Ldexp(paths, h.scale[from]-h.scale[to])
}

// split returns the AS at which the colours of dest part, or None if the
// climb reaches tier 1, or nothing, before it finds two usable providers.
func (h *hierarchy) split(dest topology.Node) topology.Node {
	for n := dest; ; n = h.providers(n)[0] {
		switch len(h.providers(n)) {
		case 0:
			return topology.None
		case 1:
		default:
			return n
		}
	}
}
