package dtia

import (
	"cmp"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// NextHops returns the neighbours to which an AS may hand a packet for dst that
// is in the given phase: the first hops of best rank and least lead among the
// paths that the phase allows. Those from which the packet can arrive in the
// fewest hops come first, and then the lower ASN. There are none at dst itself.
//
// Whichever of them each AS takes, a packet whose source has an entry arrives
// over a valid path, and never crosses a link twice in one direction.
//
// At the source these are the selected entries, unless sibling or backup links
// close a cycle in the hierarchy. The selection can then loop or drop a packet,
// so here the p2c and c2p links on a cycle of sibling links count toward the lead
// too, and a path may pass an AS again where nothing else is as good.
func (n *Network) NextHops(at topology.Node, p Phase, dst topology.Node) []topology.Node {
	s := n.search(local, true)
	defer s.release()
	return n.journey(s, at, dst).nextHops(position{at, p})
}

// Path returns the ASes, from src to dst, that a packet passes if each takes
// the first of its [Network.NextHops], or nil if src has no entry for dst. It
// searches only the ASes above the two.
func (n *Network) Path(src, dst topology.Node) []topology.Node {
	s := n.search(local, true)
	defer s.release()
	return n.journey(s, src, dst).path(src)
}

func (n *Network) journey(s *search, src, dst topology.Node) *journey {
	s.cover(n, src, dst)
	s.toward(dst, topology.None)
	return newJourney(n.g, dst, s.moves)
}

// A position is where a packet is, and in which phase.
type position struct {
	at    topology.Node
	phase Phase
}

// bestMoves gathers the moves of least merit.
type bestMoves struct {
	algebra *algebra
	least   merit
	moves   []position
}

func (b *bestMoves) offer(to position, m merit) {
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
// Each move leads to a better rank, or to a shorter lead, or out of a knot in
// the direction that the rank dictates. That is why there is no loop.
func (s *search) moves(from position) []position {
	best := bestMoves{algebra: s.algebra}
	s.offerLinks(&best, from)
	return best.moves
}

// offerLinks offers each link that a packet may take with its best merit.
func (s *search) offerLinks(best *bestMoves, from position) {
	for l := range Label(labels) {
		next, ok := from.phase.After(l)
		if !ok || s.net.isTransit(from.at) && !s.leadsOn[from.at][l] {
			continue
		}
		for _, hop := range s.net.over(from.at, l) {
			if s.newest[hop] != 0 {
				best.offer(position{hop, next}, s.best(from.at, hop, l, from.phase, s.algebra.compare).merit)
			}
		}
	}
}

// A journey orders the moves toward one destination by the fewest hops in which
// a packet can arrive after each.
type journey struct {
	g     *topology.Graph
	dst   topology.Node
	moves func(position) []position
	plans map[position]plan
}

// A plan holds the moves from one position, in order.
type plan struct {
	moves []position
	hops  int // by the first move; undelivered if the packet is dropped
}

const undelivered = 1 << 30

func newJourney(g *topology.Graph, dst topology.Node, moves func(position) []position) *journey {
	return &journey{g: g, dst: dst, moves: moves, plans: make(map[position]plan)}
}

func (j *journey) plan(from position) plan {
	p, ok := j.plans[from]
	if ok || from.at == j.dst {
		return p
	}
	p = plan{moves: j.moves(from), hops: undelivered}
	slices.SortFunc(p.moves, func(a, b position) int {
		return cmp.Or(cmp.Compare(j.plan(a).hops, j.plan(b).hops), cmp.Compare(j.g.ASN(a.at), j.g.ASN(b.at)))
	})
	if len(p.moves) > 0 {
		p.hops = min(j.plan(p.moves[0]).hops+1, undelivered)
	}
	j.plans[from] = p
	return p
}

func (j *journey) nextHops(from position) []topology.Node { return ases(j.plan(from).moves) }

func (j *journey) path(src topology.Node) []topology.Node {
	return follow(src, j.dst, func(from position) []position { return j.plan(from).moves })
}

func ases(positions []position) []topology.Node {
	var nodes []topology.Node
	for _, p := range positions {
		nodes = append(nodes, p.at)
	}
	return nodes
}

// follow takes the first move at each AS. It returns nil if the packet is dropped.
func follow(src, dst topology.Node, moves func(position) []position) []topology.Node {
	path := []topology.Node{src}
	for here := (position{at: src}); here.at != dst; {
		next := moves(here)
		if len(next) == 0 {
			return nil
		}
		here = next[0]
		path = append(path, here.at)
	}
	return path
}
