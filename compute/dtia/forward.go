package dtia

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// NextHops returns the neighbours to which the AS at may forward a packet for dst that
// is in phase p. These are the first hops with the best rank and the smallest lead,
// among the paths that the phase allows. They are sorted by the fewest hops in which
// the packet can then arrive, and then by ASN. The result is empty if at is dst.
// If the phase allows no path, the next hops are those of [Options.MeshForPeers].
//
// If the source has an entry for dst, the packet arrives over a valid path, whichever
// next hop each AS picks. It never crosses a link twice in the same direction.
//
// At the source, the next hops are the selected entries of the table, unless sibling or
// backup links form a cycle in the hierarchy. On such a cycle, following the selected
// entries could loop or drop a packet. So NextHops differs from the table in two ways:
// p2c and c2p links on a cycle with sibling links also count toward the lead, and a
// path may return to an AS if no other path is as good.
func (n *Network) NextHops(at topology.Node, p Phase, dst topology.Node) []topology.Node {
	s := n.search(local, true)
	defer s.release()
	return n.planner(s, at, dst).nextHops(position{at, p})
}

// NextHopsFrom is like [Network.NextHops] for a packet that came from the neighbour
// from, which is [topology.None] at the source. Table 4.9 forbids sending the packet
// back to that neighbour. If that neighbour is the only best hop, the AS uses the best
// of its other entries, and drops the packet if it has none.
//
// The result differs from that of NextHops only if the neighbour forwarded the packet
// using a different graph, for example because it has not yet been notified of a
// failure.
func (n *Network) NextHopsFrom(from, at topology.Node, p Phase, dst topology.Node) []topology.Node {
	return withoutUTurn(n.NextHops(at, p, dst), from, func() []topology.Node {
		s := n.search(local, true)
		defer s.release()
		s.cover(n, at, dst)
		s.toward(dst, at)
		best := bestMoves{algebra: local}
		for hop, l := range n.links(at) {
			if hop != from {
				s.offerLink(&best, position{at, p}, hop, l)
			}
		}
		return byASN(n.g, best.moves)
	})
}

// withoutUTurn returns hops without the AS that sent the packet. If that AS is the only
// hop, it returns others() instead.
func withoutUTurn(hops []topology.Node, from topology.Node, others func() []topology.Node) []topology.Node {
	if len(hops) == 1 && hops[0] == from {
		return others()
	}
	return slices.DeleteFunc(hops, func(hop topology.Node) bool { return hop == from })
}

// Path returns the ASes from src to dst that a packet visits if each AS picks the first
// of its [Network.NextHops]. It returns nil if src has no entry for dst. Path searches
// only the ASes above src and dst in the hierarchy.
func (n *Network) Path(src, dst topology.Node) []topology.Node {
	s := n.search(local, true)
	defer s.release()
	return n.planner(s, src, dst).path(src)
}

// Trip simulates the forwarding of packets from src to dst. In the result, Preferred
// and Shortest both equal [Network.Path].
func (n *Network) Trip(src, dst topology.Node) Trip {
	s := n.search(local, true)
	defer s.release()
	pl := n.planner(s, src, dst)
	path := pl.path(src)
	return Trip{Preferred: path, Shortest: slices.Clone(path), Arrivals: pl.arrivals(src)}
}

func (n *Network) planner(s *search, src, dst topology.Node) *planner {
	s.cover(n, src, dst)
	s.toward(dst, topology.None)
	return newPlanner(n.g, dst, s.moves)
}

// A position is the AS at which a packet is, together with the packet's phase. A move
// is a position to which a packet is forwarded next.
type position struct {
	at    topology.Node
	phase Phase
}

// bestMoves collects the moves with the lowest cost.
type bestMoves struct {
	algebra *algebra
	least   cost
	moves   []position
}

func (b *bestMoves) offer(to position, m cost) {
	switch order := b.algebra.compare(m, b.least); {
	case m.signature == Invalid:
	case order < 0:
		b.least, b.moves = m, append(b.moves[:0], to)
	case order == 0:
		b.moves = append(b.moves, to)
	}
}

// moves returns the positions to which a packet may be forwarded.
//
// Forwarding cannot loop, because every move makes progress: it leads to a better rank,
// or to a smaller lead, or out of a strongly connected component in the direction (up
// or down) that the rank requires.
func (s *search) moves(from position) []position {
	if moves := s.validMoves(from); len(moves) > 0 {
		return moves
	}
	return s.meshMoves(from)
}

// validMoves returns the moves that start the best valid paths.
func (s *search) validMoves(from position) []position {
	best := bestMoves{algebra: s.algebra}
	for l := range Label(labels) {
		if _, ok := from.phase.After(l); !ok || s.net.isTransit(from.at) && !s.startsPath[from.at][l] {
			continue
		}
		for _, hop := range s.net.over(from.at, l) {
			if s.newest[hop] != 0 {
				s.offerLink(&best, from, hop, l)
			}
		}
	}
	return best.moves
}

// meshMoves returns the moves that [Options.MeshForPeers] adds for a packet without a
// valid path. By table 3.3, the path after a p2p link may not climb or be a backup path.
func (s *search) meshMoves(from position) []position {
	if !s.net.meshForPeers || from.phase != Crossed || !s.net.g.IsTier1(from.at) {
		return nil
	}
	best := bestMoves{algebra: s.algebra}
	for _, hop := range s.net.over(from.at, LabelP2Patt) {
		if s.net.g.IsTier1(hop) {
			s.offerLink(&best, position{from.at, Descending}, hop, LabelP2Patt)
		}
	}
	if best.least.signature.IsBackup() {
		return nil
	}
	return best.moves
}

// offerLink adds the move over one link to the candidates in best. The cost of the move
// is that of the best path that the packet may take over the link.
func (s *search) offerLink(best *bestMoves, from position, hop topology.Node, l Label) {
	if next, ok := from.phase.After(l); ok {
		best.offer(position{hop, next}, s.best(from.at, hop, l, from.phase, s.algebra.compare).cost)
	}
}
