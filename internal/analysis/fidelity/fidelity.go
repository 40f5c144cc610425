// Package fidelity is the analysis that holds the BGP model to the paths of the dumps.
package fidelity

import (
	"context"

	"github.com/valleyfree-project/valleyfree/compute/fidelity"
	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

type row struct {
	Vantage    topology.ASN `parquet:"vantage" doc:"The first AS of the paths."`
	Pairs      int32        `parquet:"pairs" doc:"The other origins that it shows. For each, the path that most routes have is judged, and of equals the least as a list of ASNs."`
	ValleyFree int32        `parquet:"valley_free" doc:"The paths that are valley-free under the graph's labels."`
	SameLength int32        `parquet:"same_length" doc:"The paths that are as long as the model's route."`
	Tied       int32        `parquet:"tied" doc:"The paths on which every AS takes a neighbour that ties for best on class and length."`
	Exact      int32        `parquet:"exact" doc:"The paths that are the model's route."`
	Routed     int32        `parquet:"routed" doc:"The origins to which the model gives it any route."`
}

var table = study.NewTable[row]("fidelity", "How well the BGP model predicts the paths of each vantage point, by ASN. Written if the study has dumps or lists of paths.")

// Analysis declares the analysis fidelity.
var Analysis = &study.Analysis{
	Name:     "fidelity",
	Title:    "Fidelity of the BGP model",
	Version:  1,
	Settings: []string{"ingest"},
	// Relationship files and lists name the route servers that are spliced out of paths.
	Reads:    func(_ *settings.Settings, kind ingest.Kind) bool { return kind.ShapesGraph() },
	Tables:   []study.AnyTable{table},
	Plan:     plan,
	Present:  present,
	Overview: overview,
}

func plan(_ context.Context, w *study.World) ([]study.Job, error) {
	if w.Paths == nil {
		return nil, nil
	}
	return []study.Job{study.Single(func(ctx context.Context, b *study.Batch) error {
		paths, err := w.Paths(ctx)
		if err != nil {
			return err
		}
		counts, err := fidelity.Measure(ctx, w.Graph, paths.All())
		for _, c := range counts {
			table.Add(b, row{
				Vantage: c.Vantage, Pairs: int32(c.Pairs), Routed: int32(c.Routed),
				ValleyFree: int32(c.ValleyFree), SameLength: int32(c.SameLength), Tied: int32(c.Tied), Exact: int32(c.Exact),
			})
		}
		return err
	}, table)}, nil
}

// measures are the columns that are shown as shares of the pairs, strictest first.
var measures = []struct {
	name, series, label string
	count               func(row) int32
	headline            bool
}{
	{"exact", "exact", "Observed paths that the model gives exactly", func(r row) int32 { return r.Exact }, true},
	{"tied", "tied", "Observed paths that tie with its route", func(r row) int32 { return r.Tied }, true},
	{"same_length", "same length", "Observed paths as long as its route", func(r row) int32 { return r.SameLength }, false},
	{"valley_free", "valley-free", "Observed paths that are valley-free", func(r row) int32 { return r.ValleyFree }, false},
}

func present(p *study.Page) {
	rows := table.Rows(p)
	if len(rows) == 0 {
		return
	}
	total := func(count func(row) int32) float64 {
		return stats.Sum(stats.Column(rows, func(r row) float64 { return float64(count(r)) }))
	}
	pairs, caveat := total(func(r row) int32 { return r.Pairs }), ""
	inferred := topo.InferredShare(p)
	if inferred > 0.5 {
		caveat = " (flattered: they made the graph)"
	}
	var series []figure.Series
	for _, m := range measures {
		p.Find(study.Finding{Name: m.name + "_share", Label: m.label + caveat, Value: total(m.count) / pairs, Unit: study.Share, Headline: m.headline})
		points := make([]figure.Point, len(rows))
		for i, r := range rows {
			points[i] = figure.Point{X: float64(m.count(r)) / float64(r.Pairs), Y: float64(r.Pairs)}
		}
		series = append(series, figure.WeightedDistribution(m.series, points))
	}
	p.Find(study.Finding{
		Name: "no_route_share", Label: "Observed pairs to which the model gives no route",
		Value: 1 - total(func(r row) int32 { return r.Routed })/pairs, Unit: study.Share,
	})
	p.Find(study.Finding{Name: "pairs", Label: "Observed pairs of a vantage point and an origin", Value: pairs})
	p.Find(study.Finding{Name: "vantage_points", Label: "Vantage points", Value: float64(len(rows))})

	reading := "Each curve gives the fraction of vantage points, weighted by the origins that they show, for which the model matches at most " +
		"that share of the paths: further right is better. Trust a single route of the model no further than the curve \"exact\" allows."
	if inferred > 0 {
		reading += " The labels of " + words.Percent(inferred) + " of the links were inferred from these same paths, which flatters the model."
	}
	p.Draw(figure.Figure{
		Name: "fidelity", Title: "Observed paths that the BGP model matches", Reading: reading,
		X: figure.Axis{Label: "Share of a vantage point's paths"}, Y: figure.Axis{Label: "Weighted fraction of vantage points"},
		Series: series,
	})
}
