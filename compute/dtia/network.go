package dtia

import (
	"iter"
	"slices"
	"sync"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Options controls how links are labelled.
//
// The zero value differs from the default of the pipeline command and of
// valleyfree.Run, where the study key dtia.tier1_mesh is true. To get the same results
// as a default study, use Options{Tier1Mesh: true}.
type Options struct {
	// Tier1Mesh labels every link between two tier-1 ASes p2patt, as in section 5.2, so
	// that tier-1 ASes give each other transit. If it is false, these links keep their
	// labels from the graph. It is false by default here, but true in a study.
	Tier1Mesh bool
	// MeshForPeers lets a tier-1 AS forward a peer's packet to another tier-1 AS, if it has
	// no path through a customer. Tables 3.1 and 3.2 forbid that, but the algebra of table
	// 3.3 allows it. It matters only with Tier1Mesh, and only after a failure of which the
	// peer has not been notified. It does not change which paths are valid, or any table.
	MeshForPeers bool
}

// Network is an AS graph with DTIA's labels, as one region. It is safe for
// concurrent use.
type Network struct {
	g     *topology.Graph
	start []int32 // start[labels*v+l] is the index of v's first arc with label l
	arcs  []topology.Node
	hierarchy
	meshForPeers bool

	floods, searches sync.Pool
}

// New labels the links of g, in time and space linear in their number. To match a
// default study, pass Options{Tier1Mesh: true} instead of the zero Options.
func New(g *topology.Graph, opts Options) *Network {
	return newNetwork(g, opts, func(_, _ topology.Node) bool { return true })
}

// newNetwork builds a network from the links of g for which keep returns true.
func newNetwork(g *topology.Graph, opts Options, keep func(a, b topology.Node) bool) *Network {
	n := &Network{
		g:     g,
		start: make([]int32, 1, labels*g.Len()+1),
		arcs:  make([]topology.Node, 0, 2*len(g.Links())),

		meshForPeers: opts.Tier1Mesh && opts.MeshForPeers,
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
	n.analyseHierarchy()
	n.floods.New = func() any { return newFlood(n) }
	n.searches.New = func() any { return newSearch(n) }
	return n
}

// Label returns the label of the link from one AS to another. It returns false if the
// two are not neighbours.
func (n *Network) Label(from, to topology.Node) (Label, bool) {
	for l := range Label(labels) {
		if _, ok := slices.BinarySearch(n.over(from, l), to); ok {
			return l, true
		}
	}
	return 0, false
}

// over returns the neighbours that v reaches over links with label l, in ascending
// order.
func (n *Network) over(v topology.Node, l Label) []topology.Node { return n.span(v, l, l) }

// span returns the neighbours that v reaches over links with the labels from first to
// last.
func (n *Network) span(v topology.Node, first, last Label) []topology.Node {
	i := labels * int(v)
	return n.arcs[n.start[i+int(first)]:n.start[i+int(last)+1]]
}

// links yields each neighbour of v, with the label of the link to it.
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
