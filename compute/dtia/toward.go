package dtia

import "github.com/valleyfree-project/valleyfree/topology"

// Forwarding holds the next hops of all ASes toward one destination. It is safe
// for concurrent use.
type Forwarding struct {
	dst    topology.Node
	search *search
}

// Toward computes the next hops of all ASes toward dst in one search, in time and space
// roughly linear in the size of the graph.
func (n *Network) Toward(dst topology.Node) *Forwarding {
	s := n.search(local, true)
	s.cover(n, n.g.Nodes()...)
	s.toward(dst, topology.None)
	return &Forwarding{dst, s}
}

// NextHops returns the same hops as [Network.NextHops], in no particular order. It also
// returns the signature of one of their paths; all their paths have the same rank. The
// signature is Empty at the destination, and Invalid if there is no valid path, even if
// [Options.MeshForPeers] gives next hops.
func (f *Forwarding) NextHops(at topology.Node, p Phase) ([]topology.Node, Signature) {
	if at == f.dst {
		return nil, Empty
	}
	moves := f.search.validMoves(position{at, p})
	if len(moves) == 0 {
		return ases(f.search.meshMoves(position{at, p})), Invalid
	}
	l, _ := f.search.net.Label(at, moves[0].at)
	return ases(moves), f.search.best(at, moves[0].at, l, p, local.compare).signature
}
