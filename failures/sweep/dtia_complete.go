package sweep

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/failures/sweep/internal/reach"
	"github.com/valleyfree-project/valleyfree/topology"
)

// The thesis has an AS speak up when its own best path changes. But a neighbour
// depends on the best path that is open to that neighbour, which may be another.
//
// Let the tier-1 ASes 1 and 2 both serve 3, and let 4 be a peer of 1. When 1-3
// fails, 1 keeps the rank P2C by way of the mesh and 2, and says nothing. That path
// is closed to packets from a peer, so 4 goes on sending to 1, which drops them.
//
// Under the complete rule an AS owes a word to each kind of neighbour whose cost
// through it changes. If an AS's cost over some neighbour changes, so does that of
// each AS on its old best path over that neighbour, up to the first failed link; so
// the news comes back along that path. An AS that hears nothing therefore has the
// entries that the new map would give it. Everyone forwards as on one map, and then
// a packet arrives if its source has a valid path (theorem 8).
//
// With providers and peers alone, an AS whose neighbours' costs change has a new
// rank itself, and speaks anyway. So costs are searched only in the scenarios in
// which a loss touches a cycle of siblings or a backup path: the suspects.

// suspects gathers the scenarios in which an AS may owe more than the thesis has
// it tell.
type suspects struct {
	cycles  cycles
	members map[int32][]topology.Node // by cycle
	// A vertex is delicate if it is on a cycle or has backup paths. affects holds, by
	// vertex, the delicate ones among itself and the heads of its arcs.
	affects [][]reach.Vertex
	found   []suspect

	byCycle  map[int32]lanes // scratch, as is examined
	examined map[reach.Vertex]bool
}

type suspect struct {
	scenario
	cycle int32 // in which a lead may have changed, or 0 for a backup path
}

func newSuspects(net *dtiaNetwork) *suspects {
	s := &suspects{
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

// note looks at the delicate vertices that have lost an arc, or a goal on an arc.
func (s *suspects) note(sweep *productSweep, dirty []reach.Vertex) {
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
	for cycle, in := range s.byCycle {
		for ; in != 0; in &= in - 1 {
			s.found = append(s.found, suspect{scenario{sweep.out.goals[firstLane(in)], sweep.out.trialIn(in).failure}, cycle})
		}
	}
	clear(s.byCycle)
	clear(s.examined)
}

// examine suspects the lanes in which a vertex loses any backup path, or a link of
// its cycle, or the last of its paths that leave the cycle at once if others on the
// cycle may use them.
func (s *suspects) examine(sweep *productSweep, v reach.Vertex) {
	at := sweep.pairs[v]
	var broken, inside, had, has lanes
	for from := range sweep.flow.Feeders(v) {
		hop, carried := sweep.pairs[from].node, sweep.flow.Reached(from)|sweep.flow.Lost(from)
		severed := sweep.out.severed(at.node, hop, carried)
		broken |= severed | sweep.flow.Lost(from)
		if s.cycles.leads(sweep.rest, at.node, hop) {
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
	isFellow := func(u reach.Vertex) bool { return u != v && s.cycles.join(at.node, sweep.pairs[u].node) }
	if had != has && slices.ContainsFunc(s.affects[v], isFellow) {
		inside |= had &^ has
	}
	s.byCycle[s.cycles[at.node]] |= inside
}

// unless returns the suspects, by failure, but for those of a cycle whose members
// all speak to all their neighbours anyway.
func (s *suspects) unless(speaks func(failure int, n topology.Node) bool) []scenario {
	var scenarios []scenario
	seen := make(map[scenario]bool)
	for _, f := range s.found {
		isQuiet := func(n topology.Node) bool { return !speaks(f.failure, n) }
		if (f.cycle == 0 || slices.ContainsFunc(s.members[f.cycle], isQuiet)) && !seen[f.scenario] {
			seen[f.scenario] = true
			scenarios = append(scenarios, f.scenario)
		}
	}
	slices.SortStableFunc(scenarios, func(a, b scenario) int { return a.failure - b.failure })
	return scenarios
}

// findOwing compares, for each suspect, what every AS offers before and after.
func (r *reactions) findOwing(ctx context.Context) error {
	if len(r.suspects) == 0 {
		return nil
	}
	maps := newTwoMaps(r)
	return maps.out.each(ctx, r.suspects, func() {
		maps.search(ctx)
		// A link that is no longer on a cycle has another lead, even if no path has changed.
		broken := slices.ContainsFunc(maps.out.trials, func(t trial) bool { return r.cycles.brokenBy(&r.cuts[t.failure]) })
		for n := range topology.Node(r.transitEnd) {
			if !isTransit(r.g, n) || (!broken || !r.cycles.has(n)) && !maps.differ(n) {
				continue
			}
			if ctx.Err() != nil {
				return
			}
			for role := range topology.Role(roles) {
				r.compareOffers(maps, n, role)
			}
		}
	})
}

// compareOffers adds n to r.owing for each failure that changes the cost of what n
// offers to a neighbour of the given role.
func (r *reactions) compareOffers(maps *twoMaps, n topology.Node, role topology.Role) {
	var open lanes // in which the answer is not yet known
	for _, t := range maps.out.trials {
		if !r.speaksToAll(t.failure, n) && !r.owing[role].has(t.failure, n) {
			open |= t.lanes
		}
	}
	compare := func(to topology.Node, in lanes) {
		for phase := dtia.Phase(0); phase < phases && in != 0; phase++ {
			maps.old = maps.before.appendOffers(maps.old[:0], n, to, role, phase, in)
			maps.now = maps.after.appendOffers(maps.now[:0], n, to, role, phase, in)
			maps.out.mark(r.owing[role], n, maps.changedCost())
		}
	}
	compare(topology.None, open)
	if open == 0 || role == topology.Sibling || isPeering(role) {
		return
	}
	// Providers and customers on n's cycle get another lead. What they are offered depends
	// only on whether their link is still on the cycle, so each case is compared once per lane.
	var comparedOn, comparedOff lanes
	for _, to := range r.cycles.among(n, r.transit.of(n, role)) {
		live := open &^ maps.out.severed(n, to, open)
		on := maps.after.leading(n, to, role, live)
		compare(to, on&^comparedOn|live&^on&^comparedOff)
		comparedOn, comparedOff = comparedOn|on, comparedOff|live&^on
	}
}
