package failures

import (
	dtiastudy "github.com/valleyfree-project/valleyfree/internal/analysis/dtia"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

const opening = "DTIA is a proposal to route with a map of all links. Under DTIA, {dtia_under_5} of link failures send a message to fewer than five ASes; " +
	"under BGP, {bgp_under_5} do. DTIA can lose packets for good, although a path remains, after {links_black_holing} of link failures"

// hasMeshReading reports whether the run counted black holes under both readings. The
// folders of earlier releases have only the strict one.
var hasMeshReading = topo.Found("links_black_holing_mesh")

func hasCompleteRule(p *study.Page) bool {
	return dtiastudy.Section.Of(p.Settings).Notify == "complete"
}

// underThesisRule returns the opening sentence for some of the runs that follow the thesis's notification rule.
func underThesisRule(when func(*study.Page) bool, ending string) study.Sentence {
	return study.Sentence{
		Topic: study.Proposals, Template: opening + ending, Assumes: []string{"dtia.tier1_mesh"},
		When: func(p *study.Page) bool { return !hasCompleteRule(p) && when(p) },
	}
}

var overview = study.Overview{
	Opening: []study.Sentence{
		underThesisRule(func(p *study.Page) bool { return reading(p) == strictReading && hasMeshReading(p) },
			" by one reading of its rules, and after {links_black_holing_mesh} by the other."),
		underThesisRule(func(p *study.Page) bool { return reading(p) == meshReading },
			". This run follows the more lenient of two readings of its rules."),
		underThesisRule(func(p *study.Page) bool { return reading(p) == strictReading && !hasMeshReading(p) },
			". This run follows the stricter of two readings of its rules."),
		{
			Topic: study.Proposals, When: hasCompleteRule, Assumes: []string{"dtia.tier1_mesh"},
			Template: opening + ". These figures are not those of the published DTIA: this run uses the complete notification rule (dtia.notify), " +
				"which sends more messages in order to prevent those losses.",
		},
	},
	Populations: []study.Population{
		study.SelectedBy("failures.links", ".*link.*|.*_[13]?5.*|dtia_complete_price|failures_disconnected"),
		study.SelectedBy("failures.ases", ".*_as_.*|critical_ases|as_failures|failures_disconnected"),
		study.SelectedBy("failures.traced_links", "traced_.*"),
		study.FilteredBy("failures.traced_pairs", "traced_.*losing.*|traced_failures"),
		study.FilteredBy("failures.sets", "critical_sets"),
		// Failures over this limit are not checked for lost packets.
		study.FilteredBy("failures.audit_limit", ".*black_hol.*|dtia_complete_.*|link_failures_silence"),
	},
}
