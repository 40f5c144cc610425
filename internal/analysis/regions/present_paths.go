package regions

import (
	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

func hopsSingle(r pathRow) float64   { return stats.OrNaN(r.Single) }
func hopsFirst(r pathRow) float64    { return stats.OrNaN(r.Regions) }
func hopsShortest(r pathRow) float64 { return stats.OrNaN(r.Shortest) }
func meanSingle(r pathRow) float64   { return stats.OrNaN(r.MeanSingle) }
func meanRegions(r pathRow) float64  { return stats.OrNaN(r.MeanRegions) }

// presentPaths reports delivery and path lengths, as in section 5.3.3 of the thesis.
func presentPaths(p *study.Page) {
	rows, ases := pathTable.Rows(p), int(topo.WholeGraph(p).ASes)
	s := stats.Sampled(Section.Of(p.Settings).Pairs.Sampled(len(rows)) && len(rows) < ases*(ases-1))
	routed := stats.Where(rows, func(r pathRow) bool { return r.Single != nil })

	rooted := stats.Where(rows, func(r pathRow) bool { return r.Rooted })
	lost := func(r pathRow) bool { return !r.Delivered || r.DeliveredShare != nil && *r.DeliveredShare != 1 }
	p.Estimate(stats.ShareOf(s, rooted, func(r pathRow) bool { return !lost(r) }),
		study.Finding{Name: "delivered_rooted", Label: "Pairs of rooted ASes whose packets are all delivered with regions", Unit: study.Share})
	p.Measure("lost_rooted", stats.ShareOf(s, rooted, lost), study.Share)
	p.Estimate(stats.ShareOf(s, routed, func(r pathRow) bool { return r.Delivered }),
		study.Finding{Name: "delivered", Label: "Packets delivered with regions, of those delivered with one region", Unit: study.Share})

	presentInTurn(p, s, stats.Where(routed, func(r pathRow) bool { return r.MeanRegions != nil && !r.SameRegion }))
	presentFixedChoices(p, s, stats.Where(routed, func(r pathRow) bool { return r.Delivered && !r.SameRegion }))
}

// presentInTurn compares path lengths with and without regions under the thesis's
// forwarding, in which each AS uses all its selected first hops in turn (round robin).
// Output folders of the first release lack the columns for this, so crossing is empty
// for them.
func presentInTurn(p *study.Page, s stats.Sampled, crossing []pathRow) {
	change := func(r pathRow) float64 { return meanRegions(r) - meanSingle(r) }
	p.Estimate(stats.ShareOf(s, crossing, func(r pathRow) bool { return change(r) <= 0 }), study.Finding{
		Name: "no_longer_in_turn", Label: "Pairs in different regions whose mean path is no longer than with one region", Unit: study.Share, Headline: true,
	})
	p.Estimate(s.Mean(stats.Column(crossing, meanSingle)), study.Finding{
		Name: "mean_hops_single_in_turn", Label: "Mean hops between regions if each AS uses its first hops in turn, with one region",
	})
	p.Estimate(s.Mean(stats.Column(crossing, meanRegions)), study.Finding{
		Name: "mean_hops_in_turn", Label: "Mean hops between regions if each AS uses its first hops in turn, with regions",
	})
	p.Estimate(s.Mean(stats.Column(crossing, change)), study.Finding{
		Name: "hops_change", Label: "Change in mean path length that regions cause, for ASes of different regions", Unit: "hops", Headline: true,
	})
	p.Find(study.Finding{
		Name: "most_hops_single", Label: "Most hops with one region, among the chosen pairs alone",
		Value: stats.Quantile(stats.Column(crossing, func(r pathRow) float64 { return stats.OrNaN(r.MostSingle) }), 1),
	})
	p.Find(study.Finding{
		Name: "most_hops", Label: "Most hops with regions, among the chosen pairs alone",
		Value: stats.Quantile(stats.Column(crossing, func(r pathRow) float64 { return stats.OrNaN(r.MostRegions) }), 1),
	})
	p.Draw(figure.Figure{
		Name: "regions_mean_hops", Title: "Hops between ASes of different regions",
		Reading: "Each curve gives the fraction of pairs whose packets take at most this many hops on average, " +
			"if each AS uses its selected first hops in turn (figure 5.10 of the thesis).",
		X: figure.Axis{Label: "Mean hops of a pair's packets"}, Y: figure.Axis{Label: "Fraction of pairs"},
		Series: []figure.Series{
			figure.Distribution("one region", stats.Column(crossing, meanSingle)),
			figure.Distribution("regions", stats.Column(crossing, meanRegions)),
		},
	}, pathTable.Source("mean_hops_single", "mean_hops_regions").SampledIf(bool(s), len(crossing), "AS pairs"))
}

// presentFixedChoices compares path lengths when each AS always uses a single first
// hop. It compares the shortest path with one region against two paths with regions:
// the shortest, and the one with links to the most border ASes of the destination's
// region.
func presentFixedChoices(p *study.Page, s stats.Sampled, crossing []pathRow) {
	single, first, shortest := stats.Column(crossing, hopsSingle), stats.Column(crossing, hopsFirst), stats.Column(crossing, hopsShortest)
	p.Estimate(s.Mean(single), study.Finding{Name: "mean_hops_single", Label: "Mean hops between regions on the shortest path, with one region"})
	p.Estimate(s.Mean(shortest), study.Finding{Name: "mean_hops_shortest", Label: "Mean hops between regions on the shortest path, with regions"})
	p.Estimate(s.Mean(first), study.Finding{Name: "mean_hops", Label: "Mean hops between regions on the path with links to the most border ASes"})
	p.Estimate(stats.ShareOf(s, crossing, func(r pathRow) bool { return *r.Shortest <= *r.Single }), study.Finding{
		Name: "no_longer_shortest", Label: "Pairs whose shortest path is no longer with regions than with one region", Unit: study.Share,
	})
	p.Estimate(stats.ShareOf(s, crossing, func(r pathRow) bool { return *r.Regions <= *r.Single }), study.Finding{
		Name: "no_longer", Label: "Pairs whose path with links to the most border ASes is no longer than the shortest path with one region", Unit: study.Share,
	})
	p.Draw(figure.Figure{
		Name: "regions_hops", Title: "Hops between regions if each AS always uses one first hop",
		Reading: "Each curve gives the fraction of pairs whose packet takes at most this many hops. " +
			"Here each AS always uses one first hop, whereas the thesis's routers use their first hops in turn.",
		X: figure.Axis{Label: "Hops of the path"}, Y: figure.Axis{Label: "Fraction of pairs"},
		Series: []figure.Series{
			figure.Distribution("one region, shortest", single),
			figure.Distribution("regions, shortest", shortest),
			figure.Distribution("regions, most borders", first),
		},
	}, pathTable.Source("hops_single", "hops_regions_shortest", "hops_regions").SampledIf(bool(s), len(crossing), "AS pairs"))
}
