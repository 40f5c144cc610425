package convergence

import (
	"fmt"
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/failures/converge"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

var (
	protocolNames = [...]string{
		converge.BGP: "BGP", converge.RBGP: "R-BGP", converge.RBGPNoRCI: "R-BGP without root causes", converge.STAMP: "STAMP", converge.DTIA: "DTIA",
	}
	events = [...]struct{ clause, category string }{
		converge.Link:           {"one link fails", "one\nlink"},
		converge.TwoLinksApart:  {"two separate links fail", "two\nlinks\napart"},
		converge.TwoLinksSameAS: {"two links of one AS fail", "two\nlinks of\none AS"},
		converge.AS:             {"a provider of the destination fails", "one\nprovider"},
		converge.LinkUp:         {"one link comes back", "link\nup"},
		converge.CoreLink:       {"a link away from the destination fails", "core\nlink"},
	}
	// nearFailures are the failures next to the destination, which the STAMP paper
	// simulates. The findings on updates and convergence time are means over these kinds.
	nearFailures = kinds[:4]
)

func transient(r row) float64   { return float64(r.TransientASes) }
func looped(r row) float64      { return float64(r.Looped) }
func updates(r row) float64     { return float64(r.Updates) }
func seconds(r row) float64     { return r.Seconds }
func outage(r row) float64      { return stats.OrNaN(r.Outage) }
func unrecovered(r row) float64 { return stats.OrNaN(r.Unrecovered) }

// report holds the analysis's page and the rows that the page is computed from.
type report struct {
	*study.Page
	rows []row
}

func (p report) sample(protocol converge.Protocol, of ...converge.Kind) sample {
	return newSample(stats.Where(p.rows, func(r row) bool {
		return r.Protocol == protocol.String() && slices.ContainsFunc(of, func(k converge.Kind) bool { return k.String() == r.Scenario })
	}))
}

func present(page *study.Page) { report{page, table.Rows(page)}.present() }

func (p report) present() {
	if len(p.rows) == 0 {
		return
	}
	for _, kind := range kinds {
		p.findHarm(kind)
	}
	p.findCosts()
	p.findSettings()
	p.measureClaims()
	p.draw()
}

func (p report) findHarm(kind converge.Kind) {
	when := " when " + events[kind].clause
	if !slices.ContainsFunc(p.rows, func(r row) bool { return r.Scenario == kind.String() }) {
		wasKnown := p.rows[0].Weight != nil || slices.Contains(nearFailures, kind)
		if wasKnown && slices.Contains(Section.Of(p.Settings).Events, kind.String()) {
			p.Warn("The graph allows no convergence scenario in which %s.", events[kind].clause)
		}
		return
	}
	for _, protocol := range protocols {
		s, name, under := p.sample(protocol, kind), kind.String()+"_"+protocol.String(), "under "+protocolNames[protocol]+when
		p.Estimate(s.mean(transient), study.Finding{
			Name: name, Label: "Mean number of ASes with transient problems " + under,
			Headline: kind == converge.Link && (protocol == converge.BGP || protocol == converge.RBGP || protocol == converge.STAMP),
		})
		p.Estimate(s.median(transient), study.Finding{Name: name + "_median", Label: "Median number of ASes with transient problems " + under})
		p.Estimate(s.share(transient), study.Finding{Name: name + "_harmed", Label: "Scenarios with any transient problem " + under, Unit: study.Share})
		if kind == converge.Link {
			p.Estimate(s.ratio(outage, s, transient), study.Finding{Name: name + "_outage", Label: "Mean time for which an AS with transient problems loses packets " + under, Unit: "s"})
		}
		if protocol == converge.DTIA && kind != converge.LinkUp {
			p.Estimate(s.mean(unrecovered), study.Finding{Name: name + "_unrecovered", Label: "Mean number of ASes that never stop losing packets " + under})
		}
	}
}

func (p report) findCosts() {
	bgp := p.sample(converge.BGP, nearFailures...)
	p.Estimate(bgp.mean(updates), study.Finding{Name: "updates_bgp", Label: "Mean number of updates after a failure next to the destination under BGP"})
	for _, protocol := range protocols {
		s, name := p.sample(protocol, nearFailures...), protocolNames[protocol]
		if protocol != converge.BGP {
			p.Estimate(s.ratio(updates, bgp, updates), study.Finding{
				Name: "updates_ratio_" + protocol.String(), Label: "Updates, as a multiple of BGP's, under " + name, Unit: "times",
			})
		}
		p.Estimate(s.mean(seconds), study.Finding{Name: "seconds_" + protocol.String(), Label: "Mean convergence time under " + name, Unit: "s"})
	}
	p.Estimate(p.sample(converge.DTIA, kinds...).share(looped), study.Finding{
		Name: "dtia_loops", Label: "Scenarios, of any kind, with a transient loop under DTIA", Unit: study.Share,
	})
}

func (p report) findSettings() {
	r := p.rows[0]
	p.Find(study.Finding{
		Name: "timers", Label: "Timers of the simulation",
		Text: fmt.Sprintf("delay %g to %g s, MRAI %g to %g s", r.MinDelay, r.MaxDelay, r.MinMRAI, r.MaxMRAI),
	})
	if i := slices.IndexFunc(p.rows, func(r row) bool { return r.Red != nil }); i >= 0 {
		p.Find(study.Finding{Name: "red", Label: "When STAMP withdraws red routes from a new locked path", Text: *p.rows[i].Red})
	}
}

func (p report) draw() {
	p.drawMeans("transient_ases", transient, figure.Figure{
		Name: "convergence_transient", Title: "ASes with transient problems", Y: figure.Axis{Label: "ASes", Log: true},
		Reading: "Each bar is the mean number of ASes that lose packets during convergence and then recover, with its 95% interval. " +
			"The groups for one link, two links apart and two links of one AS correspond to figures 2, 3a and 3b of the STAMP paper. " +
			"DTIA spreads packets over many paths, and an AS is counted if any of its paths loses packets. " +
			"A missing bar means 0.",
	})
	p.drawMeans("outage_seconds", outage, figure.Figure{
		Name: "convergence_outage", Title: "Time for which packets are lost", Y: figure.Axis{Label: "AS-seconds", Log: true},
		Reading: "Each bar is the total time for which ASes lose packets during convergence, summed over the ASes and averaged over the scenarios, with its 95% interval. " +
			"ASes that never recover under DTIA are not counted.",
	})
	p.drawCurves("transient_ases", transient, kinds[:1], figure.Figure{
		Name: "convergence_link", Title: "ASes affected by one failed link", X: figure.Axis{Label: "ASes with transient problems", Log: true},
		Reading: "Each curve gives the fraction of single link failures after which at most x ASes lose packets and then recover. " +
			"ASes that never recover under DTIA are not counted.",
	})
	p.drawCurves("updates", updates, nearFailures, figure.Figure{
		Name: "convergence_updates", Title: "Updates after a failure", X: figure.Axis{Label: "Updates", Log: true},
		Reading: "Each curve gives the fraction of the failures next to the destination that cause at most x updates. " +
			"DTIA's control packets cover all destinations, while the updates of the other protocols are for one destination.",
	})
	p.drawCurves("seconds", seconds, nearFailures, figure.Figure{
		Name: "convergence_seconds", Title: "Convergence time", X: figure.Axis{Label: "Seconds"},
		Reading: "Each curve gives the fraction of the failures next to the destination whose last update arrives within x seconds. " +
			"Steps in a curve come from BGP's minimum route advertisement interval (MRAI), which DTIA does not have.",
	})
}

// drawMeans draws a group of bars for each kind of event that has rows.
func (p report) drawMeans(column string, of func(row) float64, f figure.Figure) {
	shown := stats.Where(kinds, func(k converge.Kind) bool {
		return slices.ContainsFunc(p.rows, func(r row) bool { return r.Scenario == k.String() })
	})
	f.Kind = figure.Bars
	for _, kind := range shown {
		f.Categories = append(f.Categories, events[kind].category)
	}
	for _, protocol := range protocols {
		var means []study.Estimate
		for _, kind := range shown {
			means = append(means, p.sample(protocol, kind).mean(of))
		}
		if slices.ContainsFunc(means, func(e study.Estimate) bool { return !math.IsNaN(e.Value) }) {
			f.Series = append(f.Series, stats.Bars(protocolNames[protocol], means...))
		}
	}
	p.Draw(f, p.source(column, shown))
}

func (p report) drawCurves(column string, of func(row) float64, over []converge.Kind, f figure.Figure) {
	f.Y.Label = "Fraction of scenarios"
	for _, protocol := range protocols {
		if s := p.sample(protocol, over...); len(s.rows) > 0 {
			f.Series = append(f.Series, s.distribution(protocolNames[protocol], of))
		}
	}
	p.Draw(f, p.source(column, over))
}

// source describes a figure of one column. Every protocol is run on the same sampled scenarios.
func (p report) source(column string, over []converge.Kind) study.Source {
	scenarios := 0
	for _, protocol := range protocols {
		scenarios = max(scenarios, len(p.sample(protocol, over...).rows))
	}
	return table.Source(column, "weight").SampledIf(true, scenarios, "scenarios")
}
