// Package stamp computes the routes of STAMP, the selective announcement multi-process
// protocol. STAMP runs two BGP processes in every AS, called red and blue, and tries to
// keep their routes disjoint. The package also computes the probability (phi) that a
// destination gets routes of both colours.
//
// The package uses these terms:
//
//   - An uphill path follows customer-to-provider links and ends at the first tier-1 AS.
//   - A provider is usable if it has an uphill path.
//   - The split AS of a destination is where its red and blue routes separate. It is the
//     destination itself if that has two or more usable providers, and otherwise the first
//     AS above it that has. Phi is a property of the split AS, so it says nothing about the
//     single links below that AS.
//   - An uphill path of the split AS is good if there is a second uphill path that shares
//     no AS with it except the split AS.
//   - The locked route is the blue route that each AS must pass on to one provider, its
//     blue provider, so that blue always reaches tier 1.
//
// Section numbers refer to Y. Liao, L. Gao, R. Guérin and Z.-L. Zhang, "Reliable
// Interdomain Routing Through Multiple Complementary Routing Processes", ReArch 2008.
package stamp

import (
	"math"

	"github.com/valleyfree-project/valleyfree/topology"
)

// DefaultExactLimit is the default for [Options.ExactLimit].
const DefaultExactLimit = 10000

// Options configure an [Analyzer].
type Options struct {
	// Seed determines the sampled paths and the random choices of blue providers. The
	// pipeline command sets it to the study's seed, which is 1 by default.
	Seed uint64
	// ExactLimit is the most branching steps that counting paths exactly may take for each
	// provider of the split AS. Beyond that, the paths are sampled. A destination with at
	// most this many uphill paths is always counted exactly. Zero means DefaultExactLimit.
	ExactLimit int
}

// An Analyzer computes STAMP's routes and odds for the destinations of one graph. No result
// depends on earlier calls. It holds scratch space, so each goroutine needs its own.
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
	// AS n has paths[n] * 2^scale[n] uphill paths. The count can double with every level
	// of a dense hierarchy, so the separate exponent keeps ratios of counts correct where
	// a float64 would overflow.
	paths []float64
	scale []int
	// unblockable marks the tier-1 ASes and the ASes with two or more tier-1 providers. An
	// uphill path that avoids such an AS cannot cut it off from tier 1, because the path
	// contains only one tier-1 AS.
	unblockable []bool
	splits      []topology.Node // by node; see split
}

func newHierarchy(g *topology.Graph) *hierarchy {
	h := &hierarchy{
		graph:       g,
		first:       make([]int32, g.Len()+1),
		paths:       make([]float64, g.Len()),
		scale:       make([]int, g.Len()),
		unblockable: make([]bool, g.Len()),
		splits:      make([]topology.Node, g.Len()),
	}
	for n := range topology.Node(g.Len()) {
		if g.IsTier1(n) {
			h.paths[n], h.unblockable[n] = 1, true
		} else {
			h.add(n)
		}
		h.first[n+1] = int32(len(h.usable))
		switch providers := h.providers(n); len(providers) {
		case 0:
			h.splits[n] = topology.None
		case 1:
			h.splits[n] = h.splits[providers[0]]
		default:
			h.splits[n] = n
		}
	}
	return h
}

// add computes the entries of an AS that is not tier-1. Its providers must have been added before.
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

// split returns the split AS of dest: the first AS at or above dest that has two or more
// usable providers. It returns None if there is no such AS.
func (h *hierarchy) split(dest topology.Node) topology.Node { return h.splits[dest] }
