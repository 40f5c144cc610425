package convergence

import (
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/converge"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// The STAMP paper counts affected ASes in a graph whose size it does not give. So the
// claims compare ratios between protocols, and allow a factor of two around the paper's ratio.
var claims = []study.Claim{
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
		Statement:  "Under R-BGP, a link failure causes transient problems for very few ASes",
		Exceptions: []study.Exception{noBaseline("link_rbgp")},
		Measure:    "link_rbgp_ratio", Bounds: study.AtMost(0.01),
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
		DoesNotHold: "Some ASes lose packets in {link_up_bgp_harmed} of the scenarios, and the claim allows none.",
	},
	{
		Finding: "core_link_bgp", Source: "STAMP paper, lemma 3.2",
		Statement:   "A withdrawal in the uphill part of a path causes no transient problem under BGP",
		Bounds:      study.Never,
		Holds:       "No AS loses packets in any of the {sample} scenarios.",
		DoesNotHold: "Some ASes lose packets in {core_link_bgp_harmed} of the scenarios, and the claim allows none.",
	},
	{
		Finding: "dtia_loops", Source: "DTIA thesis, theorem 7",
		Statement: "A transient loop under DTIA involves at most two neighbouring ASes",
		Bounds:    study.Never,
		Holds:     "None of the {sample} scenarios has a loop of any length.",
		DoesNotHold: "Packets loop in {dtia_loops} of the scenarios. Every such loop has three or more ASes, " +
			"because the simulation follows table 4.9 of the thesis and never returns a packet to the AS that sent it.",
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
		Finding: "seconds_dtia", Source: "DTIA thesis, abstract",
		Statement:  "DTIA converges faster than BGP",
		Exceptions: []study.Exception{noBaseline("seconds_dtia")},
		Measure:    "seconds_dtia_ratio", Bounds: study.AtMost(1),
		Holds:       "DTIA's mean time is {value}, which is within the limit of 1.",
		DoesNotHold: "DTIA's mean time is {value}, which is over the limit of 1.",
	},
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
		p.Condition(kind.String()+"_stronger_rbgp", rbgpToBGP.Value < 0.01)
	}
	p.measureRatio("seconds_stamp", converge.STAMP, secondsBeforeRelock, converge.BGP, seconds, nearFailures...)
	p.measureRatio("seconds_dtia", converge.DTIA, seconds, converge.BGP, seconds, nearFailures...)

	losesPackets := stats.Sum(p.sample(converge.BGP, converge.LinkUp).values(transient)) > 0
	p.Condition("link_up_loses_with_siblings",
		losesPackets && slices.ContainsFunc(topo.ASTable.Rows(p.Page), func(r topo.ASRow) bool { return r.Siblings > 0 }))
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

// secondsBeforeRelock is STAMP's convergence time without the deferred withdrawal of
// red routes. The paper has no such step, so its claim is compared with this time.
func secondsBeforeRelock(r row) float64 {
	if r.RelockSeconds == nil {
		return r.Seconds
	}
	return r.Seconds - *r.RelockSeconds
}
