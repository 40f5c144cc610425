package sweep

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/topology"
)

// BGP returns the number of ASes that each failure warns under BGP, as package
// compute/bgp defines it. An AS is warned if any neighbour's stable advertisement
// to it, for any destination, is different afterwards: another path, a new one or
// none. That is a lower bound, since it leaves out path exploration.
func BGP(ctx context.Context, g *topology.Graph, failures []Failure) ([]int, error) {
	return New(g, Options{}).BGP(ctx, failures)
}

// BGP is as the function [BGP].
func (s *Sweeper) BGP(ctx context.Context, failures []Failure) ([]int, error) {
	b, err := s.sweepBGP(ctx, failures, false)
	if err != nil {
		return nil, err
	}
	return b.updates.count(ctx, b.out)
}

// BGPWithdrawals is [Sweeper.BGP] with a second count, at a higher cost: those of
// the warned to which some neighbour advertised a destination before the failure,
// and does not afterwards. That is a lower bound too, since a route may be withdrawn
// for a moment and then come back.
func (s *Sweeper) BGPWithdrawals(ctx context.Context, failures []Failure) (warned, withdrawn []int, err error) {
	b, err := s.sweepBGP(ctx, failures, true)
	if err != nil {
		return nil, nil, err
	}
	warned, err = b.updates.count(ctx, b.out)
	if err != nil {
		return nil, nil, err
	}
	withdrawn, err = b.withdrawals.count(ctx, b.out)
	return warned, withdrawn, err
}

func (s *Sweeper) sweepBGP(ctx context.Context, failures []Failure, withdrawals bool) (*bgpSweep, error) {
	cuts, err := newCuts(ctx, s.g, failures)
	if err != nil {
		return nil, err
	}
	b := newBGPSweep(s.bgp(), cuts, withdrawals)
	return b, b.run(ctx, s.twins().destinations(cuts, oneRegion))
}

// bgpSweep gathers who sends what after each failure, over all destinations.
type bgpSweep struct {
	*repair
	arcs [][]failedArc // by failure
	// Every withdrawal is among the updates too. The withdrawals may be nil.
	updates, withdrawals *messages

	orphans                          []route // scratch, as are the paths
	oldPath, newPath, spared, unsent []topology.Node
}

// failedArc leads from a core AS across a failed link.
type failedArc struct {
	from, to topology.Node
	upward   bool // to is a provider or a sibling, and so may offer any route
}

func newBGPSweep(net *bgpNetwork, cuts []cut, withdrawals bool) *bgpSweep {
	g := net.g
	s := &bgpSweep{
		repair: newRepair(newBGPRoutes(net), newOutage(g, cuts), withdrawals),
		arcs:   make([][]failedArc, len(cuts)), updates: newMessages(g, len(cuts)),
	}
	if withdrawals {
		s.withdrawals = newMessages(g, len(cuts))
	}
	var all []failedArc // one array, since each lot reads them all
	for i, c := range cuts {
		start := len(all)
		for _, a := range c.arcs {
			if int(a.from()) < g.Core() {
				role, _ := g.Role(a.from(), a.to())
				all = append(all, failedArc{a.from(), a.to(), role <= topology.Sibling})
			}
		}
		s.arcs[i] = all[start:]
	}
	return s
}

func (s *bgpSweep) run(ctx context.Context, goals []*goal) error {
	later, rest := ownScenarios(s.out.cuts, goals)
	if len(rest) == 0 {
		goals = nil
	}
	for lot := range slices.Chunk(goals, width) {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.out.aim(lot)
		s.before.solve(lot)
		for _, failure := range rest {
			later = s.out.appendScenarios(later, failure, s.try(ctx, failure))
			if len(s.orphans) > 0 && ctx.Err() != nil {
				return ctx.Err()
			}
		}
	}
	return s.out.each(ctx, later, func() {
		s.before.solve(s.out.goals)
		s.orphans = s.orphans[:0]
		for _, t := range s.out.trials {
			s.findOrphans(t)
		}
		s.withdraw(s.orphans, allLanes, math.MaxInt)
		s.finish(ctx)
	})
}

// changesPerScenario is about how many ASes can be repaired in one lane for the
// cost of putting that lane off as a scenario.
const changesPerScenario = 500

// try applies a failure to the lot, and returns the lanes that it puts off. Only
// the loss of a customer route reaches beyond a cone.
func (s *bgpSweep) try(ctx context.Context, failure int) (later lanes) {
	s.orphans = s.orphans[:0]
	s.findOrphans(trial{failure, allLanes})
	if len(s.orphans) == 0 {
		return 0
	}
	var wide lanes
	for _, broken := range s.orphans {
		if broken.class() == bgp.ViaCustomer {
			wide |= broken.lanes
		}
	}
	s.out.apply(failure, allLanes)
	if wide != 0 && !s.withdraw(s.orphans, wide, changesPerScenario*bits.OnesCount64(wide)) {
		later = wide
	}
	s.withdraw(s.orphans, ^wide, math.MaxInt)
	s.finish(ctx)
	return later
}

// findOrphans notes the routes whose next hop is across a failed link.
func (s *bgpSweep) findOrphans(t trial) {
	r := s.before
	for _, a := range s.arcs[t.failure] {
		if !a.upward && r.viaCustomer[a.to]&t.lanes == 0 {
			continue
		}
		rank := uint32(r.rank[a.to])
		for i := r.newest[a.from]; i != 0; i = r.routes[i].older {
			if held := r.routes[i]; held.rank() == rank && held.lanes&t.lanes != 0 {
				held.lanes &= t.lanes
				s.orphans = append(s.orphans, held)
			}
		}
	}
}

// finish repairs what is withdrawn, notes the messages and restores the routes.
//
// No route goes to an AS on its path. But a customer on the path of a peer or
// provider route would have offered a customer route, or else be above its own
// provider, which takes a cycle of siblings. So most ASes just tell all customers.
func (s *bgpSweep) finish(ctx context.Context) {
	s.reroute()
	for _, n := range s.movers {
		changed := s.changed[n]
		careful := changed & s.before.viaCustomer[n]
		if s.before.cycles.has(n) {
			careful = changed
		}
		s.out.mark(s.updates.toAll[below], n, changed&^careful)
		if s.withdrawals != nil {
			s.out.mark(s.withdrawals.toAll[below], n, changed&^careful&^s.settled[n])
		}
		if careful != 0 && ctx.Err() != nil {
			break
		}
		for careful != 0 {
			t := s.out.trialIn(careful)
			if s.withdrawals == nil && s.updates.hasToldAll(t.failure, n) {
				careful &^= t.lanes
				continue
			}
			s.announce(t.failure, n, firstLane(careful))
			careful &= careful - 1
		}
	}
	s.restore()
}

// announce notes what n, whose path has changed in a lane, sends. A route's class
// never improves, so an audience that gets the new path got the old one too.
func (s *bgpSweep) announce(failure int, n topology.Node, lane int) {
	g := s.before.g
	var was, now bgp.Class
	s.oldPath, was = s.appendPath(s.oldPath[:0], n, lane, false)
	s.newPath, now = s.appendPath(s.newPath[:0], n, lane, true)
	onPath := s.oldPath
	if dst := s.out.goals[lane]; dst.size > 1 && onPath[len(onPath)-1] == dst.at[0] { // a destination is told about its twins
		onPath = onPath[:len(onPath)-1]
	}
	for aud, audienceRoles := range audiences {
		by := speaker{n, audience(aud)}
		if was.Export(audienceRoles[0]) == bgp.NoRoute {
			continue
		}
		keeps := now.Export(audienceRoles[0]) != bgp.NoRoute
		s.spared, s.unsent = s.spared[:0], s.unsent[:0]
		for _, on := range onPath {
			// Those whose own path has changed have heard of it anyway.
			isSpared := !s.hasChanged(on, lane) && (!keeps || slices.Contains(s.newPath, on))
			if (isSpared || s.withdrawals != nil) && !hasSorted(s.out.cuts[failure].witnesses, on) && by.addresses(g, on) {
				s.unsent = append(s.unsent, on)
				if isSpared {
					s.spared = append(s.spared, on)
				}
			}
		}
		s.updates.tellAllBut(failure, by, s.spared)
		switch {
		case s.withdrawals == nil:
		case !keeps:
			s.withdrawals.tellAllBut(failure, by, s.unsent)
		default:
			for _, joined := range s.newPath {
				if !slices.Contains(s.oldPath, joined) && by.addresses(g, joined) {
					s.withdrawals.direct.add(failure, joined)
				}
			}
		}
	}
}
