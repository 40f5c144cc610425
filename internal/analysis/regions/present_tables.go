package regions

import (
	"fmt"
	"maps"
	"slices"

	"github.com/valleyfree-project/valleyfree/export/figure"
	dtiastudy "github.com/valleyfree-project/valleyfree/internal/analysis/dtia"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// presentEntries reports table sizes, as in figures 5.5 to 5.7 and table 5.3 of the
// thesis. single holds the rows of the table dtia, which lists the same ASes in the
// same order as the table dtia_regions.
func presentEntries(p *study.Page, single []dtiastudy.Row, members map[string][]regionsRow) {
	rows := entriesTable.Rows(p)
	if len(rows) != len(single) { // a table could not be read, and the page already holds that error
		return
	}
	s := topo.SampledASes(p, len(rows))
	of := func(value func(entriesRow) int64) []float64 {
		return stats.Column(rows, func(r entriesRow) float64 { return float64(value(r)) })
	}
	entries, before := of(func(r entriesRow) int64 { return r.Entries }), stats.Column(single, dtiastudy.Entries)
	full, strict := of(func(r entriesRow) int64 { return r.Full }), of(func(r entriesRow) int64 { return r.Strict })
	listed, lists := of(func(r entriesRow) int64 { return r.Listed }), of(func(r entriesRow) int64 { return int64(r.Lists) })
	ascending := of(func(r entriesRow) int64 { return r.Ascending })
	ascendingBefore := stats.Column(single, func(r dtiastudy.Row) float64 { return float64(r.Ascending) })
	meanSize := float64(topo.WholeGraph(p).ASes) / float64(len(members))

	p.Condition("one_region", len(members) < 2)
	p.Estimate(s.Ratio(entries, before), study.Finding{
		Name: "entries_share", Label: "DTIA entries with regions, relative to one region", Unit: study.Share, Headline: true,
	})
	p.Estimate(s.Ratio(of(func(r entriesRow) int64 { return r.Entries + r.Listed }), before), study.Finding{
		Name: "entries_and_lists_share", Label: "DTIA entries and listed destinations with regions, relative to one region", Unit: study.Share,
	})
	p.Estimate(s.Quantile(entries, 0.5), study.Finding{Name: "median_entries", Label: "Median DTIA entries with regions"})

	p.Estimate(s.Ratio(listed, lists), study.Finding{
		Name: "mean_listed", Label: "Mean number of destinations on the list of a strict border link",
	})
	p.Estimate(stats.RatioOf(s, rows, func(r entriesRow) float64 { return float64(r.Listed) }, func(r entriesRow) float64 { return float64(r.Lists) * meanSize }),
		study.Finding{
			Name: "listed_share", Label: "Mean length of the destination list of a strict border link, relative to the mean region size", Unit: study.Share,
		})
	p.Estimate(s.Mean(full), study.Finding{Name: "mean_full", Label: "Mean number of full entries, which lead to all of another region"})
	p.Estimate(s.Mean(strict), study.Finding{Name: "mean_strict", Label: "Mean number of strict entries, which lead to only part of another region"})
	p.Measure("strict_minus_full", s.Mean(of(func(r entriesRow) int64 { return r.Strict - r.Full })), "")
	p.Estimate(s.Ratio(ascending, ascendingBefore), study.Finding{
		Name: "ascending_share", Label: "Ascending entries inside regions, relative to one region", Unit: study.Share,
	})

	draw := func(name, title, reading string, sources []study.Source, series ...figure.Series) {
		for i := range sources {
			sources[i] = sources[i].SampledIf(bool(s), len(rows), "ASes")
		}
		p.Draw(figure.Figure{
			Name: name, Title: title, Reading: reading, Series: series,
			X: figure.Axis{Label: "Entries in an AS's table", Log: true}, Y: figure.Axis{Label: "Fraction of ASes"},
		}, sources...)
	}
	draw("regions_entries", "DTIA tables with and without regions",
		"Each curve gives the fraction of ASes with at most this many DTIA entries (figure 5.5 of the thesis).",
		[]study.Source{dtiastudy.Table.Source("entries"), entriesTable.Source("entries")},
		figure.Distribution("one region", before), figure.Distribution("regions", entries))
	draw("regions_full_strict", "Entries toward other regions",
		"Each curve gives the fraction of ASes with at most this many entries toward other regions. "+
			"A full entry leads to all of another region, and a strict entry to only part of it (figure 5.6 of the thesis).",
		[]study.Source{entriesTable.Source("full_entries", "strict_entries")},
		figure.Distribution("full", full), figure.Distribution("strict", strict))
	draw("regions_ascending", "Ascending entries",
		"Each curve gives the fraction of ASes with at most this many C2P and P2Patt entries for destinations in their own region (figure 5.7 of the thesis).",
		[]study.Source{dtiastudy.Table.Source("ascending_entries"), entriesTable.Source("ascending_entries")},
		figure.Distribution("one region", ascendingBefore), figure.Distribution("regions", ascending))
}

// thesisBGPPaths is the largest number of paths per destination that BGP advertises in
// figure 6 of the thesis's appendix.
const thesisBGPPaths = 14

// presentMultipath compares the table sizes of multipath BGP and DTIA, as in figure 6
// of the thesis's appendix. BGP's table sizes are extrapolated from the chosen
// destinations to all ASes.
func presentMultipath(p *study.Page, single []dtiastudy.Row, among string) {
	byLimit, byDestination := make(map[int32][]multipathRow), make(map[topology.ASN]float64)
	rows := multipathTable.Rows(p)
	for _, row := range rows {
		byLimit[row.Paths] = append(byLimit[row.Paths], row)
	}
	if len(rows) == 0 {
		return
	}
	limits := slices.Sorted(maps.Keys(byLimit))
	most := limits[len(limits)-1]
	ases, dtiaEntries := float64(topo.WholeGraph(p).ASes), stats.Sum(stats.Column(single, dtiastudy.Entries))
	for _, row := range byLimit[most] {
		byDestination[row.Destination] += ases * float64(row.Entries) / dtiaEntries
	}
	ratios := stats.Column(slices.Sorted(maps.Keys(byDestination)), func(dst topology.ASN) float64 { return byDestination[dst] })
	s := stats.Sampled(Section.Of(p.Settings).BGPDestinations.Sampled(len(ratios)) && len(ratios) < int(ases))

	p.Estimate(s.Mean(ratios), study.Finding{
		Name: "bgp_multipath_ratio", Label: fmt.Sprintf("Table size of BGP with up to %d paths per destination, divided by that of DTIA%s", most, among),
	})
	p.Condition("other_path_limit", most != thesisBGPPaths)
	p.Condition("sampled_ases", bool(topo.SampledASes(p, len(single))))

	f := figure.Figure{
		Name: "regions_bgp_multipath", Title: "Multipath BGP against DTIA", Kind: figure.Bars,
		Reading: "Each bar is the mean table size of the ASes with this many neighbours, under DTIA with one region or under a BGP that advertises up to n paths per destination. " +
			"Sampled values have 95% confidence intervals (figure 6 of the thesis's appendix).",
		X: figure.Axis{Label: "Neighbours of the AS"}, Y: figure.Axis{Label: "Mean entries", Log: true}, Categories: dtiastudy.Groups,
		Series: []figure.Series{dtiastudy.Bars(topo.SampledASes(p, len(single)), "DTIA", dtiastudy.ByGroup(p, single), dtiastudy.Entries)},
	}
	for _, limit := range limits {
		var means []study.Estimate
		for _, group := range dtiastudy.Groups {
			members := stats.Where(byLimit[limit], func(r multipathRow) bool { return r.Group == group })
			means = append(means, s.Mean(stats.Column(members, func(r multipathRow) float64 { return ases * float64(r.Entries) / float64(r.ASes) })))
		}
		f.Series = append(f.Series, stats.Bars(fmt.Sprintf("BGP n=%d", limit), means...))
	}
	p.Draw(f, multipathTable.Source("entries", "ases").SampledIf(bool(s), len(ratios), "destinations"),
		dtiastudy.Table.Source("entries").SampledIf(bool(topo.SampledASes(p, len(single))), len(single), "ASes"))
}
