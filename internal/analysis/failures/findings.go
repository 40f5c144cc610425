package failures

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	dtiastudy "github.com/valleyfree-project/valleyfree/internal/analysis/dtia"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

func findWarned(p *study.Page, links, ases outcomes) {
	for _, s := range schemes {
		warned := warnedUnder(s.name)
		p.Estimate(links.shareUnder(warned, 5), study.Finding{
			Name: s.name + "_under_5", Label: "Link failures that warn fewer than 5 ASes with " + s.title,
			Unit: study.Share, Headline: s.name != schemeRegions,
		})
		p.Estimate(links.sampled.Quantile(links.values(warned), 0.5),
			study.Finding{Name: s.name + "_link_median", Label: "Median number of ASes warned by a link failure with " + s.title})
		p.Estimate(links.mean(warned), study.Finding{Name: s.name + "_link_mean", Label: "Mean number of ASes warned by a link failure with " + s.title})
		p.Estimate(ases.mean(warned), study.Finding{Name: s.name + "_as_mean", Label: "Mean number of ASes warned by an AS failure with " + s.title})
	}
	findMost(p, "dtia_link_most", "Most ASes warned by one link failure with DTIA, among the %s links tested", links, warnedUnder(schemeDTIA))
	findSaving(p, "dtia_link_saving", "Mean reduction in the number of ASes warned by a link failure, from BGP to DTIA",
		links.meanDifference(warnedUnder(schemeBGP), warnedUnder(schemeDTIA)))
}

// findSaving adds a mean difference between two schemes, and the condition of its noVariance exception.
func findSaving(p *study.Page, name, label string, saved study.Estimate) {
	p.Estimate(saved, study.Finding{Name: name, Label: label})
	p.Condition(noVariance(name).When, saved.Sample >= study.FewestForVerdict && saved.Low == saved.High)
}

// The ends of the labels of findings that depend on dtia.mesh_for_peers.
const (
	strictReading = ", if tier-1 ASes do not forward their peers' packets to each other"
	meshReading   = ", if tier-1 ASes forward their peers' packets to each other"
)

// reading returns the end of a label for the run's value of dtia.mesh_for_peers.
func reading(p *study.Page) string {
	if dtiastudy.Section.Of(p.Settings).MeshForPeers {
		return meshReading
	}
	return strictReading
}

// findBlackHoles adds the findings on packet loss under DTIA, and on the extra
// messages that the complete rule sends to prevent it.
func findBlackHoles(p *study.Page, links outcomes) {
	isComplete, skipped := hasCompleteRule(p), links.skippedAudits()
	p.Condition("complete_rule", isComplete)
	p.Condition(meshForPeersSet.When, dtiastudy.Section.Of(p.Settings).MeshForPeers)

	note := ""
	if skipped > 0 {
		note = fmt.Sprintf(" (excluding %s over failures.audit_limit)", words.Count(skipped))
	}
	for _, r := range []struct {
		suffix, reading string
		measure
	}{{"", reading(p), blackHoled}, {"_mesh", meshReading, blackHoledMesh}} {
		name := "links_black_holing" + r.suffix
		losing := stats.ShareOf(links.sampled, links.values(r.measure), func(ases float64) bool { return ases > 0 })
		p.Condition(name+"_skipped", losing.Value == 0 && skipped > 0)
		p.Condition(name+"_listed", losing.Value == 0 && links.isList())
		p.Estimate(losing, study.Finding{
			Name: name, Label: "Link failures after which DTIA can lose packets although a valid path exists" + r.reading + note,
			Unit: study.Share, Headline: true,
		})
		p.Estimate(links.mean(r.measure), study.Finding{
			Name:  "black_holed_link_mean" + r.suffix,
			Label: "Mean number of ASes that have a valid path but can lose packets under DTIA after a link failure" + r.reading + note,
		})
	}
	findMost(p, "black_holed_link_most", "Most ASes that can lose packets under DTIA after one link failure, among the %s links audited"+reading(p), links, blackHoled)
	p.Estimate(links.shareUnder(warnedComplete, 5), study.Finding{
		Name: "dtia_complete_under_5", Label: "Link failures that warn fewer than 5 ASes with DTIA's complete rule, which prevents packet loss" + note, Unit: study.Share,
	})
	p.Estimate(links.mean(warnedComplete), study.Finding{
		Name: "dtia_complete_link_mean", Label: "Mean number of ASes warned by a link failure with DTIA's complete rule" + note,
	})
	if !isComplete {
		extra := measure{schemeDTIA, func(o outcome) float64 { return warnedComplete.value(o) - float64(o.Warned) }}
		p.Estimate(links.mean(extra), study.Finding{
			Name: "dtia_complete_price", Label: "Mean number of extra ASes that DTIA's complete rule warns of a link failure, compared with the thesis's rule" + note,
		})
	}
}

// warnOfSkippedAudits adds a warning if failures.audit_limit excluded failures of a table.
func warnOfSkippedAudits(p *study.Page, table string, all outcomes) {
	if skipped := all.skippedAudits(); skipped > 0 {
		p.Warn("The search for black holes skipped %s of the %s failures in %s, because they exceed failures.audit_limit. "+
			"Their black_holed and warned_complete are null. These failures affect the most destinations, "+
			"so figures without them may understate packet loss. Raise the limit to include them, which takes longer.",
			words.Count(skipped), words.Count(len(all.each())), table)
	}
}

// findRegions adds the findings on DTIA with regions. Some of them include the ASes
// that receive only a destination list.
func findRegions(p *study.Page, links, ases outcomes) {
	p.Estimate(links.mean(lists), study.Finding{
		Name: "lists_link_mean", Label: "Mean number of destination lists sent across region borders after a link fails",
	})
	p.Estimate(links.shareUnder(warnedOrListed, 5), study.Finding{
		Name: "listed_under_5", Label: "Link failures after which fewer than 5 ASes receive a control packet or a destination list, with regions", Unit: study.Share,
	})
	p.Estimate(links.mean(warnedOrListed), study.Finding{
		Name: "listed_link_mean", Label: "Mean number of ASes that receive a control packet or a destination list after a link fails, with regions",
	})
	p.Estimate(ases.mean(warnedOrListed), study.Finding{
		Name: "listed_as_mean", Label: "Mean number of ASes that receive a control packet or a destination list after an AS fails, with regions",
	})
	regional := warnedUnder(schemeRegions)
	findMost(p, "inside_link_most", "Most ASes warned by one link failure inside a region, among the %s such links tested", links, regional.where(isInside))
	findMost(p, "border_link_most", "Most ASes warned by one link failure between two regions, among the %s such links tested", links, regional.where(isBorder))

	noBorderLinks := len(links.values(regional.where(isBorder))) == 0
	saving := func(name, label string, all outcomes) {
		saved := all.meanDifference(warnedUnder(schemeDTIA), warnedOrListed)
		findSaving(p, name, label, saved)
		p.Condition(regionsUnused(name).When, noBorderLinks && saved.Value == 0)
	}
	saving("regions_link_saving", "Mean reduction due to regions in the number of ASes that receive a control packet or a destination list after a link fails", links)
	saving("regions_as_saving", "Mean reduction due to regions in the number of ASes that receive a control packet or a destination list after an AS fails", ases)
}

// findMost adds the maximum of a measure that counts ASes. label is a format with one
// %s for the number of links. The maximum of a sample is only a lower bound on the
// maximum over all links, so its interval extends to the number of ASes in the graph.
func findMost(p *study.Page, name, label string, links outcomes, m measure) {
	values := links.values(m)
	if len(values) == 0 {
		return
	}
	most := study.Estimate{Value: slices.Max(values)}
	if links.sampled {
		most.Low, most.High, most.Sample = most.Value, float64(links.graphASes), len(values)
	}
	p.Estimate(most, study.Finding{Name: name, Label: fmt.Sprintf(label, words.Count(len(values)))})
}

// findCritical lists the failures that disconnect the most pairs. Only the sets are a
// headline, because the analysis exposure ranks all links and ASes of the graph.
func findCritical(p *study.Page, kind string, all outcomes) {
	tested := all.each()
	if len(tested) == 0 {
		return
	}
	label := "Most critical of the %s %s tested, by pairs disconnected (the graph may have worse ones)"
	switch {
	case kind == "sets":
		label = "Most critical of the %s %s, by pairs disconnected"
	case all.whole:
		label = "Most critical of all %s %s, by pairs disconnected"
	}
	critical := stats.Where(tested, func(o outcome) bool { return o.DisconnectedPairs > 0 })
	slices.SortStableFunc(critical, func(a, b outcome) int { return cmp.Compare(b.DisconnectedPairs, a.DisconnectedPairs) })
	const most = 5
	f := study.Finding{Name: "critical_" + strings.ToLower(kind), Label: fmt.Sprintf(label, words.Count(len(tested)), kind), Headline: kind == "sets"}
	p.Find(topo.ListASes(p, f, func(name func(topology.ASN) string) string {
		return words.List(critical[:min(most, len(critical))], most, func(o outcome) string {
			return fmt.Sprintf("%s (%s)", o.name(name), words.Count(o.DisconnectedPairs))
		})
	}))
}
