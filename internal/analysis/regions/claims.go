package regions

import (
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

const thesis = "Ganhão, "

var (
	describesItsOwnGraph = []study.Exception{{
		Cause:  study.OtherMeasure,
		Reason: "The thesis gives this number to describe its own graph and regions, and does not claim it for other graphs.",
	}}
	listsDiffer = []study.Exception{{
		Cause: study.OtherMeasure,
		Reason: "A list in the thesis holds nearly all destinations that the AS across the border link reaches. " +
			"A list in this run holds only the destinations that policy allows a packet to reach after crossing that link. " +
			"The key thesis.chapter5 counts the lists as the thesis does.",
	}}
	maximumOfFifty = []study.Exception{{
		Cause: study.OtherMeasure,
		Reason: "The thesis gives the longest path taken by 50 packets. This run gives the longest path that any packet between the chosen pairs can take. " +
			"The key thesis.chapter5 draws 50 packets as the thesis does.",
	}}
	needsTwoRegions = []study.Exception{{
		When: "one_region", Cause: study.OtherMeasure,
		Reason: "The claim is about a graph with several regions, and this run has only one.",
	}}
)

var claims = []study.Claim{
	{
		Finding: "border_share", Source: thesis + "table 5.2",
		Statement:  "Of the 517 links, 253 (49%) are between regions",
		Exceptions: describesItsOwnGraph,
	},
	{
		Finding: "border_c2p", Source: thesis + "table 5.2",
		Statement:  "Of the links between regions, 37% are c2p",
		Exceptions: describesItsOwnGraph,
	},
	{
		Finding: "border_p2p", Source: thesis + "table 5.2",
		Statement:  "Of the links between regions, 56% are p2p",
		Exceptions: describesItsOwnGraph,
	},
	{
		Finding: "border_p2patt", Source: thesis + "table 5.2",
		Statement:  "Of the links between regions, 7% are p2patt",
		Exceptions: describesItsOwnGraph,
	},
	{
		Finding: "border_p2pbkp", Source: thesis + "table 5.2",
		Statement:  "No link between regions is p2pbkp",
		Exceptions: describesItsOwnGraph,
	},
	{
		Finding: "entries_share", Source: thesis + "figure 5.5",
		Statement:   "Tables have significantly fewer entries with regions",
		Exceptions:  needsTwoRegions,
		Bounds:      study.Between(0, 0.75),
		Holds:       "Tables with regions have {value} of the entries that they have with one region. This is at most 75%, our limit for a significant reduction.",
		DoesNotHold: "Tables with regions have {value} of the entries that they have with one region. This is above 75%, our limit for a significant reduction.",
	},
	{
		Finding: "mean_listed", Source: thesis + "table 5.3",
		Statement:  "The destination list of a strict border link has 23.7 destinations on average",
		Exceptions: listsDiffer,
	},
	{
		Finding: "listed_share", Source: thesis + "section 5.3.1",
		Statement:  "The destination list of a strict border link covers 87.7% of a region on average",
		Exceptions: listsDiffer,
	},
	{
		Finding: "mean_strict", Source: thesis + "figure 5.6",
		Statement:  "Tables have more strict entries than full entries, because many p2p links join the regions",
		Exceptions: needsTwoRegions,
		Measure:    "strict_minus_full", Bounds: study.Above(0),
		Holds:       "The mean number of strict entries minus the mean number of full entries is {value}, which is above zero. The cause was not tested.",
		DoesNotHold: "The mean number of strict entries minus the mean number of full entries is {value}, which is not above zero.",
	},
	{
		Finding: "ascending_share", Source: thesis + "figure 5.7",
		Statement: "Tables have only slightly fewer ascending entries with regions",
		Exceptions: []study.Exception{{
			Cause:  study.PaperIsSilent,
			Reason: "This run counts entries per destination. The thesis does not say whether it counts destinations, paths or links.",
		}},
	},
	{
		Finding: "delivered_rooted", Source: thesis + "theorem 10",
		Statement: "Every packet is delivered",
		Measure:   "lost_rooted", Bounds: study.Never,
		Holds:       "No packet between the chosen pairs of rooted ASes is lost. The theorem does not cover ASes that are not rooted.",
		DoesNotHold: "At least one packet between two rooted ASes is lost.",
	},
	{
		Finding: "no_longer_in_turn", Source: thesis + "section 5.3.3",
		Statement:   "For 92% of 50 pairs, the path is no longer with regions; a lower share is expected where there is less peering",
		Bounds:      study.Between(stats.Sampled(true).Share(46, 50).Low, 1),
		Holds:       "The share is {value}. This is at least 81%, the lower end of the 95% confidence interval for the thesis's 46 of 50 pairs.",
		DoesNotHold: "The share is {value}. This is below 81%, the lower end of the 95% confidence interval for the thesis's 46 of 50 pairs.",
	},
	{
		Finding: "hops_change", Source: thesis + "figure 5.10",
		Statement:   "Regions leave paths of up to 3 hops about the same, and shorten longer paths",
		Bounds:      study.AtMost(0),
		Holds:       "The claim implies a mean change of zero or less, and the mean change is {value}.",
		DoesNotHold: "The claim implies a mean change of zero or less, but the mean change is {value}.",
	},
	{
		Finding: "most_hops_single", Source: thesis + "section 5.3.3",
		Statement:  "With one region, the longest path has 6 hops",
		Exceptions: maximumOfFifty,
	},
	{
		Finding: "most_hops", Source: thesis + "section 5.3.3",
		Statement:  "With regions, the longest path has 4 hops",
		Exceptions: maximumOfFifty,
	},
	{
		Finding: "bgp_multipath_ratio", Source: thesis + "appendix, figure 6",
		Statement: "BGP with 14 paths per destination has larger tables than DTIA: about 700 entries, against 54 to 693",
		Exceptions: []study.Exception{
			{
				When: "other_path_limit", Cause: study.OtherMeasure,
				Reason: "The thesis uses 14 paths per destination, and the largest value in regions.bgp_paths is not 14.",
			},
			{
				When: "sampled_ases", Cause: study.SmallSample,
				Reason: "The ratio is for a sample of the ASes, and the error of that sample is not estimated. Set ases to all to get a verdict.",
			},
		},
		Bounds:      study.Above(1),
		Holds:       "The ratio of BGP's entries to DTIA's is {value}, which is above 1. As in the thesis, each AS has one prefix.",
		DoesNotHold: "The ratio of BGP's entries to DTIA's is {value}, which is not above 1. As in the thesis, each AS has one prefix.",
	},
}
