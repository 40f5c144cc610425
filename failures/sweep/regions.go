package sweep

import (
	"context"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

// RegionalImpact is what one failure sets off under DTIA with regions.
type RegionalImpact struct {
	Warned int // ASes that get a control packet
	Lists  int // new lists of destinations, one for each border link that carries one
	// OnlyListed counts the ASes that get a list but no control packet, apart
	// from those at a failed link.
	OnlyListed int
}

// DTIARegions returns the impact of each failure under DTIA with the regions of
// p, a partition of g (figure 4.6). Links are labelled as [dtia.NewRegional]
// labels them, and one region gives the counts of [DTIA].
//
// Control packets spread as under DTIA, but over no border link: they stay in
// the regions that have an AS at a failed link. An AS passes a failure on if
// its table of its own region has changed in one of DTIA's ways, or if its
// reachability or best rank has changed for another region.
//
// An AS that knows, and whose reachability or best rank has changed within its
// region, also sends a new list to each neighbour that has a strict link to it.
// A stub sends none, since its list is itself alone.
func DTIARegions(ctx context.Context, g *topology.Graph, p *regions.Partition, opts dtia.Options, failures []Failure) ([]RegionalImpact, error) {
	return New(g, Options{DTIA: opts, Regions: p}).DTIARegions(ctx, failures)
}

// DTIARegions is as the function [DTIARegions], with [Options.Regions]. The rule
// of [Options.Notify] holds for the destinations in an AS's own region.
func (s *Sweeper) DTIARegions(ctx context.Context, failures []Failure) ([]RegionalImpact, error) {
	net := s.regional()
	r, err := s.react(ctx, net.dtiaNetwork, failures)
	if err != nil {
		return nil, err
	}
	remote, err := newTableWatch(ctx, remoteAlgebra, net.outward, r.toldCuts(), r.otherwise)
	if err != nil {
		return nil, err
	}
	if err := remote.runAll(ctx, net.regions, remote); err != nil {
		return nil, err
	}

	impacts, news := make([]RegionalImpact, len(failures)), newSpread(r, s.notify)
	warned, onlyListed, lists := make([]int, len(failures)), make([]int, len(failures)), make([]int, len(failures))
	listed := make([]lanes, s.g.Len())
	err = news.each(ctx, func() {
		news.out.countTold(news.told, warned)
		clear(listed)
		net.sendLists(news, listed, lists)
		news.out.countTold(listed, onlyListed)
	})
	if err != nil {
		return nil, err
	}
	for i := range impacts {
		impacts[i] = RegionalImpact{Warned: warned[i], Lists: lists[i], OnlyListed: onlyListed[i]}
	}
	return impacts, nil
}

// regionalNetwork adds to the regions what joins them.
type regionalNetwork struct {
	*dtiaNetwork
	regions []*goal
	across  *adjacency // the border links
	outward *product   // of the paths that end with one
}

func newRegionalNetwork(g *topology.Graph, opts dtia.Options, p *regions.Partition) *regionalNetwork {
	count, region := 1, oneRegion
	if p != nil {
		count, region = p.Len(), p.Region
	}
	opts.Tier1Mesh = opts.Tier1Mesh || count > 1
	net := &regionalNetwork{dtiaNetwork: newDTIANetwork(g, opts, region)}
	for range count {
		net.regions = append(net.regions, new(goal))
	}
	for n := range topology.Node(g.Len()) {
		net.regions[region(n)].at = append(net.regions[region(n)].at, n)
	}
	border := net.borderLinks(p)
	net.across = newAdjacency(g, border)
	net.outward = newProduct(remoteAlgebra.policy, toTransit(g, border), net.transit)
	return net
}

// borderLinks returns the view from each AS of its neighbours in other regions.
// An AS that is not rooted cannot reach all of its region, so to those that
// would expect it to, it is a mere peer.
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

// getsFullReach reports whether a border link takes a neighbour of the given
// role to the whole region.
func getsFullReach(role topology.Role) bool {
	return dtia.Empty.PrependRemote(dtia.Label(role.Reverse())).Full()
}

// sendLists adds up, by failure, the lists that go over the surviving strict border
// links. It notes in listed the ASes that get one and no control packet.
func (net *regionalNetwork) sendLists(news *spread, listed []lanes, lists []int) {
	reranked := make([]lanes, net.transitEnd)
	news.reranked.transpose(news.out.trials, reranked)
	count := func(in lanes, links int) {
		for ; in != 0 && links != 0; in &= in - 1 {
			lists[news.out.trialIn(in).failure] += links
		}
	}
	for _, n := range news.informed {
		sends := news.hearers[n].knows & reranked[n]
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
				severed := news.out.severed(n, holder, sends)
				count(severed, -1)
				listed[holder] |= sends &^ severed &^ news.told[holder]
			}
		}
	}
}
