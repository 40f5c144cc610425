// Package analysis declares the analyses: for each, its tables, its work items
// and what it shows. The algorithms are elsewhere, and so is the runner.
package analysis

import "github.com/valleyfree-project/valleyfree/internal/study"

// Catalog is every analysis, in running order.
var Catalog = study.Catalog{
	ReadGraph: ReadGraph,
	Analyses: []*study.Analysis{
		topologyAnalysis,

		bgpAnalysis,

		dtiaAnalysis,

		stampAnalysis,

		disjointAnalysis,

		regionsAnalysis,

		failuresAnalysis,

		convergenceAnalysis,

		repairAnalysis,

		healingAnalysis,
	},
}
