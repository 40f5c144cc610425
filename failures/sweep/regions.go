package sweep

import (
	"context"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

// RegionalImpact counts the messages that one failure causes under DTIA with regions.
type RegionalImpact struct {
	Warned int // ASes that get a control packet
	Lists  int // updated destination lists that are sent, counted once for each border link that carries one
	// OnlyListed counts the ASes that receive a destination list but no control packet. The
	// failure's endpoints are not counted.
	OnlyListed int
}

// DTIARegions returns the impact of each failure under DTIA with the regions of p, which
// must be a partition of g (figure 4.6). Links are labelled as in [dtia.NewRegional]. With
// one region, the counts equal those of [DTIA].
//
// Control packets propagate as under DTIA, but never cross a border link, so they stay in
// the regions that contain an endpoint of the failure. An AS forwards the notification if
// its table for its own region has changed in one of the ways described at [DTIA], or if
// its reachability or best rank for another region has changed.
//
// An AS that has learned of the failure, and whose reachability or best rank has changed
// within its region, also sends a new list of the destinations that it reaches. The list
// goes to each neighbour in another region that has a strict link to the AS: a link that
// gives access only to the listed destinations and not to the whole region. A stub sends
// no list, because its list contains only itself.
func DTIARegions(ctx context.Context, g *topology.Graph, p *regions.Partition, opts dtia.Options, failures []Failure) ([]RegionalImpact, error) {
	return New(g, Options{DTIA: opts, Regions: p}).DTIARegions(ctx, failures)
}

// DTIARegions is like the function [DTIARegions], but uses [Options.Regions]. The rule of
// [Options.Notify] applies to the destinations in an AS's own region.
func (s *Sweeper) DTIARegions(ctx context.Context, failures []Failure) ([]RegionalImpact, error) {
	net := s.regional()
	r, err := s.findRegionalReactions(ctx, failures)
	if err != nil {
		return nil, err
	}

	impacts, flood := make([]RegionalImpact, len(failures)), newSpread(r, s.notify)
	warned, onlyListed, lists := make([]int, len(failures)), make([]int, len(failures)), make([]int, len(failures))
	listed := make([]lanes, s.g.Len())
	err = flood.each(ctx, func() {
		flood.batch.countNotified(flood.notified, warned)
		clear(listed)
		net.sendLists(flood, listed, lists)
		flood.batch.countNotified(listed, onlyListed)
	})
	if err != nil {
		return nil, err
	}
	for i := range impacts {
		impacts[i] = RegionalImpact{Warned: warned[i], Lists: lists[i], OnlyListed: onlyListed[i]}
	}
	return impacts, nil
}

// findRegionalReactions is like findReactions, but also watches the entries toward other
// regions.
func (s *Sweeper) findRegionalReactions(ctx context.Context, failures []Failure) (*reactions, error) {
	net := s.regional()
	r, err := s.findReactions(ctx, net.dtiaNetwork, failures)
	if err != nil {
		return nil, err
	}
	remote, err := newTableWatch(ctx, remoteAlgebra, net.outward, r.reportedCuts(), r.otherChange)
	if err != nil {
		return nil, err
	}
	return r, remote.runAll(ctx, net.regions, remote)
}

// regionalNetwork extends a dtiaNetwork with the border links between its regions.
type regionalNetwork struct {
	*dtiaNetwork
	regions   []*destination
	partition *regions.Partition // nil for one region
	across    *adjacency         // the border links
	outward   *product           // the product for paths whose last link is a border link
}

func newRegionalNetwork(g *topology.Graph, opts dtia.Options, p *regions.Partition) *regionalNetwork {
	count, region := 1, oneRegion
	if p != nil {
		count, region = p.Len(), p.Region
	}
	opts.Tier1Mesh = opts.Tier1Mesh || count > 1
	net := &regionalNetwork{dtiaNetwork: newDTIANetwork(g, opts, region), partition: p}
	for range count {
		net.regions = append(net.regions, new(destination))
	}
	for n := range topology.Node(g.Len()) {
		net.regions[region(n)].at = append(net.regions[region(n)].at, n)
	}
	border := net.borderLinks(p)
	net.across = newAdjacency(g, border)
	net.outward = newProduct(remoteAlgebra.policy, toTransit(g, border), net.transit)
	return net
}

// borderLinks returns a view of each AS's neighbours in other regions. An AS that is not
// rooted (see [regions.Partition.Rooted]) cannot reach its whole region. A neighbour that
// would normally reach the whole region through that AS is therefore treated as a peer.
func (net *regionalNetwork) borderLinks(p *regions.Partition) view {
	return func(n, neighbor topology.Node, role topology.Role) (topology.Role, bool) {
		if net.region(n) == net.region(neighbor) {
			return role, false
		}
		role, _ = net.labels(n, neighbor, role)
		if getsFullReach(role) && !p.Rooted(n) {
			role = topology.Peer
		}
		return role, true
	}
}

// getsFullReach reports whether a neighbour of the given role, across a border link, can
// reach the AS's whole region through the AS.
func getsFullReach(role topology.Role) bool {
	return dtia.Empty.PrependRemote(dtia.Label(role.Reverse())).Full()
}

// sendLists adds to lists, for each active failure, the number of destination lists sent
// over the strict border links that have not failed. It marks in listed the ASes that
// receive a list but no control packet.
func (net *regionalNetwork) sendLists(flood *spread, listed []lanes, lists []int) {
	rankChanged := make([]lanes, net.transitEnd)
	flood.rankChanged.transpose(flood.batch.active, rankChanged)
	count := func(in lanes, links int) {
		for ; in != 0 && links != 0; in &= in - 1 {
			lists[flood.batch.activeIn(in).failure] += links
		}
	}
	for _, n := range flood.informed {
		sends := flood.states[n].knows & rankChanged[n]
		if sends == 0 || int(n) >= net.g.Core() {
			continue
		}
		for role := range topology.Role(roles) {
			if getsFullReach(role) {
				continue
			}
			holders := net.across.of(n, role)
			count(sends, len(holders))
			for _, holder := range holders {
				severed := flood.batch.severed(n, holder, sends)
				count(severed, -1)
				listed[holder] |= sends &^ severed &^ flood.notified[holder]
			}
		}
	}
}
