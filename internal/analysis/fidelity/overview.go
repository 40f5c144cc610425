package fidelity

import (
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

var isScored = topo.Found("predicted_exact_share")

var overview = study.Overview{
	ChecksModel: true,
	Opening: []study.Sentence{{
		Topic: study.Accuracy, When: isScored,
		Template: "The model was checked against the routes in the dumps. Calibrated on some feeds, it predicts {predicted_exact_share} of the other feeds' paths exactly. " +
			"The textbook routing policy, which the papers' analyses use, predicts {exact_share} of all observed paths.",
	}, {
		Topic: study.Accuracy, When: func(p *study.Page) bool { return !isScored(p) && topo.Found("exact_share")(p) },
		Template: "The textbook routing policy predicts {exact_share} of the paths in the dumps exactly.",
	}, {
		Topic: study.Accuracy, When: func(p *study.Page) bool { return topo.InferredShare(p) > 0.5 },
		Template: "That check is optimistic, because most links were inferred from the same paths.",
	}},
}
