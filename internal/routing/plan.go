package routing

import (
	"math/bits"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// This file finds every AS's next hops toward a batch of up to 64 destinations. Each
// destination has a lane: an index in arrays of costs, and a bit in bitmasks.
//
// The observed routes and the down routes involve few ASes, so a solver finds them for
// one destination at a time. The any routes involve every link, so they are found for
// all lanes in one pass over the graph. For example, in a batch of three destinations,
// let AS 9 have the providers 1 and 2, and the peer 3:
//
//	                   lane 0  lane 1  lane 2   lanes within the margin of 50
//	offer of AS 1        300     400     500    0 1
//	offer of AS 2        340     700     400    0   2
//	offer of AS 3         -      900      -     (skipped: AS 1 never costs over 500)
//	lowest               300     400     400
//	number of next hops    2       1       1
//
// AS 9 then has four moves. In lane 0 it sends half of its traffic to AS 1 and half to
// AS 2. In lane 1 it sends everything to AS 1, and in lane 2 everything to AS 2.

// batchSize is the number of lanes.
const batchSize = 64

// firstLane returns the lowest lane of a bitmask that is not empty.
// The mask lets the compiler omit the bounds checks of callers.
func firstLane(lanes uint64) int { return bits.TrailingZeros64(lanes) & (batchSize - 1) }

// noRoute is the cost in a lane that has no route. Adding a hop to it does not overflow.
const noRoute cost = 1 << 30

// laneCosts holds a cost for each lane.
type laneCosts [batchSize]cost

var noRoutes = laneCosts(slices.Repeat([]cost{noRoute}, batchSize))

// lowerTo takes the minimum with other in each lane. The loop is unrolled for speed.
func (c *laneCosts) lowerTo(other *laneCosts) {
	for i := 0; i <= batchSize-4; i += 4 {
		c[i] = min(c[i], other[i])
		c[i+1] = min(c[i+1], other[i+1])
		c[i+2] = min(c[i+2], other[i+2])
		c[i+3] = min(c[i+3], other[i+3])
	}
}

// below returns the lanes in which the cost is less than base plus extra. It does not
// branch: the sign of each difference is a bit of the result.
func (c *laneCosts) below(base *laneCosts, extra cost) (lanes uint64) {
	for i := 0; i <= batchSize-4; i += 4 {
		bit := func(i int) cost { return (c[i] - base[i] - extra) >> 31 }
		lanes = lanes>>4 | uint64(bit(i)+2*bit(i+1)+4*(bit(i+2)+2*bit(i+3)))<<(batchSize-4)
	}
	return lanes
}

// state numbers a route of an AS. The any route of a core AS is numbered by its node.
// The down routes of the batch's climbers follow, in the order of [plan.climbers].
type state = int32

// An offerRow holds the offers that an AS makes to its neighbours of one role.
type offerRow struct {
	lanes           uint64 // the lanes that have a route
	lowest, highest cost   // over the lanes in use; highest is noRoute if one of them has no route
	route           state  // the route that is offered
	costs           laneCosts
}

// summarize sets lanes, lowest and highest from the costs of the first so many lanes.
func (r *offerRow) summarize(width int) {
	lowest, highest := noRoute, cost(0)
	for _, c := range r.costs[:width] {
		lowest, highest = min(lowest, c), max(highest, c)
	}
	r.lanes, r.lowest, r.highest = 1<<width-1, lowest, highest
	if highest == noRoute {
		r.lanes = r.costs.below(&noRoutes, 0)
	}
}

// A candidate is a possible next hop.
type candidate struct {
	row int32 // its index in [plan.rows]
	arc arc
}

// A move sends a share of the traffic of a predicted AS to one of its next hops, in some lanes.
type move struct {
	lanes    uint64
	from, to state // from is the node if the AS is a stub
	arc      arc
	ways     int32 // the share is 1/ways
}

// A climber is an AS that has a down route in some lane.
type climber struct {
	node topology.Node
	row  int32 // the first of its three rows: its offers to providers, to peers and to siblings
}

// A plan holds the next hops toward a batch of destinations. A predicted AS splits its
// traffic evenly among the offers that cost at most margin more than its best.
type plan struct {
	*network
	solver *solver

	dsts      []topology.Node
	trees     [batchSize][]branch
	stubMoves []move
	coreMoves []move // in each lane, the moves into a state come before the moves out of it

	climbers []climber
	down     []state  // by node: its down route, or none
	observed []uint64 // by node: the lanes in which it is observed

	// rows has the offers of each core AS to its customers, then those of each core AS to
	// its siblings if the graph has any, and then the offers of the climbers.
	rows []offerRow
	// fromBelow and fromPeers hold, by node, the offers of its customers and of its peers.
	fromBelow, fromPeers [][]candidate

	providerCost, passCost laneCosts // for taking a provider's route, and for passing a predicted AS

	// Scratch space of choose.
	candidates []candidate
	best       laneCosts
	tied       []uint64
	byWays     []uint64
}

func newPlan(m *Model) *plan {
	n := m.current.g.Len()
	return &plan{
		network: m.current, solver: newSolver(m), down: slices.Repeat([]state{none}, n), observed: make([]uint64, n),
		fromBelow: make([][]candidate, n), fromPeers: make([][]candidate, n),
	}
}

func (p *plan) allLanes() uint64 { return 1<<len(p.dsts) - 1 }

// build finds the moves toward at most batchSize destinations.
func (p *plan) build(dsts []topology.Node) {
	p.reset(dsts)
	for lane, dst := range dsts {
		p.addDestination(lane, dst)
	}
	p.deliverDownOffers()
	p.planCore()
	p.planDescents()
	if p.hasSiblings {
		p.sortCoreMoves()
	}
	for _, n := range p.stubs {
		p.stubMoves = p.choose(p.stubMoves, state(n), p.anyCandidates(n), ^p.observed[n])
	}
}

func (p *plan) reset(dsts []topology.Node) {
	for _, c := range p.climbers {
		p.down[c.node] = none
	}
	clear(p.observed)
	for n := range p.fromBelow {
		p.fromBelow[n], p.fromPeers[n] = p.fromBelow[n][:0], p.fromPeers[n][:0]
	}
	p.dsts, p.climbers, p.rows, p.stubMoves = dsts, p.climbers[:0], p.rows[:0], p.stubMoves[:0]
	addCoreRows := func() {
		for _, n := range p.core {
			p.rows = append(p.rows, offerRow{lowest: noRoute, highest: noRoute, route: state(n), costs: noRoutes})
		}
	}
	addCoreRows()
	if p.hasSiblings {
		addCoreRows()
	}
}

// addDestination fills one lane with the observed routes and the down routes.
func (p *plan) addDestination(lane int, dst topology.Node) {
	s := p.solver
	s.solveDown(dst, nil)
	p.trees[lane] = s.tree.appendBranches(p.trees[lane][:0])
	p.providerCost[lane], p.passCost[lane] = s.perRole.provider, hopCost+s.perRole.unseen
	for _, n := range s.tree.observed {
		p.observed[n] |= 1 << lane
		if int(n) < len(p.core) {
			p.rows[n].costs[lane] = s.offerAny[n].cost() + s.perRole.provider
		}
	}
	for _, n := range s.climbers {
		if !s.offerDown[n].exists() {
			continue
		}
		if p.down[n] == none {
			p.down[n] = state(len(p.core) + len(p.climbers))
			p.climbers = append(p.climbers, climber{n, int32(len(p.rows))})
			row := offerRow{route: p.down[n], costs: noRoutes}
			p.rows = append(p.rows, row, row, row)
		}
		rows := p.rows[p.climber(n).row:]
		rows[0].costs[lane], rows[1].costs[lane], rows[2].costs[lane] = s.toProviders(n).cost(), s.toPeers(n).cost(), s.offerDown[n].cost()
	}
}

func (p *plan) climber(n topology.Node) climber { return p.climbers[int(p.down[n])-len(p.core)] }

// deliverDownOffers makes each climber a candidate of its providers and peers.
func (p *plan) deliverDownOffers() {
	deliver := func(received [][]candidate, a adjacency, n topology.Node, row int32) {
		for at, end := a.of(n); at < end; at++ {
			received[p.heads[at]] = append(received[p.heads[at]], candidate{row, at})
		}
	}
	for _, c := range p.climbers {
		for i := range int32(3) {
			p.rows[c.row+i].summarize(len(p.dsts))
		}
		deliver(p.fromBelow, p.providers, c.node, c.row)
		deliver(p.fromPeers, p.peers, c.node, c.row+1)
	}
}

// anyCandidates lists the possible next hops of the any route of n.
func (p *plan) anyCandidates(n topology.Node) []candidate {
	list := p.candidates[:0]
	for at, end := p.providers.of(n); at < end; at++ {
		list = append(list, candidate{int32(p.heads[at]), at})
	}
	for at, end := p.siblings.of(n); at < end; at++ {
		list = append(list, candidate{int32(len(p.core)) + int32(p.heads[at]), at})
	}
	p.candidates = append(append(list, p.fromBelow[n]...), p.fromPeers[n]...)
	return p.candidates
}

// planCore finds the any routes of the core. Providers come before their customers, so
// one pass is enough unless there are siblings.
func (p *plan) planCore() {
	for changed := true; changed; {
		changed, p.coreMoves = false, p.coreMoves[:0]
		for _, n := range p.core {
			p.coreMoves = p.choose(p.coreMoves, state(n), p.anyCandidates(n), ^p.observed[n])
			row := &p.rows[n]
			for i := range p.best {
				p.best[i] = min(p.best[i]+p.passCost[i]+p.providerCost[i], noRoute)
			}
			for lanes := p.observed[n]; lanes != 0; lanes &= lanes - 1 {
				i := firstLane(lanes)
				p.best[i] = row.costs[i]
			}
			row.costs = p.best
			row.summarize(len(p.dsts))
			if begin, end := p.siblings.of(n); begin < end {
				changed = p.offerToSiblings(n) || changed
			}
		}
	}
	slices.Reverse(p.coreMoves) // traffic goes from customers to providers
}

// offerToSiblings derives the offers of n to its siblings from those to its customers,
// and reports whether they have changed.
func (p *plan) offerToSiblings(n topology.Node) bool {
	costs, row := p.rows[n].costs, &p.rows[len(p.core)+int(n)]
	for i, c := range costs {
		if c < noRoute {
			costs[i] -= p.providerCost[i]
		}
	}
	changed := costs != row.costs
	row.costs = costs
	row.summarize(len(p.dsts))
	return changed
}

// planDescents appends the moves between down routes, providers first.
func (p *plan) planDescents() {
	for _, n := range p.core {
		if p.down[n] == none {
			continue
		}
		p.candidates = append(p.candidates[:0], p.fromBelow[n]...)
		for at, end := p.siblings.of(n); at < end; at++ {
			if sibling := p.heads[at]; p.down[sibling] != none {
				p.candidates = append(p.candidates, candidate{p.climber(sibling).row + 2, at})
			}
		}
		p.coreMoves = p.choose(p.coreMoves, p.down[n], p.candidates, ^p.observed[n])
	}
}

// sortCoreMoves sorts the moves topologically. Traffic may cross a sibling link in either
// direction, depending on the lane, so a move may have to be split. No lane has a cycle.
func (p *plan) sortCoreMoves() {
	waiting := make([]uint64, len(p.core)+len(p.climbers)) // by state: the lanes in which traffic has yet to arrive
	left := slices.Clone(p.coreMoves)
	for p.coreMoves = p.coreMoves[:0]; len(left) > 0; {
		clear(waiting)
		for _, m := range left {
			waiting[m.to] |= m.lanes
		}
		for i, m := range left {
			left[i].lanes &= waiting[m.from]
			if m.lanes &^= waiting[m.from]; m.lanes != 0 {
				p.coreMoves = append(p.coreMoves, m)
			}
		}
		left = slices.DeleteFunc(left, func(m move) bool { return m.lanes == 0 })
	}
}

// choose appends the moves of one route in the given lanes. It overwrites candidates.
// It leaves the lowest cost of every lane in p.best.
func (p *plan) choose(moves []move, from state, candidates []candidate, lanes uint64) []move {
	candidates = p.prune(candidates)
	if len(candidates) == 1 {
		row := &p.rows[candidates[0].row]
		p.best = row.costs
		return append(moves, move{row.lanes & lanes, from, row.route, candidates[0].arc, 1})
	}
	p.best = noRoutes
	for _, c := range candidates {
		p.best.lowerTo(&p.rows[c.row].costs)
	}

	// byWays[k] is the bitmask of the lanes that have k next hops so far.
	tied, byWays := p.tied[:0], append(p.byWays[:0], lanes)
	for _, c := range candidates {
		row := &p.rows[c.row]
		taken := row.costs.below(&p.best, margin+1) & row.lanes & lanes
		tied = append(tied, taken)
		if byWays[len(byWays)-1]&taken != 0 {
			byWays = append(byWays, 0)
		}
		for k := len(byWays) - 1; k > 0; k-- {
			byWays[k] = byWays[k]&^taken | byWays[k-1]&taken
		}
		byWays[0] &^= taken
	}
	for i, c := range candidates {
		for k, left := 1, tied[i]; left != 0; k++ {
			if left&byWays[k] != 0 {
				moves = append(moves, move{left & byWays[k], from, p.rows[c.row].route, c.arc, int32(k)})
				left &^= byWays[k]
			}
		}
	}
	p.tied, p.byWays = tied, byWays
	return moves
}

// prune removes the candidates that have no route, or whose lowest cost is beyond
// the margin of another's highest cost.
func (p *plan) prune(candidates []candidate) []candidate {
	limit := noRoute - 1
	for _, c := range candidates {
		limit = min(limit, p.rows[c.row].highest+margin)
	}
	kept := 0
	for _, c := range candidates {
		candidates[kept] = c
		if p.rows[c.row].lowest <= limit {
			kept++
		}
	}
	return candidates[:kept]
}
