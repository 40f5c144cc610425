package thesis

import "github.com/valleyfree-project/valleyfree/internal/study"

const (
	thesis   = "Ganhão, "
	appendix = "the thesis's appendix, "

	wholeRegion = " Section 3.4.1 requires every AS to reach its whole region, which would make every list complete."

	usualDraw   = "Of all draws of 50 packets, {value} have a longest path at least as extreme as the thesis's. The tolerance is that this share is 2.5% or more."
	unusualDraw = "Of all draws of 50 packets, only {value} have a longest path at least as extreme as the thesis's. The tolerance is that this share is 2.5% or more."
)

var chapter5Claims = []study.Claim{
	{
		Finding: "mean_listed", Source: thesis + "table 5.3",
		Statement:   "The destination list of a strict border link has 23.7 destinations on average",
		Bounds:      study.Between(23.72-1.43, 23.72+1.43),
		Holds:       "The mean is {value}. This is within 22.3 to 25.2, the thesis's mean with a tolerance of its standard deviation.",
		DoesNotHold: "The mean is {value}. This is outside 22.3 to 25.2, the thesis's mean with a tolerance of its standard deviation." + wholeRegion,
	},
	{
		Finding: "listed_share", Source: thesis + "section 5.3.1",
		Statement:   "The destination list of a strict border link covers 87.7% of a region on average",
		Bounds:      study.Between(0.877-1.43/27, 0.877+1.43/27),
		Holds:       "The mean is {value}. This is within 82.4% to 93%, the thesis's mean with a tolerance of its standard deviation.",
		DoesNotHold: "The mean is {value}. This is outside 82.4% to 93%, the thesis's mean with a tolerance of its standard deviation." + wholeRegion,
	},
	{
		Finding: "longest_single", Source: thesis + "section 5.3.3",
		Statement: "With one region, the longest path of 50 packets has 6 hops",
		Measure:   "longest_single_tail", Bounds: study.AtLeast(0.025), Holds: usualDraw, DoesNotHold: unusualDraw,
	},
	{
		Finding: "longest_regions", Source: thesis + "section 5.3.3",
		Statement: "With regions, the longest path of 50 packets has 4 hops",
		Measure:   "longest_regions_tail", Bounds: study.AtLeast(0.025), Holds: usualDraw, DoesNotHold: unusualDraw,
	},
}

// appendixFindings are the findings of the analysis dtia that describe the appendix's graph.
var appendixFindings = []string{"share_up_to_80", "entries_up_to_80", "entries_over_180"}

var otherSize = []study.Exception{{
	When: "other_size", Cause: study.OtherMeasure,
	Reason: "The appendix's graph has 11,335 ASes and about 21,000 links. This one has {topology_ases} and {topology_links}, and a comparison needs both within 25%.",
}}

// smallASEntries is the appendix's bound on the entries per other AS, for ASes with at most 80 neighbours.
const smallASEntries = 24611. / 11334

var ripeClaims = []study.Claim{
	{
		Finding: "dtia_share_up_to_80", Source: appendix + "XI.A",
		Statement:  "In a region of 11,335 ASes, 99.6% have at most 80 neighbours",
		Exceptions: otherSize, Bounds: study.Between(0.992, 0.998),
		Holds:       "The share is {value}. This is within 99.2% to 99.8%, which allows half to twice the appendix's share of larger ASes.",
		DoesNotHold: "The share is {value}. This is outside 99.2% to 99.8%, which allows half to twice the appendix's share of larger ASes.",
	},
	{
		Finding: "dtia_entries_up_to_80", Source: appendix + "XI.A",
		Statement: "The mean table of ASes with at most 80 neighbours has up to 24,611 entries, or 2.2 per other AS",
		Exceptions: []study.Exception{otherSize[0], {
			When: "within_entries_bound", Cause: study.PaperIsSilent,
			Reason: "The mean of all these ASes is {value}, which is within the appendix's bound of 2.17. But the appendix bounds each of three groups, and does not say which degrees they cover.",
		}},
		Bounds:      study.AtMost(smallASEntries),
		DoesNotHold: "The mean is {value}, which is over the appendix's bound of 2.17.",
	},
	{
		Finding: "dtia_entries_over_180", Source: appendix + "XI.A",
		Statement:  "The mean table of ASes with over 180 neighbours has 46,127 entries, or 4.1 per other AS",
		Exceptions: otherSize, Bounds: study.Between(0.75*46127/11334, 1.25*46127/11334),
		Holds:       "The mean is {value}. This is within 3.05 to 5.09, the appendix's figure with a tolerance of 25%.",
		DoesNotHold: "The mean is {value}. This is outside 3.05 to 5.09, the appendix's figure with a tolerance of 25%.",
	},
}

const (
	churnIsASes = " As in the appendix's figure 7, churn is the number of ASes warned."
	isBelowZero = "The mean change is {value}, which is below zero." + churnIsASes
	isNotBelow  = "The mean change is {value}, which is not below zero." + churnIsASes

	onlyDirection = " The appendix quotes a ratio of 1.6 from another study without saying for which events, so only the direction is judged."
	isAboveOne    = "The ratio is {value}, which is above 1." + onlyDirection
	isNotAboveOne = "The ratio is {value}, which is not above 1." + onlyDirection
)

var multihomingClaims = []study.Claim{
	{
		Finding: "dtia_change", Source: thesis + "section 3.3.3; appendix, XI.C",
		Statement: "More providers per AS lower DTIA's churn",
		Bounds:    study.Below(0), Holds: isBelowZero, DoesNotHold: isNotBelow,
	},
	{
		// Section 3.3.3 exempts the link of a single-homed stub, and the first step ends that exemption.
		Finding: "dtia_later_change", Source: thesis + "section 3.3.3",
		Statement: "Among ASes that are already multihomed, more providers lower DTIA's churn",
		Bounds:    study.Below(0), Holds: isBelowZero, DoesNotHold: isNotBelow,
	},
	{
		Finding: "bgp_change", Source: appendix + "XI.C",
		Statement:   "More providers per AS raise BGP's churn, counted in ASes",
		Bounds:      study.Above(0),
		Holds:       "The mean change is {value}, which is above zero." + churnIsASes,
		DoesNotHold: "The mean change is {value}, which is not above zero." + churnIsASes,
	},
	{
		Finding: "link_updates_ratio", Source: appendix + "XI.C",
		Statement: "More providers per AS raise BGP's churn, counted in updates after a link failure",
		Bounds:    study.Above(1), Holds: isAboveOne, DoesNotHold: isNotAboveOne,
	},
	{
		Finding: "withdrawal_updates_ratio", Source: appendix + "XI.C",
		Statement: "More providers per AS raise BGP's churn, counted in updates after a prefix is withdrawn",
		Bounds:    study.Above(1), Holds: isAboveOne, DoesNotHold: isNotAboveOne,
	},
}

var adoptionClaims = []study.Claim{{
	Finding: "most_stranded", Source: appendix + "IX",
	Statement: "Deployment from the bottom up keeps each region convex, so that no two of its ASes need BGP to reach each other",
	Exceptions: []study.Exception{{
		When: "some_stranded", Cause: study.PaperIsSilent,
		Reason: "The appendix does not say which adopters form one region. If each connected group does, the regions are not convex: " +
			"it is not enough that each AS waits for its customers, because a shared customer joins its providers but gives them no transit.",
	}},
	Bounds: study.Never,
	Holds:  "At every stage, each of the pairs tried that lies in one island has a valid path inside it.",
}}
