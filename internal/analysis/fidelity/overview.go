package fidelity

import "github.com/valleyfree-project/valleyfree/internal/study"

var overview = study.Overview{
	Opening: []study.Sentence{{
		Topic: study.Accuracy,
		Template: "The model predicts exactly the observed route for {exact_share} of the AS pairs in the BGP dumps. " +
			"If the graph was inferred from those same dumps, this share overstates the model's accuracy.",
	}},
}
