package disjoint

import "github.com/valleyfree-project/valleyfree/internal/study"

const paper = "Li et al., "

var claims = []study.Claim{
	{
		Finding: "protected_share", Source: paper + "sections III and V.A",
		Statement: "A routing table has a primary and a backup route for every other domain",
		Measure:   "unprotected_share", Bounds: study.Never,
		Holds:       "Every chosen AS has two link-disjoint paths to every AS that it reaches. Like the paper, this ignores routing policy.",
		DoesNotHold: "Even without routing policy, the share of connected pairs of ASes that have no two link-disjoint paths is {value}.",
	},
	{
		Finding: "lost_to_policy", Source: paper + "sections V and VII",
		Statement: "Export policies are left to future work",
		Exceptions: []study.Exception{{
			Cause:  study.PaperIsSilent,
			Reason: "The paper does not model routing policy, so it has no figure to compare with.",
		}},
	},
	{
		Finding: "longest_backup", Source: paper + "section VI.B",
		Statement: "A packet header with room for 10 domains holds the backup route",
		Measure:   "beyond_header", Bounds: study.Never,
		Holds: "No link-disjoint backup path of the chosen pairs of ASes has more than 10 hops. " +
			"As in the paper, each domain counts as one hop; the analysis repair counts border routers instead.",
		DoesNotHold: "The link-disjoint backup path of at least one chosen pair of ASes has more than 10 hops.",
	},
}
