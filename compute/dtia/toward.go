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

// Aftermath describes what each AS knows once all messages about a failure have been
// delivered (section 3.4.4).
type Aftermath struct {
	// Before and After are the network without and with the failure. They must have the same
	// partition and options.
	Before, After *Regional
	// Notified reports whether an AS forwards by After instead of Before. It must be true
	// at the ends of the failed links.
	Notified func(topology.Node) bool
	// SentList reports whether an AS has sent its destination list of After to its neighbours
	// in other regions. If not, they use its list of Before.
	SentList func(topology.Node) bool
}

// Toward returns a function that gives the next hops of a packet for dst, as
// [Regional.NextHopsFrom] does, but in no particular order. Backup transit over a border
// link is not in any list, and is used if it exists in After.
func (a Aftermath) Toward(dst topology.Node) func(from, at topology.Node, p Phase) []topology.Node {
	region := a.Before.partition.Region(dst)
	old := a.Before.inner.Toward(dst).search
	current := old
	if a.After != a.Before {
		current = a.After.inner.Toward(dst).search
	}
	return func(from, at topology.Node, p Phase) []topology.Node {
		r, inside, here := a.Before, old, position{at, p}
		if a.Notified(at) {
			r, inside = a.After, current
		}
		if r.partition.Region(at) == region {
			return withoutUTurn(ases(inside.moves(here)), from, func() []topology.Node { return r.inner.NextHopsFrom(from, at, p, dst) })
		}
		c := crossing{Regional: r, dst: dst, region: region, inside: current, outdated: old, sentList: a.SentList}
		moves := c.earlyExits(here)
		if len(moves) == 0 {
			best := r.bestEntries(r.forwarding[region](), here, region, topology.None)
			moves = c.usable(here, best.moves, best.least.signature)
		}
		return withoutUTurn(ases(moves), from, func() []topology.Node { return c.detour(from, here) })
	}
}
