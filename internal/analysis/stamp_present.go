package analysis

import (
	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

func presentStamp(p *study.Page) {
	presentStampOdds(p)
	presentStampRoutes(p)
}

func presentStampOdds(p *study.Page) {
	rows := stampTable.Rows(p)
	among := noteChosenASes(p, len(rows))
	phi := column(rows, func(r stampRow) float64 { return orNaN(r.Phi) })
	walk := column(rows, func(r stampRow) float64 { return orNaN(r.PhiWalk) })
	best := column(rows, func(r stampRow) float64 { return orNaN(r.PhiBest) })
	sampled := where(rows, func(r stampRow) bool { return orNaN(r.PhiError) > 0 })

	for _, f := range []study.Finding{
		{Name: "phi_mean", Label: "Mean phi, the share of uphill paths that leave room for a red one", Value: mean(phi), Unit: study.Share, Claim: "92% (section 6.1)", Headline: true},
		{Name: "phi_walk_mean", Label: "Mean phi_walk, with each blue provider picked at random", Value: mean(walk), Unit: study.Share},
		{Name: "phi_best_mean", Label: "Mean phi_best, with the best first blue provider", Value: mean(best), Unit: study.Share, Claim: "97% (section 6.1)"},
		{Name: "phi_low", Label: "Destinations with phi of 0.7 or less", Value: share(phi, func(x float64) bool { return x <= 0.7 }), Unit: study.Share, Claim: "under 10% (figure 1)"},
		{Name: "phi_high", Label: "Destinations with phi over 0.9", Value: share(phi, func(x float64) bool { return x > 0.9 }), Unit: study.Share, Claim: "over 75% (figure 1)"},
		{Name: "phi_defined", Label: "Destinations for which phi is defined" + among, Value: float64(len(phi))},
		{Name: "phi_sampled", Label: "Destinations whose phi is sampled, not exact" + among, Value: float64(len(sampled))},
	} {
		p.Find(f)
	}
	p.Draw(figure.Figure{
		Name: "stamp_phi", Title: "Odds of both a red and a blue path",
		Reading: "Each curve gives the fraction of destinations whose odds are at most so high; lower is better. The curve phi is figure 1 of the STAMP paper.",
		X:       figure.Axis{Label: "Chance of a good locked path"}, Y: figure.Axis{Label: "Fraction of destinations"},
		Series: []figure.Series{figure.Distribution("phi", phi), figure.Distribution("phi_walk", walk), figure.Distribution("phi_best", best)},
	})
}

func presentStampRoutes(p *study.Page) {
	rows := stampRoutesTable.Rows(p)
	shares := func(scheme string, counts func(stampRoutesRow) (part, whole int32)) []float64 {
		return column(where(rows, func(r stampRoutesRow) bool { return r.Scheme == scheme }), func(r stampRoutesRow) float64 {
			part, whole := counts(r)
			return float64(part) / float64(whole)
		})
	}
	both := func(r stampRoutesRow) (int32, int32) { return r.BothColors, r.Routed }
	disjoint := func(r stampRoutesRow) (int32, int32) { return r.Disjoint, r.Routed }
	tier1 := func(r stampRoutesRow) (int32, int32) { return r.Tier1Disjoint, r.Tier1Routed }

	for _, f := range []study.Finding{
		{Name: "both", Label: "ASes with a red and a blue route", Value: mean(shares(stampRandom, both))},
		{Name: "disjoint", Label: "ASes with red and blue routes that are disjoint downhill", Value: mean(shares(stampRandom, disjoint)),
			Claim: "all that have both (theorem 4.1)", Headline: true},
		{Name: "both_best", Label: "ASes with a red and a blue route, given the best blue provider", Value: mean(shares(stampBest, both))},
		{Name: "disjoint_best", Label: "ASes with disjoint red and blue routes, given the best blue provider", Value: mean(shares(stampBest, disjoint))},
		{Name: "disjoint_partial", Label: "ASes with disjoint routes when only tier 1 runs STAMP", Value: mean(shares(stampTier1, disjoint)),
			Claim: "about 75% (section 6.3)"},
		{Name: "disjoint_partial_tier1", Label: "Tier-1 ASes with disjoint routes when only they run STAMP", Value: mean(shares(stampTier1, tier1))},
	} {
		f.Unit = study.Share
		p.Find(f)
	}

	bars := func(name string, counts func(stampRoutesRow) (int32, int32)) figure.Series {
		return meanBars(name, shares(stampRandom, counts), shares(stampBest, counts), shares(stampTier1, counts))
	}
	p.Draw(figure.Figure{
		Name: "stamp_routes", Title: "ASes with red and blue routes", Kind: figure.Bars,
		Reading:    "Each bar is the share of routed ASes, as a mean over the sampled destinations, with its 95% confidence interval.",
		Y:          figure.Axis{Label: "Share of ASes"},
		Categories: []string{"random blue\nprovider", "best blue\nprovider", "STAMP at\ntier 1 only"},
		Series:     []figure.Series{bars("both colours", both), bars("both, and disjoint", disjoint)},
	})
}
