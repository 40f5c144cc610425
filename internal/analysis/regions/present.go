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

// maxCurves is the maximum number of regions that get a curve in a figure.
const maxCurves = 10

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
	p.Find(study.Finding{Name: "largest", Label: "Size of the largest region divided by the mean size", Value: largest})
	// A partition that breaks either condition fails the run, so this finding needs no check here.
	p.Find(study.Finding{Name: "conditions", Label: "The two conditions on regions (internally connected, and linked to each other)", Text: "hold for the rooted ASes"})
	p.Find(study.Finding{Name: "unrooted", Label: "ASes with no provider chain to a tier-1 AS (not rooted)", Value: float64(count(func(r regionsRow) bool { return !r.Rooted }))})
	if partition.Method != "auto" {
		p.Find(study.Finding{Name: "moved", Label: "ASes moved from their home region", Value: float64(count(func(r regionsRow) bool { return r.Moved }))})
		homeless := count(func(r regionsRow) bool { return r.Home == nil })
		p.Find(study.Finding{Name: "without_region", Label: "ASes with no region in the inputs, which joined a neighbour's region", Value: float64(homeless)})
		const usual = 0.02 // real routing tables always contain a few ASNs that no registry has assigned
		if float64(homeless) > usual*float64(len(ases)) {
			p.Warn("The inputs give no region for %s of the %s ASes; each of them joined a neighbour's region.", words.Count(homeless), words.Count(len(ases)))
		}
	} else if largest > 1.25 {
		p.Warn("The largest region is %.2f times the mean size. Balancing can move an AS only to a region in which it has a provider or sibling.", largest)
	}
	if partition.Regions < partition.Wanted {
		p.Warn("The number of regions is %d, not %d: %s.", partition.Regions, partition.Wanted, limitReason(int(partition.Regions)))
	}
	if partition.Regions > 1 && !dtiastudy.Section.Of(p.Settings).Tier1Mesh {
		p.Warn("Regions are joined by p2patt links between tier-1 ASes, so the tables dtia_regions and region_paths use such links even though dtia.tier1_mesh is false.")
	}
}

// presentLinks reports the links between regions, as in table 5.2 of the thesis.
func presentLinks(p *study.Page, partition partitionRow) {
	links := float64(topo.WholeGraph(p).Links)
	p.Find(study.Finding{Name: "border_links", Label: "Links between regions", Value: float64(partition.Cut)})
	p.Find(study.Finding{Name: "random_border_links", Label: "Links between regions in a random partition with the same number of regions", Value: float64(partition.RandomCut)})
	p.Find(study.Finding{
		Name: "border_share", Label: "Share of links that are between regions", Value: float64(partition.Cut) / links, Unit: study.Share,
	})
	byLabel := make(map[string]int64)
	for _, row := range linkTable.Rows(p) {
		byLabel[row.Label] += row.Links
	}
	for _, label := range []string{"c2p", "p2p", "p2patt", "p2pbkp"} {
		p.Find(study.Finding{
			Name: "border_" + label, Label: "Links between regions that are " + label,
			Value: float64(byLabel[label]) / float64(partition.Cut), Unit: study.Share,
		})
	}
}

// presentDegrees draws the degree distributions of figures 5.3 and 5.4 of the thesis.
func presentDegrees(p *study.Page, members map[string][]regionsRow) {
	names := bySize(members)
	names = slices.Sorted(slices.Values(names[:min(len(names), maxCurves)]))
	draw := func(name, column, title, xLabel, reading string, degree func(regionsRow) float64) {
		f := figure.Figure{
			Name: name, Title: title, Reading: reading + fmt.Sprintf(" At most %d regions are shown, the largest ones.", maxCurves),
			X: figure.Axis{Label: xLabel, Log: true}, Y: figure.Axis{Label: "Fraction of ASes"},
		}
		for _, region := range names {
			f.Series = append(f.Series, figure.Distribution(region, stats.Column(members[region], degree)))
		}
		p.Draw(f, regionsTable.Source(column))
	}
	draw("regions_degree_inside", "degree_inside", "Degree inside regions", "Neighbours in the same region",
		"Each curve gives the fraction of a region's ASes that have at most this many neighbours in their own region (figure 5.3 of the thesis).",
		func(r regionsRow) float64 { return float64(r.Inside) })
	draw("regions_degree_across", "degree_across", "Degree across regions", "Neighbours in other regions",
		"Each curve gives the fraction of a region's ASes that have at most this many neighbours in other regions (figure 5.4 of the thesis).",
		func(r regionsRow) float64 { return float64(r.Across) })
}
