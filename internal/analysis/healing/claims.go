package healing

import "github.com/valleyfree-project/valleyfree/internal/study"

const (
	paper = "Keith and Ramachandran, "

	smallerTables = "Tunnels enlarge routing tables less than tags do"
)

// The reasons that the claims about both schemes share.
const (
	allHealed    = "Every split that meets the preconditions is healed. A viable path is taken to be a valley-free one."
	notAllHealed = "The share of these splits that is not healed is {value}. A viable path is taken to be a valley-free one."
)

var claims = []study.Claim{
	{
		Finding: "healable_tags", Source: paper + "sections II and V.C",
		Statement: "Tags heal every split that meets the preconditions",
		Measure:   "unhealed_tags", Bounds: study.Never, Holds: allHealed, DoesNotHold: notAllHealed,
	},
	{
		Finding: "healable_tunnel", Source: paper + "sections II and V.C",
		Statement: "Tunnels heal every split that meets the preconditions",
		Measure:   "unhealed_tunnel", Bounds: study.Never, Holds: allHealed, DoesNotHold: notAllHealed,
	},
	{
		Finding: "recovery_tags", Source: paper + "section V.C",
		Statement: "Recovery is slower under tags than under tunnels",
		Measure:   "recovery_tags_minus_tunnel", Bounds: study.Above(0),
		Holds: "On the splits that both schemes heal, the sides reconnect later under tags by a mean of {value}, which is above zero. " +
			"The order follows from the model, in which tunnels wait for no BGP update. Interior routing is not timed under either scheme, and the paper gives no times for it.",
		DoesNotHold: "On the splits that both schemes heal, the mean recovery time under tags minus that under tunnels is {value}, which is not above zero.",
	},
	{
		Finding: "inbound_recovery_tags", Source: paper + "section III",
		Statement: "Healing may take long if the sides announce their prefixes only after the split",
		Exceptions: []study.Exception{{
			Cause:  study.PaperIsSilent,
			Reason: "The paper gives no recovery time, does not say what time counts as long, and does not give its routers' advertisement intervals.",
		}},
	},
	{
		Finding: "stretch_tunnel", Source: paper + "section V.C",
		Statement:   "Tunnels give longer paths than tags do",
		Bounds:      study.Above(1),
		Holds:       "The mean ratio of path lengths under tunnels to those under tags is {value}, which is above 1.",
		DoesNotHold: "The mean ratio of path lengths under tunnels to those under tags is {value}, which is not above 1.",
	},
	{
		Finding: "updated_tags", Source: paper + "section III",
		Statement:   "Under tags, a split causes BGP updates",
		Bounds:      study.Above(0),
		Holds:       "The mean number of ASes that receive an update about the split AS's prefixes is {value}, which is above zero.",
		DoesNotHold: "No AS receives an update about the split AS's prefixes; the claim needs a mean above zero.",
	},
	{
		Finding: "updated_tunnel", Source: paper + "section IV",
		Statement:   "Under tunnels, a split causes no BGP updates",
		Bounds:      study.Never,
		Holds:       "In the splits tried, no AS receives a changed AS path for a prefix of the split AS.",
		DoesNotHold: "In at least one split, an AS receives a changed AS path for a prefix of the split AS.",
	},
	{
		Finding: "real_prefixes", Source: paper + "sections II and V.C",
		Statement: smallerTables,
		Exceptions: []study.Exception{{
			Cause: study.OtherMeasure,
			Reason: "No input gives the prefixes of the split ASes. The run assumes one prefix per AS, which fixes both table sizes in advance. " +
				"Add a pfx2as file or a routing table dump to compare real sizes.",
		}},
	},
	{
		Finding: "real_extra_prefixes_tags", Source: paper + "sections II and V.C",
		Statement: smallerTables,
		Exceptions: []study.Exception{{
			When: "depends_on_border_routers", Cause: study.PaperIsSilent,
			Reason: "The result depends on the number of border routers, which is unknown for an AS without a router map. " +
				"Tunnels add fewer prefixes than tags with one border router per side, but not with one per link.",
		}},
		Measure: "tag_prefixes_per_loopback", Bounds: study.Above(1),
		Holds: "The ratio of the prefixes that tags add to those that tunnels add is {value}, which is above 1. " +
			"This assumes the worse case for tunnels: an AS without a router map has one border router per link.",
		DoesNotHold: "The ratio of the prefixes that tags add to those that tunnels add is {value}, which is not above 1. " +
			"This assumes the better case for tunnels: an AS without a router map has one border router per side.",
	},
	{
		Finding: "looped", Source: paper + "propositions 1 and 2",
		Statement:   "Neither tags nor tunnels create forwarding loops",
		Bounds:      study.Never,
		Holds:       "Every flow was traced hop by hop along the stable routes, and none entered a loop.",
		DoesNotHold: "Every flow was traced hop by hop along the stable routes, and at least one entered a loop.",
	},
}
