package analysis

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// dtiaGroups names the groups of ASes by their neighbours. The bounds 80 and
// 180 are those of figure 5 of the thesis's appendix.
var dtiaGroups = []string{"1", "2-9", "10-80", "81-180", ">180", "tier-1"}

func dtiaGroup(degree int, tier1 bool) int {
	if tier1 {
		return len(dtiaGroups) - 1
	}
	group, _ := slices.BinarySearch([]int{1, 9, 80, 180}, degree)
	return group
}

// dtiaByGroup returns the rows of the table dtia for each of dtiaGroups.
func dtiaByGroup(p *study.Page, rows []dtiaRow) [][]dtiaRow {
	tier1 := make(map[topology.ASN]bool)
	for _, as := range where(asTable.Rows(p), func(r asRow) bool { return r.Tier1 }) {
		tier1[as.ASN] = true
	}
	groups := make([][]dtiaRow, len(dtiaGroups))
	for _, r := range rows {
		group := dtiaGroup(int(r.Degree), tier1[r.ASN])
		groups[group] = append(groups[group], r)
	}
	return groups
}

// dtiaBars returns the mean of a value in each group.
func dtiaBars(name string, groups [][]dtiaRow, value func(dtiaRow) float64) figure.Series {
	means := make([]float64, len(groups))
	for i, rows := range groups {
		means[i] = mean(column(rows, value))
	}
	return plainBars(name, means...)
}

func dtiaEntries(r dtiaRow) float64   { return float64(r.Entries) }
func dtiaSelected(r dtiaRow) float64  { return float64(r.Best) }
func dtiaReachable(r dtiaRow) float64 { return float64(r.Reachable) }

func presentDTIA(p *study.Page) {
	rows := dtiaTable.Rows(p)
	entries, selected, reachable := column(rows, dtiaEntries), column(rows, dtiaSelected), column(rows, dtiaReachable)
	among := noteChosenASes(p, len(rows))
	others := float64(wholeGraph(p).ASes - 1)
	pairs := others * float64(len(rows))
	upTo80 := column(where(rows, func(r dtiaRow) bool { return r.Degree <= 80 }), dtiaEntries)
	over180 := column(where(rows, func(r dtiaRow) bool { return r.Degree > 180 }), dtiaEntries)

	for _, f := range []study.Finding{
		{Name: "median_entries", Label: "Median entries in a DTIA table", Value: quantile(entries, 0.5), Headline: true},
		{Name: "mean_entries", Label: "Mean entries in a DTIA table", Value: mean(entries)},
		{Name: "most_entries", Label: "Entries in the largest DTIA table" + among, Value: quantile(entries, 1)},
		{Name: "first_hops", Label: "DTIA first hops for each reachable destination", Value: sum(entries) / sum(reachable), Headline: true},
		{Name: "selected_hops", Label: "Selected DTIA first hops for each reachable destination", Value: sum(selected) / sum(reachable)},
		{Name: "reachable_share", Label: "Ordered pairs of ASes with a valid DTIA path", Value: sum(reachable) / pairs, Unit: study.Share},
		{Name: "unreachable_pairs", Label: "Ordered pairs of ASes without a valid DTIA path" + among, Value: pairs - sum(reachable)},
		{
			Name: "share_up_to_80", Label: "ASes with at most 80 neighbours", Value: float64(len(upTo80)) / float64(len(rows)), Unit: study.Share,
			Claim: "99.6% of a region of 11,335 ASes (appendix, XI.A)",
		},
		{
			Name: "entries_up_to_80", Label: "Mean DTIA entries for each other AS, with at most 80 neighbours", Value: mean(upTo80) / others,
			Claim: "at most 2.2, or 24,611 entries (appendix, figure 5)",
		},
		{
			Name: "entries_over_180", Label: "Mean DTIA entries for each other AS, with over 180 neighbours", Value: mean(over180) / others,
			Claim: "4.1, or 46,127 entries (appendix, figure 5)",
		},
	} {
		p.Find(f)
	}

	p.Draw(figure.Figure{
		Name: "dtia_entries", Title: "Size of DTIA tables",
		Reading: "Each curve gives the fraction of ASes with at most so many entries; every provider adds about one entry for each destination.",
		X:       figure.Axis{Label: "Entries", Log: true}, Y: figure.Axis{Label: "Fraction of ASes"},
		Series: []figure.Series{figure.Distribution("all entries", entries), figure.Distribution("selected", selected)},
	})
	groups := dtiaByGroup(p, rows)
	p.Draw(figure.Figure{
		Name: "dtia_entries_by_degree", Title: "DTIA tables by degree", Kind: figure.Bars,
		Reading: "Each bar is the mean over the ASes with so many neighbours, tier-1 ASes apart (figure 5 of the thesis's appendix).",
		X:       figure.Axis{Label: "Neighbours"}, Y: figure.Axis{Label: "Mean for an AS", Log: true}, Categories: dtiaGroups,
		Series: []figure.Series{
			dtiaBars("all entries", groups, dtiaEntries),
			dtiaBars("selected", groups, dtiaSelected),
			dtiaBars("destinations", groups, dtiaReachable),
		},
	})
}
