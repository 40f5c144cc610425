package sweep

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/topology"
)

// DTIA returns the number of ASes that each failure warns under DTIA with one
// region (section 3.3.3).
//
// An AS that knows of a failure passes it on if, for some destination, its
// reachability, its best rank, or a selected P2Patt or backup entry has
// changed; an entry is its first hop, its signature and its lead. The AS tells
// each neighbour that could validly route through it toward a failed link. The
// result is the fixed point of that, whatever the order of arrival. Whoever
// hears of one link of a failure knows of them all. The loss of a link that is
// a customer's only one is told to no one.
//
// A call costs a pass over the core for each 64 destinations. Where backup
// links are some AS's only way to a destination, that destination costs a
// search of its own, and another for each failure on such a way.
func DTIA(ctx context.Context, g *topology.Graph, opts dtia.Options, failures []Failure) ([]int, error) {
	return New(g, Options{DTIA: opts}).DTIA(ctx, failures)
}

// DTIA is as the function [DTIA], under the rule of [Options.Notify].
func (s *Sweeper) DTIA(ctx context.Context, failures []Failure) ([]int, error) {
	r, err := s.react(ctx, s.dtia(), failures)
	if err != nil {
		return nil, err
	}
	return r.countWarned(ctx, s.notify)
}

// dtiaNetwork is a graph with DTIA's labels, whose paths and control packets stay
// inside regions.
type dtiaNetwork struct {
	g       *topology.Graph
	region  func(topology.Node) int
	labels  view       // of all links
	inside  *adjacency // the links inside the regions
	transit *adjacency // those of them that lead to a transit AS
	// transitEnd is the node after the last transit AS.
	transitEnd int
	paths      *product
	cycles     cycles
}

func newDTIANetwork(g *topology.Graph, opts dtia.Options, region func(topology.Node) int) *dtiaNetwork {
	net := &dtiaNetwork{g: g, region: region, labels: labelled(g, opts), transitEnd: g.Core()}
	for _, n := range g.Tier1() {
		net.transitEnd = max(net.transitEnd, int(n)+1)
	}
	inside := net.labels.where(func(n, neighbor topology.Node) bool { return region(n) == region(neighbor) })
	net.inside, net.transit = newAdjacency(g, inside), toTransit(g, inside)
	net.paths = newProduct(localAlgebra.policy, net.transit, net.transit)
	net.cycles = net.transit.cycles(net.transitEnd, new(cut))
	return net
}

// isSilent reports whether a is the only link of a customer, in either direction.
func (net *dtiaNetwork) isSilent(a arc) bool {
	singleHomed := func(stub topology.Node) bool { return net.g.Degree(stub) == 1 && len(net.g.Providers(stub)) == 1 }
	return singleHomed(a.from()) || singleHomed(a.to())
}

// sighting returns how the AS at the head of a failed arc sees the failure: as a
// path of that one link, or as the empty path if it tells no one.
func (net *dtiaNetwork) sighting(a arc) nodeState {
	if net.isSilent(a) {
		return nodeState{a.to(), emptyPath}
	}
	role, _ := net.g.Role(a.from(), a.to())
	role, _ = net.labels(a.from(), a.to(), role)
	return nodeState{a.to(), localAlgebra.next[emptyPath][role]}
}

// reactions holds, by failure, the transit ASes that pass it on once they know.
type reactions struct {
	*dtiaNetwork
	cuts []cut

	// By the thesis's rule, an AS speaks to all if it is in either of these: if it
	// loses a destination of its region or reaches one at a worse rank, or if its
	// table changes in another way that counts.
	reranked, otherwise nodeSets

	// The rest is filled only for the complete rule.
	owing    [roles]nodeSets // the ASes that tell their neighbours of a role
	suspects []scenario      // all in which an AS may owe more than the thesis has it tell
}

// react works out the reactions under the Sweeper's rule.
func (s *Sweeper) react(ctx context.Context, net *dtiaNetwork, failures []Failure) (*reactions, error) {
	r, err := s.watchTables(ctx, net, failures, s.notify == NotifyComplete)
	if err != nil {
		return nil, err
	}
	return r, r.findOwing(ctx)
}

// watchTables works out the reactions under the thesis's rule, and the suspects if asked.
func (s *Sweeper) watchTables(ctx context.Context, net *dtiaNetwork, failures []Failure, suspects bool) (*reactions, error) {
	cuts, err := newCuts(ctx, s.g, failures)
	if err != nil {
		return nil, err
	}
	r := &reactions{dtiaNetwork: net, cuts: cuts}
	r.reranked, r.otherwise = r.newSets(), r.newSets()
	for role := range r.owing {
		r.owing[role] = r.newSets()
	}
	told := r.toldCuts()
	watch, err := newTableWatch(ctx, localAlgebra, net.paths, told, r.reranked)
	if err != nil {
		return nil, err
	}
	watch.moved = &r.otherwise
	if suspects {
		watch.suspects = newSuspects(net)
	}
	goals := s.twins().destinations(told, net.region)
	own, rest := ownScenarios(told, goals)
	if err := watch.run(ctx, goals, rest, own, watch); err != nil {
		return nil, err
	}
	if suspects {
		r.suspects = watch.suspects.unless(r.speaksToAll)
	}
	return r, nil
}

func (r *reactions) newSets() nodeSets { return newNodeSets(len(r.cuts), r.transitEnd) }

// toldCuts returns the cuts, with an empty one for each that is told to no one.
func (r *reactions) toldCuts() []cut {
	told := slices.Clone(r.cuts)
	for i, c := range told {
		if c.isOneLink() && r.isSilent(c.arcs[0]) {
			told[i] = cut{}
		}
	}
	return told
}

func (r *reactions) speaksToAll(failure int, n topology.Node) bool {
	return r.reranked.has(failure, n) || r.otherwise.has(failure, n)
}

// countWarned returns the number of ASes that each failure warns under a rule.
func (r *reactions) countWarned(ctx context.Context, rule Notify) ([]int, error) {
	warned, s := make([]int, len(r.cuts)), newSpread(r, rule)
	if err := s.each(ctx, func() { s.out.countTold(s.told, warned) }); err != nil {
		return nil, err
	}
	return warned, nil
}
