package failures

import (
	"math"

	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

var claims = []study.Claim{
	{
		Finding:     "dtia_link_saving",
		Statement:   "Fewer ASes receive a routing message under DTIA than under BGP",
		Source:      "DTIA thesis, section 5.3.2, figure 5.8",
		Exceptions:  []study.Exception{listedLinks, noVariance("dtia_link_saving")},
		Bounds:      study.Above(0),
		Holds:       "The mean number of ASes warned under BGP minus the mean under DTIA is {value}, which is above zero. Under BGP, every changed advertisement counts as a message.",
		DoesNotHold: "The mean number of ASes warned under BGP minus the mean under DTIA is {value}, which is not above zero. Under BGP, every changed advertisement counts as a message.",
	},
	{
		Finding:   "links_black_holing",
		Statement: "No packet is lost as long as another valid path exists",
		Source:    "DTIA thesis, theorem 8",
		Exceptions: []study.Exception{
			{
				When: "complete_rule", Cause: study.OtherMeasure,
				Reason: "This run sets dtia.notify to complete, and the theorem is about the thesis's own notification rule.",
			},
			{
				When: "no_loss_but_skipped", Cause: study.SmallSample,
				Reason: "No audited link failure loses a packet, but failures.audit_limit excluded the link failures that affect the most destinations.",
			},
			{
				When: "no_loss_in_list", Cause: study.SmallSample,
				Reason: "None of the links listed in failures.links loses a packet when it fails, but they are not a random sample of the graph's links.",
			},
		},
		Bounds:      study.Never,
		Holds:       "None of the link failures in this run causes packet loss after all control packets have been delivered.",
		DoesNotHold: "The theorem allows no exception, and the share of link failures after which packets can be lost although a valid path exists is {value}.",
	},
	{
		Finding:     "dtia_no_mesh_under_5",
		Statement:   "Of 66 link failures among 54 ASes, 70% warn fewer than 5 ASes under DTIA",
		Source:      "DTIA thesis, appendix, figure 7",
		Exceptions:  []study.Exception{otherGraph, listedLinks},
		Bounds:      appendixDTIA,
		Holds:       "The share is {value}. This is within {dtia_low} to {dtia_high}, the 95% interval of the thesis's 66 failures.",
		DoesNotHold: "The share is {value}. This is outside {dtia_low} to {dtia_high}, the 95% interval of the thesis's 66 failures.",
	},
	{
		Finding:   "bgp_withdrawn_5_or_fewer",
		Statement: "Of 66 link failures among 54 ASes, 8% send a withdrawal to 5 ASes or fewer under BGP",
		Source:    "DTIA thesis, appendix, figure 7",
		Exceptions: []study.Exception{otherGraph, listedLinks, {
			When: "fewer_withdrawals", Cause: study.OtherMeasure,
			Reason: "The share is above {bgp_low} to {bgp_high}, the 95% interval of the thesis's 66 failures. " +
				"This run counts only permanent withdrawals, while the thesis's simulator also sends temporary ones, so a higher share does not contradict the thesis.",
		}},
		Bounds:      appendixBGP,
		Holds:       "The share is {value}. This is within {bgp_low} to {bgp_high}, the 95% interval of the thesis's 66 failures.",
		DoesNotHold: "The share is {value}. This is outside {bgp_low} to {bgp_high}, the 95% interval of the thesis's 66 failures.",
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
}

const (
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

// Figure 7 of the thesis's appendix is based on this many link failures and ASes.
const appendixFailures, appendixASes = 66, 54

// The 95% confidence intervals of the two shares in that figure.
var appendixDTIA, appendixBGP = appendixInterval(0.70), appendixInterval(0.08)

func appendixInterval(share float64) study.Bounds {
	e := stats.Sampled(true).Share(int(math.Round(share*appendixFailures)), appendixFailures)
	return study.Between(e.Low, e.High)
}
