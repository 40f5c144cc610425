package convergence

import "github.com/valleyfree-project/valleyfree/internal/study"

var overview = study.Overview{
	Opening: []study.Sentence{{
		Topic: study.Proposals,
		Template: "While routing converges after a destination loses a provider link, the mean number of ASes that lose packets " +
			"is {link_bgp} under BGP and {link_stamp} under STAMP. The medians are {link_bgp_median} and {link_stamp_median}.",
	}},
	Populations: []study.Population{
		// These pool the scenarios of several kinds of event.
		study.FilteredBy("convergence.events", "(convergence_)?(updates|seconds).*|dtia_loops"),
	},
}
