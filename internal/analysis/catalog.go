// Package analysis lists all analyses. Each analysis is a package below this one, which
// declares its study keys, tables, jobs, findings and figures. The algorithms are in
// the library packages, and package study runs the analyses.
package analysis

import (
	"github.com/valleyfree-project/valleyfree/internal/analysis/bgp"
	"github.com/valleyfree-project/valleyfree/internal/analysis/convergence"
	"github.com/valleyfree-project/valleyfree/internal/analysis/disjoint"
	"github.com/valleyfree-project/valleyfree/internal/analysis/dtia"
	"github.com/valleyfree-project/valleyfree/internal/analysis/exposure"
	"github.com/valleyfree-project/valleyfree/internal/analysis/failures"
	"github.com/valleyfree-project/valleyfree/internal/analysis/fidelity"
	"github.com/valleyfree-project/valleyfree/internal/analysis/healing"
	"github.com/valleyfree-project/valleyfree/internal/analysis/observed"
	"github.com/valleyfree-project/valleyfree/internal/analysis/regions"
	"github.com/valleyfree-project/valleyfree/internal/analysis/repair"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stamp"
	"github.com/valleyfree-project/valleyfree/internal/analysis/thesis"
	"github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/present/document"
)

// Catalog has every analysis. The topology runs first, and the others in this order.
var Catalog = topology.Catalog(
	observed.Analysis,
	exposure.Analysis,
	bgp.Analysis,
	fidelity.Analysis,
	dtia.Analysis,
	stamp.Analysis,
	disjoint.Analysis,
	regions.Analysis,
	failures.Analysis,
	convergence.Analysis,
	repair.Analysis,
	healing.Analysis,
	thesis.Analysis,
	thesis.RIPE,
	thesis.Adoption,
	thesis.Multihoming,
).WithDocument(document.Of)
