package dtia

import (
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Groups names the groups into which ASes are divided by degree. The bounds 80 and 180
// come from figure 5 of the thesis's appendix.
var Groups = []string{"1", "2-9", "10-80", "81-180", ">180", "tier-1"}

// Group returns the index in Groups of the group that an AS belongs to.
func Group(degree int, tier1 bool) int {
	if tier1 {
		return len(Groups) - 1
	}
	group, _ := slices.BinarySearch([]int{1, 9, 80, 180}, degree)
	return group
}

// ByGroup returns the rows of the table dtia for each of Groups.
func ByGroup(p *study.Page, rows []Row) [][]Row {
	tier1 := make(map[topology.ASN]bool)
	for _, as := range stats.Where(topo.ASTable.Rows(p), func(r topo.ASRow) bool { return r.Tier1 }) {
		tier1[as.ASN] = true
	}
	groups := make([][]Row, len(Groups))
	for _, r := range rows {
		group := Group(int(r.Degree), tier1[r.ASN])
		groups[group] = append(groups[group], r)
	}
	return groups
}

// Bars returns the mean of a value in each group.
func Bars(s stats.Sampled, name string, groups [][]Row, value func(Row) float64) figure.Series {
	means := make([]study.Estimate, len(groups))
	for i, rows := range groups {
		means[i] = s.Mean(stats.Column(rows, value))
	}
	return stats.Bars(name, means...)
}

// Entries returns the size of an AS's table.
func Entries(r Row) float64 { return float64(r.Entries) }

func selectedEntries(r Row) float64 { return float64(r.Best) }
func reachable(r Row) float64       { return float64(r.Reachable) }

func present(p *study.Page) {
	rows := Table.Rows(p)
	s := topo.SampledASes(p, len(rows))
	findSizes(p, s, rows)
	findAppendix(p, s, rows)
	draw(p, s, rows)
}

func findSizes(p *study.Page, s stats.Sampled, rows []Row) {
	entries := stats.Column(rows, Entries)
	topo.NoteChosenASes(p, len(rows))
	ases := int(topo.WholeGraph(p).ASes)
	others := float64(ases - 1)
	// A maximum and a total are not estimated for the whole graph, so their labels say what they cover.
	mostLabel, unreachableLabel := "Entries in the largest DTIA table", "Ordered pairs of ASes without a valid DTIA path"
	if len(rows) < ases {
		mostLabel = "Entries in the largest DTIA table among the chosen ASes"
		unreachableLabel = "Ordered pairs without a valid DTIA path whose source is one of the chosen ASes"
	}
	p.Estimate(s.Quantile(entries, 0.5), study.Finding{Name: "median_entries", Label: "Median entries in a DTIA table", Headline: true})
	p.Estimate(s.Mean(entries), study.Finding{Name: "mean_entries", Label: "Mean entries in a DTIA table"})
	p.Find(study.Finding{Name: "most_entries", Label: mostLabel, Value: stats.Quantile(entries, 1)})
	p.Estimate(stats.RatioOf(s, rows, Entries, reachable),
		study.Finding{Name: "first_hops", Label: "DTIA first hops per reachable destination", Headline: true})
	p.Estimate(stats.RatioOf(s, rows, selectedEntries, reachable),
		study.Finding{Name: "selected_hops", Label: "Selected DTIA first hops per reachable destination"})
	p.Estimate(stats.RatioOf(s, rows, reachable, func(Row) float64 { return others }),
		study.Finding{Name: "reachable_share", Label: "Ordered pairs of ASes with a valid DTIA path", Unit: study.Share})
	p.Find(study.Finding{
		Name: "unreachable_pairs", Label: unreachableLabel,
		Value: others*float64(len(rows)) - stats.Sum(stats.Column(rows, reachable)),
	})
}

// findAppendix adds the findings that correspond to section XI.A of the thesis's
// appendix.
func findAppendix(p *study.Page, s stats.Sampled, rows []Row) {
	g := topo.WholeGraph(p)
	perAS := func(r Row) float64 { return Entries(r) / float64(g.ASes-1) }
	upTo80, over180 := func(r Row) bool { return r.Degree <= 80 }, func(r Row) bool { return r.Degree > 180 }
	p.Measure("links_per_as", study.Estimate{Value: math.Round(10*float64(g.Links)/float64(g.ASes)) / 10}, "")
	p.Estimate(stats.ShareOf(s, rows, upTo80),
		study.Finding{Name: "share_up_to_80", Label: "ASes with at most 80 neighbours", Unit: study.Share})
	p.Estimate(s.Mean(stats.Column(stats.Where(rows, upTo80), perAS)),
		study.Finding{Name: "entries_up_to_80", Label: "Mean DTIA entries per other AS, in the tables of ASes with at most 80 neighbours"})
	p.Estimate(s.Mean(stats.Column(stats.Where(rows, over180), perAS)),
		study.Finding{Name: "entries_over_180", Label: "Mean DTIA entries per other AS, in the tables of ASes with over 180 neighbours"})
}

func draw(p *study.Page, s stats.Sampled, rows []Row) {
	entries, selected := stats.Column(rows, Entries), stats.Column(rows, selectedEntries)
	source := Table.Source("entries", "best_entries").SampledIf(bool(s), len(rows), "ASes")
	p.Draw(figure.Figure{
		Name: "dtia_entries", Title: "Size of DTIA tables",
		Reading: "Each curve shows the fraction of ASes whose DTIA table has at most the number of entries on the x axis. " +
			"Each provider of an AS adds about one entry per destination. The selected entries are the most preferred ones for each destination.",
		X: figure.Axis{Label: "Entries in an AS's table", Log: true}, Y: figure.Axis{Label: "Fraction of ASes"},
		Series: []figure.Series{figure.Distribution("all entries", entries), figure.Distribution("selected", selected)},
	}, source)
	groups := ByGroup(p, rows)
	p.Draw(figure.Figure{
		Name: "dtia_entries_by_degree", Title: "DTIA tables by degree", Kind: figure.Bars,
		Reading: "The bars show the mean number of DTIA table entries, selected entries and reachable destinations, for ASes grouped by their number of neighbours. " +
			"Tier-1 ASes form a separate group. This corresponds to figure 5 of the thesis's appendix.",
		X: figure.Axis{Label: "Neighbours of the AS"}, Y: figure.Axis{Label: "Mean entries or destinations per AS", Log: true}, Categories: Groups,
		Series: []figure.Series{
			Bars(s, "all entries", groups, Entries),
			Bars(s, "selected", groups, selectedEntries),
			Bars(s, "destinations", groups, reachable),
		},
	}, source)
}
