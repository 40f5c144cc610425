package sweep

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/internal/kernel/bitset"
	"github.com/valleyfree-project/valleyfree/topology"
)

// forwarding traces all packets in 64 scenarios, along every next hop that an AS may
// choose. Only candidate scenarios need tracing. In all others, every AS forwards as it
// would on the new topology and no packet is lost (see dtia_complete.go).
//
// A stop is a transit AS holding a packet in a given phase, and a move is one next hop
// that the AS may choose for that packet. A stop is safe if its AS is the destination, or
// if it has at least one move and all its moves lead to safe stops. Safety is computed as
// a least fixed point, so a stop on a loop is not safe.
//
// For example, suppose that AS 4 may send to AS 1 or AS 5, and AS 1 has no path for a
// packet that comes from a peer. Then the stop (1, Crossed) has no move and is not safe.
// Neither is (4, Climbing), nor the stop of any customer that may send to AS 4.
//
// [dtia.Options.MeshForPeers] only adds moves where a packet would be dropped. So the stops
// are built once, with those moves, and safety is computed without them and then with them.
type forwarding struct {
	*dtiaNetwork
	*costPair
	detour *costSearch

	hasCandidates        []bool   // by failure
	informed, blackHoled nodeSets // by failure
	despiteMesh          nodeSets // by failure: the ASes that are black-holed if MeshForPeers is set
	knows, arrived       []lanes  // by node: the lanes in which it has learned of the failure, and in which it is the destination

	stops  []stop
	index  [][phases]int32 // by transit node and phase: 1 + the index of its stop, or 0
	turned map[arrival]int32
	offers []path     // scratch
	least  leastCosts // scratch
}

// An arrival is a packet that has reached the AS at. The packet may not be sent back to
// the neighbour from.
type arrival struct {
	from, at topology.Node
	phase    dtia.Phase
}

type stop struct {
	arrival  // from is None unless it is one of the AS's best next hops
	moves    []move
	overMesh lanes // the lanes in which the moves are allowed only if MeshForPeers is set
	safe     lanes
}

type move struct {
	hop   topology.Node
	phase dtia.Phase
	lanes lanes
	stop  int32 // the stop that the move leads to, or -1 if hop is a stub, which must be the destination
}

func newForwarding(r *reactions) *forwarding {
	nodes, costs := r.g.Len(), newCostPair(r)
	f := &forwarding{
		dtiaNetwork: r.dtiaNetwork, costPair: costs, detour: newCostSearch(r.dtiaNetwork, costs.batch),
		hasCandidates: make([]bool, len(r.cuts)), informed: newNodeSets(len(r.cuts), nodes), blackHoled: newNodeSets(len(r.cuts), nodes),
		despiteMesh: newNodeSets(len(r.cuts), nodes),
		knows:       make([]lanes, nodes), arrived: make([]lanes, nodes),
		index: make([][phases]int32, r.transitEnd), turned: make(map[arrival]int32),
	}
	for _, s := range r.candidates {
		f.hasCandidates[s.failure] = true
	}
	return f
}

// recordInformed records which ASes have learned of each failure in the flood's current
// batch. It ignores failures without candidate scenarios.
func (f *forwarding) recordInformed(flood *spread) {
	var hasCandidates lanes
	for _, t := range flood.batch.active {
		if f.hasCandidates[t.failure] {
			hasCandidates |= t.lanes
			for _, n := range flood.cuts[t.failure].endpoints {
				f.informed.add(t.failure, n)
			}
		}
	}
	for n, notified := range flood.notified {
		flood.batch.mark(f.informed, topology.Node(n), notified&hasCandidates)
	}
}

// findBlackHoled adds to f.blackHoled and f.despiteMesh the ASes that can lose a packet in
// the current batch of scenarios. It stops early if ctx is cancelled.
func (f *forwarding) findBlackHoled(ctx context.Context) {
	f.prepare(ctx)
	for n := range topology.Node(f.transitEnd) {
		if ctx.Err() != nil {
			return
		}
		if isTransit(f.g, n) {
			f.stopAt(n, dtia.Climbing)
			f.stopAt(n, dtia.Crossed)
		}
	}
	for i := 0; i < len(f.stops); i++ { //nolint:intrange // link adds stops
		if ctx.Err() != nil {
			return
		}
		f.link(ctx, i)
	}
	f.settle(ctx, f.options.MeshForPeers)
	f.markUnsafe(ctx, f.blackHoled)
	f.settle(ctx, true)
	f.markUnsafe(ctx, f.despiteMesh)
}

// markUnsafe adds to blackHoled the ASes that have a valid path but may send a packet to a
// stop that is not safe.
func (f *forwarding) markUnsafe(ctx context.Context, blackHoled nodeSets) {
	exposed := bitset.New(f.g.Len()) // the stubs already checked because they may send to an unsafe stop
	for _, s := range f.stops {
		if s.from != topology.None || f.before.reaches(s.at, s.phase)&^s.safe == 0 {
			continue
		}
		if ctx.Err() != nil {
			return
		}
		var senders []topology.Node
		switch s.phase {
		case dtia.Climbing:
			f.batch.mark(blackHoled, s.at, f.after.reaches(s.at, s.phase)&^s.safe)
			senders = f.inside.of(s.at, topology.Customer)
		case dtia.Crossed:
			senders = f.inside.of(s.at, topology.Peer)
		}
		for _, n := range senders {
			if !isTransit(f.g, n) && !exposed.Has(n) {
				exposed.Add(n)
				f.batch.mark(blackHoled, n, f.stubLoses(n))
			}
		}
	}
}

func (f *forwarding) prepare(ctx context.Context) {
	f.search(ctx)
	clear(f.knows)
	clear(f.arrived)
	clear(f.index)
	clear(f.turned)
	f.stops = f.stops[:0]
	f.informed.transpose(f.batch.active, f.knows)
	for lane, g := range f.batch.dsts {
		f.arrived[g.at[0]] |= 1 << lane
	}
}

// bestMoves returns the best next hops of n in the given lanes. It uses the new topology
// in the lanes in which n has learned of the failure, and the old topology in the others.
func (f *forwarding) bestMoves(n topology.Node, phase dtia.Phase, in lanes) []move {
	f.offers = f.before.appendEntries(f.offers[:0], n, phase, in&^f.knows[n])
	f.offers = f.after.appendEntries(f.offers, n, phase, in&f.knows[n])
	return f.cheapest(f.offers, phase)
}

// meshMoves returns the next hops that [dtia.Options.MeshForPeers] gives the tier-1 AS n
// on the new topology, in the given lanes.
func (f *forwarding) meshMoves(n topology.Node, in lanes) []move {
	f.offers = f.offers[:0]
	for _, hop := range f.transit.of(n, topology.Sibling) {
		if f.g.IsTier1(hop) {
			f.offers = f.after.appendOffers(f.offers, hop, n, topology.Sibling, dtia.Descending, in)
		}
	}
	return f.cheapest(slices.DeleteFunc(f.offers, func(p path) bool { return isBackup(p.state) }), dtia.Descending)
}

// cheapest turns offers into moves, keeping each offer only in the lanes in which it has
// the lowest cost.
func (f *forwarding) cheapest(offers []path, phase dtia.Phase) []move {
	f.least.set(offers)
	var moves []move
	for _, p := range offers {
		in := p.lanes & f.least.at(p.cost())
		switch last := len(moves) - 1; {
		case in == 0:
		case last >= 0 && moves[last].hop == p.hop:
			moves[last].lanes |= in
		default:
			role, _ := f.inside.role(p.node, p.hop)
			next, _ := phase.After(dtia.Label(role))
			moves = append(moves, move{hop: p.hop, phase: next, lanes: in})
		}
	}
	return moves
}

// stopAt returns the index of the stop for n and a phase, creating it if necessary. This
// stop excludes no neighbour as a next hop.
func (f *forwarding) stopAt(n topology.Node, phase dtia.Phase) int32 {
	if f.index[n][phase] == 0 {
		s := stop{arrival: arrival{topology.None, n, phase}, moves: f.bestMoves(n, phase, ^f.arrived[n])}
		if phase == dtia.Crossed && f.options.Tier1Mesh && f.g.IsTier1(n) {
			// Peers send to n only where it had a path for them. If n has not learned of the
			// failure, it still uses that path.
			s.overMesh = f.before.reaches(n, phase) & f.knows[n] &^ f.after.reaches(n, phase)
			s.moves = append(s.moves, f.meshMoves(n, s.overMesh)...)
		}
		f.stops = append(f.stops, s)
		f.index[n][phase] = int32(len(f.stops))
	}
	return f.index[n][phase] - 1
}

// link sets the stop that each move of stop i leads to.
func (f *forwarding) link(ctx context.Context, i int) {
	from, moves := f.stops[i].at, f.stops[i].moves
	for j := range moves {
		m := &moves[j]
		if !isTransit(f.g, m.hop) {
			m.stop = -1
			continue
		}
		m.stop = f.stopAt(m.hop, m.phase)
		// Two ASes can choose each other as next hop only if one of them has not learned of the
		// failure, or if the packet is already on a detour.
		mayTurn := f.stops[i].from != topology.None || m.lanes&(f.knows[from]^f.knows[m.hop]) != 0
		if mayTurn && movesTo(f.stops[m.stop].moves, from)&m.lanes != 0 {
			m.stop = f.stopWithout(ctx, arrival{from, m.hop, m.phase}, f.stops[m.stop].moves)
		}
	}
}

func movesTo(moves []move, hop topology.Node) lanes {
	var in lanes
	for _, m := range moves {
		if m.hop == hop {
			in |= m.lanes
		}
	}
	return in
}

// stopWithout returns the stop for a packet that may not be sent back to the neighbour it
// came from (table 4.9). best holds the AS's usual moves. In the lanes in which that
// neighbour was the only best next hop, the AS takes a detour: the best of the paths that
// do not pass through the AS again.
func (f *forwarding) stopWithout(ctx context.Context, a arrival, best []move) int32 {
	if i, ok := f.turned[a]; ok {
		return i
	}
	stuck := movesTo(best, a.from)
	moves := slices.DeleteFunc(slices.Clone(best), func(m move) bool { return m.hop == a.from })
	for _, m := range moves {
		stuck &^= m.lanes
	}
	if stuck != 0 {
		f.detour.run(ctx, stuck, f.knows[a.at], a.at)
		f.offers = f.detour.appendEntries(f.offers[:0], a.at, a.phase, stuck)
		others := slices.DeleteFunc(f.offers, func(p path) bool { return p.hop == a.from })
		moves = append(moves, f.cheapest(others, a.phase)...)
	}
	f.turned[a] = int32(len(f.stops))
	f.stops = append(f.stops, stop{arrival: a, moves: moves})
	return f.turned[a]
}

// settle computes the lanes in which each stop is safe. It may be called again with more
// moves allowed, because a safe stop then stays safe.
func (f *forwarding) settle(ctx context.Context, meshForPeers bool) {
	for grown := true; grown && ctx.Err() == nil; {
		grown = false
		for i := range f.stops {
			s := &f.stops[i]
			safe := f.arrived[s.at] | f.delivers(s.moves)
			if !meshForPeers {
				safe &^= s.overMesh
			}
			grown = grown || safe != s.safe
			s.safe = safe
		}
	}
}

// delivers returns the lanes in which there is at least one move and all moves lead to
// safe stops.
func (f *forwarding) delivers(moves []move) lanes {
	var some, unsafe lanes
	for _, m := range moves {
		some |= m.lanes
		if m.stop >= 0 {
			unsafe |= m.lanes &^ f.stops[m.stop].safe
		}
	}
	return some &^ unsafe
}

// stubLoses returns the lanes in which stub n still has a valid path but can lose a
// packet. If n is itself the lane's destination and has twins, its packets to those twins
// are checked.
func (f *forwarding) stubLoses(n topology.Node) lanes {
	sends := allLanes
	for in := f.arrived[n]; in != 0; in &= in - 1 {
		if f.batch.dsts[firstLane(in)].size == 1 {
			sends &^= in & -in
		}
	}
	var routed lanes
	f.offers = f.after.appendEntries(f.offers[:0], n, dtia.Climbing, sends)
	for _, p := range f.offers {
		routed |= p.lanes
	}
	moves := f.bestMoves(n, dtia.Climbing, routed)
	for i, m := range moves {
		moves[i].stop = -1
		if isTransit(f.g, m.hop) {
			moves[i].stop = f.stopAt(m.hop, m.phase)
		}
	}
	return routed &^ f.delivers(moves)
}
