// Package topology holds the immutable AS graph that every analysis reads.
//
// [New] builds a [Graph] from links, such as those that package ingest/caida
// reads or package infer labels. Links name their ends by [ASN], but the graph
// and all algorithms use a [Node], which is an index: [Graph.Node] and
// [Graph.ASN] translate between the two.
package topology

import "slices"

// Node is the index of an AS in one [Graph], from 0 to Len()-1.
//
// Nodes are numbered in hierarchy order: every provider comes before its
// customers, and the core comes before the stubs (see [Graph.Core]). One pass
// over the nodes therefore walks the hierarchy down, and a backward pass up.
type Node int32

// None stands for "no node", such as the next hop of an AS without a route.
const None Node = -1

// Graph is an AS graph without provider cycles. It is safe for concurrent use.
// The slices that its methods return are shared with the graph and must not be modified.
type Graph struct {
	asns    []ASN  // per node
	sorted  []ASN  // ascending
	byASN   []Node // the node of each entry of sorted
	core    int
	start   []int32 // start[roles*n+r] is the index in arcs of node n's first neighbour with role r
	arcs    []Node
	links   []Link
	tier1   []Node
	isTier1 []bool
	broken  []Link
}

// Len returns the number of ASes.
func (g *Graph) Len() int { return len(g.asns) }

// Core returns the number of core ASes, which are those with a customer, a sibling or a
// backup link. The nodes numbered Core() and higher are stubs: they have only providers
// and peers, so they never carry transit traffic.
func (g *Graph) Core() int { return g.core }

// ASN returns the AS number of n.
func (g *Graph) ASN(n Node) ASN { return g.asns[n] }

// ASNs returns the AS numbers of the nodes, in the same order. It returns nil if nodes is empty.
func (g *Graph) ASNs(nodes []Node) []ASN {
	if len(nodes) == 0 {
		return nil
	}
	asns := make([]ASN, len(nodes))
	for i, n := range nodes {
		asns[i] = g.asns[n]
	}
	return asns
}

// Node returns the node of an AS, or None and false if the graph lacks it.
func (g *Graph) Node(asn ASN) (Node, bool) {
	if i, ok := slices.BinarySearch(g.sorted, asn); ok {
		return g.byASN[i], true
	}
	return None, false
}

// Nodes returns all nodes in ascending order of ASN.
func (g *Graph) Nodes() []Node { return g.byASN }

// Links returns all links, canonical and sorted by A and then B.
func (g *Graph) Links() []Link { return g.links }

// Tier1 returns the tier-1 ASes in ascending order of ASN.
func (g *Graph) Tier1() []Node { return g.tier1 }

// IsTier1 reports whether n is a tier-1 AS.
func (g *Graph) IsTier1(n Node) bool { return g.isTier1[n] }

// Broken returns the P2C links that [New] relabelled as S2S to break provider
// cycles, with their original labels.
func (g *Graph) Broken() []Link { return g.broken }

// Degree returns the number of n's links.
func (g *Graph) Degree(n Node) int { return len(g.Neighbors(n)) }

// Neighbors returns all neighbours of n, grouped in the order of [Role].
func (g *Graph) Neighbors(n Node) []Node {
	i := roles * int(n)
	return g.arcs[g.start[i]:g.start[i+roles]]
}

// ByRole returns the neighbours that have the given role for n. They are in ascending
// node order, so core ASes come before stubs.
func (g *Graph) ByRole(n Node, r Role) []Node {
	i := roles*int(n) + int(r)
	return g.arcs[g.start[i]:g.start[i+1]]
}

// Providers is ByRole(n, Provider).
func (g *Graph) Providers(n Node) []Node { return g.ByRole(n, Provider) }

// Customers is ByRole(n, Customer).
func (g *Graph) Customers(n Node) []Node { return g.ByRole(n, Customer) }

// Peers is ByRole(n, Peer). It leaves out backup peers.
func (g *Graph) Peers(n Node) []Node { return g.ByRole(n, Peer) }

// Role returns the role that neighbor has for n, such as Provider. It returns false if they have no link.
func (g *Graph) Role(n, neighbor Node) (Role, bool) {
	for r := range Role(roles) {
		if _, ok := slices.BinarySearch(g.ByRole(n, r), neighbor); ok {
			return r, true
		}
	}
	return 0, false
}

// Without returns a copy of the graph without the links between the given pairs.
// The nodes, their numbers and Core are unchanged, so an AS may be left without
// links. Pairs that have no link are ignored.
func (g *Graph) Without(pairs ...[2]Node) *Graph {
	failed := make(map[uint64]bool, len(pairs))
	for _, p := range pairs {
		failed[Link{A: g.asns[p[0]], B: g.asns[p[1]]}.ends()] = true
	}
	rest := *g
	rest.links = slices.DeleteFunc(slices.Clone(g.links), func(l Link) bool { return failed[l.ends()] })
	ends := rankEnds(rest.links, g.sorted)
	rest.connect(ends)
	return &rest
}
