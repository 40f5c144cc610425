package observed

import (
	"cmp"
	"strings"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

const (
	// fewFeeds is the number of full feeds below which the trimmed mean drops nothing.
	fewFeeds = 10
	// heavyDependence is the hegemony above which an origin counts as depending on one AS.
	heavyDependence = 0.9
)

func present(p *study.Page) {
	totals := TotalsTable.Rows(p)
	if len(totals) == 0 {
		return
	}
	t, rows, ases := totals[0], Table.Rows(p), topo.ASTable.Rows(p)
	names := topo.About(p)
	top := func(value func(Row) float64, format func(float64) string) string {
		var items []string
		for _, r := range stats.Top(rows, 3, value) {
			items = append(items, names.AS(r.ASN).Label()+": "+format(value(r)))
		}
		return cmp.Or(strings.Join(items, "; "), "none")
	}
	p.Find(study.Finding{
		Name: "largest_cones", Label: "ASes with the largest observed customer cones", Headline: t.Routes == NoRoutes,
		Text: top(func(r Row) float64 { return float64(r.Cone) }, words.Number),
	})
	drawCones(p, rows, ases)
	if t.Routes == NoRoutes {
		return
	}

	coverage := min(1, float64(t.Origins)/float64(len(ases)))
	warn(p, t, coverage)
	p.Find(study.Finding{Name: "vantage_points", Label: "Vantage points", Value: float64(t.VantagePoints)})
	p.Find(study.Finding{Name: "full_feeds", Label: "Vantage points with a full feed", Value: float64(t.FullFeeds), Headline: true})
	p.Find(study.Finding{Name: "origins", Label: "Origin ASes in the observed routes", Value: float64(t.Origins)})
	p.Find(study.Finding{Name: "family", Label: "Address family of the observed routes", Text: *t.Family})
	findPrefixes(p)
	caveat := ""
	if t.FullFeeds < fewFeeds {
		caveat = " (under ten full feeds, so the ASes near them are overstated)"
	}
	p.Find(study.Finding{
		Name: "hegemony", Label: "ASes with the highest measured hegemony" + caveat, Headline: isRepresentative(t, len(ases)),
		Text: top(func(r Row) float64 { return stats.OrNaN(r.Hegemony) }, words.Percent),
	})
	strongest := strongestDependences(DependenceTable.Rows(p), int(t.Origins))
	p.Find(study.Finding{
		Name: "depend_on_one", Label: "Origins that get over 90% of their observed routes through one other AS" + caveat,
		Value: stats.Share(strongest, func(x float64) bool { return x > heavyDependence }), Unit: study.Share, Headline: isRepresentative(t, len(ases)),
	})
	p.Draw(figure.Figure{
		Name: "observed_dependence", Title: "Each origin's measured dependence on one other AS",
		Reading: "For each origin, take the other AS through which the largest share of the observed routes to it pass. " +
			"The curve shows the fraction of origins for which that share is at most the value on the x axis. " +
			"A share of 1 means that every feed reaches the origin through the same AS; it may still have an idle backup.",
		X: figure.Axis{Label: "Highest hegemony of another AS for the origin"}, Y: figure.Axis{Label: "Fraction of origins"},
		Series: []figure.Series{figure.Distribution("origins", strongest)},
	}, DependenceTable.Source("hegemony"))
	p.Draw(figure.Figure{
		Name: "observed_hegemony", Title: "Measured global hegemony",
		Reading: "An AS's hegemony is the share of the observed routes, weighted by addresses, that pass through it or end at it. " +
			"The curve shows the fraction of the observed ASes whose hegemony is at most the value on the x axis.",
		X: figure.Axis{Label: "Share of routes through or to the AS (hegemony)", Log: true}, Y: figure.Axis{Label: "Fraction of ASes"},
		Series: []figure.Series{figure.Distribution("ASes", stats.Column(rows, func(r Row) float64 { return stats.OrNaN(r.Hegemony) }))},
	}, Table.Source("hegemony"))
}

// isRepresentative reports whether the routes are enough for a ranking of the whole Internet.
func isRepresentative(t TotalsRow, ases int) bool {
	return t.Routes == FromTables && 2*int(t.Origins) >= ases && t.FullFeeds >= fewFeeds
}

func warn(p *study.Page, t TotalsRow, coverage float64) {
	switch {
	case t.Routes == FromUpdates:
		p.Warn("The observed routes come from updates, which show only the fragment of the Internet whose routes changed. " +
			"Add a table dump (a rib or bview file) before you quote the measured hegemony or dependence.")
	case coverage < 0.5:
		p.Warn("The observed routes lead to only %s of the ASes in the graph. The measured hegemony and cones describe those origins alone, "+
			"and the routes to all other ASes are predicted without feeds. A whole table dump would cover nearly all ASes.", words.Percent(coverage))
	}
}

func findPrefixes(p *study.Page) {
	type originsOnly struct {
		Origins int64 `parquet:"origins"`
	}
	var prefixes, multiple float64
	for _, r := range study.NewTable[originsOnly](prefixTable.Name(), "").Rows(p) {
		prefixes += 1 / float64(r.Origins)
		if r.Origins > 1 {
			multiple += 1 / float64(r.Origins)
		}
	}
	if prefixes > 0 {
		p.Find(study.Finding{Name: "prefixes", Label: "Observed prefixes", Value: float64(int64(prefixes + 0.5))})
		p.Find(study.Finding{Name: "multiple_origins", Label: "Prefixes with more than one origin", Value: multiple / prefixes, Unit: study.Share})
	}
}

// strongestDependences returns the highest hegemony for each of so many origins. It is 0 for those without a row.
func strongestDependences(rows []DependenceRow, origins int) []float64 {
	strongest, at := make([]float64, origins), -1
	for i, r := range rows {
		if i == 0 || r.Origin != rows[i-1].Origin {
			at++
		}
		strongest[at] = max(strongest[at], r.Hegemony)
	}
	return strongest
}

func drawCones(p *study.Page, rows []Row, ases []topo.ASRow) {
	sizes := make(map[topology.ASN]int64, len(rows))
	for _, r := range rows {
		sizes[r.ASN] = r.Cone
	}
	transit := stats.Where(ases, func(r topo.ASRow) bool { return r.Customers > 0 && sizes[r.ASN] > 0 })
	p.Draw(figure.Figure{
		Name: "observed_cones", Title: "Observed and recursive customer cones",
		Reading: "Each curve shows the fraction of the observed ASes with customers whose cone has at most the size on the x axis. " +
			"The recursive cone follows every provider link, so one link to a large customer can inflate it. " +
			"The observed cone has only the ASes whose routes the AS was seen to give to a provider or a peer.",
		X: figure.Axis{Label: "ASes in the customer cone", Log: true}, Y: figure.Axis{Label: "Fraction of ASes with customers"},
		Series: []figure.Series{
			figure.Distribution("observed", stats.Column(transit, func(r topo.ASRow) float64 { return float64(sizes[r.ASN]) })),
			figure.Distribution("recursive", stats.Column(transit, func(r topo.ASRow) float64 { return float64(r.Cone) })),
		},
	}, Table.Source("cone"), topo.ASTable.Source("cone"))
}
