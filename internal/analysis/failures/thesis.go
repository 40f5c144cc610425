package failures

import (
	"fmt"
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// This file compares the link failures with the numbers that the DTIA thesis gives for its
// own graph of 54 ASes.

// Figure 7 of the thesis's appendix is based on this many link failures and ASes.
const appendixFailures, appendixASes = 66, 54

// An appendixPoint is a share of link failures that the appendix reads from its figure 7.
type appendixPoint struct {
	finding, label, statement string
	measure                   measure
	low, high                 float64 // the failures whose measure is in this range are counted
	share                     float64 // according to the appendix
	anyGraph                  bool    // the finding is also given for graphs of other sizes
}

var appendixPoints = []appendixPoint{
	{
		finding: "dtia_no_mesh_under_5", measure: warnedNoMesh, high: 4, share: 0.70, anyGraph: true,
		label:     "Link failures that warn fewer than 5 ASes with DTIA, if tier-1 ASes are ordinary peers",
		statement: "70% warn fewer than 5 ASes under DTIA",
	},
	{
		finding: "dtia_no_mesh_under_15", measure: warnedNoMesh, high: 14, share: 0.80,
		label:     "Link failures that warn fewer than 15 ASes with DTIA, if tier-1 ASes are ordinary peers",
		statement: "80% warn fewer than 15 ASes under DTIA",
	},
	{
		finding: "dtia_no_mesh_over_35", measure: warnedNoMesh, low: 36, high: math.Inf(1), share: 0.10,
		label:     "Link failures that warn more than 35 ASes with DTIA, if tier-1 ASes are ordinary peers",
		statement: "10% warn more than 35 ASes under DTIA",
	},
	{
		finding: "bgp_transient_5_or_fewer", measure: withdrawnTransient, high: 5, share: 0.08,
		label:     "Link failures after which 5 ASes or fewer receive a lasting or transient withdrawal under BGP",
		statement: "8% send a withdrawal to 5 ASes or fewer under BGP",
	},
	{
		finding: "bgp_transient_15_or_fewer", measure: withdrawnTransient, high: 15, share: 0.25,
		label:     "Link failures after which 15 ASes or fewer receive a lasting or transient withdrawal under BGP",
		statement: "25% send a withdrawal to 15 ASes or fewer under BGP",
	},
}

// claim holds if our share is within the 95% confidence interval of the appendix's share.
func (a appendixPoint) claim() study.Claim {
	e := stats.Sampled(true).Share(int(math.Round(a.share*appendixFailures)), appendixFailures)
	interval := fmt.Sprintf("%.1f%% to %.1f%%, the 95%% interval of the thesis's 66 failures.", 100*e.Low, 100*e.High)
	return study.Claim{
		Finding:     a.finding,
		Statement:   "Of 66 link failures among 54 ASes, " + a.statement,
		Source:      "DTIA thesis, appendix, figure 7",
		Exceptions:  []study.Exception{otherGraph, listedLinks},
		Bounds:      study.Between(e.Low, e.High),
		Holds:       "The share is {value}. This is within " + interval,
		DoesNotHold: "The share is {value}. This is outside " + interval,
	}
}

// findAppendix adds the measures of figure 7 of the thesis's appendix: DTIA with the
// tier-1 ASes as ordinary peers, and BGP's withdrawals.
func findAppendix(p *study.Page, links outcomes) {
	for _, a := range appendixPoints {
		if a.anyGraph || links.graphASes == appendixASes {
			p.Estimate(stats.ShareOf(links.sampled, links.values(a.measure), func(x float64) bool { return a.low <= x && x <= a.high }),
				study.Finding{Name: a.finding, Label: a.label, Unit: study.Share})
		}
	}
	p.Estimate(links.shareUnder(withdrawn, 6), study.Finding{
		Name: "bgp_withdrawn_5_or_fewer", Label: "Link failures after which 5 ASes or fewer receive a lasting withdrawal under BGP", Unit: study.Share,
	})
	p.Condition(otherGraph.When, links.graphASes != appendixASes)
	p.Measure("graph_ases", study.Estimate{Value: float64(links.graphASes)}, "")
}

// Section 5.3.2 draws 70 links for one region, and 37 links inside one of two regions. The
// most ASes that one failure warns are 49, and at most half of the 54.
const (
	drawnLinks, drawnMost             = 70, 49
	drawnInsideLinks, drawnInsideMost = 37, appendixASes / 2
)

// findDraws compares the maxima of section 5.3.2 with those of all possible draws of as
// many links. That needs the failure of every link.
func findDraws(p *study.Page, links outcomes) {
	if !links.whole || links.graphASes != appendixASes {
		return
	}
	if warned := links.values(warnedUnder(schemeDTIA)); len(warned) >= drawnLinks {
		p.Estimate(study.Estimate{Value: medianMost(warned, drawnLinks)}, study.Finding{
			Name: "dtia_link_draw_most", Label: "Most ASes warned by one of 70 random link failures with DTIA, as the median over all draws",
		})
		atMost, atLeast := chanceAtMost(warned, drawnLinks, drawnMost), 1-chanceAtMost(warned, drawnLinks, drawnMost-1)
		p.Measure("draws_at_most", study.Estimate{Value: atMost}, study.Share)
		p.Measure("draws_at_least", study.Estimate{Value: atLeast}, study.Share)
		p.Measure("draws_rarer_side", study.Estimate{Value: min(atMost, atLeast)}, study.Share)
	}
	if warned := links.values(warnedUnder(schemeRegions).where(isInside)); len(warned) >= drawnInsideLinks {
		p.Estimate(study.Estimate{Value: medianMost(warned, drawnInsideLinks)}, study.Finding{
			Name: "inside_link_draw_most", Label: "Most ASes warned by one of 37 random link failures inside a region, as the median over all draws",
		})
		p.Measure("inside_draws_at_most", study.Estimate{Value: chanceAtMost(warned, drawnInsideLinks, drawnInsideMost)}, study.Share)
	}
}

// chanceAtMost returns the probability that none of k values, drawn without replacement, is
// above limit.
func chanceAtMost(values []float64, k int, limit float64) float64 {
	within, chance := len(stats.Where(values, func(x float64) bool { return x <= limit })), 1.0
	for i := range k {
		chance *= float64(max(0, within-i)) / float64(len(values)-i)
	}
	return chance
}

// medianMost returns the median of the maximum of k values drawn without replacement.
func medianMost(values []float64, k int) float64 {
	distinct := slices.Compact(slices.Sorted(slices.Values(values)))
	return distinct[slices.IndexFunc(distinct, func(x float64) bool { return chanceAtMost(values, k, x) >= 0.5 })]
}
