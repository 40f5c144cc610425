package convergence

import "github.com/valleyfree-project/valleyfree/internal/study"

var overview = study.Overview{
	Opening: []study.Sentence{{
		Topic: study.Proposals,
		Template: "After a destination loses a provider link, the mean traffic to it that is lost until routing has converged is " +
			"{link_bgp_lost} under BGP, {link_stamp_lost} under STAMP and {link_dtia_lost} under DTIA, without the ASes that never recover. " +
			"One AS-second is all packets of one AS for one second. The values for BGP and STAMP depend on whether withdrawals wait for BGP's advertisement timer.",
	}, {
		Topic: study.Proposals,
		Template: "While routing converges after a destination loses a provider link, the mean number of ASes that lose packets " +
			"is {link_bgp} under BGP and {link_stamp} under STAMP. The medians are {link_bgp_median} and {link_stamp_median}.",
	}},
	Populations: []study.Population{
		// These pool the scenarios of several kinds of event.
		study.FilteredBy("convergence.events", "(convergence_|mrai_)?(updates|seconds).*|(mrai_)?dtia_loops"),
	},
}
