package dtia

import "github.com/valleyfree-project/valleyfree/internal/study"

const appendix = "the thesis's appendix, XI.A"

// otherGraph applies to every run: the appendix's figures describe only its own graph.
var otherGraph = []study.Exception{{
	Cause: study.OtherMeasure,
	Reason: "The appendix describes one region cut out of a larger graph, with about 1.9 links per AS, and makes no claim about other graphs. " +
		"This graph has {links_per_as} links per AS. The key thesis.ripe cuts out the same region.",
}}

var claims = []study.Claim{
	{
		Finding:    "share_up_to_80",
		Statement:  "In a region of 11,335 ASes, 99.6% have at most 80 neighbours",
		Source:     appendix,
		Exceptions: otherGraph,
	},
	{
		Finding:   "entries_up_to_80",
		Statement: "The mean table of ASes with at most 80 neighbours has up to 24,611 entries, or 2.2 per other AS",
		Source:    appendix,
		Exceptions: []study.Exception{{
			Cause: study.PaperIsSilent,
			Reason: "The appendix gives the largest mean among three groups of ASes in another graph, and does not say which degrees each group covers. " +
				"This run gives one mean over all ASes with at most 80 neighbours.",
		}},
	},
	{
		Finding:    "entries_over_180",
		Statement:  "The mean table of ASes with over 180 neighbours has 46,127 entries, or 4.1 per other AS",
		Source:     appendix,
		Exceptions: otherGraph,
	},
}
