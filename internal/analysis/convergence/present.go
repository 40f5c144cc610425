package convergence

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/failures/converge"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

var (
	protocolNames = [...]string{
		converge.BGP: "BGP", converge.RBGP: "R-BGP", converge.RBGPNoRCI: "R-BGP without root causes", converge.STAMP: "STAMP", converge.DTIA: "DTIA",
		converge.Disjoint: "disjoint paths",
	}
	events = [...]struct{ clause, category string }{
		converge.Link:           {"one link fails", "one\nlink"},
		converge.TwoLinksApart:  {"two separate links fail", "two\nlinks\napart"},
		converge.TwoLinksSameAS: {"two links of one AS fail", "two\nlinks of\none AS"},
		converge.AS:             {"a provider of the destination fails", "one\nprovider"},
		converge.LinkUp:         {"one link comes back", "link\nup"},
		converge.CoreLink:       {"a link away from the destination fails", "core\nlink"},
		converge.PrefixDown:     {clause: "the destination withdraws its prefix"},
		converge.PrefixUp:       {clause: "the destination announces its prefix"},
	}
	// nearFailures are the failures next to the destination, which the STAMP paper
	// simulates. The findings on updates and convergence time are means over these kinds.
	nearFailures = kinds[:4]
)

func transient(r row) float64       { return float64(r.TransientASes) }
func looped(r row) float64          { return float64(r.Looped) }
func updates(r row) float64         { return float64(r.Updates) }
func seconds(r row) float64         { return r.Seconds }
func outage(r row) float64          { return stats.OrNaN(r.Outage) }
func unrecovered(r row) float64     { return stats.OrNaN(r.Unrecovered) }
func lost(r row) float64            { return stats.OrNaN(r.Lost) }
func relockASes(r row) float64      { return stats.OrNaN(r.RelockASes) }
func relockSeconds(r row) float64   { return stats.OrNaN(r.RelockSeconds) }
func relockLost(r row) float64      { return stats.OrNaN(r.RelockLost) }
func despiteDisjoint(r row) float64 { return stats.OrNaN(r.DespiteDisjoint) }

// report holds the analysis's page and the rows that the page is computed from.
type report struct {
	*study.Page
	rows []row
	ases []topo.ASRow
	// isSecond marks the report on the second rule of a study that has both rules for
	// withdrawals. The names that it records get secondPrefix.
	isSecond bool
}

const (
	secondPrefix = "mrai_"
	secondClause = ", if withdrawals wait for the MRAI"
)

func (p report) name(name string) string {
	if p.isSecond {
		return secondPrefix + name
	}
	return name
}

// Estimate, Measure and Condition are those of the page, for the report's rule for withdrawals.
func (p report) Estimate(e study.Estimate, f study.Finding) {
	if p.isSecond {
		f.Name, f.Label, f.Headline = p.name(f.Name), f.Label+secondClause, false
	}
	p.Page.Estimate(e, f)
}

func (p report) Measure(name string, e study.Estimate, unit string) {
	p.Page.Measure(p.name(name), e, unit)
}

func (p report) Condition(name string, applies bool) { p.Page.Condition(p.name(name), applies) }

func (p report) sample(protocol converge.Protocol, of ...converge.Kind) sample {
	return newSample(stats.Where(p.rows, func(r row) bool {
		return r.Protocol == protocol.String() && slices.ContainsFunc(of, func(k converge.Kind) bool { return k.String() == r.Scenario })
	}))
}

func present(page *study.Page) { presentRows(page, table.Rows(page)) }

func presentRows(page *study.Page, rows []row) {
	if len(rows) == 0 {
		return
	}
	isFirst := func(r row) bool { return r.Withdrawals == nil || *r.Withdrawals == *rows[0].Withdrawals }
	ases := topo.ASTable.Rows(page)
	first := report{Page: page, rows: stats.Where(rows, isFirst), ases: ases}
	first.find()
	first.findSettings()
	first.draw()
	if second := stats.Where(rows, func(r row) bool { return !isFirst(r) }); len(second) > 0 {
		report{page, second, ases, true}.find()
	}
	if first.hasSiblings() {
		page.Warn("The graph has sibling links. If they close a cycle of providers, BGP can loop for minutes after a failure, " +
			"and R-BGP loses packets. Check that those links are real before you quote the results on convergence.")
	}
}

func (p report) find() {
	for _, kind := range kinds {
		p.findHarm(kind)
	}
	p.findSTAMPSteps()
	p.findCosts()
	p.findDisjoint()
	p.measureClaims()
}

func (p report) hasSiblings() bool {
	return slices.ContainsFunc(p.ases, func(r topo.ASRow) bool { return r.Siblings > 0 })
}

// meanASes estimates the mean of a column that counts ASes. It limits the confidence
// interval to the number of ASes in the graph, which that of a small sample can exceed.
func (p report) meanASes(s sample, of func(row) float64) study.Estimate {
	e := s.mean(of)
	if ases := float64(len(p.ases)); e.Value <= ases {
		e.High = min(e.High, ases)
	}
	return e
}

func (p report) findHarm(kind converge.Kind) {
	when := " when " + events[kind].clause
	if !slices.ContainsFunc(p.rows, func(r row) bool { return r.Scenario == kind.String() }) {
		wasKnown := p.rows[0].Weight != nil || slices.Contains(nearFailures, kind)
		if wasKnown && !p.isSecond && slices.Contains(Section.Of(p.Settings).Events, kind.String()) {
			p.Warn("The graph allows no convergence scenario in which %s.", events[kind].clause)
		}
		return
	}
	for _, protocol := range protocols {
		s, name, under := p.sample(protocol, kind), kind.String()+"_"+protocol.String(), "under "+protocolNames[protocol]+when
		p.Estimate(s.mean(lost), study.Finding{
			Name: name + "_lost", Label: "Mean traffic lost during convergence " + under, Unit: "AS-seconds",
			Headline: kind == converge.Link && (protocol == converge.BGP || protocol == converge.STAMP || protocol == converge.DTIA),
		})
		p.Estimate(p.meanASes(s, transient), study.Finding{
			Name: name, Label: "Mean number of ASes with transient problems " + under,
			Headline: kind == converge.Link && (protocol == converge.BGP || protocol == converge.RBGP || protocol == converge.STAMP),
		})
		p.Estimate(s.median(transient), study.Finding{Name: name + "_median", Label: "Median number of ASes with transient problems " + under})
		p.Estimate(s.share(transient), study.Finding{Name: name + "_harmed", Label: "Scenarios with any transient problem " + under, Unit: study.Share})
		if kind == converge.Link {
			p.Estimate(s.ratio(outage, s, transient), study.Finding{Name: name + "_outage", Label: "Mean time for which an AS with transient problems loses packets " + under, Unit: "s"})
		}
		if (protocol == converge.DTIA || protocol == converge.Disjoint) && kind != converge.LinkUp {
			label := "Mean number of ASes that never stop losing packets " + under
			if protocol == converge.DTIA { // the analysis failures also counts the other reading
				label += ", if tier-1 ASes do not forward their peers' packets to each other"
			}
			p.Estimate(p.meanASes(s, unrecovered), study.Finding{Name: name + "_unrecovered", Label: label})
		}
	}
}

// findSTAMPSteps separates STAMP's reaction to a failure, which its paper describes, from
// the deferred withdrawal of red routes, which it does not.
func (p report) findSTAMPSteps() {
	const when = " under STAMP when one link fails, "
	s := p.sample(converge.STAMP, converge.Link)
	for _, m := range []struct {
		name, label, unit string
		total, relock     func(row) float64
	}{
		{"link_stamp", "Mean number of ASes with transient problems", "", transient, relockASes},
		{"link_stamp_lost", "Mean traffic lost", "AS-seconds", lost, relockLost},
	} {
		p.Estimate(s.mean(beforeRelock(m.total, m.relock)), study.Finding{
			Name: m.name + "_before_relock", Label: m.label + when + "before any deferred withdrawal of red routes", Unit: m.unit,
		})
		p.Estimate(s.mean(m.relock), study.Finding{
			Name: m.name + "_relock", Label: m.label + when + "added by the deferred withdrawal of red routes", Unit: m.unit,
		})
	}
	p.Estimate(p.meanASes(s, despiteDisjoint), study.Finding{
		Name: "link_stamp_despite_disjoint", Label: "Mean number of ASes that lose packets despite disjoint red and blue routes" + when + "before any deferred withdrawal of red routes",
	})
}

// beforeRelock returns a column without the part that STAMP's deferred withdrawal of red routes adds.
func beforeRelock(total, relock func(row) float64) func(row) float64 {
	return func(r row) float64 {
		if r.RelockASes == nil {
			return total(r)
		}
		return total(r) - relock(r)
	}
}

func (p report) findCosts() {
	for _, kind := range prefixEvents {
		s, when := p.sample(converge.BGP, kind), " under BGP when "+events[kind].clause
		p.Estimate(s.mean(seconds), study.Finding{Name: kind.String() + "_seconds", Label: "Mean convergence time" + when, Unit: "s"})
		p.Estimate(s.mean(updates), study.Finding{Name: kind.String() + "_updates", Label: "Mean number of updates" + when})
	}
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
	if r.Withdrawals != nil {
		p.Find(study.Finding{
			Name: "timer_rules", Label: "Rules for the timers",
			Text: fmt.Sprintf("withdrawals %s, timers %s, detection delay %g s", *r.Withdrawals, *r.Timers, *r.Detection),
		})
	}
	if i := slices.IndexFunc(p.rows, func(r row) bool { return r.Red != nil }); i >= 0 {
		p.Find(study.Finding{Name: "red", Label: "When STAMP withdraws red routes from a new locked path", Text: *p.rows[i].Red})
	}
}

func (p report) draw() {
	p.drawMeans("lost_seconds", lost, figure.Figure{
		Name: "convergence_lost", Title: "Traffic lost during convergence", Y: figure.Axis{Label: "Mean traffic lost (AS-seconds)", Log: true},
		Reading: "Each bar is the mean traffic to one destination that is lost during convergence, with its 95% interval. " +
			"One AS-second is all packets of one AS for one second. ASes that never recover, under DTIA or disjoint paths, are not counted. " +
			"A missing bar means that no traffic was lost in the sample.",
	})
	p.drawMeans("transient_ases", transient, figure.Figure{
		Name: "convergence_transient", Title: "ASes with transient problems", Y: figure.Axis{Label: "Mean ASes that lose packets", Log: true},
		Reading: "Each bar is the mean number of ASes that lose packets during convergence and then recover, with its 95% interval. " +
			"The groups for one link, two links apart and two links of one AS correspond to figures 2, 3a and 3b of the STAMP paper. " +
			"DTIA spreads packets over many paths, and an AS is counted if any of its paths loses packets. " +
			"A missing bar means that no AS was affected in the sample.",
	})
	p.drawMeans("outage_seconds", outage, figure.Figure{
		Name: "convergence_outage", Title: "Time for which packets are lost", Y: figure.Axis{Label: "Mean time of loss (AS-seconds)", Log: true},
		Reading: "Each bar is the total time for which ASes lose packets during convergence, summed over the ASes and averaged over the scenarios, with its 95% interval. " +
			"ASes that never recover, under DTIA or disjoint paths, are not counted.",
	})
	p.drawCurves("transient_ases", transient, kinds[:1], figure.Figure{
		Name: "convergence_link", Title: "ASes affected by one failed link", X: figure.Axis{Label: "ASes with transient problems", Log: true},
		Reading: "Each curve gives the fraction of single link failures after which at most x ASes lose packets and then recover. " +
			"ASes that never recover, under DTIA or disjoint paths, are not counted.",
	})
	p.drawCurves("updates", updates, nearFailures, figure.Figure{
		Name: "convergence_updates", Title: "Updates after a failure", X: figure.Axis{Label: "Updates sent after the failure", Log: true},
		Reading: "Each curve gives the fraction of the failures next to the destination that cause at most x updates. " +
			"DTIA's control packets cover all destinations, while the updates of the other protocols are for one destination.",
	})
	p.drawCurves("seconds", seconds, nearFailures, figure.Figure{
		Name: "convergence_seconds", Title: "Convergence time", X: figure.Axis{Label: "Time until the last update (s)"},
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
	if len(f.Series) > 0 {
		p.Draw(f, p.source(column, shown))
	}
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

// source describes a figure of one column. Protocols can have samples of different sizes.
func (p report) source(column string, over []converge.Kind) study.Source {
	source := table.Source(column, "weight").SampledIf(true, 0, "scenarios")
	for _, protocol := range protocols {
		if size := len(p.sample(protocol, over...).rows); size > 0 {
			source.Sample, source.Fewest = max(source.Sample, size), min(cmp.Or(source.Fewest, size), size)
		}
	}
	return source
}
