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
	Added      int64        `parquet:"added_providers" unit:"providers" doc:"The number of providers that were added to each AS that has one, as in the table multihoming."`
	Provider   topology.ASN `parquet:"provider" doc:"The provider of the failed link."`
	Customer   topology.ASN `parquet:"customer" doc:"The customer of the failed link."`
	Failure    int64        `parquet:"link_updates" unit:"updates" doc:"The number of announcements and withdrawals about one prefix of the customer after the link fails, in one simulation with the STAMP paper's timers."`
	Withdrawal int64        `parquet:"withdrawal_updates" unit:"updates" doc:"The same number if the customer instead withdraws the prefix from all its neighbours."`
}

var updateTable = study.NewTable[updateRow]("multihoming_updates",
	"BGP's updates after a provider link fails or its customer withdraws a prefix, as random providers are added to the graph, "+
		"sorted by added_providers, provider and customer. The same links of the original graph are used at each step.")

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
		ends, delays := endsOf(g, l), seed.Rand(w.Settings.Seed, "multihoming.delays", linkID(l)).Uint64()
		failure, err := simulator.RunContext(ctx, converge.Scenario{Destination: ends[1], Links: [][2]topology.Node{ends}, Seed: delays}, converge.BGP)
		if err != nil {
			return nil, err
		}
		withdrawal, err := simulator.RunContext(ctx, converge.Scenario{Destination: ends[1], ASes: ends[1:], Seed: delays}, converge.BGP)
		if err != nil {
			return nil, err
		}
		rows = append(rows, updateRow{int64(added), l.A, l.B, int64(failure.Updates), int64(withdrawal.Updates)})
	}
	return rows, nil
}

func presentUpdates(p *study.Page) {
	rows := updateTable.Rows(p)
	if len(rows) == 0 {
		return
	}
	const s = stats.Sampled(true) // the delays are random, even if every link fails
	steps := bySteps(rows)
	follow := func(name, event string, updates func(updateRow) float64) figure.Series {
		curve := figure.Series{Name: event}
		for added, step := range steps {
			curve.Points = append(curve.Points, point(float64(added), s.Mean(stats.Column(step, updates))))
		}
		p.Estimate(s.Ratio(stats.Column(steps[mostAdded], updates), stats.Column(steps[0], updates)), study.Finding{
			Name: name, Label: "BGP's updates after " + event + ", with three more providers per AS, relative to the study's graph", Unit: "times",
		})
		return curve
	}
	p.Draw(figure.Figure{
		Name: "multihoming_updates", Title: "BGP's updates about one prefix, as providers are added", Kind: figure.Lines,
		Reading: "Each point is the mean number of updates about one prefix of an AS, after one of its provider links fails or after it withdraws the prefix. " +
			"The added provider links are synthetic, and the same events occur at each step.",
		X: figure.Axis{Label: "Providers added to each AS"}, Y: figure.Axis{Label: "Mean updates"},
		Series: []figure.Series{
			follow("link_updates_ratio", "a provider link fails", func(r updateRow) float64 { return float64(r.Failure) }),
			follow("withdrawal_updates_ratio", "the prefix is withdrawn", func(r updateRow) float64 { return float64(r.Withdrawal) }),
		},
	}, updateTable.Source("added_providers", "link_updates", "withdrawal_updates").SampledIf(true, len(steps[0]), "links"))
}
