package failures

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/study"
)

const opening = "Fewer than five ASes are notified of a link failure in {bgp_under_5} of cases under BGP, " +
	"and in {dtia_under_5} under DTIA, a proposal that routes with a map of all links. " +
	"Under DTIA, {links_black_holing} of the link failures checked can lose packets while a valid path remains"

// hasMeshReading reports whether the run counted black holes under both readings. The
// folders of earlier releases have only the strict one.
func hasMeshReading(p *study.Page) bool {
	return slices.ContainsFunc(p.Findings, func(f study.Finding) bool { return f.Name == "links_black_holing_mesh" })
}

var overview = study.Overview{
	Opening: []study.Sentence{{
		Topic: study.Proposals, When: func(p *study.Page) bool { return reading(p) == strictReading && hasMeshReading(p) },
		Template: opening + ", or {links_black_holing_mesh} if tier-1 ASes forward their peers' packets to each other. DTIA's specification both forbids and allows that.",
	}, {
		Topic: study.Proposals, When: func(p *study.Page) bool { return reading(p) == meshReading },
		Template: opening + meshReading + ". DTIA's specification both forbids and allows that, and this run measures only the case that it is allowed.",
	}, {
		Topic: study.Proposals, When: func(p *study.Page) bool { return !hasMeshReading(p) },
		Template: opening + strictReading + ".",
	}},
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
