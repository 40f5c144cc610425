package fidelity

import "github.com/valleyfree-project/valleyfree/internal/study"

var overview = study.Overview{
	Opening: []study.Sentence{{
		Topic: study.Accuracy,
		Template: "The calibrated routing model predicts {predicted_exact_share} of the paths exactly for feeds that it was not given. " +
			"The textbook policy, which the papers' analyses use, predicts {exact_share}.",
	}},
}
