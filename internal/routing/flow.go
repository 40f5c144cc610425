package routing

import (
	"math/bits"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// laneTraffic holds a number for each lane.
type laneTraffic [batchSize]float64

// A flow sends traffic along the moves and the observed routes of a plan.
type flow struct {
	*plan

	// The input of send.
	sources []float64 // by node: the traffic that it sends to each destination
	senders []uint64  // by node: the lanes in which it sends any

	// The output of send.
	arrived laneTraffic
	held    []laneTraffic // by state: the traffic that has come there from other ASes
	relayed []relay       // the traffic that has come to an AS along an observed route

	everyLane []float64 // by state: the traffic from stubs that is the same in all lanes
	onTree    []float64 // by branch
}

// A relay is traffic that an AS passes on.
type relay struct {
	node    topology.Node
	lane    int32
	traffic float64
}

// A meter adds up the traffic over each arc.
type meter struct {
	crossing []amount
	count    float64     // what a unit of traffic adds to amount.count
	weights  laneTraffic // what a unit of traffic in each lane adds to amount.weight
}

// send moves the traffic of the given lanes from the senders to the destinations.
func (f *flow) send(lanes uint64, m *meter) {
	states := len(f.core) + len(f.climbers)
	f.held, f.everyLane = slices.Grow(f.held[:0], states)[:states], slices.Grow(f.everyLane[:0], states)[:states]
	clear(f.held)
	clear(f.everyLane)
	f.arrived, f.relayed = laneTraffic{}, f.relayed[:0]
	f.sendFromStubs(lanes, m)
	f.sendThroughCore(lanes, m)
	for ; lanes != 0; lanes &= lanes - 1 {
		f.sendAlongTree(bits.TrailingZeros64(lanes), m)
	}
}

func (f *flow) sendFromStubs(all uint64, m *meter) {
	var allWeights float64
	for lanes := all; lanes != 0; lanes &= lanes - 1 {
		allWeights += m.weights[bits.TrailingZeros64(lanes)]
	}
	for _, mv := range f.stubMoves {
		x, lanes, weights := f.sources[mv.from]/float64(mv.ways), mv.lanes&f.senders[mv.from]&all, 0.0
		if x == 0 {
			continue
		}
		if lanes == all {
			f.everyLane[mv.to] += x
			weights = allWeights
		} else {
			to := &f.held[mv.to]
			for left := lanes; left != 0; left &= left - 1 {
				i := bits.TrailingZeros64(left) % batchSize
				to[i] += x
				weights += m.weights[i]
			}
		}
		m.crossing[mv.arc].add(amount{m.count * float64(bits.OnesCount64(lanes)), weights}.times(x))
	}
	for s, x := range f.everyLane {
		for i := range f.held[s] {
			f.held[s][i] += x * float64(int(all>>i&1))
		}
	}
}

// own returns the traffic that starts at an AS in a lane.
func (f *flow) own(n topology.Node, lane int) float64 {
	return f.sources[n] * float64(int(f.senders[n]>>lane&1))
}

func (f *flow) sendThroughCore(all uint64, m *meter) {
	for _, mv := range f.coreMoves {
		var own [2]float64 // by the AS's bit in senders
		var senders uint64
		if int(mv.from) < len(f.core) {
			own[1], senders = f.sources[mv.from], f.senders[mv.from]
		}
		from, to, share := &f.held[mv.from], &f.held[mv.to], 1/float64(mv.ways)
		var sum amount
		for left := mv.lanes & all; left != 0; left &= left - 1 {
			i := bits.TrailingZeros64(left) % batchSize
			x := (from[i] + own[senders>>i&1]) * share
			to[i] += x
			sum.add(amount{x, x * m.weights[i]})
		}
		m.crossing[mv.arc].add(amount{m.count * sum.count, sum.weight})
	}
}

// sendAlongTree moves the traffic that has reached the observed ASes of a lane to its destination.
func (f *flow) sendAlongTree(lane int, m *meter) {
	tree := f.trees[lane]
	f.onTree = append(f.onTree[:0], make([]float64, len(tree))...)
	for i, b := range slices.Backward(tree) {
		x := f.onTree[i]
		if x > 0 && i > 0 {
			f.relayed = append(f.relayed, relay{b.node, int32(lane), x})
		}
		x += b.anyShare * f.own(b.node, lane)
		take := func(s state, share float64) {
			x += share * f.held[s][lane]
			if i == 0 { // the destination is not a transit AS
				f.held[s][lane] = 0
			}
		}
		if int(b.node) < len(f.core) {
			take(state(b.node), b.anyShare)
		}
		if f.down[b.node] != none {
			take(f.down[b.node], b.downShare)
		}
		if i == 0 {
			f.arrived[lane] = x
			return
		}
		f.onTree[b.parent] += x
		m.crossing[b.arc].add(amount{m.count, m.weights[lane]}.times(x))
	}
}

// node returns the AS that a state belongs to.
func (p *plan) node(s int) topology.Node {
	if s < len(p.core) {
		return topology.Node(s)
	}
	return p.climbers[s-len(p.core)].node
}
