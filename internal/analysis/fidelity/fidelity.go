// Package fidelity is the analysis that compares the routes of the BGP model with the
// AS paths observed in route dumps.
package fidelity

import (
	"context"
	"fmt"
	"strings"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/analysis/observed"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

type row struct {
	Vantage    topology.ASN `parquet:"vantage" doc:"The vantage point, which is the first AS of the observed paths."`
	Pairs      int32        `parquet:"pairs" doc:"The number of other origin ASes to which the vantage point has an observed path. One path per origin is evaluated: the path that the most routes have, with ties going to the lexicographically smallest list of ASNs."`
	ValleyFree int32        `parquet:"valley_free" doc:"The number of evaluated paths that are valley-free according to the graph's relationships."`
	SameLength int32        `parquet:"same_length" doc:"The number of evaluated paths that have the same length as the model's route."`
	Tied       int32        `parquet:"tied" doc:"The number of evaluated paths on which every AS uses a next hop that ties for the best class and length in the model."`
	Exact      int32        `parquet:"exact" doc:"The number of evaluated paths that are identical to the model's route."`
	Routed     int32        `parquet:"routed" unit:"ASes" doc:"The number of observed origins to which the model gives the vantage point a route."`

	// Tables of Version 1 lack these columns, so they are read as null.
	PredictedExact      *int64 `parquet:"predicted_exact" doc:"The number of evaluated paths that the calibrated model predicts exactly when it is not given the paths of this vantage point's third of all vantage points."`
	PredictedSameLength *int64 `parquet:"predicted_same_length" doc:"The number of evaluated paths that have the same length as the calibrated model's route, with this vantage point's third left out."`
	PredictedHops       *int64 `parquet:"predicted_hops" unit:"ASes" doc:"The number of transit ASes on the calibrated model's routes to the evaluated origins, with this vantage point's third left out."`
	PhantomHops         *int64 `parquet:"phantom_hops" unit:"ASes" doc:"The number of transit ASes in predicted_hops that lie on no feed's path to that origin."`
}

var table = study.NewTable[row]("fidelity", "How well the BGP model predicts the paths of each vantage point, sorted by ASN. Written only if the study has dumps or lists of paths.")

// Analysis declares the fidelity analysis.
var Analysis = &study.Analysis{
	Name:     "fidelity",
	Title:    "Fidelity of the BGP model",
	Version:  2,
	Reads:    func(_ *settings.Settings, kind ingest.Kind) bool { return observed.IsEvidence(kind) },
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
		rows, err := judge(ctx, w)
		table.Add(b, rows...)
		return err
	}, table)}, nil
}

// measures lists the columns that are shown as shares of the observed pairs.
var measures = []struct {
	name, series, label string
	count               func(row) int32
	headline            bool
}{
	{"predicted_exact", "calibrated, exact", "Paths of left-out feeds that the calibrated model predicts exactly", func(r row) int32 { return int32(*r.PredictedExact) }, true},
	{"predicted_same_length", "calibrated, same length", "Paths of left-out feeds whose length the calibrated model predicts", func(r row) int32 { return int32(*r.PredictedSameLength) }, true},
	{"exact", "exact", "Observed paths that are identical to the textbook route", func(r row) int32 { return r.Exact }, true},
	{"tied", "tied", "Observed paths that tie with the textbook route", func(r row) int32 { return r.Tied }, false},
	{"same_length", "same length", "Observed paths that are as long as the textbook route", func(r row) int32 { return r.SameLength }, true},
	{"valley_free", "valley-free", "Observed paths that are valley-free", func(r row) int32 { return r.ValleyFree }, false},
}

// optimisticLabel wraps a measure's label if over half of the links were inferred from the dumps.
const optimisticLabel = "%s (optimistic: most links were inferred from these paths)"

func present(p *study.Page) {
	rows := table.Rows(p)
	if len(rows) == 0 {
		return
	}
	total := func(count func(row) int32) float64 {
		return stats.Sum(stats.Column(rows, func(r row) float64 { return float64(count(r)) }))
	}
	pairs, inferred := total(func(r row) int32 { return r.Pairs }), topo.InferredShare(p)
	var series []figure.Series
	for _, m := range measures {
		if strings.HasPrefix(m.name, "predicted_") && rows[0].PredictedExact == nil {
			continue
		}
		label := m.label
		if inferred > 0.5 {
			label = fmt.Sprintf(optimisticLabel, label)
		}
		p.Find(study.Finding{Name: m.name + "_share", Label: label, Value: total(m.count) / pairs, Unit: study.Share, Headline: m.headline})
		points := make([]figure.Point, len(rows))
		for i, r := range rows {
			points[i] = figure.Point{X: float64(m.count(r)) / float64(r.Pairs), Y: float64(r.Pairs)}
		}
		series = append(series, figure.WeightedDistribution(m.series, points))
	}
	p.Find(study.Finding{
		Name: "no_route_share", Label: "Observed pairs for which the model has no route",
		Value: 1 - total(func(r row) int32 { return r.Routed })/pairs, Unit: study.Share,
	})
	if rows[0].PhantomHops != nil {
		p.Find(study.Finding{
			Name: "phantom_share", Label: "Transit ASes of the calibrated model's routes that no feed shows on the way to that origin", Unit: study.Share,
			Value: total(func(r row) int32 { return int32(*r.PhantomHops) }) / total(func(r row) int32 { return int32(*r.PredictedHops) }),
		})
	}
	p.Find(study.Finding{Name: "pairs", Label: "Observed pairs of a vantage point and an origin", Value: pairs})
	p.Find(study.Finding{Name: "vantage_points", Label: "Vantage points", Value: float64(len(rows))})

	reading := "Each curve shows the fraction of vantage points for which the model matches at most the share of paths on the x axis, " +
		"so a curve further to the right is better. Each vantage point is weighted by the number of origins that it has paths to. " +
		"The calibrated model is scored on each third of the vantage points after being calibrated on the other two. The other curves are for the textbook policy."
	if inferred > 0 {
		reading += fmt.Sprintf(" The relationships of %s of the links were inferred from these same paths, so the result is optimistic.", words.Percent(inferred))
	}
	p.Draw(figure.Figure{
		Name: "fidelity", Title: "Observed paths that the BGP model matches", Reading: reading,
		Note: "The curves are for the textbook policy, unless they are marked calibrated",
		X:    figure.Axis{Label: "Share of a vantage point's paths"}, Y: figure.Axis{Label: "Weighted fraction of vantage points"},
		Series: series,
	}, table.Source("exact", "tied", "same_length", "valley_free", "predicted_exact", "pairs"))
}
