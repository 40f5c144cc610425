package convergence

import (
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

var overview = study.Overview{
	Opening: []study.Sentence{{
		Topic: study.Proposals,
		Template: "When an AS loses one of its provider links, packets to it are lost until routing settles. The mean loss is {link_bgp_lost} under BGP, " +
			"and {link_stamp_lost} under STAMP, a proposal that keeps a second route ready. An AS-second is one AS's packets for one second. " +
			"The number of ASes that lose any packet under BGP has a mean of {link_bgp} and a median of {link_bgp_median}.",
	}, {
		Topic: study.Accuracy, When: topo.Found("link_bgp_lost"),
		Template: "The traffic lost while routing settles depends on how BGP's timers are simulated, and other choices change it up to a hundredfold.",
	}},
	Populations: []study.Population{
		// These pool the scenarios of several kinds of event.
		study.FilteredBy("convergence.events", "(convergence_|mrai_)?(updates|seconds).*|(mrai_)?dtia_loops"),
	},
}
