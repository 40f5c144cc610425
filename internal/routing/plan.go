package routing

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// A climber is an AS that has a down route in some lane.
type climber struct {
	node topology.Node
	row  int32 // the first of its three rows: its offers to providers, to peers and to siblings
}

// A plan holds the next hops toward a batch of destinations.
//
// The observed routes and the down routes involve few ASes, so a solver finds them for
// one destination at a time. The any routes involve every link, so they are found for
// all lanes in one pass over the graph.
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

	// The rows of the chooser are the offers of each core AS to its customers, then those
	// to its siblings if the graph has any, and then the offers of the climbers.
	chooser
	// fromBelow and fromPeers hold, by node, the offers of its customers and of its peers.
	fromBelow, fromPeers [][]candidate

	providerCost, passCost laneCosts // for taking a provider's route, and for passing a predicted AS

	movesOf [][]move // by core node: the moves of its any route
	isStale []bool   // by node: an offer to it has changed since its moves were chosen

	// Scratch space.
	unsorted   []move
	candidates []candidate
}

func newPlan(m *Model) *plan {
	n := m.current.g.Len()
	return &plan{
		network: m.current, solver: newSolver(m), down: slices.Repeat([]state{none}, n), observed: make([]uint64, n),
		fromBelow: make([][]candidate, n), fromPeers: make([][]candidate, n),
		movesOf: make([][]move, len(m.current.core)), isStale: make([]bool, n),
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
// one pass is enough unless there are siblings. Later passes visit only the ASes that
// have received a new offer.
func (p *plan) planCore() {
	for n := range p.core {
		p.isStale[n] = true
	}
	for slices.Contains(p.isStale[:len(p.core)], true) {
		for _, n := range p.core {
			if p.isStale[n] {
				p.updateCore(n)
			}
		}
	}
	p.coreMoves = p.coreMoves[:0]
	for _, moves := range slices.Backward(p.movesOf) { // traffic goes from customers to providers
		p.coreMoves = append(p.coreMoves, moves...)
	}
}

// updateCore chooses the next hops of a core AS, and updates its offers.
func (p *plan) updateCore(n topology.Node) {
	p.isStale[n] = false
	p.movesOf[n] = p.choose(p.movesOf[n][:0], state(n), p.anyCandidates(n), ^p.observed[n])
	row, costs := &p.rows[n], &p.best
	for i := range costs {
		costs[i] = min(costs[i]+p.passCost[i]+p.providerCost[i], noRoute)
	}
	for lanes := p.observed[n]; lanes != 0; lanes &= lanes - 1 {
		costs[firstLane(lanes)] = row.costs[firstLane(lanes)]
	}
	if row.costs != *costs {
		p.markStale(p.g.Customers(n))
	}
	row.costs = *costs
	row.summarize(len(p.dsts))
	if siblings := p.neighbours(p.siblings, n); len(siblings) > 0 && p.offerToSiblings(n) {
		p.markStale(siblings)
	}
}

func (p *plan) markStale(nodes []topology.Node) {
	for _, n := range nodes {
		p.isStale[n] = true
	}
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
//
// The moves are nearly in order already. Each round keeps their order, and postpones the
// lanes in which traffic will still arrive by a later move or by a postponed one.
func (p *plan) sortCoreMoves() {
	left := append(p.unsorted[:0], p.coreMoves...)
	arriving := make([]uint64, len(p.core)+len(p.climbers)) // by state
	postponed := make([]uint64, len(left))                  // by move
	for p.coreMoves = p.coreMoves[:0]; len(left) > 0; {
		clear(arriving)
		for i, m := range slices.Backward(left) {
			postponed[i] = arriving[m.from]
			arriving[m.to] |= m.lanes
		}
		clear(arriving)
		for i, m := range left {
			left[i].lanes &= postponed[i] | arriving[m.from]
			arriving[m.to] |= left[i].lanes
			if m.lanes &^= left[i].lanes; m.lanes != 0 {
				p.coreMoves = append(p.coreMoves, m)
			}
		}
		left = slices.DeleteFunc(left, func(m move) bool { return m.lanes == 0 })
	}
	p.unsorted = left
}
