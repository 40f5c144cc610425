package stamp

import (
	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

func present(p *study.Page) {
	presentOdds(p)
	presentRoutes(p)
}

func presentOdds(p *study.Page) {
	rows := Table.Rows(p)
	among, sampled := topo.NoteChosenASes(p, len(rows)), topo.SampledASes(p, len(rows))
	phi := stats.Column(rows, func(r Row) float64 { return stats.OrNaN(r.Phi) })
	walk := stats.Column(rows, func(r Row) float64 { return stats.OrNaN(r.PhiWalk) })
	best := stats.Column(rows, func(r Row) float64 { return stats.OrNaN(r.PhiBest) })
	inexact := stats.Where(rows, func(r Row) bool { return stats.OrNaN(r.PhiError) > 0 })

	p.Condition("chosen_ases", among != "" && !bool(sampled))
	p.Estimate(sampled.Mean(phi), study.Finding{
		Name: "phi_mean", Unit: study.Share, Headline: true,
		Label: "Mean phi (odds of two disjoint paths) at a destination's first multi-homed AS",
	})
	p.Estimate(sampled.Mean(walk), study.Finding{
		Name: "phi_walk_mean", Label: "Mean phi_walk, with random blue providers from the first multi-homed AS upward", Unit: study.Share,
	})
	p.Estimate(sampled.Mean(best), study.Finding{
		Name: "phi_best_mean", Label: "Mean phi_best, with the best blue provider at the first multi-homed AS", Unit: study.Share,
	})
	p.Estimate(stats.ShareOf(sampled, phi, func(x float64) bool { return x <= 0.7 }), study.Finding{
		Name: "phi_low", Label: "Destinations whose first multi-homed AS has a phi of 0.7 or less", Unit: study.Share,
	})
	p.Estimate(stats.ShareOf(sampled, phi, func(x float64) bool { return x > 0.9 }), study.Finding{
		Name: "phi_high", Label: "Destinations whose first multi-homed AS has a phi over 0.9", Unit: study.Share,
	})
	withSplit := stats.Where(rows, func(r Row) bool { return r.SplitAS != nil }) // none in tables before Version 3
	p.Estimate(stats.ShareOf(sampled, withSplit, func(r Row) bool { return *r.SplitAS != r.ASN }), study.Finding{
		Name: "phi_upstream", Label: "Destinations with a phi that are single-homed, so that the phi is an upstream's", Unit: study.Share,
	})
	p.Find(study.Finding{Name: "phi_defined", Label: "Destinations for which phi is defined" + among, Value: float64(len(phi))})
	p.Find(study.Finding{Name: "phi_sampled", Label: "Destinations whose phi is sampled, not exact" + among, Value: float64(len(inexact))})
	p.Draw(figure.Figure{
		Name: "stamp_phi", Title: "Odds of both a red and a blue path",
		Reading: "Each curve gives the fraction of destinations for which the probability of a disjoint red path is at most x, so a lower curve is better. " +
			"A single-homed destination is shown with the probability of its first multi-homed upstream, although its own provider link has no backup. " +
			"The curve for phi corresponds to figure 1 of the STAMP paper.",
		X: figure.Axis{Label: "Probability of a disjoint red path"}, Y: figure.Axis{Label: "Fraction of destinations"},
		Series: []figure.Series{figure.Distribution("phi", phi), figure.Distribution("phi_walk", walk), figure.Distribution("phi_best", best)},
	}, Table.Source("phi", "phi_walk", "phi_best").SampledIf(bool(sampled), len(rows), "destinations"))
}

func presentRoutes(p *study.Page) {
	rows := routesTable.Rows(p)
	withScheme := func(scheme string) ([]routesRow, stats.Sampled) {
		ofScheme := stats.Where(rows, func(r routesRow) bool { return r.Scheme == scheme })
		return ofScheme, stats.Sampled(Section.Of(p.Settings).Destinations.Sampled(len(ofScheme)))
	}
	meanShare := func(scheme string, counts func(routesRow) (part, whole int32)) study.Estimate {
		ofScheme, sampled := withScheme(scheme)
		e := sampled.Mean(stats.Column(ofScheme, func(r routesRow) float64 {
			part, whole := counts(r)
			return float64(part) / float64(whole)
		}))
		e.High = min(e.High, 1)
		return e
	}
	both := func(r routesRow) (int32, int32) { return r.BothColors, r.Routed }
	disjoint := func(r routesRow) (int32, int32) { return r.Disjoint, r.Routed }
	tier1 := func(r routesRow) (int32, int32) { return r.Tier1Disjoint, r.Tier1Routed }
	find := func(scheme string, counts func(routesRow) (int32, int32), f study.Finding) {
		f.Unit = study.Share
		p.Estimate(meanShare(scheme, counts), f)
	}

	find(schemeRandom, both, study.Finding{Name: "both", Label: "ASes with a red and a blue route"})
	find(schemeRandom, disjoint, study.Finding{Name: "disjoint", Label: "ASes with red and blue routes that are disjoint downhill", Headline: true})
	random, sampled := withScheme(schemeRandom)
	p.Measure("overlapping", stats.ShareOf(sampled, random, func(r routesRow) bool { return r.Disjoint < r.BothColors }), study.Share)
	find(schemeBest, both, study.Finding{Name: "both_best", Label: "ASes with a red and a blue route, given the best blue provider"})
	find(schemeBest, disjoint, study.Finding{Name: "disjoint_best", Label: "ASes with disjoint red and blue routes, given the best blue provider"})
	find(schemeTier1, disjoint, study.Finding{Name: "disjoint_partial", Label: "ASes with disjoint routes when only tier 1 runs STAMP"})
	find(schemeTier1, tier1, study.Finding{Name: "disjoint_partial_tier1", Label: "Tier-1 ASes with disjoint routes when only they run STAMP"})

	bars := func(name string, counts func(routesRow) (int32, int32)) figure.Series {
		return stats.Bars(name, meanShare(schemeRandom, counts), meanShare(schemeBest, counts), meanShare(schemeTier1, counts))
	}
	p.Draw(figure.Figure{
		Name: "stamp_routes", Title: "ASes with red and blue routes", Kind: figure.Bars,
		Reading: "Each bar is the share of the ASes with a route that have both a red and a blue route, or two such routes that are disjoint downhill. " +
			"Shares are averaged over the destinations, and have a 95% interval if the destinations are a sample.",
		Y:          figure.Axis{Label: "Share of ASes"},
		Categories: []string{"random blue\nprovider", "best blue\nprovider", "STAMP at\ntier 1 only"},
		Series:     []figure.Series{bars("both colours", both), bars("both, and disjoint", disjoint)},
	}, routesTable.Source("both_colors", "disjoint", "routed").SampledIf(bool(sampled), len(random), "destinations"))
}
