package analysis

import (
	"fmt"
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/failures/repair"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

func presentRepair(p *study.Page) {
	domains := routerDomainTable.Rows(p)
	presentRouterNetwork(p, domains)
	presentRouterTables(p, domains)
	rows := repairTable.Rows(p)
	presentRepairCoverage(p, rows)
	presentRepairComparison(p, rows)
	presentRepairTimeline(p, repairTimelineTable.Rows(p))

	if !slices.ContainsFunc(domains, func(r routerDomainRow) bool { return r.Synthetic }) {
		return
	}
	p.Warn("The study has no router map, so repair ran on synthetic interiors of %d ASes; its figures say nothing of real networks.", len(domains))
	for i := range p.Figures {
		p.Figures[i].Note = "synthetic interiors"
	}
	for i := range p.Findings {
		p.Findings[i].Label += " (synthetic)"
	}
}

func presentRouterNetwork(p *study.Page, domains []routerDomainRow) {
	interLinks := sum(column(domains, func(r routerDomainRow) float64 { return float64(r.InterLinks) })) / 2
	p.Find(study.Finding{Name: "domains", Label: "ASes with routers", Value: float64(len(domains))})
	p.Find(study.Finding{Name: "routers", Label: "Routers", Value: sum(column(domains, func(r routerDomainRow) float64 { return float64(r.Routers) }))})
	p.Find(study.Finding{Name: "borders", Label: "Border routers", Value: sum(column(domains, func(r routerDomainRow) float64 { return float64(r.Borders) }))})
	p.Find(study.Finding{Name: "inter_links", Label: "Inter-domain links", Value: interLinks})
	p.Find(study.Finding{
		Name: "aggregated_links", Label: "Links of the aggregated graph, real and virtual (equation 1)",
		Value: interLinks + sum(column(domains, func(r routerDomainRow) float64 { return float64(r.VirtualLinks) })),
	})
	warn := func(format string, applies func(routerDomainRow) bool) {
		if rows := where(domains, applies); len(rows) > 0 {
			p.Warn(format, listSome(rows, 10, func(r routerDomainRow) string { return fmt.Sprint("AS ", r.ASN) }))
		}
	}
	warn("No link joins the routers of %s to another mapped AS, so no flow uses them; see routers.join.",
		func(r routerDomainRow) bool { return r.Borders == 0 })
	warn("The routers of %s are not all connected inside their AS, and no traffic crosses between the parts; a misspelt name has this effect too.",
		func(r routerDomainRow) bool { return r.Parts > 1 })
	warn("The maps of %s are not joined to those of all their neighbours in the AS graph; the table router_domains lists them.",
		func(r routerDomainRow) bool { return len(r.Unjoined) > 0 })
}

func presentRouterTables(p *study.Page, domains []routerDomainRow) {
	const headerHops = 10
	entries := routerEntryTable.Rows(p)
	primaries := where(entries, func(r routerEntryRow) bool { return r.IsPrimary })
	backups := where(entries, func(r routerEntryRow) bool { return !r.IsPrimary })
	hops := func(r routerEntryRow) float64 { return float64(r.Hops) }
	p.Find(study.Finding{
		Name: "table_entries", Label: "Mean entries of a border router",
		Value: float64(len(entries)) / sum(column(domains, func(r routerDomainRow) float64 { return float64(r.Borders) })),
		Claim: fmt.Sprintf("2(n-1) for n domains, which here is %d (section III)", 2*(len(domains)-1)),
	})
	p.Find(study.Finding{Name: "with_backup", Label: "Primary entries that have a backup", Value: float64(len(backups)) / float64(len(primaries)), Unit: study.Share})
	p.Find(study.Finding{Name: "route_hops", Label: "Mean length of a source route", Value: mean(column(entries, hops)), Unit: "hops"})
	p.Find(study.Finding{
		Name: "beyond_header", Label: "Source routes of more than 10 hops", Unit: study.Share,
		Value: share(entries, func(r routerEntryRow) bool { return r.Hops > headerHops }), Claim: "the header holds 10 hops (section VI.B)",
	})
	p.Draw(figure.Figure{
		Name: "repair_route_hops", Title: "Length of source routes",
		Reading: "Each curve gives the fraction of the border routers' entries that need at most so many hops in the header. The paper's header holds 10.",
		X:       figure.Axis{Label: "Hops in the header"}, Y: figure.Axis{Label: "Fraction of entries"},
		Series: []figure.Series{figure.Distribution("primary", column(primaries, hops)), figure.Distribution("backup", column(backups, hops))},
	})
}

// repairLabels are by method.
var repairLabels = []string{"neighbour repair", "border repair", "domain-level repair"}

func repairOf(rows []repairRow, failure string, method repair.Method) []repairRow {
	return where(rows, func(r repairRow) bool { return r.Failure == failure && r.Method == method.String() })
}

func (r repairRow) repaired() bool { return r.Repaired }

func presentRepairCoverage(p *study.Page, rows []repairRow) {
	failures := []struct {
		kind, label string
		claims      [3]string // by method
	}{
		{kind: repairIntraLink, label: "Intra-domain link"},
		{kind: repairRouter, label: "Router", claims: [3]string{"no (table I)", "yes (table I)", "yes (table I)"}},
		{kind: repairInterLink, label: "Inter-domain link"},
	}
	bars := make([]figure.Series, len(repairMethods))
	var categories []string
	for i, f := range failures {
		categories = append(categories, f.label)
		for _, m := range repairMethods {
			repaired := share(repairOf(rows, f.kind, m), repairRow.repaired)
			p.Find(study.Finding{
				Name: fmt.Sprintf("%s_%s_repaired", m, f.kind), Label: f.label + " failures mended by " + repairLabels[m],
				Value: repaired, Unit: study.Share, Claim: f.claims[m],
			})
			bars[m] = figure.Series{Name: repairLabels[m], Points: append(bars[m].Points, figure.Point{X: float64(i), Y: repaired})}
		}
	}
	p.Draw(figure.Figure{
		Name: "repair_coverage", Title: "Failures that each method repairs", Kind: figure.Bars,
		Reading:    "The bars give the share of the failures on the flows' paths after which packets arrive again. Only domain-level repair applies to inter-domain links.",
		Categories: categories, Y: figure.Axis{Label: "Share repaired"}, Series: bars,
	})
}

// repairMeasures are the rows of the paper's table I.
var repairMeasures = []struct {
	name, label, unit string
	value             func(repairRow) float64
	claims            [3]string // by method
}{
	{"notified", "Mean routers notified", "", func(r repairRow) float64 { return orNaN(r.Notified) }, [3]string{"two", "one domain", "the whole network"}},
	{"reconvergence", "Mean time to reconverge", "ms", func(r repairRow) float64 { return orNaN(r.ReconvergenceMS) }, [3]string{"least", "middle", "most"}},
	{"lost", "Mean packets lost", "", func(r repairRow) float64 { return orNaN(r.PacketsLost) }, [3]string{"least", "middle", "most"}},
	{"delay", "Mean delay", "ms", func(r repairRow) float64 { return orNaN(r.DelayMS) }, [3]string{"most, in one example", "middle, in one example", "least, in one example"}},
	{"hops", "Mean path", "hops", func(r repairRow) float64 { return orNaN(r.Hops) }, [3]string{"9, in one example", "5, in one example", "9, in one example"}},
	{"cost", "Mean cost", "", func(r repairRow) float64 { return orNaN(r.Cost) }, [3]string{"56, in one example", "52, in one example", "47, in one example"}},
	{"loops", "Paths with a new revisit", study.Share, func(r repairRow) float64 {
		return min(1, max(0, orNaN(r.Revisits)-float64(r.BaseRevisits)))
	}, [3]string{"possible", "none", "none"}},
}

// presentRepairComparison takes the intra-domain links that all three methods
// repair, so that each is judged on the same failures.
func presentRepairComparison(p *study.Page, rows []repairRow) {
	intra := where(rows, func(r repairRow) bool { return r.Failure == repairIntraLink })
	common := wholeGroups(intra, len(repairMethods), repairRow.repaired)
	p.Find(study.Finding{Name: "compared", Label: "Intra-domain link failures that all three methods mend", Value: float64(len(common) / len(repairMethods))})
	for _, measure := range repairMeasures {
		for _, m := range repairMethods {
			p.Find(study.Finding{
				Name: m.String() + "_" + measure.name, Label: measure.label + " under " + repairLabels[m],
				Value: mean(column(repairOf(common, repairIntraLink, m), measure.value)), Unit: measure.unit,
				Claim: measure.claims[m] + " (table I)", Headline: measure.name == "lost",
			})
		}
	}
	var lost, stretch []figure.Series
	for _, m := range repairMethods {
		of := repairOf(common, repairIntraLink, m)
		lost = append(lost, figure.Distribution(repairLabels[m], column(of, func(r repairRow) float64 { return orNaN(r.PacketsLost) })))
		stretch = append(stretch, figure.Distribution(repairLabels[m], column(of, func(r repairRow) float64 { return orNaN(r.Cost) / r.BaseCost })))
	}
	const over = "Of the intra-domain link failures that all three methods repair, each curve gives the fraction "
	p.Draw(figure.Figure{
		Name: "repair_lost", Title: "Packets lost to a link failure", Reading: over + "that lose at most so many packets.",
		X: figure.Axis{Label: "Packets lost"}, Y: figure.Axis{Label: "Fraction of failures"}, Series: lost,
	})
	p.Draw(figure.Figure{
		Name: "repair_stretch", Title: "Cost of the repaired path",
		Reading: over + "after which the path costs at most this many times as much as before. It can cost less, as routes ignore the way inside the first and last AS.",
		X:       figure.Axis{Label: "Cost after / cost before"}, Y: figure.Axis{Label: "Fraction of failures"}, Series: stretch,
	})
}

// presentRepairTimeline draws the paper's figures 8, 9 and 11.
func presentRepairTimeline(p *study.Page, rows []repairTimelineRow) {
	lost := func(r repairTimelineRow) float64 { return float64(r.PacketsLost) }
	draw := func(name, title, failure, yLabel, reading string, y func(repairTimelineRow) float64) {
		f := figure.Figure{
			Name: name, Title: title, Kind: figure.Lines,
			X: figure.Axis{Label: "Time of sending, from the failure (ms)"}, Y: figure.Axis{Label: yLabel},
		}
		for _, r := range where(rows, func(r repairTimelineRow) bool { return r.Failure == failure }) {
			if f.Reading == "" {
				f.Reading = fmt.Sprintf("The link %s fails under the flow from %s to %s. %s", r.Link, r.Src, r.Dst, reading)
			}
			if len(f.Series) == 0 || f.Series[len(f.Series)-1].Name != r.curve() {
				f.Series = append(f.Series, figure.Series{Name: r.curve()})
			}
			last, point := &f.Series[len(f.Series)-1], figure.Point{X: r.TimeMS, Y: y(r)}
			if math.IsNaN(point.Y) && len(last.Points) > 0 { // a line across the gap would show delays that no packet has
				point.Y = last.Points[len(last.Points)-1].Y
			}
			last.Points = append(last.Points, point)
		}
		p.Draw(f)
	}
	draw("repair_timeline_loss", "Loss after an intra-domain link fails", repairIntraLink, "Packets lost so far",
		"A curve levels off once its method has repaired the flow.", lost)
	draw("repair_timeline_delay", "Delay after an intra-domain link fails", repairIntraLink, "Latest delay (ms)",
		"The curves give the delay of the latest packet that has arrived, so each steps when its repair takes effect.", func(r repairTimelineRow) float64 { return orNaN(r.DelayMS) })
	draw("repair_timeline_inter", "Loss after an inter-domain link fails", repairInterLink, "Packets lost so far",
		"A curve levels off once its flow has switched to the backup; the nearer the source, the sooner it hears.", lost)
}

func (r repairTimelineRow) curve() string {
	if r.Failure == repairInterLink {
		return r.Role + " flow"
	}
	return repairLabels[slices.IndexFunc(repairMethods, func(m repair.Method) bool { return m.String() == r.Method })]
}
