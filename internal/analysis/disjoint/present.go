package disjoint

import (
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/suurballe"
	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

func present(p *study.Page) {
	presentSources(p)
	rows := pairTable.Rows(p)
	sampled := stats.Sampled(Section.Of(p.Settings).Pairs.Sampled(len(rows) / len(kinds)))
	presentProtection(p, sampled, rows)
	presentLength(p, sampled, rows)
}

func presentSources(p *study.Page) {
	rows := Table.Rows(p)
	topo.NoteChosenASes(p, len(rows))
	sampled := topo.SampledASes(p, len(rows))
	reachable := func(r Row) float64 { return float64(r.Reachable) }
	protected := func(r Row) float64 { return float64(r.Protected) }
	shortest := func(r Row) float64 { return float64(r.ShortestHopsSum) }
	pair := func(r Row) float64 { return float64(r.PairHopsSum) }
	p.Estimate(stats.RatioOf(sampled, rows, protected, reachable), study.Finding{
		Name: "protected_share", Label: "Connected pairs of ASes with two link-disjoint paths", Unit: study.Share, Headline: true,
	})
	p.Measure("unprotected_share", stats.RatioOf(sampled, rows, func(r Row) float64 { return reachable(r) - protected(r) }, reachable), study.Share)
	p.Estimate(stats.ShareOf(sampled, rows, func(r Row) bool { return r.Protected == 0 }),
		study.Finding{Name: "unprotected_sources", Label: "ASes that have two link-disjoint paths to no destination", Unit: study.Share})
	p.Estimate(stats.RatioOf(sampled, rows, shortest, protected),
		study.Finding{Name: "shortest_hops", Label: "Mean length of the shortest path to a destination that has two link-disjoint paths", Unit: "hops"})
	p.Estimate(stats.RatioOf(sampled, rows, pair, protected),
		study.Finding{Name: "pair_hops", Label: "Mean length of both disjoint paths together", Unit: "hops"})
	p.Estimate(stats.RatioOf(sampled, rows, pair, func(r Row) float64 { return 2 * shortest(r) }),
		study.Finding{Name: "pair_stretch", Label: "Length of both disjoint paths divided by twice the shortest path", Headline: true})

	p.Draw(figure.Figure{
		Name: "disjoint_protected", Title: "Destinations with two link-disjoint paths",
		Reading: "The curve gives the fraction of ASes that have two link-disjoint paths to at most this share of their reachable destinations. " +
			"It rises in steps, because two ASes with link-disjoint paths to each other also have such paths to the same other ASes.",
		X: figure.Axis{Label: "Protected share of destinations"}, Y: figure.Axis{Label: "Fraction of ASes"},
		Series: []figure.Series{figure.Distribution("link-disjoint", stats.Column(rows, func(r Row) float64 {
			return float64(r.Protected) / float64(r.Reachable)
		}))},
	}, Table.Source("protected", "reachable").SampledIf(bool(sampled), len(rows), "ASes"))
	p.Draw(figure.Figure{
		Name: "disjoint_stretch", Title: "Stretch of link-disjoint pairs",
		Reading: "The stretch of an AS is the total length of its pairs of link-disjoint paths, divided by twice the total length of its shortest paths to the same destinations. " +
			"The curve gives the fraction of ASes with at most this stretch, among those that have such a pair. At 1, both paths of every pair are shortest paths.",
		X: figure.Axis{Label: "Pair length / twice the shortest path"}, Y: figure.Axis{Label: "Fraction of protected ASes"},
		Series: []figure.Series{figure.Distribution("link-disjoint", stats.Column(rows, func(r Row) float64 {
			return float64(r.PairHopsSum) / float64(2*r.ShortestHopsSum)
		}))},
	}, Table.Source("pair_hops_sum", "shortest_hops_sum").SampledIf(bool(sampled), len(rows), "ASes"))
}

// labels holds the display name of each [suurballe.Kind].
var labels = []string{"link-disjoint", "AS-disjoint", "valley-free"}

func rowsOfKind(rows []pairRow, kind suurballe.Kind) []pairRow {
	return stats.Where(rows, func(r pairRow) bool { return r.Kind == kind.String() })
}

func (r pairRow) protected() bool { return r.PairHops != nil }

func presentProtection(p *study.Page, sampled stats.Sampled, rows []pairRow) {
	var onePath, twoPaths []study.Estimate // by kind
	var protected []int
	for i, kind := range kinds {
		ofKind := rowsOfKind(rows, kind)
		protected = append(protected, len(stats.Where(ofKind, pairRow.protected)))
		onePath = append(onePath, stats.ShareOf(sampled, ofKind, func(r pairRow) bool { return r.ShortestHops != nil }))
		twoPaths = append(twoPaths, sampled.Share(protected[i], len(ofKind)))
		p.Estimate(twoPaths[i], study.Finding{
			Name: kind.String() + "_protected", Label: "Chosen pairs of ASes with two " + labels[i] + " paths", Unit: study.Share,
		})
	}
	// A valley-free pair is also link-disjoint, so the difference counts the pairs of
	// ASes that lose their protection to policy.
	p.Estimate(sampled.Share(protected[suurballe.LinkDisjoint]-protected[suurballe.ValleyFree], protected[suurballe.LinkDisjoint]), study.Finding{
		Name: "lost_to_policy", Label: "Pairs of ASes with two link-disjoint paths that have no two such paths under valley-free policy", Unit: study.Share, Headline: true,
	})
	if unresolved := stats.Where(rows, func(r pairRow) bool { return r.Status == suurballe.Unresolved.String() }); len(unresolved) > 0 {
		p.Warn("The search for two disjoint valley-free paths reached its limit for %s pairs of ASes, which are counted as unprotected. Raise disjoint.search_limit to resolve them.", words.Count(len(unresolved)))
	}
	p.Draw(figure.Figure{
		Name: "disjoint_policy_protection", Title: "What policy costs in protection", Kind: figure.Bars,
		Reading: "The bars give the share of the chosen pairs of ASes that have at least one path, and the share that have two disjoint paths. " +
			"Sampled values have 95% confidence intervals. Only the valley-free group obeys routing policy.",
		Categories: labels, Y: figure.Axis{Label: "Share of pairs of ASes"},
		Series: []figure.Series{stats.Bars("a path", onePath...), stats.Bars("a pair", twoPaths...)},
	}, pairTable.Source("shortest_hops", "pair_hops").SampledIf(bool(sampled), len(rows)/len(kinds), "AS pairs"))
}

// presentLength compares the lengths of the three kinds of disjoint paths. It uses only
// the pairs of ASes that have all three kinds, so that the curves describe the same
// pairs.
func presentLength(p *study.Page, sampled stats.Sampled, rows []pairRow) {
	common := stats.WholeGroups(rows, len(kinds), pairRow.protected)
	var curves []figure.Series
	for i, kind := range kinds {
		hops := stats.Column(rowsOfKind(common, kind), func(r pairRow) float64 { return stats.OrNaN(r.PairHops) })
		curves = append(curves, figure.Distribution(labels[i], hops))
		p.Estimate(sampled.Mean(hops), study.Finding{
			Name: kind.String() + "_hops", Label: "Mean length of two " + labels[i] + " paths together, for pairs of ASes that have all three kinds", Unit: "hops",
		})
	}
	longest := math.NaN()
	if backups := stats.Where(rows, pairRow.protected); len(backups) > 0 {
		longest = slices.Max(stats.Column(backups, func(r pairRow) float64 { return float64(len(r.Backup) - 1) }))
	}
	const headerHops = 10
	withBackup := stats.Where(rowsOfKind(rows, suurballe.LinkDisjoint), pairRow.protected)
	p.Measure("beyond_header", stats.ShareOf(sampled, withBackup, func(r pairRow) bool { return len(r.Backup)-1 > headerHops }), study.Share)
	p.Find(study.Finding{
		Name: "longest_backup", Label: "Longest backup path among the chosen pairs of ASes alone", Value: longest, Unit: "hops",
	})
	p.Draw(figure.Figure{
		Name: "disjoint_policy_length", Title: "What policy costs in length",
		Reading: "Each curve gives the fraction of pairs of ASes whose two disjoint paths have at most this many links together. " +
			"Only the chosen pairs that have link-disjoint, AS-disjoint and valley-free disjoint paths are counted.",
		X: figure.Axis{Label: "Links on both paths"}, Y: figure.Axis{Label: "Fraction of pairs of ASes"},
		Series: curves,
	}, pairTable.Source("pair_hops").SampledIf(bool(sampled), len(common)/len(kinds), "AS pairs"))
}
