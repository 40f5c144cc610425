package dtia

import (
	"iter"
	"slices"
	"sync"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Options says how links are labelled.
type Options struct {
	// Tier1Mesh labels every link between two tier-1 ASes p2patt, as section
	// 5.2 does.
	Tier1Mesh bool
}

// Network is an AS graph with DTIA's labels, as one region. It is safe for
// concurrent use.
type Network struct {
	g     *topology.Graph
	start []int32 // start[labels*v+l] indexes v's first arc with label l
	arcs  []topology.Node
	hierarchy

	floods, searches sync.Pool
}

// New labels the links of g, in time and space linear in their number.
func New(g *topology.Graph, opts Options) *Network {
	return newNetwork(g, opts, func(_, _ topology.Node) bool { return true })
}

// newNetwork builds the network of those links of g that keep accepts.
func newNetwork(g *topology.Graph, opts Options, keep func(a, b topology.Node) bool) *Network {
	n := &Network{
		g:     g,
		start: make([]int32, 1, labels*g.Len()+1),
		arcs:  make([]topology.Node, 0, 2*len(g.Links())),
	}
	var byLabel [labels][]topology.Node
	for v := range topology.Node(g.Len()) {
		meshed := opts.Tier1Mesh && g.IsTier1(v)
		for l := range Label(labels) {
			for _, w := range g.ByRole(v, topology.Role(l)) {
				switch {
				case !keep(v, w):
				case meshed && g.IsTier1(w):
					byLabel[LabelP2Patt] = append(byLabel[LabelP2Patt], w)
				default:
					byLabel[l] = append(byLabel[l], w)
				}
			}
		}
		slices.Sort(byLabel[LabelP2Patt])
		for l, neighbors := range byLabel {
			n.arcs = append(n.arcs, neighbors...)
			n.start = append(n.start, int32(len(n.arcs)))
			byLabel[l] = neighbors[:0]
		}
	}
	n.survey()
	n.floods.New = func() any { return newFlood(n) }
	n.searches.New = func() any { return newSearch(n) }
	return n
}

// Label returns the label of the link from one AS to another, and false if
// they have none.
func (n *Network) Label(from, to topology.Node) (Label, bool) {
	for l := range Label(labels) {
		if _, ok := slices.BinarySearch(n.over(from, l), to); ok {
			return l, true
		}
	}
	return 0, false
}

// over returns the far ends of v's links with label l, in ascending order.
func (n *Network) over(v topology.Node, l Label) []topology.Node { return n.span(v, l, l) }

// span returns the far ends of v's links with the labels from first to last.
func (n *Network) span(v topology.Node, first, last Label) []topology.Node {
	i := labels * int(v)
	return n.arcs[n.start[i+int(first)]:n.start[i+int(last)+1]]
}

// links yields the far end and the label of each of v's links.
func (n *Network) links(v topology.Node) iter.Seq2[topology.Node, Label] {
	return func(yield func(topology.Node, Label) bool) {
		for l := range Label(labels) {
			for _, w := range n.over(v, l) {
				if !yield(w, l) {
					return
				}
			}
		}
	}
}

// isTransit is false for the ASes that no valid path can pass through.
func (n *Network) isTransit(v topology.Node) bool { return int(v) < n.g.Core() || n.g.IsTier1(v) }
