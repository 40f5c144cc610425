package failures

import "github.com/valleyfree-project/valleyfree/internal/study"

var overview = study.Overview{
	Opening: []study.Sentence{{
		Topic: study.Proposals,
		Template: "Fewer than five ASes are notified of a link failure in {bgp_under_5} of cases under BGP, " +
			"and in {dtia_under_5} under DTIA, a proposal that routes with a map of all links. " +
			"Under DTIA, {links_black_holing} of the link failures checked can lose packets while a valid path remains. " +
			"That share depends on whether tier-1 ASes forward their peers' packets to each other, which DTIA's specification both forbids and allows.",
	}, {
		Topic:    study.Proposals,
		Template: "If tier-1 ASes forward their peers' packets to each other, {links_black_holing_mesh} of the link failures checked can lose packets under DTIA.",
	}},
	Populations: []study.Population{
		study.SelectedBy("failures.links", ".*link.*|.*_5.*|dtia_complete_price|failures_disconnected"),
		study.SelectedBy("failures.ases", ".*_as_.*|critical_ases|as_failures|failures_disconnected"),
		study.SelectedBy("failures.traced_links", "traced_.*"),
		study.FilteredBy("failures.traced_pairs", "traced_.*losing.*|traced_failures"),
		study.FilteredBy("failures.sets", "critical_sets"),
		// Failures over this limit are not checked for lost packets.
		study.FilteredBy("failures.audit_limit", ".*black_hol.*|dtia_complete_.*|link_failures_silence"),
	},
}
