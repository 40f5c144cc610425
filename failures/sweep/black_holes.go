package sweep

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/internal/kernel/bitset"
	"github.com/valleyfree-project/valleyfree/topology"
)

// forwarding follows all packets of 64 scenarios, along every next hop that an AS
// may choose. Outside the suspects everyone forwards as on the new map, and nothing
// is lost: see dtia_complete.go.
//
// A stop is a transit AS with a packet in some phase. It is safe if it is the
// destination, or if it has a move and all its moves lead to safe stops. That is
// taken as the least fixed point, so a loop is not safe either. If 4 may send to 1
// or 5, and 1 drops what comes from a peer, then (1, crossed) has no move and is not
// safe; nor is (4, climbing), nor any customer of 4 that may choose it.
type forwarding struct {
	*dtiaNetwork
	*twoMaps
	detour *costSearch

	suspected        []bool   // by failure
	informed, losers nodeSets // by failure
	knows, arrived   []lanes  // by node

	stops  []stop
	index  [][phases]int32 // by transit node: 1 + its stop, if there is one
	turned map[arrival]int32
	offers []path     // scratch
	least  leastCosts // scratch
}

// An arrival is a packet at an AS that may not hand it back to from.
type arrival struct {
	from, at topology.Node
	phase    dtia.Phase
}

type stop struct {
	arrival // from is None unless the AS would hand some packet back
	moves   []move
	safe    lanes
}

type move struct {
	hop   topology.Node
	phase dtia.Phase
	lanes lanes
	stop  int32 // where it leads; -1 for a stub, which is the destination
}

func newForwarding(r *reactions) *forwarding {
	nodes, maps := r.g.Len(), newTwoMaps(r)
	f := &forwarding{
		dtiaNetwork: r.dtiaNetwork, twoMaps: maps, detour: newCostSearch(r.dtiaNetwork, maps.out),
		suspected: make([]bool, len(r.cuts)), informed: newNodeSets(len(r.cuts), nodes), losers: newNodeSets(len(r.cuts), nodes),
		knows: make([]lanes, nodes), arrived: make([]lanes, nodes),
		index: make([][phases]int32, r.transitEnd), turned: make(map[arrival]int32),
	}
	for _, s := range r.suspects {
		f.suspected[s.failure] = true
	}
	return f
}

// learn notes who knows of the suspected failures among those just spread.
func (f *forwarding) learn(news *spread) {
	var suspected lanes
	for _, t := range news.out.trials {
		if f.suspected[t.failure] {
			suspected |= t.lanes
			for _, n := range news.cuts[t.failure].witnesses {
				f.informed.add(t.failure, n)
			}
		}
	}
	for n, told := range news.told {
		news.out.mark(f.informed, topology.Node(n), told&suspected)
	}
}

// findLosers marks the ASes that can lose a packet in the scenarios in force.
func (f *forwarding) findLosers(ctx context.Context) {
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
	f.settle(ctx)

	exposed := bitset.New(f.g.Len()) // the stubs that may send to a stop that is not safe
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
			f.out.mark(f.losers, s.at, f.after.reaches(s.at, s.phase)&^s.safe)
			senders = f.inside.of(s.at, topology.Customer)
		case dtia.Crossed:
			senders = f.inside.of(s.at, topology.Peer)
		}
		for _, n := range senders {
			if !isTransit(f.g, n) && !exposed.Has(n) {
				exposed.Add(n)
				f.out.mark(f.losers, n, f.stubLoses(n))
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
	f.informed.transpose(f.out.trials, f.knows)
	for lane, g := range f.out.goals {
		f.arrived[g.at[0]] |= 1 << lane
	}
}

// bestMoves returns the moves of an AS in the given lanes, each by the map that it has there.
func (f *forwarding) bestMoves(n topology.Node, phase dtia.Phase, in lanes) []move {
	f.offers = f.before.appendEntries(f.offers[:0], n, phase, in&^f.knows[n])
	f.offers = f.after.appendEntries(f.offers, n, phase, in&f.knows[n])
	return f.cheapest(f.offers, phase)
}

// cheapest returns a move for each offer in the lanes in which none costs less.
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

// stopAt returns the stop of a packet that its AS will not want to hand back.
func (f *forwarding) stopAt(n topology.Node, phase dtia.Phase) int32 {
	if f.index[n][phase] == 0 {
		f.stops = append(f.stops, stop{arrival: arrival{topology.None, n, phase}, moves: f.bestMoves(n, phase, ^f.arrived[n])})
		f.index[n][phase] = int32(len(f.stops))
	}
	return f.index[n][phase] - 1
}

// link finds the stops that the moves of stop i lead to.
func (f *forwarding) link(ctx context.Context, i int) {
	from, moves := f.stops[i].at, f.stops[i].moves
	for j := range moves {
		m := &moves[j]
		if !isTransit(f.g, m.hop) {
			m.stop = -1
			continue
		}
		m.stop = f.stopAt(m.hop, m.phase)
		// Two ASes choose each other only if they go by different maps, or on a detour.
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

// stopWithout returns the stop of a packet that may not go back (table 4.9), given
// its AS's best moves. Where no other is left, the AS takes the best of the paths
// that do not return to it.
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

// settle finds the lanes in which each stop is safe.
func (f *forwarding) settle(ctx context.Context) {
	for grown := true; grown && ctx.Err() == nil; {
		grown = false
		for i := range f.stops {
			s := &f.stops[i]
			safe := f.arrived[s.at] | f.delivers(s.moves)
			grown = grown || safe != s.safe
			s.safe = safe
		}
	}
}

// delivers returns the lanes in which there is a move and all moves are safe.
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

// stubLoses returns the lanes in which a stub has a path left and can lose a packet.
// A destination with twins sends to them as they do to it.
func (f *forwarding) stubLoses(n topology.Node) lanes {
	sends := allLanes
	for in := f.arrived[n]; in != 0; in &= in - 1 {
		if f.out.goals[firstLane(in)].size == 1 {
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
