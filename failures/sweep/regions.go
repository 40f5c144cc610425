package sweep

import (
	"context"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/failures/sweep/internal/reach"
	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

// RegionalImpact is what one failure sets off under DTIA with regions.
type RegionalImpact struct {
	Warned int // ASes that get a control packet
	Lists  int // new lists of destinations, one for each border link that carries one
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
	opts.Tier1Mesh = opts.Tier1Mesh || p.Len() > 1
	links := labelled(g, opts)
	inside := links.where(func(n, neighbor topology.Node) bool { return p.Region(n) == p.Region(neighbor) })
	border := borderLinks(links, p)
	news := newNews(g, links, inside, failures)

	reranked, otherwise := newBitsets(len(failures), g.Len()), newBitsets(len(failures), g.Len())
	transit := toTransit(g, inside)
	local := newTableWatch(localAlgebra, transit, transit, news.cuts, reranked, otherwise)
	if err := local.run(ctx, goalsAt(destinations(g, news.cuts, p.Region))); err != nil {
		return nil, err
	}
	remote := newTableWatch(remoteAlgebra, toTransit(g, border), transit, news.cuts, otherwise, nil)
	if err := remote.run(ctx, regionGoals(g, p)); err != nil {
		return nil, err
	}

	across := newAdjacency(g, border)
	impacts := make([]RegionalImpact, len(failures))
	for i, failed := range news.cuts {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		impacts[i].Warned = news.spread(i, func(n topology.Node) bool { return reranked[i].has(n) || otherwise[i].has(n) })
		for _, n := range news.knows {
			if reranked[i].has(n) && int(n) < g.Core() && !news.keepsQuiet(n) {
				impacts[i].Lists += countListHolders(across, n, failed)
			}
		}
	}
	return impacts, nil
}

// borderLinks returns the view from each AS of its neighbours in other regions.
// An AS that is not rooted cannot reach all of its region, so to those that
// would expect it to, it is a mere peer.
func borderLinks(links view, p *regions.Partition) view {
	return func(n, neighbor topology.Node, role topology.Role) (topology.Role, bool) {
		role, _ = links(n, neighbor, role)
		if getsFullReach(role) && !p.Rooted(n) {
			role = topology.Peer
		}
		return role, p.Region(n) != p.Region(neighbor)
	}
}

// getsFullReach reports whether a border link takes a neighbour of the given
// role to the whole region.
func getsFullReach(role topology.Role) bool {
	return dtia.Empty.PrependRemote(dtia.Label(role.Reverse())).Full()
}

func regionGoals(g *topology.Graph, p *regions.Partition) []goal {
	goals := make([]goal, p.Len())
	for n := range topology.Node(g.Len()) {
		region := &goals[p.Region(n)]
		region.entries = append(region.entries, reach.Vertex(n))
	}
	return goals
}

// countListHolders returns the number of surviving strict border links to n.
func countListHolders(across *adjacency, n topology.Node, failed cut) int {
	holders := 0
	for role := range topology.Role(roles) {
		if getsFullReach(role) {
			continue
		}
		for _, neighbor := range across.of(n, role) {
			if !failed.severs(n, neighbor) {
				holders++
			}
		}
	}
	return holders
}
