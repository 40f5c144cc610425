package convergence

import (
	"math"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/failures/converge"
	"github.com/valleyfree-project/valleyfree/internal/analysis/papers"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// The STAMP paper counts affected ASes in a graph whose size it does not give. So the
// claims compare ratios between protocols, and allow a factor of two around the paper's ratio.
var claims = underBothRules([]study.Claim{
	{
		Finding: "link_bgp", Source: "STAMP paper, section 6.2.1",
		Statement: "Under BGP, a link failure causes transient problems for over 6,000 ASes",
		Exceptions: []study.Exception{{
			Cause:  study.PaperIsSilent,
			Reason: "A count of ASes depends on the graph, and the paper gives neither the date nor the size of its graph.",
		}},
	},
	{
		Finding: "link_rbgp", Source: "STAMP paper, section 6.2.1",
		Statement: "Under R-BGP, a link failure causes transient problems for very few ASes",
		Exceptions: []study.Exception{noBaseline("link_rbgp"), {
			When: "rbgp_loses_with_siblings", Cause: study.OtherMeasure,
			Reason: "Some ASes lose packets, but this graph has sibling links. " +
				"The R-BGP simulated here does not delay withdrawals for routes that cross one, because ASes could then wait for each other in a cycle.",
		}},
		Measure: "link_rbgp_ratio", Bounds: study.AtMost(0.01),
		Holds:       "R-BGP's mean is {value}, which is within the limit of 0.01 times BGP's.",
		DoesNotHold: "R-BGP's mean is {value}, which is over the limit of 0.01 times BGP's.",
	},
	{
		Finding: "link_rbgp_no_rci", Source: "STAMP paper, section 6.2.1",
		Statement:  "Under R-BGP without root causes, a link failure affects over 2,000 ASes, a third as many as under BGP",
		Exceptions: []study.Exception{noBaseline("link_rbgp_no_rci")},
		Measure:    "link_rbgp_no_rci_ratio", Bounds: study.Between(1./6, 2./3),
		Holds:       "The mean is {value}, which is inside the accepted range of a sixth to two thirds of BGP's.",
		DoesNotHold: "The mean is {value}, which is outside the accepted range of a sixth to two thirds of BGP's.",
	},
	{
		Finding: "link_stamp", Source: "STAMP paper, section 6.2.1",
		Statement:  "Under STAMP, a link failure affects about 350 ASes, 6% as many as under BGP",
		Exceptions: []study.Exception{noBaseline("link_stamp")},
		Measure:    "link_stamp_ratio", Bounds: study.AtMost(0.12),
		Holds:       "STAMP's mean is {value}, which is within the limit of 0.12, twice the paper's ratio.",
		DoesNotHold: "STAMP's mean is {value}, which is over the limit of 0.12, twice the paper's ratio.",
	},
	{
		Finding: "link_stamp_before_relock", Source: "STAMP paper, section 6.2.1",
		Statement:  "Before any deferred withdrawal of red routes, which the paper does not describe, a link failure affects no more than about 6% as many ASes under STAMP as under BGP",
		Exceptions: []study.Exception{noBaseline("link_stamp_before_relock")},
		Measure:    "link_stamp_before_relock_ratio", Bounds: study.AtMost(0.12),
		Holds:       "STAMP's mean is {value}, which is within the limit of 0.12, twice the paper's ratio.",
		DoesNotHold: "STAMP's mean is {value}, which is over the limit of 0.12, twice the paper's ratio.",
	},
	{
		Finding: "link_stamp_despite_disjoint", Source: "STAMP paper, theorem 5.1",
		Statement: "Under STAMP, an AS with two disjoint routes loses no packet once a single failure has been detected",
		Exceptions: []study.Exception{undetected, {
			When: "red_is_immediate", Cause: study.OtherMeasure,
			Reason: "This run withdraws red routes at the moment of the failure, which is a second routing event.",
		}},
		Bounds: study.Never,
		Holds:  "No such AS loses packets in any of the {sample} link failures, before any deferred withdrawal of red routes.",
		DoesNotHold: "Such ASes lose packets in {despite_disjoint_share} of the link failures, before any deferred withdrawal of red routes. " +
			"Their packets can still reach an AS that has only one route.",
	},
	{
		Finding: "two_links_apart_stamp", Source: "STAMP paper, section 6.2.2",
		Statement:  "When two separate links fail, about as many ASes are affected under STAMP as under R-BGP",
		Exceptions: []study.Exception{strongerRBGP("two_links_apart"), noBaseline("two_links_apart_stamp")},
		Measure:    "two_links_apart_stamp_ratio", Bounds: study.Between(0.5, 2),
		Holds:       "STAMP's mean is {value}, which is inside the accepted range of half to twice R-BGP's.",
		DoesNotHold: "STAMP's mean is {value}, which is outside the accepted range of half to twice R-BGP's.",
	},
	{
		Finding: "two_links_same_as_stamp", Source: "STAMP paper, section 6.2.2",
		Statement:  "When two links of one AS fail, about half as many ASes are affected under STAMP as under R-BGP",
		Exceptions: []study.Exception{strongerRBGP("two_links_same_as"), noBaseline("two_links_same_as_stamp")},
		Measure:    "two_links_same_as_stamp_ratio", Bounds: study.AtMost(1),
		Holds:       "STAMP's mean is {value}, which is within the limit of 1, twice the paper's ratio.",
		DoesNotHold: "STAMP's mean is {value}, which is over the limit of 1, twice the paper's ratio.",
	},
	{
		Finding: "as_stamp", Source: "STAMP paper, section 6.2.2",
		Statement:  "When an AS fails, fewer ASes are affected under STAMP than under R-BGP",
		Exceptions: []study.Exception{strongerRBGP("as"), noBaseline("as_stamp")},
		Measure:    "as_stamp_ratio", Bounds: study.AtMost(1),
		Holds:       "STAMP's mean is {value}, which is within the limit of 1.",
		DoesNotHold: "STAMP's mean is {value}, which is over the limit of 1.",
	},
	{
		Finding: "link_up_bgp", Source: "STAMP paper, lemma 3.1",
		Statement: "Adding a route causes no transient problem under BGP",
		Exceptions: []study.Exception{{
			When: "link_up_loses_with_siblings", Cause: study.OtherMeasure,
			Reason: "Some ASes lose packets, but this graph has sibling links, and the lemma is about a model without them.",
		}},
		Bounds:      study.Never,
		Holds:       "No AS loses packets in any of the {sample} scenarios.",
		DoesNotHold: "Some ASes lose packets in {link_up_bgp_harmed} of the scenarios.",
	},
	{
		Finding: "core_link_bgp", Source: "STAMP paper, lemma 3.2",
		Statement:   "A withdrawal in the uphill part of a path causes no transient problem under BGP",
		Bounds:      study.Never,
		Holds:       "No AS loses packets in any of the {sample} scenarios.",
		DoesNotHold: "Some ASes lose packets in {core_link_bgp_harmed} of the scenarios.",
	},
	{
		Finding: "dtia_loops", Source: "DTIA thesis, theorem 7", Paper: papers.DTIA,
		Statement: "A transient loop under DTIA involves at most two neighbouring ASes",
		Bounds:    study.Never,
		Holds: "None of the {sample} scenarios has a loop of any length. This holds largely by construction, " +
			"because the simulation follows table 4.9 of the thesis and never returns a packet to the AS that sent it.",
		DoesNotHold: "Packets loop in {dtia_loops} of the scenarios. Every such loop has three or more ASes, " +
			"because the simulation follows table 4.9 of the thesis and never returns a packet to the AS that sent it.",
	},
	{
		Finding: "link_dtia", Source: "DTIA thesis, theorem 8", Paper: papers.DTIA,
		Statement:  "Under DTIA, no packet is lost during a failure if a valid path remains",
		Exceptions: []study.Exception{undetected},
		Bounds:     study.Never,
		Holds:      "No AS with a valid path loses packets while the control packets spread, in any of the {sample} link failures.",
		DoesNotHold: "ASes with a valid path lose packets while the control packets spread, in {link_dtia_harmed} of the link failures. " +
			"As in table 4.9 of the thesis, an AS drops a packet that it could only return to its sender.",
	},
	{
		Finding: "updates_ratio_stamp", Source: "STAMP paper, section 6.3",
		Statement: "STAMP sends less than twice as many updates as BGP",
		Exceptions: []study.Exception{{
			Cause:  study.PaperIsSilent,
			Reason: "The paper does not say for which events it counted updates. This run counts the updates after failures.",
		}},
	},
	{
		Finding: "seconds_stamp", Source: "STAMP paper, section 6.3",
		Statement:  "STAMP converges faster than BGP",
		Exceptions: []study.Exception{noBaseline("seconds_stamp")},
		Measure:    "seconds_stamp_ratio", Bounds: study.AtMost(1),
		Holds:       "Without any deferred withdrawal of red routes, STAMP's mean time is {value}, which is within the limit of 1.",
		DoesNotHold: "Without any deferred withdrawal of red routes, STAMP's mean time is {value}, which is over the limit of 1.",
	},
	{
		Finding: "seconds_dtia", Source: "DTIA thesis, abstract", Paper: papers.DTIA,
		Statement:  "DTIA converges faster than BGP",
		Exceptions: []study.Exception{noBaseline("seconds_dtia")},
		Measure:    "seconds_dtia_ratio", Bounds: study.AtMost(1),
		Holds:       "DTIA's mean time is {value}, which is within the limit of 1.",
		DoesNotHold: "DTIA's mean time is {value}, which is over the limit of 1.",
	},
})

// underBothRules adds a copy of each claim for the second rule of a study that has both
// rules for withdrawals. A claim is only judged if the study has its finding.
func underBothRules(claims []study.Claim) []study.Claim {
	own := strings.NewReplacer("{value}", "{value}", "{sample}", "{sample}", "{", "{"+secondPrefix)
	name := func(name string) string {
		if name == "" {
			return ""
		}
		return secondPrefix + name
	}
	for _, c := range claims {
		c.Finding, c.Measure, c.Statement = name(c.Finding), name(c.Measure), c.Statement+secondClause
		c.Holds, c.DoesNotHold, c.Exceptions = own.Replace(c.Holds), own.Replace(c.DoesNotHold), slices.Clone(c.Exceptions)
		for i, x := range c.Exceptions {
			c.Exceptions[i].When, c.Exceptions[i].Reason = name(x.When), own.Replace(x.Reason)
		}
		claims = append(claims, c)
	}
	return claims
}

// undetected is the exception for a claim that no packet is lost.
var undetected = study.Exception{
	When: "detection_is_delayed", Cause: study.OtherMeasure,
	Reason: "This run also counts the packets that are lost before the failure is detected, which no protocol can prevent.",
}

// noBaseline is the exception for a ratio whose denominator may be 0.
func noBaseline(finding string) study.Exception {
	return study.Exception{
		When: finding + "_no_baseline", Cause: study.SmallSample,
		Reason: "The claim is a ratio to another protocol. This run either does not simulate that protocol, " +
			"or has too few scenarios to distinguish its mean from 0.",
	}
}

// strongerRBGP is the exception for a kind of event that R-BGP survives far better here than in the paper.
func strongerRBGP(kind string) study.Exception {
	return study.Exception{
		When: kind + "_stronger_rbgp", Cause: study.OtherMeasure,
		Reason: "In this run R-BGP affects under 1% as many ASes as BGP, unlike the paper's R-BGP, so it is not the same baseline. " +
			"Updates of the R-BGP simulated here name every root cause that the sender has learned.",
	}
}

// measureClaims records the ratios and conditions that the claims refer to.
func (p report) measureClaims() {
	for _, protocol := range []converge.Protocol{converge.RBGP, converge.RBGPNoRCI, converge.STAMP} {
		p.measureRatio("link_"+protocol.String(), protocol, transient, converge.BGP, transient, converge.Link)
	}
	for _, kind := range []converge.Kind{converge.TwoLinksApart, converge.TwoLinksSameAS, converge.AS} {
		p.measureRatio(kind.String()+"_stamp", converge.STAMP, transient, converge.RBGP, transient, kind)
		rbgpToBGP := p.sample(converge.RBGP, kind).ratio(transient, p.sample(converge.BGP, kind), transient)
		p.Condition(kind.String()+"_stronger_rbgp", rbgpToBGP.Value < 0.01 && rbgpToBGP.Sample >= study.FewestForVerdict)
	}
	p.measureRatio("seconds_stamp", converge.STAMP, beforeRelock(seconds, relockSeconds), converge.BGP, seconds, nearFailures...)
	p.measureRatio("seconds_dtia", converge.DTIA, seconds, converge.BGP, seconds, nearFailures...)

	p.measureRatio("link_stamp_before_relock", converge.STAMP, beforeRelock(transient, relockASes), converge.BGP, transient, converge.Link)
	p.Measure("despite_disjoint_share", p.sample(converge.STAMP, converge.Link).share(despiteDisjoint), study.Share)

	losesPackets := func(s sample) bool { return stats.Sum(s.values(transient)) > 0 }
	p.Condition("link_up_loses_with_siblings", losesPackets(p.sample(converge.BGP, converge.LinkUp)) && p.hasSiblings())
	p.Condition("rbgp_loses_with_siblings", losesPackets(p.sample(converge.RBGP, converge.Link)) && p.hasSiblings())
	p.Condition("detection_is_delayed", stats.OrNaN(p.rows[0].Detection) > 0)
	p.Condition("red_is_immediate", slices.ContainsFunc(p.rows, func(r row) bool { return r.Red != nil && *r.Red == "immediate" }))
}

// measureRatio records, for the claim about a finding, the ratio of one protocol's
// mean to a baseline protocol's mean over the given kinds of event.
func (p report) measureRatio(finding string, protocol converge.Protocol, of func(row) float64,
	baseline converge.Protocol, ofBaseline func(row) float64, over ...converge.Kind,
) {
	base := p.sample(baseline, over...)
	ratio := p.sample(protocol, over...).ratio(of, base, ofBaseline)
	p.Measure(finding+"_ratio", ratio, "times "+protocolNames[baseline]+"'s")
	// If the baseline's confidence interval includes 0, the ratio has no upper bound.
	p.Condition(finding+"_no_baseline", math.IsNaN(ratio.Value) || base.mean(ofBaseline).Low == 0)
}
