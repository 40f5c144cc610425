package regions

import (
	"fmt"
	"maps"
	"slices"

	"github.com/valleyfree-project/valleyfree/export/figure"
	dtiastudy "github.com/valleyfree-project/valleyfree/internal/analysis/dtia"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// mostCurves is the number of regions that get a curve in a figure.
const mostCurves = 10

func present(p *study.Page) {
	members := make(map[string][]regionsRow)
	for _, row := range regionsTable.Rows(p) {
		members[row.Region] = append(members[row.Region], row)
	}
	for _, partition := range partitionTable.Rows(p) {
		presentPartition(p, partition, members)
		presentLinks(p, partition)
	}
	presentDegrees(p, members)
	single := dtiastudy.Table.Rows(p)
	among := topo.NoteChosenASes(p, len(single))
	presentEntries(p, single, members)
	presentPaths(p)
	presentMultipath(p, single, among)
}

// bySize returns the names of the regions, the largest first.
func bySize(members map[string][]regionsRow) []string {
	names := slices.Sorted(maps.Keys(members))
	slices.SortStableFunc(names, func(a, b string) int { return len(members[b]) - len(members[a]) })
	return names
}

func presentPartition(p *study.Page, partition partitionRow, members map[string][]regionsRow) {
	names := bySize(members)
	ases := slices.Concat(slices.Collect(maps.Values(members))...)
	count := func(test func(regionsRow) bool) int { return len(stats.Where(ases, test)) }
	largest := float64(len(members[names[0]])*len(names)) / float64(len(ases))

	p.Find(study.Finding{Name: "regions", Label: "Regions, by the method " + partition.Method, Value: float64(partition.Regions), Headline: true})
	p.Find(study.Finding{Name: "sizes", Label: "ASes in each region", Text: words.List(names, 20, func(name string) string {
		return words.Legible(name) + " " + words.Count(len(members[name]))
	})})
	p.Find(study.Finding{Name: "largest", Label: "Largest region over the mean size", Value: largest})
	p.Find(study.Finding{Name: "conditions", Label: "Both conditions on regions", Text: "hold for the rooted ASes"}) // or the run had failed
	p.Find(study.Finding{Name: "unrooted", Label: "ASes that reach no tier-1 AS", Value: float64(count(func(r regionsRow) bool { return !r.Rooted }))})
	if partition.Method != "auto" {
		p.Find(study.Finding{Name: "moved", Label: "ASes moved from their home region", Value: float64(count(func(r regionsRow) bool { return r.Moved }))})
		homeless := count(func(r regionsRow) bool { return r.Home == nil })
		p.Find(study.Finding{Name: "without_region", Label: "ASes that the inputs give no region, and that joined a neighbour's", Value: float64(homeless)})
		const usual = 0.02 // every table shows some AS numbers that no registry has handed out
		if float64(homeless) > usual*float64(len(ases)) {
			p.Warn("The inputs give no region for %s of the %s ASes; each of them joined a neighbour's.", words.Count(homeless), words.Count(len(ases)))
		}
	} else if largest > 1.25 {
		p.Warn("The largest region is %.2f times the mean size: too many of its ASes have no providers elsewhere.", largest)
	}
	if partition.Regions < partition.Wanted {
		p.Warn("The number of regions is %d, not %d: %s.", partition.Regions, partition.Wanted, limitReason(int(partition.Regions)))
	}
	if partition.Regions > 1 && !dtiastudy.Section.Of(p.Settings).Tier1Mesh {
		p.Warn("Regions are joined by p2patt links between tier-1 ASes, so dtia_regions and region_paths have them in spite of dtia.tier1_mesh.")
	}
}

const itsOwnGraph = "The thesis describes its own graph and division by this, and claims it for no other."

// presentLinks gives table 5.2.
func presentLinks(p *study.Page, partition partitionRow) {
	links := float64(topo.WholeGraph(p).Links)
	p.Find(study.Finding{Name: "border_links", Label: "Links between regions", Value: float64(partition.Cut)})
	p.Find(study.Finding{Name: "random_border_links", Label: "Links between as many random regions", Value: float64(partition.RandomCut)})
	p.Find(study.Finding{
		Name: "border_share", Label: "Share of links that are between regions", Value: float64(partition.Cut) / links, Unit: study.Share,
		Claim: "49%, or 253 of 517 (table 5.2)", Verdict: study.NotComparable, Reason: itsOwnGraph,
	})
	byLabel := make(map[string]int64)
	for _, row := range linkTable.Rows(p) {
		byLabel[row.Label] += row.Links
	}
	for _, kind := range [][2]string{{"c2p", "37%"}, {"p2p", "56%"}, {"p2patt", "7%"}, {"p2pbkp", "none"}} {
		p.Find(study.Finding{
			Name: "border_" + kind[0], Label: "Links between regions that are " + kind[0],
			Value: float64(byLabel[kind[0]]) / float64(partition.Cut), Unit: study.Share,
			Claim: kind[1] + " (table 5.2)", Verdict: study.NotComparable, Reason: itsOwnGraph,
		})
	}
}

// presentDegrees draws figures 5.3 and 5.4.
func presentDegrees(p *study.Page, members map[string][]regionsRow) {
	names := bySize(members)
	names = slices.Sorted(slices.Values(names[:min(len(names), mostCurves)]))
	draw := func(name, title, side, number string, degree func(regionsRow) float64) {
		f := figure.Figure{
			Name: name, Title: title,
			Reading: fmt.Sprintf("Each curve gives the fraction of a region's ASes with at most so many neighbours %s, for up to %d regions (figure %s of the thesis).",
				side, mostCurves, number),
			X: figure.Axis{Label: "Neighbours " + side, Log: true}, Y: figure.Axis{Label: "Fraction of ASes"},
		}
		for _, region := range names {
			f.Series = append(f.Series, figure.Distribution(region, stats.Column(members[region], degree)))
		}
		p.Draw(f)
	}
	draw("regions_degree_inside", "Degree inside regions", "in the same region", "5.3", func(r regionsRow) float64 { return float64(r.Inside) })
	draw("regions_degree_across", "Degree across regions", "in other regions", "5.4", func(r regionsRow) float64 { return float64(r.Across) })
}
