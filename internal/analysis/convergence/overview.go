package convergence

import (
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

var overview = study.Overview{
	Opening: []study.Sentence{{
		Topic: study.Proposals,
		Template: "When an AS loses one of its provider links, other ASes can lose packets to it until routing settles. " +
			"Under BGP, {link_bgp} ASes do on average, and the median is {link_bgp_median}. " +
			"Their mean total loss is {link_bgp_lost}, counting each second of each AS. " +
			"Under STAMP, a proposal that keeps a second route ready, it is {link_stamp_lost}.",
		Assumes: []string{
			"convergence.min_delay", "convergence.max_delay", "convergence.mrai", "convergence.mrai_jitter", "convergence.withdrawals", "convergence.timers",
			"convergence.detection_delay", "convergence.blue_provider", "convergence.red", "convergence.recolor",
		},
	}, {
		Topic: study.Accuracy, When: topo.Found("link_bgp_lost"),
		Template: "The traffic lost while routing settles depends on how BGP's timers are simulated, and other choices change it up to a hundredfold.",
	}},
	Populations: []study.Population{
		// These pool the scenarios of several kinds of event.
		study.FilteredBy("convergence.events", "(convergence_|mrai_)?(updates|seconds).*|(mrai_)?dtia_loops"),
	},
}
