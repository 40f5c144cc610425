package failures

import (
	"github.com/valleyfree-project/valleyfree/internal/study"
)

var claims = append(appendixClaims(), []study.Claim{
	{
		Finding:     "dtia_link_saving",
		Statement:   "Fewer ASes receive a routing message under DTIA than under BGP",
		Source:      "DTIA thesis, section 5.3.2, figure 5.8",
		Exceptions:  []study.Exception{listedLinks, noVariance("dtia_link_saving")},
		Bounds:      study.Above(0),
		Holds:       "The mean number of ASes warned under BGP minus the mean under DTIA is {value}, which is above zero. Under BGP, every changed advertisement counts as a message.",
		DoesNotHold: "The mean number of ASes warned under BGP minus the mean under DTIA is {value}, which is not above zero. Under BGP, every changed advertisement counts as a message.",
	},
	theorem8("links_black_holing", "by the rules of tables 3.1 and 3.2", meshForPeersSet),
	theorem8("links_black_holing_mesh", "if tier-1 ASes forward their peers' packets to each other, as table 3.3 allows"),
	{
		Finding:     "dtia_link_draw_most",
		Statement:   "The worst of 70 random link failures among 54 ASes warns 49 ASes under DTIA",
		Source:      "DTIA thesis, section 5.3.2, figure 5.8",
		Measure:     "draws_rarer_side",
		Bounds:      study.AtLeast(0.025),
		Holds:       drawsOf70 + "Both shares are at least 2.5%, so 49 is within the central 95% of the draws.",
		DoesNotHold: drawsOf70 + "One share is below 2.5%, so 49 is outside the central 95% of the draws.",
	},
	{
		Finding:     "inside_link_draw_most",
		Statement:   "None of 37 random link failures inside a region warns more than half of the 54 ASes",
		Source:      "DTIA thesis, section 5.3.2, figure 5.8",
		Measure:     "inside_draws_at_most",
		Bounds:      study.AtLeast(0.05),
		Holds:       "This is so in {value} of all draws of 37 such links. The claim needs at least 5%.",
		DoesNotHold: "This is so in {value} of all draws of 37 such links, which is below the 5% that the claim needs.",
	},
	{
		Finding:   "traced_elsewhere_losing",
		Statement: "Failures are handled as in one region, except that a failed transit link between regions can leave ASes unreachable",
		Source:    "DTIA thesis, section 3.4.4",
		Exceptions: []study.Exception{
			{When: "no_border_traced", Cause: study.OtherMeasure, Reason: "No traced failure loses a packet, but none of the traced links joins two regions."},
			{When: "no_loss_in_traced_list", Cause: study.SmallSample, Reason: "None of the links listed in failures.traced_links loses a packet, but they are not a random sample of the graph's links."},
			{When: "no_loss_in_traced_part", Cause: study.SmallSample, Reason: "No traced failure loses a packet, but failures.traced_pairs does not cover all destinations."},
		},
		Bounds: study.Never,
		Holds:  "No failure of another link loses a packet once every AS is notified.",
		DoesNotHold: "Of the failures of other links, {value} can lose packets even if every AS is notified. In one region, none can. " +
			"Section 3.4.1 requires a path inside the region between any two of its ASes, and one failure can remove that path.",
	},
	{
		Finding:     "regions_link_saving",
		Statement:   "With regions, fewer ASes receive a message when a link fails",
		Source:      "DTIA thesis, section 5.3.2, figure 5.8",
		Exceptions:  []study.Exception{regionsUnused("regions_link_saving"), listedLinks, noVariance("regions_link_saving")},
		Bounds:      study.Above(0),
		Holds:       regionsSave,
		DoesNotHold: regionsDoNotSave,
	},
	{
		Finding:     "regions_as_saving",
		Statement:   "With regions, fewer ASes receive a message when an AS fails",
		Source:      "DTIA thesis, section 5.3.2, figure 5.9",
		Exceptions:  []study.Exception{regionsUnused("regions_as_saving"), listedASes, noVariance("regions_as_saving")},
		Bounds:      study.Above(0),
		Holds:       regionsSave,
		DoesNotHold: regionsDoNotSave,
	},
}...)

func appendixClaims() (claims []study.Claim) {
	for _, point := range appendixPoints {
		claims = append(claims, point.claim())
	}
	return claims
}

// theorem8 returns the claim of theorem 8 under one reading of the forwarding rules.
func theorem8(finding, reading string, exceptions ...study.Exception) study.Claim {
	return study.Claim{
		Finding:   finding,
		Statement: "No lasting packet loss occurs as long as another valid path exists, " + reading,
		Source:    "DTIA thesis, theorem 8",
		Exceptions: append(exceptions,
			study.Exception{
				When: "complete_rule", Cause: study.OtherMeasure,
				Reason: "This run sets dtia.notify to complete, and the theorem is about the thesis's own notification rule.",
			},
			study.Exception{
				When: finding + "_skipped", Cause: study.SmallSample,
				Reason: "No audited link failure loses a packet, but failures.audit_limit excluded the link failures that affect the most destinations.",
			},
			study.Exception{
				When: finding + "_listed", Cause: study.SmallSample,
				Reason: "None of the links listed in failures.links loses a packet when it fails, but they are not a random sample of the graph's links.",
			}),
		Bounds: study.Never,
		Holds: "None of the link failures in this run causes packet loss after all control packets have been delivered. " +
			"Losses before that are measured by the analysis convergence.",
		DoesNotHold: "The share of link failures after which packets can be lost although a valid path exists is {value}.",
	}
}

const (
	drawsOf70        = "The maximum is 49 or less in {draws_at_most} of all draws of 70 links, and 49 or more in {draws_at_least}. "
	regionsSave      = "The mean number of ASes that receive a message without regions minus the mean with regions is {value}, which is above zero."
	regionsDoNotSave = "The mean number of ASes that receive a message without regions minus the mean with regions is {value}, which is not above zero."
)

var (
	listedLinks = study.Exception{
		When: "listed_links", Cause: study.OtherMeasure,
		Reason: "This run fails only the links listed in failures.links, which are not a random sample of the graph's links.",
	}
	listedASes = study.Exception{
		When: "listed_ases", Cause: study.OtherMeasure,
		Reason: "This run fails only the ASes listed in failures.ases, which are not a random sample of the graph's ASes.",
	}
	meshForPeersSet = study.Exception{
		When: "mesh_for_peers", Cause: study.OtherMeasure,
		Reason: "This run sets dtia.mesh_for_peers, so tier-1 ASes forward packets in a way that tables 3.1 and 3.2 forbid.",
	}
	otherGraph = study.Exception{
		When: "other_graph", Cause: study.OtherMeasure,
		Reason: "The measure is the same as in the thesis, but this graph has {graph_ases} ASes and the thesis's graph has 54.",
	}
)

// noVariance is the exception for a sampled mean whose items all have the same value.
// Its confidence interval has zero width, which would make any verdict look certain.
func noVariance(finding string) study.Exception {
	return study.Exception{
		When: finding + "_no_variance", Cause: study.SmallSample,
		Reason: "All {sample} sampled failures give the same difference, so the sample does not show how much other failures may differ.",
	}
}

func regionsUnused(finding string) study.Exception {
	return study.Exception{
		When: finding + "_regions_unused", Cause: study.OtherMeasure,
		Reason: "Regions do not change the mean in this run, and none of the failed links joins two regions.",
	}
}
