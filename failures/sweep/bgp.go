package sweep

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/topology"
)

// BGP returns, for each failure, the number of ASes that are warned under BGP as package
// compute/bgp defines it. An AS is warned if, after routing has converged, some neighbour
// advertises something different to it for some destination: a changed path, a new route
// or a withdrawal. The count is a lower bound, because it ignores the transient messages
// of path exploration.
func BGP(ctx context.Context, g *topology.Graph, failures []Failure) ([]int, error) {
	return New(g, Options{}).BGP(ctx, failures)
}

// BGP is like the function [BGP], for the Sweeper's graph.
func (s *Sweeper) BGP(ctx context.Context, failures []Failure) ([]int, error) {
	b, err := s.sweepBGP(ctx, failures, false)
	if err != nil {
		return nil, err
	}
	return b.updates.count(ctx, b.batch)
}

// BGPWithdrawals is like [Sweeper.BGP], but is slower and also counts the warned ASes that
// receive a withdrawal: some neighbour advertised a destination to them before the failure
// and does not afterwards. This count is also a lower bound, because it ignores routes
// that are withdrawn briefly and then advertised again.
func (s *Sweeper) BGPWithdrawals(ctx context.Context, failures []Failure) (warned, withdrawn []int, err error) {
	b, err := s.sweepBGP(ctx, failures, true)
	if err != nil {
		return nil, nil, err
	}
	warned, err = b.updates.count(ctx, b.batch)
	if err != nil {
		return nil, nil, err
	}
	withdrawn, err = b.withdrawals.count(ctx, b.batch)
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

// bgpSweep records which ASes send updates and withdrawals after each failure, over all
// destinations.
type bgpSweep struct {
	*repair
	arcs [][]failedArc // by failure
	// Every withdrawal is also recorded in updates. withdrawals is nil if they are not
	// counted.
	updates, withdrawals *messages

	brokenRoutes                          []route // scratch space, as are the four slices below
	oldPath, newPath, excluded, neverSent []topology.Node
}

// A failedArc is one direction of a failed link, starting at a core AS.
type failedArc struct {
	from, to  topology.Node
	offersAll bool // to is a provider or sibling of from, and so exports all its routes to from
}

func newBGPSweep(net *bgpNetwork, cuts []cut, withdrawals bool) *bgpSweep {
	g := net.g
	s := &bgpSweep{
		repair: newRepair(newBGPRoutes(net), newLaneBatch(g, cuts), withdrawals),
		arcs:   make([][]failedArc, len(cuts)), updates: newMessages(g, len(cuts)),
	}
	if withdrawals {
		s.withdrawals = newMessages(g, len(cuts))
	}
	var all []failedArc // one backing array for cache locality, since every batch reads all arcs
	for i, c := range cuts {
		start := len(all)
		for _, a := range c.arcs {
			if int(a.from()) < g.Core() {
				role, _ := g.Role(a.from(), a.to())
				all = append(all, failedArc{a.from(), a.to(), getsAllRoutes[role.Reverse()]})
			}
		}
		s.arcs[i] = all[start:]
	}
	return s
}

func (s *bgpSweep) run(ctx context.Context, dsts []*destination) error {
	deferred, rest := failedASScenarios(s.batch.cuts, dsts)
	if len(rest) == 0 {
		dsts = nil
	}
	for chunk := range slices.Chunk(dsts, width) {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.batch.setDestinations(chunk)
		s.before.solve(chunk)
		for _, failure := range rest {
			deferred = s.batch.appendScenarios(deferred, failure, s.applyToBatch(ctx, failure))
			if len(s.brokenRoutes) > 0 && ctx.Err() != nil {
				return ctx.Err()
			}
		}
	}
	return s.batch.each(ctx, deferred, func() {
		s.before.solve(s.batch.dsts)
		s.brokenRoutes = s.brokenRoutes[:0]
		for _, t := range s.batch.active {
			s.findBrokenRoutes(t)
		}
		s.withdraw(s.brokenRoutes, allLanes, math.MaxInt)
		s.finish(ctx)
	})
}

// changesPerScenario is roughly the number of ASes that can be repaired in one lane in the
// time that it takes to solve that lane as a deferred scenario.
const changesPerScenario = 500

// applyToBatch applies one failure to the current batch of 64 destinations. It returns a
// bitmask of the destinations that are too costly to repair here; the caller computes their
// routes anew later. Only those to which an AS loses a customer route can be deferred,
// since other losses stay within one customer cone.
func (s *bgpSweep) applyToBatch(ctx context.Context, failure int) (deferred lanes) {
	s.brokenRoutes = s.brokenRoutes[:0]
	s.findBrokenRoutes(activeFailure{failure, allLanes})
	if len(s.brokenRoutes) == 0 {
		return 0
	}
	var costly lanes
	for _, broken := range s.brokenRoutes {
		if broken.class() == bgp.ViaCustomer {
			costly |= broken.lanes
		}
	}
	s.batch.apply(failure, allLanes)
	if costly != 0 && !s.withdraw(s.brokenRoutes, costly, changesPerScenario*bits.OnesCount64(costly)) {
		deferred = costly
	}
	s.withdraw(s.brokenRoutes, ^costly, math.MaxInt)
	s.finish(ctx)
	return deferred
}

// findBrokenRoutes appends to s.brokenRoutes the routes whose next hop is across a failed
// link.
func (s *bgpSweep) findBrokenRoutes(t activeFailure) {
	r := s.before
	for _, a := range s.arcs[t.failure] {
		if !a.offersAll && r.viaCustomer[a.to]&t.lanes == 0 {
			continue
		}
		next := r.asnOrder[a.to]
		for i := r.newest[a.from]; i != 0; i = r.routes[i].older {
			if held := r.routes[i]; held.Next() == next && held.lanes&t.lanes != 0 {
				held.lanes &= t.lanes
				s.brokenRoutes = append(s.brokenRoutes, held)
			}
		}
	}
}

// finish computes replacements for the withdrawn routes, records the resulting messages,
// and restores the routes of the intact graph.
//
// An AS never advertises a route to a neighbour that is on the route's path, so in general
// the paths must be examined. That is unnecessary for a peer or provider route of an AS
// that is on no cycle. No customer can be on such a route: the customer would either have
// offered a better customer route, or be above its own provider, which requires a cycle.
// Such an AS simply sends an update to all its customers.
func (s *bgpSweep) finish(ctx context.Context) {
	s.reroute()
	for _, n := range s.changedNodes {
		changed := s.changed[n]
		needsPaths := changed & s.before.viaCustomer[n]
		if s.before.cycles.has(n) {
			needsPaths = changed
		}
		s.batch.mark(s.updates.toAll[allRoutes], n, changed&^needsPaths)
		if s.withdrawals != nil {
			s.batch.mark(s.withdrawals.toAll[allRoutes], n, changed&^needsPaths&^s.settled[n])
		}
		if needsPaths != 0 && ctx.Err() != nil {
			break
		}
		for needsPaths != 0 {
			t := s.batch.activeIn(needsPaths)
			if s.withdrawals == nil && s.updates.sendsToAll(t.failure, n) {
				needsPaths &^= t.lanes
				continue
			}
			s.announce(t.failure, n, firstLane(needsPaths))
			needsPaths &= needsPaths - 1
		}
	}
	s.restore()
}

// announce records the messages that n sends because its path in the given lane has
// changed. A failure never improves a route's class, so any export group that receives the
// new path also received the old one.
func (s *bgpSweep) announce(failure int, n topology.Node, lane int) {
	g := s.before.g
	var was, now bgp.Class
	s.oldPath, was = s.appendPath(s.oldPath[:0], n, lane, false)
	s.newPath, now = s.appendPath(s.newPath[:0], n, lane, true)
	onPath := s.oldPath
	// A destination AS is not on the paths to its twins, so it receives those routes.
	if dst := s.batch.dsts[lane]; dst.size > 1 && onPath[len(onPath)-1] == dst.at[0] {
		onPath = onPath[:len(onPath)-1]
	}
	for group, groupRoles := range exportGroups {
		by := sender{n, exportGroup(group)}
		if was.Export(groupRoles[0]) == bgp.NoRoute {
			continue
		}
		keeps := now.Export(groupRoles[0]) != bgp.NoRoute
		s.excluded, s.neverSent = s.excluded[:0], s.neverSent[:0]
		for _, on := range onPath {
			// An AS whose own path has changed is warned anyway, so it need not be excluded.
			isExcluded := !s.hasChanged(on, lane) && (!keeps || slices.Contains(s.newPath, on))
			if (isExcluded || s.withdrawals != nil) && !hasSorted(s.batch.cuts[failure].endpoints, on) && by.includes(g, on) {
				s.neverSent = append(s.neverSent, on)
				if isExcluded {
					s.excluded = append(s.excluded, on)
				}
			}
		}
		s.updates.sendToAllBut(failure, by, s.excluded)
		switch {
		case s.withdrawals == nil:
		case !keeps:
			s.withdrawals.sendToAllBut(failure, by, s.neverSent)
		default:
			for _, joined := range s.newPath {
				if !slices.Contains(s.oldPath, joined) && by.includes(g, joined) {
					s.withdrawals.direct.add(failure, joined)
				}
			}
		}
	}
}
