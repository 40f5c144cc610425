// Package healing is the analysis of what an AS that is split in two can do about it.
package healing

import (
	"context"
	"fmt"
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/heal"
	repairstudy "github.com/valleyfree-project/valleyfree/internal/analysis/repair"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

type row struct {
	ASN            topology.ASN `parquet:"asn" doc:"The split AS."`
	Scheme         string       `parquet:"scheme,dict" doc:"bgp, tags or tunnel."`
	Healed         bool         `parquet:"healed" doc:"Whether each side's packets reach every other."`
	DeliveredShare *float64     `parquet:"delivered_share,optional" doc:"The share of the flows that is delivered; null if there is none."`
	Stretch        *float64     `parquet:"stretch,optional" doc:"The hops of the flows that both this scheme and tags deliver, over their hops under tags; null if there is none."`
	ExtraPrefixes  int32        `parquet:"extra_prefixes" doc:"The prefixes that the AS announces, less the one that it has under plain BGP, if it has one prefix and each side one border router."`
	UpdatedASes    int32        `parquet:"updated_ases" doc:"The other ASes that receive an update about the AS's own prefixes."`

	Flows       int32  `parquet:"flows" doc:"One to each side from each AS that reached the whole AS."`
	ExtraRoutes int64  `parquet:"extra_routes" doc:"The routes to the AS's prefixes that all other ASes hold, less those that they held under plain BGP while it was whole, on the assumptions of extra_prefixes."`
	SideHops    *int32 `parquet:"side_hops,optional" doc:"The length of the longest path from a side to another; null unless healed."`
	Looped      int64  `parquet:"looped" doc:"The flows, transit ones included, that meet a forwarding loop."`

	TransitFlows       int64    `parquet:"transit_flows" doc:"The flows that crossed the whole AS toward the sampled ASes of its cone."`
	TransitShare       *float64 `parquet:"transit_share,optional" doc:"The share of them that is still delivered, by any path; null if there is none."`
	TransitUpdatedASes int32    `parquet:"transit_updated_ases" doc:"The other ASes that receive an update about those sampled ASes."`

	Split             string `parquet:"split,dict" doc:"map for a cut of the router map, else random."`
	Links0            int32  `parquet:"links_0" doc:"The neighbours of one side."`
	Links1            int32  `parquet:"links_1" doc:"The neighbours of a second."`
	SidesWithProvider int32  `parquet:"sides_with_provider" doc:"How many of the sides have a provider."`

	Sides             *int32 `parquet:"sides,optional" doc:"The number of sides. Null in folders of the first release, which has two."`
	Links             *int32 `parquet:"links,optional" doc:"The neighbours of all sides, summed."`
	Prefixes          *int64 `parquet:"prefixes,optional" doc:"The prefixes that the AS really originates; null if no input tells."`
	BorderRouters     *int32 `parquet:"border_routers,optional" doc:"The routers of its map that hold a link to another AS; null for a random split."`
	RealExtraPrefixes *int64 `parquet:"real_extra_prefixes,optional" doc:"The prefixes that the scheme adds to those: under tags a piece of each for every side, and under tunnel a loopback for every border router. Null if that number is unknown."`
}

var table = study.NewTable[row]("healing", "One split of each chosen AS under each scheme, by ASN and scheme.")

// Analysis declares the analysis healing.
var Analysis = &study.Analysis{
	Name:     "healing",
	Title:    "Partition healing",
	Version:  2,
	Settings: []string{"healing", "routers"},
	Reads:    study.RouterMaps,
	About:    study.Always,
	Tables:   []study.AnyTable{table},
	Plan:     plan,
	Present:  present,
	Claims:   claims,
	Overview: overview,
}

func plan(_ context.Context, w *study.World) ([]study.Job, error) {
	const key = "healing.ases"
	g, keys := w.Graph, Section.Of(w.Settings)
	tooFewLinks := func(n topology.Node) bool { return g.Degree(n) < keys.Sides }
	ases, err := w.Select(key, keys.ASes, slices.DeleteFunc(slices.Clone(g.Nodes()), tooFewLinks))
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(ases, tooFewLinks); i >= 0 {
		links := "one link"
		if g.Degree(ases[i]) > 1 {
			links = fmt.Sprint(g.Degree(ases[i]), " links")
		}
		return nil, settings.Errorf(key, "AS %d has only %s, and each of the %d sides of a split needs one", g.ASN(ases[i]), links, keys.Sides)
	}
	maps, err := repairstudy.RouterMaps(w)
	if err != nil {
		return nil, err
	}
	worker := func() study.Work {
		healer := heal.New(g, heal.Options{TunnelTransit: keys.TunnelTransit})
		return func(ctx context.Context, b *study.Batch) error {
			as := ases[b.From]
			split, origin := drawSplit(w, maps, as)
			outcomes, err := healer.HealContext(ctx, split, destinations(w, as))
			if err != nil {
				return err
			}
			for _, o := range outcomes {
				table.Add(b, newRow(g, split, origin, w.About.AS(g.ASN(as)).Prefixes, o))
			}
			return nil
		}
	}
	return []study.Job{{Tables: []study.AnyTable{table}, Items: len(ases), Unit: "splits", Worker: worker}}, nil
}

// drawSplit draws the split of an AS, and says where it came from. The sides
// do not depend on the options, and a higher share only adds neighbours, so that
// runs compare row by row.
func drawSplit(w *study.World, maps *repairstudy.RouterWorld, as topology.Node) (split heal.Split, origin string) {
	g, id, keys := w.Graph, uint64(w.Graph.ASN(as)), Section.Of(w.Settings)
	origin, cut := "map", false
	if maps != nil {
		split, cut = heal.CutSplitInto(keys.Sides, g, as, maps.Network, seed.Rand(w.Settings.Seed, "healing.cut", id))
	}
	if !cut {
		origin = "random"
		split, _ = heal.RandomSplitInto(keys.Sides, g, as, seed.Rand(w.Settings.Seed, "healing.split", id))
	}
	rng := seed.Rand(w.Settings.Seed, "healing.neighbors", id)
	for _, n := range g.Neighbors(as) {
		if rng.Float64() < keys.AggregatingShare {
			split.Aggregating = append(split.Aggregating, n)
		}
		if rng.Float64() < keys.SSLDShare {
			split.LoopChecking = append(split.LoopChecking, n)
		}
	}
	return split, origin
}

// destinations samples the ASes below an AS.
func destinations(w *study.World, as topology.Node) []topology.Node {
	cone := []topology.Node{as}
	seen := make(map[topology.Node]bool)
	for i := 0; i < len(cone); i++ {
		for _, c := range w.Graph.Customers(cone[i]) {
			if !seen[c] {
				seen[c], cone = true, append(cone, c)
			}
		}
	}
	pair := func(below topology.Node) uint64 { return uint64(w.Graph.ASN(as))<<32 | uint64(w.Graph.ASN(below)) }
	return seed.Pick(w.Settings.Seed, "healing.transit", cone[1:], Section.Of(w.Settings).TransitDestinations, pair)
}

func newRow(g *topology.Graph, split heal.Split, origin string, prefixes *int64, o heal.Outcome) row {
	sides := split.AllSides()
	ratio := func(part, whole int) *float64 { return stats.OrNull(float64(part)/float64(whole), whole > 0) }
	row := row{
		ASN: g.ASN(split.AS), Scheme: o.Scheme.String(), Healed: o.Healed,
		DeliveredShare: ratio(o.Inbound.Delivered, o.Inbound.Flows),
		Stretch:        ratio(o.Hops, o.TagsHops),
		ExtraPrefixes:  int32(o.ExtraPrefixes),
		UpdatedASes:    int32(o.Inbound.Updated),

		Flows:       int32(o.Inbound.Flows),
		ExtraRoutes: int64(o.ExtraRoutes),
		SideHops:    stats.OrNull(int32(o.LongestHops), o.Healed),
		Looped:      int64(o.Inbound.Looped + o.Transit.Looped),

		TransitFlows:       int64(o.Transit.Flows),
		TransitShare:       ratio(o.Transit.Delivered, o.Transit.Flows),
		TransitUpdatedASes: int32(o.Transit.Updated),

		Split: origin, Links0: int32(len(split.Sides[0])), Links1: int32(len(split.Sides[1])),

		Sides: new(int32(len(sides))), Links: new(int32(len(slices.Concat(sides...)))),
		Prefixes: prefixes, BorderRouters: stats.OrNull(int32(split.BorderRouters), split.BorderRouters > 0),
	}
	isProvider := func(n topology.Node) bool { return slices.Contains(g.Providers(split.AS), n) }
	for _, side := range sides {
		if slices.ContainsFunc(side, isProvider) {
			row.SidesWithProvider++
		}
	}
	switch {
	case o.Scheme == heal.BGP:
		row.RealExtraPrefixes = new(int64(0))
	case o.Scheme == heal.Tags && prefixes != nil: // an AS without a prefix still needs one for each side
		row.RealExtraPrefixes = new(max(*prefixes, 1)*int64(len(sides)) - *prefixes)
	case o.Scheme == heal.Tunnel && split.BorderRouters > 0:
		row.RealExtraPrefixes = new(int64(split.BorderRouters))
	}
	return row
}
