package sweep

import (
	"context"
	"maps"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/failures/sweep/internal/reach"
	"github.com/valleyfree-project/valleyfree/topology"
)

// This file implements the complete rule, [NotifyComplete].
//
// Under the thesis's rule, an AS sends a notification when its own best path changes. But
// a neighbour depends on the best path that the neighbour is allowed to use, which may be
// a different one. For example, let the tier-1 ASes 1 and 2 both be providers of AS 3, and
// let AS 4 be a peer of 1. When the link 1-3 fails, AS 1 keeps the rank P2C through the
// tier-1 mesh and AS 2, and sends nothing. Packets from a peer may not use that path, so
// AS 4 keeps sending to AS 1, which drops the packets.
//
// Under the complete rule, an AS notifies all neighbours of a role if the cost of their
// path through it changes. If an AS's cost through some neighbour changes, the cost also
// changes for every AS on its old best path through that neighbour, up to the first failed
// link. The notification therefore travels back along that path. So an AS that receives no
// notification already has the entries that the new topology would give it. All ASes then
// forward as if they had the same topology, and a packet arrives if its source has a valid
// path (theorem 8).
//
// In a graph with only provider and peer links, an AS whose neighbours' costs change has a
// new rank itself, so the thesis's rule already makes it send. Costs are therefore
// compared only in the scenarios in which a lost path involves a cycle or is a backup
// path. These scenarios are called candidates.

// candidates collects the scenarios in which the complete rule may require more
// notifications than the thesis's rule.
type candidates struct {
	cycles  cycles
	members map[int32][]topology.Node // by cycle
	// affects lists, for each vertex, the vertices to examine when it changes: those among the
	// vertex itself and its successors that are on a cycle or represent backup paths.
	affects [][]reach.Vertex
	found   []candidate

	byCycle  map[int32]lanes // scratch space, as is examined
	examined map[reach.Vertex]bool
}

type candidate struct {
	scenario
	cycle int32 // the cycle on which sibling hops may have changed, or 0 if a backup path was lost
}

func newCandidates(net *dtiaNetwork) *candidates {
	s := &candidates{
		cycles: net.cycles, members: make(map[int32][]topology.Node), affects: make([][]reach.Vertex, len(net.paths.pairs)),
		byCycle: make(map[int32]lanes), examined: make(map[reach.Vertex]bool),
	}
	for n, cycle := range net.cycles {
		if cycle != 0 {
			s.members[cycle] = append(s.members[cycle], topology.Node(n))
		}
	}
	for v := range reach.Vertex(len(s.affects)) {
		for _, u := range append([]reach.Vertex{v}, net.paths.graph.Out(v)...) {
			if at := net.paths.pairs[u]; s.cycles.has(at.node) || isBackup(at.state) {
				s.affects[v] = append(s.affects[v], u)
			}
		}
	}
	return s
}

func isBackup(s state) bool { return localAlgebra.summaries[s].signature.IsBackup() }

// note records the candidates among the active scenarios. It examines each vertex on a
// cycle or with backup paths that has lost an incoming arc, or whose predecessor has lost
// a destination.
func (s *candidates) note(sweep *productSweep, dirty []reach.Vertex) {
	for _, v := range dirty {
		for _, u := range s.affects[v] {
			if (u == v || sweep.flow.Lost(v) != 0) && !s.examined[u] {
				s.examined[u] = true
				s.examine(sweep, u)
			}
		}
	}
	if len(s.examined) == 0 {
		return
	}
	// The order decides which scenarios share a batch, and so how much work they take.
	for _, cycle := range slices.Sorted(maps.Keys(s.byCycle)) {
		for in := s.byCycle[cycle]; in != 0; in &= in - 1 {
			s.found = append(s.found, candidate{scenario{sweep.batch.dsts[firstLane(in)], sweep.batch.activeIn(in).failure}, cycle})
		}
	}
	clear(s.byCycle)
	clear(s.examined)
}

// examine marks a lane as a candidate if vertex v loses one of the following in it: a
// backup path, a link of its cycle, or the last of its paths whose first link leaves the
// cycle. The third case counts only if other ASes on the cycle may use those paths.
func (s *candidates) examine(sweep *productSweep, v reach.Vertex) {
	at := sweep.pairs[v]
	var broken, inside, had, has lanes
	for from := range sweep.flow.Predecessors(v) {
		hop, carried := sweep.pairs[from].node, sweep.flow.Reached(from)|sweep.flow.Lost(from)
		severed := sweep.batch.severed(at.node, hop, carried)
		broken |= severed | sweep.flow.Lost(from)
		if s.cycles.containsLink(sweep.rest, at.node, hop) {
			inside |= severed
		} else {
			had |= carried
			has |= sweep.flow.Reached(from) &^ severed
		}
	}
	if isBackup(at.state) {
		s.byCycle[0] |= broken
		return
	}
	sharesCycle := func(u reach.Vertex) bool { return u != v && s.cycles.join(at.node, sweep.pairs[u].node) }
	if had != has && slices.ContainsFunc(s.affects[v], sharesCycle) {
		inside |= had &^ has
	}
	s.byCycle[s.cycles[at.node]] |= inside
}

// unless returns the candidate scenarios, sorted by failure. It omits a scenario that was
// found on a cycle if every member of the cycle already notifies all its neighbours.
func (s *candidates) unless(notifiesAll func(failure int, n topology.Node) bool) []scenario {
	var scenarios []scenario
	seen := make(map[scenario]bool)
	for _, f := range s.found {
		isSilent := func(n topology.Node) bool { return !notifiesAll(f.failure, n) }
		if (f.cycle == 0 || slices.ContainsFunc(s.members[f.cycle], isSilent)) && !seen[f.scenario] {
			seen[f.scenario] = true
			scenarios = append(scenarios, f.scenario)
		}
	}
	slices.SortStableFunc(scenarios, func(a, b scenario) int { return a.failure - b.failure })
	return scenarios
}

// findExtraSenders fills r.extraSenders. For each candidate scenario, it compares the
// costs that every AS offers its neighbours before and after the failure.
func (r *reactions) findExtraSenders(ctx context.Context) error {
	if len(r.candidates) == 0 {
		return nil
	}
	costs := newCostPair(r)
	return costs.batch.each(ctx, r.candidates, func() {
		costs.search(ctx)
		// If a failure breaks a cycle, the cycle's links stop counting as sibling hops. That
		// changes the offers of its ASes even if their own costs stay the same.
		broken := slices.ContainsFunc(costs.batch.active, func(t activeFailure) bool { return r.cycles.brokenBy(&r.cuts[t.failure]) })
		for n := range topology.Node(r.transitEnd) {
			if !isTransit(r.g, n) || (!broken || !r.cycles.has(n)) && !costs.differ(n) {
				continue
			}
			if ctx.Err() != nil {
				return
			}
			for role := range topology.Role(roles) {
				r.compareOffers(costs, n, role)
			}
		}
	})
}

// compareOffers adds n to r.extraSenders for each active failure that changes the cost of
// what n offers to a neighbour of the given role.
func (r *reactions) compareOffers(costs *costPair, n topology.Node, role topology.Role) {
	var open lanes // the lanes in which n is not yet known to notify these neighbours
	for _, t := range costs.batch.active {
		if !r.notifiesAll(t.failure, n) && !r.extraSenders[role].has(t.failure, n) {
			open |= t.lanes
		}
	}
	compare := func(to topology.Node, in lanes) {
		for phase := dtia.Phase(0); phase < phases && in != 0; phase++ {
			costs.old = costs.before.appendOffers(costs.old[:0], n, to, role, phase, in)
			costs.now = costs.after.appendOffers(costs.now[:0], n, to, role, phase, in)
			costs.batch.mark(r.extraSenders[role], n, costs.changedCost())
		}
	}
	compare(topology.None, open)
	if open == 0 || role == topology.Sibling || isPeering(role) {
		return
	}
	// A provider or customer on n's cycle is offered a different cost, because its link counts
	// as a sibling hop. The cost depends only on whether the link is still on the cycle after
	// the failure, so each of the two cases is compared once per lane.
	var comparedOn, comparedOff lanes
	for _, to := range r.cycles.among(n, r.transit.of(n, role)) {
		live := open &^ costs.batch.severed(n, to, open)
		on := costs.after.counted(n, to, role, live)
		compare(to, on&^comparedOn|live&^on&^comparedOff)
		comparedOn, comparedOff = comparedOn|on, comparedOff|live&^on
	}
}
