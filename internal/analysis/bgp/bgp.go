// Package bgp is the analysis of the stable BGP routes toward every AS.
package bgp

import (
	"context"
	"sync"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Row is a row of [Table].
type Row struct {
	ASN         topology.ASN `parquet:"asn" doc:"The destination AS."`
	ViaCustomer int32        `parquet:"via_customer" doc:"The number of ASes whose route to the destination is a customer route."`
	ViaPeer     int32        `parquet:"via_peer" doc:"The number of ASes whose route to the destination is a peer route."`
	ViaProvider int32        `parquet:"via_provider" doc:"The number of ASes whose route to the destination is a provider route."`
	HopsSum     int64        `parquet:"hops_sum" unit:"hops" doc:"The total length, in hops, of all routes to the destination."`
	NoRoute     int32        `parquet:"no_route" doc:"The number of ASes that have no route to the destination."`
}

func (r Row) routes() float64 { return float64(r.ViaCustomer + r.ViaPeer + r.ViaProvider) }

type routeRow struct {
	Dst     topology.ASN   `parquet:"dst" doc:"The destination AS."`
	Src     topology.ASN   `parquet:"src" doc:"The AS that holds the route."`
	Class   string         `parquet:"class,dict" doc:"The class of the route: customer, peer or provider. It is origin if src is the destination, and none if src has no route."`
	NextHop *topology.ASN  `parquet:"next_hop,optional" doc:"The neighbour to which src forwards. Null if src is the destination or has no route."`
	Hops    *int32         `parquet:"hops,optional" doc:"The length of the route in hops. Null if src has no route."`
	Path    []topology.ASN `parquet:"path,list" doc:"The ASes on the route, from src to dst. Empty if src has no route."`
}

var (
	// Table has a row for each destination.
	Table      = study.NewTable[Row]("bgp", "For each destination AS, totals over the stable BGP routes of all other ASes. Sorted by ASN.")
	routeTable = study.NewTable[routeRow]("bgp_routes", "Every AS's route toward each destination in the key bgp.tables, sorted by dst and src. Written only if that key is set.")
)

// Analysis declares the bgp analysis.
var Analysis = &study.Analysis{
	Name:     "bgp",
	Title:    "Routes under BGP",
	Version:  2,
	Settings: []string{"ases", "bgp"},
	Tables:   []study.AnyTable{Table, routeTable},
	Plan:     plan,
	Present:  present,
	Overview: overview,
}

// batch is the number of destinations per call of the counter. It is large so that the
// counter can find destinations with similar providers and process them together.
const batch = 8192

func plan(_ context.Context, w *study.World) ([]study.Job, error) {
	g := w.Graph
	ases, err := w.ASes()
	if err != nil {
		return nil, err
	}
	counter := sync.OnceValue(func() *bgp.Counter { return bgp.NewCounter(g) })
	count := func(ctx context.Context, b *study.Batch) error {
		dsts := ases[b.From:b.To]
		counts, err := counter().CountContext(ctx, dsts)
		Table.Add(b, bgpRows(g, dsts, counts)...)
		return err
	}
	jobs := []study.Job{{
		Tables: []study.AnyTable{Table}, Items: len(ases), Unit: "ASes", Batch: batch, Part: batch,
		Worker: func() study.Work { return count },
	}}

	chosen, err := w.Nodes("bgp.tables", Section.Of(w.Settings).Tables)
	if err != nil || len(chosen) == 0 {
		return jobs, err
	}
	routes := study.PerItem(routeTable, "destinations", chosen, 1, func() func([]topology.Node) []routeRow {
		return func(dsts []topology.Node) []routeRow { return routeRows(g, dsts[0]) }
	})
	routes.Part = 8 // small, because each destination has one row per AS
	return append(jobs, routes), nil
}

func bgpRows(g *topology.Graph, dsts []topology.Node, counts []bgp.Counts) []Row {
	rows := make([]Row, len(counts))
	for i, c := range counts {
		rows[i] = Row{
			ASN: g.ASN(dsts[i]), HopsSum: c.Hops, NoRoute: int32(g.Len() - 1 - c.Reached()),
			ViaCustomer: int32(c.ViaCustomer), ViaPeer: int32(c.ViaPeer), ViaProvider: int32(c.ViaProvider),
		}
	}
	return rows
}

func routeRows(g *topology.Graph, dst topology.Node) []routeRow {
	routes := bgp.Toward(g, dst)
	rows := make([]routeRow, g.Len())
	for i, src := range g.Nodes() {
		path := g.ASNs(routes.Path(src))
		rows[i] = routeRow{
			Dst: g.ASN(dst), Src: g.ASN(src), Class: routes.Class(src).String(),
			Hops: stats.OrNull(int32(len(path)-1), path != nil), Path: path,
		}
		if len(path) > 1 {
			rows[i].NextHop = &path[1]
		}
	}
	return rows
}

func present(p *study.Page) {
	rows := Table.Rows(p)
	topo.NoteChosenASes(p, len(rows))
	sampled := topo.SampledASes(p, len(rows))
	unrouted := func(r Row) float64 { return float64(r.NoRoute) }

	p.Estimate(stats.RatioOf(sampled, rows, func(r Row) float64 { return float64(r.HopsSum) }, Row.routes),
		study.Finding{Name: "mean_hops", Label: "Mean length of a BGP route", Unit: "hops", Headline: true})
	p.Estimate(stats.RatioOf(sampled, rows, unrouted, func(r Row) float64 { return r.routes() + unrouted(r) }),
		study.Finding{Name: "no_route_share", Label: "Pairs of ASes without a BGP route", Unit: study.Share, Headline: true})
	var byClass []figure.Series
	for _, class := range []struct {
		name  string
		count func(Row) float64
	}{
		{"customer", func(r Row) float64 { return float64(r.ViaCustomer) }},
		{"peer", func(r Row) float64 { return float64(r.ViaPeer) }},
		{"provider", func(r Row) float64 { return float64(r.ViaProvider) }},
	} {
		p.Estimate(stats.RatioOf(sampled, rows, class.count, Row.routes),
			study.Finding{Name: class.name + "_share", Label: "BGP routes learned from a " + class.name, Unit: study.Share})
		byClass = append(byClass, figure.Distribution(class.name, stats.Column(rows, class.count)))
	}

	p.Draw(figure.Figure{
		Name: "bgp_hops", Title: "Length of BGP routes",
		Reading: "The curve shows the fraction of destinations whose mean route length is at most the value on the x axis. " +
			"The mean is over all ASes that have a route to the destination.",
		X: figure.Axis{Label: "Mean hops to the destination"}, Y: figure.Axis{Label: "Fraction of destinations"},
		Series: []figure.Series{
			figure.Distribution("BGP", stats.Column(rows, func(r Row) float64 { return float64(r.HopsSum) / r.routes() })),
		},
	}, Table.Source("hops_sum", "via_customer", "via_peer", "via_provider").SampledIf(bool(sampled), len(rows), "destinations"))
	p.Draw(figure.Figure{
		Name: "bgp_classes", Title: "BGP routes by class",
		Reading: "Each curve is for one class of route: learned from a customer, a peer or a provider. It shows the fraction of destinations " +
			"for which the number of ASes with a route of that class is at most the value on the x axis.",
		X: figure.Axis{Label: "ASes with a route of the class", Log: true}, Y: figure.Axis{Label: "Fraction of destinations"},
		Series: byClass,
	}, Table.Source("via_customer", "via_peer", "via_provider").SampledIf(bool(sampled), len(rows), "destinations"))
}
