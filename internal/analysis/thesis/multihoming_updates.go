package thesis

import (
	"context"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/failures/converge"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// The count of warned ASes cannot show how much churn each AS sees, and under BGP it is often
// the whole graph already. So BGP's updates are counted too.

type updateRow struct {
	Added    int64        `parquet:"added_providers" unit:"providers" doc:"The number of providers that were added to each AS that has one, as in the table multihoming."`
	Provider topology.ASN `parquet:"provider" doc:"The provider of the failed link."`
	Customer topology.ASN `parquet:"customer" doc:"The customer of the failed link."`
	Updates  int64        `parquet:"updates" unit:"updates" doc:"The number of announcements and withdrawals about one prefix of the customer, in one simulation with the STAMP paper's timers."`
}

func (r updateRow) updates() float64 { return float64(r.Updates) }

var updateTable = study.NewTable[updateRow]("multihoming_updates",
	"BGP's updates after a provider link fails, as random providers are added to the graph, sorted by added_providers, provider and customer. "+
		"The same links of the original graph fail at each step.")

// updateRows simulates BGP in g, which is the study's graph with added providers.
func updateRows(ctx context.Context, w *study.World, g *topology.Graph, added int) ([]updateRow, error) {
	options := converge.DefaultOptions()
	options.Fast = true
	simulator, err := converge.New(g, options)
	if err != nil {
		return nil, err
	}
	providerLinks := stats.Where(w.Graph.Links(), func(l topology.Link) bool { return l.Rel == topology.P2C })
	var rows []updateRow
	for _, l := range seed.Pick(w.Settings.Seed, "thesis.simulations", providerLinks, section.Of(w.Settings).Simulations, linkID) {
		ends := endsOf(g, l)
		result, err := simulator.RunContext(ctx, converge.Scenario{
			Destination: ends[1], Links: [][2]topology.Node{ends}, Seed: seed.Rand(w.Settings.Seed, "multihoming.delays", linkID(l)).Uint64(),
		}, converge.BGP)
		if err != nil {
			return nil, err
		}
		rows = append(rows, updateRow{int64(added), l.A, l.B, int64(result.Updates)})
	}
	return rows, nil
}

func presentUpdates(p *study.Page) {
	rows := updateTable.Rows(p)
	if len(rows) == 0 {
		return
	}
	const s = stats.Sampled(true) // the delays are random, even if every link fails
	steps, curve := bySteps(rows), figure.Series{Name: "BGP"}
	for added, step := range steps {
		curve.Points = append(curve.Points, point(float64(added), s.Mean(stats.Column(step, updateRow.updates))))
	}
	p.Estimate(s.Ratio(stats.Column(steps[mostAdded], updateRow.updates), stats.Column(steps[0], updateRow.updates)), study.Finding{
		Name: "updates_ratio", Label: "BGP's updates after a provider link fails, with three more providers per AS, relative to the study's graph", Unit: "times",
	})
	p.Draw(figure.Figure{
		Name: "multihoming_updates", Title: "BGP's updates after a provider link fails, as providers are added", Kind: figure.Lines,
		Reading: "Each point is the mean number of updates about one prefix of an AS after one of its provider links fails. " +
			"The added provider links are synthetic, and the same links fail at each step.",
		X: figure.Axis{Label: "Providers added to each AS"}, Y: figure.Axis{Label: "Mean updates"},
		Series: []figure.Series{curve},
	}, updateTable.Source("added_providers", "updates").SampledIf(true, len(steps[0]), "links"))
}
