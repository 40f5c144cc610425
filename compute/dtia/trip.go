package dtia

import (
	"cmp"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Trip describes how packets travel from one AS to another.
type Trip struct {
	// Preferred is the path if each AS picks the first of its next hops. Shortest is the
	// shortest path over all choices of next hops. Both run from the source to the
	// destination, and are nil if the packet is dropped.
	Preferred, Shortest []topology.Node
	// Arrivals[h] is the fraction of packets that arrive after exactly h hops if each AS
	// uses its next hops round-robin, as the thesis's routers do (section 4.4). The last
	// element is never zero. The slice is empty if no packet arrives.
	Arrivals []float64
}

// Delivered returns the fraction of packets that arrive.
func (t Trip) Delivered() float64 {
	sum := 0.0
	for _, share := range t.Arrivals {
		sum += share
	}
	return sum
}

// MeanHops returns the mean path length of the packets that arrive, or NaN if none
// does.
func (t Trip) MeanHops() float64 {
	sum := 0.0
	for hops, share := range t.Arrivals {
		sum += float64(float64(hops) * share) // the conversion prevents a fused multiply-add, so all processors round alike
	}
	return sum / t.Delivered()
}

// A planner sorts the moves toward one destination by the fewest hops in which a packet
// can arrive after the move.
type planner struct {
	g     *topology.Graph
	dst   topology.Node
	moves func(position) []position
	plans map[uint64]*plan // by position; an integer key is several times as fast as a struct
}

// A plan holds the moves from one position, best first.
type plan struct {
	from  position
	moves []position
	next  []*plan // the plan after each move
	hops  int     // the hops to the destination via the first move; undelivered if the packet is dropped

	// These are scratch space for arrivals.
	isReached bool
	arriving  float64
}

const undelivered = 1 << 30

func newPlanner(g *topology.Graph, dst topology.Node, moves func(position) []position) *planner {
	return &planner{g: g, dst: dst, moves: moves, plans: make(map[uint64]*plan)}
}

func (pl *planner) plan(from position) *plan {
	key := uint64(from.at)<<32 | uint64(from.phase)
	p, ok := pl.plans[key]
	if ok {
		return p
	}
	p = &plan{from: from}
	pl.plans[key] = p
	if from.at == pl.dst {
		return p
	}
	p.moves, p.hops = pl.moves(from), undelivered
	p.next = make([]*plan, len(p.moves))
	for i, to := range p.moves {
		p.next[i] = pl.plan(to)
	}
	slices.SortFunc(p.next, func(a, b *plan) int {
		return cmp.Or(cmp.Compare(a.hops, b.hops), cmp.Compare(pl.g.ASN(a.from.at), pl.g.ASN(b.from.at)))
	})
	for i, next := range p.next {
		p.moves[i], p.hops = next.from, min(p.hops, next.hops+1)
	}
	return p
}

func (pl *planner) nextHops(from position) []topology.Node { return ases(pl.plan(from).moves) }

func (pl *planner) path(src topology.Node) []topology.Node {
	return follow(src, pl.dst, func(from position) []position { return pl.plan(from).moves })
}

// arrivals returns the [Trip.Arrivals] from src. It advances all packets one hop at a
// time, and terminates because forwarding has no loops.
func (pl *planner) arrivals(src topology.Node) []float64 {
	var arrivals []float64
	here, shares := []*plan{pl.plan(position{at: src})}, []float64{1}
	for hops := 0; len(here) > 0; hops++ {
		var reached []*plan
		for i, p := range here {
			if p.from.at == pl.dst {
				arrivals = append(arrivals, make([]float64, hops+1-len(arrivals))...)
				arrivals[hops] += shares[i]
			}
			for _, next := range p.next {
				if !next.isReached {
					next.isReached, reached = true, append(reached, next)
				}
				next.arriving += shares[i] / float64(len(p.next))
			}
		}
		here, shares = reached, shares[:0]
		for _, p := range here {
			shares = append(shares, p.arriving)
			p.isReached, p.arriving = false, 0
		}
	}
	return arrivals
}

// byASN returns the ASes of the positions in ascending order of ASN.
func byASN(g *topology.Graph, positions []position) []topology.Node {
	nodes := ases(positions)
	slices.SortFunc(nodes, func(a, b topology.Node) int { return cmp.Compare(g.ASN(a), g.ASN(b)) })
	return nodes
}

func ases(positions []position) []topology.Node {
	var nodes []topology.Node
	for _, p := range positions {
		nodes = append(nodes, p.at)
	}
	return nodes
}

// follow returns the path that takes the first move at each AS, or nil if the packet is
// dropped.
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
