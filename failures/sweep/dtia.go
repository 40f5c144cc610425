package sweep

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/topology"
)

// DTIA returns, for each failure, the number of ASes that are warned under DTIA with one
// region (section 3.3.3).
//
// An AS that has learned of a failure forwards the notification if, for some destination,
// its reachability, its best rank, or a selected P2Patt or backup entry has changed. An
// entry has changed if its first hop, its signature or its number of sibling hops has. The
// AS notifies each neighbour that could validly route through it toward a failed link. The
// result is the fixed point of this process, so it does not depend on the order in which
// packets arrive. An AS that learns of one link of a failure learns of all its links. The
// failure of a customer's only link is not reported to any AS.
//
// A call costs one pass over the core for every 64 destinations. A destination that some
// AS can reach only over backup links costs one more search, and another for each failure
// on such a path.
func DTIA(ctx context.Context, g *topology.Graph, opts dtia.Options, failures []Failure) ([]int, error) {
	return New(g, Options{DTIA: opts}).DTIA(ctx, failures)
}

// DTIA is like the function [DTIA], but uses the rule of [Options.Notify].
func (s *Sweeper) DTIA(ctx context.Context, failures []Failure) ([]int, error) {
	r, err := s.findReactions(ctx, s.dtia(), failures)
	if err != nil {
		return nil, err
	}
	return r.countWarned(ctx, s.notify)
}

// dtiaNetwork is a graph with DTIA's link labels, divided into regions. Its paths and
// control packets never leave a region.
type dtiaNetwork struct {
	g       *topology.Graph
	region  func(topology.Node) int
	labels  view       // all links, including those between regions
	inside  *adjacency // the links inside the regions
	transit *adjacency // the links inside the regions that lead to a transit AS
	// transitEnd is one more than the highest node number of a transit AS.
	transitEnd int
	paths      *product
	cycles     cycles
	options    dtia.Options
}

func newDTIANetwork(g *topology.Graph, opts dtia.Options, region func(topology.Node) int) *dtiaNetwork {
	net := &dtiaNetwork{g: g, region: region, labels: labelled(g, opts), transitEnd: g.Core(), options: opts}
	for _, n := range g.Tier1() {
		net.transitEnd = max(net.transitEnd, int(n)+1)
	}
	inside := net.labels.where(func(n, neighbor topology.Node) bool { return region(n) == region(neighbor) })
	net.inside, net.transit = newAdjacency(g, inside), toTransit(g, inside)
	net.paths = newProduct(localAlgebra.policy, net.transit, net.transit)
	net.cycles = net.transit.cycles(net.transitEnd, new(cut))
	return net
}

// isUnreported reports whether a is a direction of a customer's only link. DTIA sends no
// notification when such a link fails.
func (net *dtiaNetwork) isUnreported(a arc) bool {
	singleHomed := func(stub topology.Node) bool { return net.g.Degree(stub) == 1 && len(net.g.Providers(stub)) == 1 }
	return singleHomed(a.from()) || singleHomed(a.to())
}

// initialPacket returns the control packet with which a flood starts at the head of a
// failed arc. Its state is that of a path consisting of the failed link, or emptyPath if
// the link's failure is not reported.
func (net *dtiaNetwork) initialPacket(a arc) nodeState {
	if net.isUnreported(a) {
		return nodeState{a.to(), emptyPath}
	}
	role, _ := net.g.Role(a.from(), a.to())
	role, _ = net.labels(a.from(), a.to(), role)
	return nodeState{a.to(), localAlgebra.next[emptyPath][role]}
}

// reactions holds, for each failure, the transit ASes that forward the notification once
// they have received it.
type reactions struct {
	*dtiaNetwork
	cuts []cut

	// Under the thesis's rule, an AS notifies its neighbours of all roles if it is in either
	// of these sets. rankChanged has the ASes that lose a destination in their region or reach
	// one at a worse rank. otherChange has the ASes whose table changes in any other way that
	// requires a notification.
	rankChanged, otherChange nodeSets

	// The remaining fields are filled only for the complete rule and for audits.
	extraSenders [roles]nodeSets // by role: further ASes that notify their neighbours of that role
	candidates   []scenario      // includes every scenario in which the complete rule may add a sender
}

// findReactions computes the reactions under the Sweeper's notification rule.
func (s *Sweeper) findReactions(ctx context.Context, net *dtiaNetwork, failures []Failure) (*reactions, error) {
	r, err := s.watchTables(ctx, net, failures, s.notify == NotifyComplete)
	if err != nil {
		return nil, err
	}
	return r, r.findExtraSenders(ctx)
}

// watchTables computes the reactions under the thesis's rule. If candidates is true, it
// also collects the candidate scenarios for the complete rule.
func (s *Sweeper) watchTables(ctx context.Context, net *dtiaNetwork, failures []Failure, candidates bool) (*reactions, error) {
	cuts, err := newCuts(ctx, s.g, failures)
	if err != nil {
		return nil, err
	}
	r := &reactions{dtiaNetwork: net, cuts: cuts}
	r.rankChanged, r.otherChange = r.newSets(), r.newSets()
	for role := range r.extraSenders {
		r.extraSenders[role] = r.newSets()
	}
	reported := r.reportedCuts()
	watch, err := newTableWatch(ctx, localAlgebra, net.paths, reported, r.rankChanged)
	if err != nil {
		return nil, err
	}
	watch.entryChanged = &r.otherChange
	if candidates {
		watch.candidates = newCandidates(net)
	}
	dsts := s.twins().destinations(reported, net.region)
	own, rest := failedASScenarios(reported, dsts)
	if err := watch.run(ctx, dsts, rest, own, watch); err != nil {
		return nil, err
	}
	if candidates {
		r.candidates = watch.candidates.unless(r.notifiesAll)
	}
	return r, nil
}

func (r *reactions) newSets() nodeSets { return newNodeSets(len(r.cuts), r.transitEnd) }

// reportedCuts returns a copy of r.cuts in which each failure that DTIA does not report is
// replaced by an empty cut.
func (r *reactions) reportedCuts() []cut {
	reported := slices.Clone(r.cuts)
	for i, c := range reported {
		if c.isOneLink() && r.isUnreported(c.arcs[0]) {
			reported[i] = cut{}
		}
	}
	return reported
}

func (r *reactions) notifiesAll(failure int, n topology.Node) bool {
	return r.rankChanged.has(failure, n) || r.otherChange.has(failure, n)
}

// countWarned returns, for each failure, the number of ASes that are warned under the
// given rule.
func (r *reactions) countWarned(ctx context.Context, rule Notify) ([]int, error) {
	warned, s := make([]int, len(r.cuts)), newSpread(r, rule)
	if err := s.each(ctx, func() { s.batch.countNotified(s.notified, warned) }); err != nil {
		return nil, err
	}
	return warned, nil
}
