package disjoint

import "github.com/valleyfree-project/valleyfree/internal/study"

const paper = "Li et al., "

var claims = []study.Claim{
	{
		Finding: "protected_share", Source: paper + "sections III and V.A",
		Statement: "A routing table has a primary and a backup route for every other domain",
		Exceptions: []study.Exception{{
			Cause:  study.PaperIsSilent,
			Reason: "The paper assumes a network in which disjoint paths exist. It does not say that they exist in the Internet.",
		}},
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
		Statement: "The simulated packet header has room for 10 hops",
		Exceptions: []study.Exception{{
			Cause: study.OtherMeasure,
			Reason: "The 10 hops are a simulation setting for a network of five domains, not a bound on path length. " +
				"Also, pairs of ASes outside disjoint.pairs may have longer backup paths.",
		}},
	},
}
