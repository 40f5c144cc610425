// Package healing is the analysis that splits ASes into disconnected sides, and
// compares how plain BGP, tags and tunnels deliver traffic afterwards. Package heal has
// the model.
package healing

import (
	"context"
	"fmt"
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/heal"
	"github.com/valleyfree-project/valleyfree/internal/analysis/papers"
	repairstudy "github.com/valleyfree-project/valleyfree/internal/analysis/repair"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

type row struct {
	ASN            topology.ASN `parquet:"asn" doc:"The AS that is split into disconnected sides."`
	Scheme         string       `parquet:"scheme,dict" doc:"The routing scheme: bgp, tags or tunnel."`
	Healed         bool         `parquet:"healed" doc:"Whether every side can send packets to every other side."`
	DeliveredShare *float64     `parquet:"delivered_share,optional" doc:"The share of the flows to the split AS that is delivered. Null if there are no flows."`
	Stretch        *float64     `parquet:"stretch,optional" unit:"ratio" doc:"The total path length under this scheme divided by that under tags, over the flows to the split AS that both deliver. Null if there are no such flows."`
	ExtraPrefixes  int32        `parquet:"extra_prefixes" doc:"The number of additional prefixes that the AS announces under this scheme, assuming that it has one prefix before the split and one border router per side."`
	UpdatedASes    int32        `parquet:"updated_ases" doc:"The number of other ASes that receive an update about the split AS's own prefixes."`

	Flows       int32  `parquet:"flows" doc:"The number of flows to the split AS: one to each side from every AS that had a route to it before the split."`
	ExtraRoutes int64  `parquet:"extra_routes" doc:"The number of additional routes to the split AS's prefixes in all other ASes' tables together, compared with plain BGP before the split. It assumes one prefix before the split and one border router per side."`
	SideHops    *int32 `parquet:"side_hops,optional" doc:"The length in hops of the longest path from one side to another. Null if the split is not healed."`
	Looped      int64  `parquet:"looped" doc:"The number of flows that enter a forwarding loop, including transit flows."`

	TransitFlows       int64    `parquet:"transit_flows" doc:"The number of flows that crossed the AS before the split, toward the sampled destinations in its customer cone."`
	TransitShare       *float64 `parquet:"transit_share,optional" doc:"The share of the transit flows that is still delivered after the split, by any path. Null if there are no transit flows."`
	TransitUpdatedASes int32    `parquet:"transit_updated_ases" doc:"The number of other ASes that receive an update about the sampled destinations in the split AS's customer cone."`

	Split             string `parquet:"split,dict" doc:"How the AS was split: map for a cut of its router map, or random for a random assignment of its links."`
	Links0            int32  `parquet:"links_0" doc:"The number of neighbours of the first side."`
	Links1            int32  `parquet:"links_1" doc:"The number of neighbours of the second side."`
	SidesWithProvider int32  `parquet:"sides_with_provider" unit:"sides" doc:"The number of sides that have a provider."`

	Sides             *int32 `parquet:"sides,optional" unit:"sides" doc:"The number of sides. Null in output folders of the first release, which always used two."`
	Links             *int32 `parquet:"links,optional" doc:"The number of neighbours of each side, summed over the sides."`
	Prefixes          *int64 `parquet:"prefixes,optional" doc:"The number of prefixes that the AS really originates. Null if no input gives it."`
	BorderRouters     *int32 `parquet:"border_routers,optional" doc:"The number of routers in the AS's map that have a link to another AS. Null for a random split."`
	RealExtraPrefixes *int64 `parquet:"real_extra_prefixes,optional" doc:"The number of prefixes that the scheme adds to the AS's real prefixes. Tags replace each prefix by one per side, and tunnel adds one loopback per border router. Null if the number of prefixes or border routers is unknown."`

	Preconditions *bool `parquet:"preconditions,optional" doc:"Whether the split meets the preconditions of section II of the healing paper: no neighbour uses sender-side loop detection, and each two sides have a common provider or sibling, or a valley-free path that avoids aggregating neighbours."`
}

var table = study.NewTable[row]("healing", "The outcome of one split of each chosen AS under each scheme, sorted by ASN and scheme.")

// Analysis declares the analysis healing.
var Analysis = &study.Analysis{
	Name:     "healing",
	Title:    "Healing a split AS",
	Paper:    papers.Healing,
	Version:  3,
	Settings: append([]string{"healing", "routers"}, timerKeys...),
	Reads:    study.RouterMaps,
	About:    study.Always,
	Tables:   []study.AnyTable{table, recoveryTable},
	Plan:     plan,
	Present:  present,
	Claims:   claims,
	Overview: overview,
}

func plan(ctx context.Context, w *study.World) ([]study.Job, error) {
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
		return nil, settings.Errorf(key, "AS %d has only %s, and each of the %d sides of a split needs a link", g.ASN(ases[i]), links, keys.Sides)
	}
	maps, err := repairstudy.RouterMaps(ctx, w)
	if err != nil {
		return nil, err
	}
	worker := func() study.Work {
		healer := heal.New(g, heal.Options{TunnelTransit: keys.TunnelTransit})
		return func(ctx context.Context, b *study.Batch) error {
			as := ases[b.From]
			split, splitKind := drawSplit(w, maps, as)
			outcomes, err := healer.HealContext(ctx, split, destinations(w, as))
			if err != nil {
				return err
			}
			preconditions := meetsPreconditions(g, split)
			for _, o := range outcomes {
				r := newRow(g, split, splitKind, w.About.AS(g.ASN(as)).Prefixes, o)
				r.Preconditions = &preconditions
				table.Add(b, r)
			}
			return nil
		}
	}
	jobs := []study.Job{{Tables: []study.AnyTable{table}, Items: len(ases), Unit: "splits", Worker: worker}}
	if keys.Recovery {
		jobs = append(jobs, planRecovery(w, maps, ases))
	}
	return jobs, nil
}

// drawSplit draws the split of an AS, and returns its kind: "map" or "random". The
// sides do not depend on the keys that set the neighbours' behaviour, and raising
// aggregating_share or ssld_share only adds neighbours to those chosen before. Runs
// that differ in these keys can therefore be compared row by row.
func drawSplit(w *study.World, maps *repairstudy.RouterWorld, as topology.Node) (split heal.Split, splitKind string) {
	g, id, keys := w.Graph, uint64(w.Graph.ASN(as)), Section.Of(w.Settings)
	splitKind, cut := "map", false
	if maps != nil {
		split, cut = heal.CutSplitInto(keys.Sides, g, as, maps.Network, seed.Rand(w.Settings.Seed, "healing.cut", id))
	}
	if !cut {
		splitKind = "random"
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
	return split, splitKind
}

// destinations samples the destinations of transit traffic from the customer cone of an
// AS.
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

func newRow(g *topology.Graph, split heal.Split, splitKind string, prefixes *int64, o heal.Outcome) row {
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

		Split: splitKind, Links0: int32(len(split.Sides[0])), Links1: int32(len(split.Sides[1])),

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
