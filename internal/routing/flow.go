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
	traffic // what is being sent

	// The results of send. They hold only for the lanes that took part.
	arrived laneTraffic
	held    []laneTraffic // by state: the traffic that has come there from other ASes
	relayed []relay       // the traffic that has come to an AS along an observed route

	// everyLane is, by state, the traffic from stubs that is the same in all lanes.
	// Over half of the traffic is, and adding it up once saves a loop over the lanes.
	everyLane []float64
	onTree    []float64 // by branch
}

// traffic says who sends how much to the destinations of a plan.
type traffic struct {
	lanes   uint64    // the lanes that take part
	sent    []float64 // by node: what it sends to each destination
	senders []uint64  // by node: the lanes in which it sends that
}

// own returns the traffic that starts at an AS in a lane.
func (t *traffic) own(n topology.Node, lane int) float64 {
	return t.sent[n] * float64(int(t.senders[n]>>lane&1))
}

// A relay is traffic that an AS passes on.
type relay struct {
	node    topology.Node
	lane    int32
	traffic float64
}

// A meter adds up the traffic over each arc.
type meter struct {
	crossing []amount    // by arc
	count    float64     // what a unit of traffic adds to amount.count
	weights  laneTraffic // what a unit of traffic in each lane adds to amount.weight

	// byByte[i][b] is the sum of the weights of the lanes that the value b of byte i of a bitmask selects.
	byByte [batchSize / 8][256]float64
}

func newMeter(crossing []amount, count float64, weights laneTraffic) *meter {
	m := &meter{crossing: crossing, count: count, weights: weights}
	for i := range m.byByte {
		for b := uint(1); b < 256; b++ {
			m.byByte[i][b] = m.byByte[i][b&(b-1)] + weights[8*i+bits.TrailingZeros(b)]
		}
	}
	return m
}

// unit returns the amount for one unit of traffic in each of the given lanes.
func (m *meter) unit(lanes uint64) amount {
	count, weight := m.count*float64(bits.OnesCount64(lanes)), 0.0
	for i := range m.byByte {
		weight, lanes = weight+m.byByte[i][uint8(lanes)], lanes>>8
	}
	return amount{count, weight}
}

// send moves traffic to the destinations. The meter may be nil.
func (f *flow) send(t traffic, m *meter) {
	states := len(f.core) + len(f.climbers)
	f.held, f.everyLane = slices.Grow(f.held[:0], states)[:states], slices.Grow(f.everyLane[:0], states)[:states]
	clear(f.held)
	clear(f.everyLane)
	f.traffic, f.arrived, f.relayed = t, laneTraffic{}, f.relayed[:0]
	f.sendFromStubs()
	if m != nil {
		for _, mv := range f.stubMoves {
			lanes, x := f.fromStub(mv)
			m.crossing[mv.arc].add(m.unit(lanes).times(x))
		}
	}
	f.sendThroughCore(m)
	for lanes := t.lanes; lanes != 0; lanes &= lanes - 1 {
		f.sendAlongTree(firstLane(lanes), m)
	}
}

// fromStub returns the lanes in which a stub's move carries traffic, and how much in each.
func (t *traffic) fromStub(mv move) (lanes uint64, x float64) {
	return mv.lanes & t.lanes & t.senders[mv.from], t.sent[mv.from] / float64(mv.ways)
}

func (f *flow) sendFromStubs() {
	for _, mv := range f.stubMoves {
		if lanes, x := f.fromStub(mv); lanes == f.lanes {
			f.everyLane[mv.to] += x
		} else {
			f.held[mv.to].add(lanes, x)
		}
	}
	for s, x := range f.everyLane {
		held := &f.held[s]
		for i := range held {
			held[i] += x
		}
	}
}

func (t *laneTraffic) add(lanes uint64, x float64) {
	for ; lanes != 0; lanes &= lanes - 1 {
		t[firstLane(lanes)] += x
	}
}

func (f *flow) sendThroughCore(m *meter) {
	weights := new(laneTraffic)
	if m != nil {
		weights = &m.weights
	}
	for _, mv := range f.coreMoves {
		var own [2]float64 // by the AS's bit in senders; a down route has no traffic of its own
		var senders uint64
		if int(mv.from) < len(f.core) {
			own[1], senders = f.sent[mv.from], f.senders[mv.from]
		}
		from, to, share := &f.held[mv.from], &f.held[mv.to], 1/float64(mv.ways)
		var sum, weighted float64
		for lanes := mv.lanes & f.lanes; lanes != 0; lanes &= lanes - 1 {
			i := firstLane(lanes)
			x := (from[i] + own[senders>>i&1]) * share
			to[i] += x
			sum, weighted = sum+x, weighted+x*weights[i]
		}
		if m != nil {
			m.crossing[mv.arc].add(amount{m.count * sum, weighted})
		}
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
		if m != nil {
			m.crossing[b.arc].add(amount{m.count, m.weights[lane]}.times(x))
		}
	}
}

// node returns the AS that a state belongs to.
func (p *plan) node(s int) topology.Node {
	if s < len(p.core) {
		return topology.Node(s)
	}
	return p.climbers[s-len(p.core)].node
}
