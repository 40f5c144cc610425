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
	plans map[position]plan
}

// A plan holds the moves from one position, best first.
type plan struct {
	moves []position
	hops  int // the hops to the destination via the first move; undelivered if the packet is dropped
}

const undelivered = 1 << 30

func newPlanner(g *topology.Graph, dst topology.Node, moves func(position) []position) *planner {
	return &planner{g: g, dst: dst, moves: moves, plans: make(map[position]plan)}
}

func (pl *planner) plan(from position) plan {
	p, ok := pl.plans[from]
	if ok || from.at == pl.dst {
		return p
	}
	p = plan{moves: pl.moves(from), hops: undelivered}
	slices.SortFunc(p.moves, func(a, b position) int {
		return cmp.Or(cmp.Compare(pl.plan(a).hops, pl.plan(b).hops), cmp.Compare(pl.g.ASN(a.at), pl.g.ASN(b.at)))
	})
	if len(p.moves) > 0 {
		p.hops = min(pl.plan(p.moves[0]).hops+1, undelivered)
	}
	pl.plans[from] = p
	return p
}

func (pl *planner) nextHops(from position) []topology.Node { return ases(pl.plan(from).moves) }

func (pl *planner) path(src topology.Node) []topology.Node {
	return follow(src, pl.dst, func(from position) []position { return pl.plan(from).moves })
}

// arrivals returns the [Trip.Arrivals] from src. It advances all packets one hop at a
// time, and terminates because forwarding has no loops.
func (pl *planner) arrivals(src topology.Node) []float64 {
	type traffic struct {
		position
		share float64
	}
	var arrivals []float64
	here := []traffic{{position{at: src}, 1}}
	index := make(map[position]int) // the index of each position in next
	for hops := 0; len(here) > 0; hops++ {
		var next []traffic
		clear(index)
		for _, t := range here {
			if t.at == pl.dst {
				arrivals = append(arrivals, make([]float64, hops+1-len(arrivals))...)
				arrivals[hops] += t.share
			}
			moves := pl.plan(t.position).moves
			for _, to := range moves {
				if _, ok := index[to]; !ok {
					index[to] = len(next)
					next = append(next, traffic{position: to})
				}
				next[index[to]].share += t.share / float64(len(moves))
			}
		}
		here = next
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
