package repair

import (
	"fmt"
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/failures/repair"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

func present(p *study.Page) {
	domains := routerDomainTable.Rows(p)
	presentRouterNetwork(p, domains)
	presentRouterTables(p, domains)
	rows := table.Rows(p)
	flows := countFlows(rows)
	s := stats.Sampled(Section.Of(p.Settings).Flows.Sampled(flows))
	p.Find(study.Finding{Name: "flows", Label: "Flows", Value: float64(flows)})
	presentCoverage(p, s, rows)
	presentComparison(p, s, rows)
	presentDistance(p, s, rows)
	presentTimeline(p, timelineTable.Rows(p))

	if !slices.ContainsFunc(domains, func(r routerDomainRow) bool { return r.Synthetic }) {
		return
	}
	// Synthetic interiors are marked rather than warned about, because a warning would
	// repeat on every nightly run of a study without router maps.
	for i := range p.Figures {
		p.Figures[i].Note = "synthetic interiors"
	}
	for i := range p.Findings {
		p.Findings[i].Label += " (synthetic)"
	}
	p.Findings = slices.Insert(p.Findings, 0, study.Finding{
		Name: "interiors", Label: "Interiors of the ASes", Text: "synthetic, because the study has no router map; these results say nothing about real networks",
	})
}

func countFlows(rows []row) int { return len(slices.CompactFunc(slices.Clone(rows), row.sameFlow)) }

func presentRouterNetwork(p *study.Page, domains []routerDomainRow) {
	interLinks := stats.Sum(stats.Column(domains, func(r routerDomainRow) float64 { return float64(r.InterLinks) })) / 2
	p.Find(study.Finding{Name: "domains", Label: "ASes with routers", Value: float64(len(domains))})
	p.Find(study.Finding{Name: "routers", Label: "Routers", Value: stats.Sum(stats.Column(domains, func(r routerDomainRow) float64 { return float64(r.Routers) }))})
	p.Find(study.Finding{Name: "borders", Label: "Border routers", Value: stats.Sum(stats.Column(domains, func(r routerDomainRow) float64 { return float64(r.Borders) }))})
	p.Find(study.Finding{Name: "inter_links", Label: "Inter-domain links", Value: interLinks})
	p.Find(study.Finding{
		Name: "aggregated_links", Label: "Links of the aggregated graph, real and virtual (the paper's equation 1)",
		Value: interLinks + stats.Sum(stats.Column(domains, func(r routerDomainRow) float64 { return float64(r.VirtualLinks) })),
	})
	warn := func(format string, applies func(routerDomainRow) bool) {
		if rows := stats.Where(domains, applies); len(rows) > 0 {
			p.Warn(format, words.List(rows, 10, func(r routerDomainRow) string { return fmt.Sprint("AS ", r.ASN) }))
		}
	}
	warn("No link joins the routers of %s to another mapped AS, so no flow uses them; see routers.join.",
		func(r routerDomainRow) bool { return r.Borders == 0 })
	warn("The routers of %s are not all connected inside their AS, so no traffic crosses between the disconnected parts. Check the map for a misspelt router name.",
		func(r routerDomainRow) bool { return r.Parts > 1 })
	warn("The maps of %s lack a link to the map of at least one neighbour in the AS graph; the column unjoined of the table router_domains lists those neighbours.",
		func(r routerDomainRow) bool { return len(r.Unjoined) > 0 })
}

func presentRouterTables(p *study.Page, domains []routerDomainRow) {
	const headerHops = 10
	entries := routerEntryTable.Rows(p)
	primaries := stats.Where(entries, func(r routerEntryRow) bool { return r.IsPrimary })
	backups := stats.Where(entries, func(r routerEntryRow) bool { return !r.IsPrimary })
	hops := func(r routerEntryRow) float64 { return float64(r.Hops) }
	p.Find(study.Finding{
		Name: "table_entries", Label: "Mean number of table entries of a border router",
		Value: float64(len(entries)) / stats.Sum(stats.Column(domains, func(r routerDomainRow) float64 { return float64(r.Borders) })),
	})
	isValleyFree := Section.Of(p.Settings).isValleyFree()
	p.Condition("valley_free", isValleyFree)
	if isValleyFree {
		p.Find(study.Finding{Name: "policy", Label: "Routing policy of the source routes", Text: "valley-free, whereas the paper has none"})
	}
	p.Measure("full_table", study.Estimate{Value: float64(2 * (len(domains) - 1))}, "")
	p.Measure("without_backup", study.Estimate{Value: float64(len(primaries) - len(backups))}, "")
	p.Find(study.Finding{Name: "with_backup", Label: "Primary entries that have a backup", Value: float64(len(backups)) / float64(len(primaries)), Unit: study.Share})
	p.Find(study.Finding{Name: "route_hops", Label: "Mean length of a source route", Value: stats.Mean(stats.Column(entries, hops)), Unit: "hops"})
	p.Find(study.Finding{
		Name: "beyond_header", Label: "Source routes of more than 10 hops", Unit: study.Share,
		Value: stats.Share(entries, func(r routerEntryRow) bool { return r.Hops > headerHops }),
	})
	p.Draw(figure.Figure{
		Name: "repair_route_hops", Title: "Length of source routes",
		Reading: "Each curve gives the fraction of the border routers' entries that need at most this many hops in the header. The paper's header holds 10.",
		X:       figure.Axis{Label: "Hops in the header"}, Y: figure.Axis{Label: "Fraction of entries"},
		Series: []figure.Series{figure.Distribution("primary", stats.Column(primaries, hops)), figure.Distribution("backup", stats.Column(backups, hops))},
	}, routerEntryTable.Source("hops"))
}

// labels holds the display name of each [repair.Method].
var labels = []string{"neighbour repair", "border repair", "domain-level repair"}

func (r row) repaired() bool { return r.Repaired }

func (r row) sameFlow(o row) bool {
	return r.SrcAS == o.SrcAS && r.SrcRouter == o.SrcRouter && r.DstAS == o.DstAS && r.DstRouter == o.DstRouter
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

// meanByFlow estimates the mean of value(i) over the rows. The sample consists of
// flows, so the confidence interval treats all rows of one flow as one item.
func meanByFlow(s stats.Sampled, rows []row, value func(i int) float64) study.Estimate {
	var sums, counts []float64
	for i, r := range rows {
		if i == 0 || !r.sameFlow(rows[i-1]) {
			sums, counts = append(sums, 0), append(counts, 0)
		}
		sums[len(sums)-1] += value(i)
		counts[len(counts)-1]++
	}
	return s.Ratio(sums, counts)
}

// shareByFlow is meanByFlow for values that are 0 or 1. If all values are equal, their
// variance is zero and gives no interval, so it returns the binomial interval for the
// number of flows instead.
func shareByFlow(s stats.Sampled, rows []row, value func(i int) float64) study.Estimate {
	e := meanByFlow(s, rows, value)
	if e.Sample > 0 && (e.Value == 0 || e.Value == 1) {
		return s.Share(int(e.Value)*e.Sample, e.Sample)
	}
	return e
}

func presentCoverage(p *study.Page, s stats.Sampled, rows []row) {
	repairedShare := func(m repair.Method, keep func(row) bool) study.Estimate {
		of := stats.Where(rows, func(r row) bool { return r.Method == m.String() && keep(r) })
		return shareByFlow(s, of, func(i int) float64 { return oneIf(of[i].Repaired) })
	}
	categories := []string{"Intra-domain link", "Router", "Inter-domain link"}
	shares := make([][]study.Estimate, len(methods))
	for i, kind := range []string{intraLink, wholeRouter, interLink} {
		for _, m := range methods {
			e := repairedShare(m, func(r row) bool { return r.Failure == kind })
			p.Estimate(e, study.Finding{Name: fmt.Sprintf("%s_%s_repaired", m, kind), Label: categories[i] + " failures repaired by " + labels[m], Unit: study.Share})
			shares[m] = append(shares[m], e)
		}
	}
	var bars []figure.Series
	for _, m := range methods {
		bars = append(bars, stats.Bars(labels[m], shares[m]...))
		e := repairedShare(m, func(r row) bool { return r.Failure == wholeRouter && r.place() == inTransit })
		p.Estimate(e, study.Finding{
			Name: fmt.Sprintf("transit_%s_router_repaired", m), Label: "Router failures in a transit domain repaired by " + labels[m], Unit: study.Share,
		})
		measureExamples(p, m.String()+"_router_repairs", e)
	}
	p.Draw(figure.Figure{
		Name: "repair_coverage", Title: "Failures that each method repairs", Kind: figure.Bars,
		Reading:    "The bars give the share of the failures on the flows' paths after which packets arrive again. Only domain-level repair applies to inter-domain links.",
		Categories: categories, Y: figure.Axis{Label: "Share repaired"}, Series: bars,
	}, table.Source("repaired").SampledIf(bool(s), countFlows(rows), "flows"))
}

// presentTimeline draws the paper's figures 8, 9 and 11.
func presentTimeline(p *study.Page, rows []timelineRow) {
	lost := func(r timelineRow) float64 { return float64(r.PacketsLost) }
	draw := func(name, title, failure, column, yLabel, reading string, y func(timelineRow) float64) {
		f := figure.Figure{
			Name: name, Title: title, Kind: figure.Lines,
			X: figure.Axis{Label: "Time of sending, from the failure (ms)"}, Y: figure.Axis{Label: yLabel},
		}
		for _, r := range stats.Where(rows, func(r timelineRow) bool { return r.Failure == failure }) {
			if f.Reading == "" {
				f.Reading = fmt.Sprintf("The link %s fails on the path of the flow from %s to %s. %s", r.Link, r.Src, r.Dst, reading)
			}
			if len(f.Series) == 0 || f.Series[len(f.Series)-1].Name != r.curve() {
				f.Series = append(f.Series, figure.Series{Name: r.curve()})
			}
			last, point := &f.Series[len(f.Series)-1], figure.Point{X: r.TimeMS, Y: y(r)}
			if math.IsNaN(point.Y) && len(last.Points) > 0 { // the packet is lost; hold the last delay, since a sloping line would show delays that no packet has
				point.Y = last.Points[len(last.Points)-1].Y
			}
			last.Points = append(last.Points, point)
		}
		p.Draw(f, timelineTable.Source("time_ms", column))
	}
	draw("repair_timeline_loss", "Loss after an intra-domain link fails", intraLink, "packets_lost", "Packets lost so far",
		"Each curve counts the packets lost under one method, and levels off once the flow is repaired.", lost)
	draw("repair_timeline_delay", "Delay after an intra-domain link fails", intraLink, "delay_ms", "Latest delay (ms)",
		"Each curve gives the delay of the most recent delivered packet under one method, so it changes when the repair takes effect.", func(r timelineRow) float64 { return stats.OrNaN(r.DelayMS) })
	draw("repair_timeline_inter", "Loss after an inter-domain link fails", interLink, "packets_lost", "Packets lost so far",
		"Each curve counts the lost packets of one flow, and levels off once the flow has switched to its backup route. A source nearer to the link is notified sooner.", lost)
}

func (r timelineRow) curve() string {
	if r.Failure == interLink {
		return r.Role + " flow"
	}
	return labels[slices.IndexFunc(methods, func(m repair.Method) bool { return m.String() == r.Method })]
}
