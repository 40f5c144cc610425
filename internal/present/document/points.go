package document

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/valleyfree-project/valleyfree/export/report"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/present/diff"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// mostListed is the number of ASes that a comparison lists for each kind of change.
const mostListed = 10

// pointsSection lists the ASes that gained or lost a single point of failure from one run to the next.
func pointsSection(c study.Catalog, before, after *compared) (report.Section, error) {
	old, errOld := c.ReadGraph(before.Results)
	now, errNow := c.View(after.Results)
	if err := cmp.Or(errOld, errNow); err != nil {
		return report.Section{}, err
	}
	points, cones := diff.ComparePoints(old, now.Graph), now.Graph.ConeSizes()
	cone := func(change diff.PointChange) int {
		n, _ := now.Graph.Node(change.ASN)
		return cones[n]
	}
	counts := report.Table{
		Header: []string{"ASes in both runs that", "Number"},
		Note: "A single point of failure is a link or another AS that lies on all of an AS's chains of providers to tier 1. " +
			"One may also appear or disappear because the route collectors saw different links, or because the tier-1 set or the settings changed. " +
			"The command pipeline diff lists every change.",
	}
	var largest []report.Table
	for _, kind := range points.Kinds() {
		counts.Rows = append(counts.Rows, []string{kind.What, words.Count(len(kind.ASes))})
		table := report.Table{Title: "The largest ASes that " + kind.What, Header: []string{"AS", "ASes in its recursive customer cone", before.name, after.name}}
		slices.SortStableFunc(kind.ASes, func(a, b diff.PointChange) int { return cmp.Compare(cone(b), cone(a)) })
		for _, change := range kind.ASes[:min(mostListed, len(kind.ASes))] {
			table.Rows = append(table.Rows, []string{
				now.Label(change.ASN), words.Count(cone(change)), change.Old.Describe(now.Label), change.New.Describe(now.Label),
			})
		}
		largest = append(largest, table)
	}
	title := fmt.Sprintf("Single points of failure, from %s to %s", before.name, after.name)
	return report.Section{Title: title, Anchor: "single-points", Nested: true, Tables: append([]report.Table{counts}, largest...)}, nil
}
