// Package query answers questions about one AS or one pair of ASes. It computes routes
// from a run's graph and settings, so the run need not include those analyses.
package query

import (
	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/compute/stamp"
	"github.com/valleyfree-project/valleyfree/internal/routing"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Run is a finished run that can be queried.
type Run struct {
	*study.View

	// The options of the routing schemes, as the run's settings give them.
	DTIA        dtia.Options
	STAMP       stamp.Options
	SearchLimit int // of the search for a valley-free pair of disjoint paths

	// Routing is the calibrated model, or nil if the run routes by the textbook.
	Routing *routing.Model
}

func (r *Run) node(asn topology.ASN) (topology.Node, error) {
	n, ok := r.Graph.Node(asn)
	if !ok {
		return n, settings.Errorf("", "AS %d is not in the graph of %s", asn, r.Dir)
	}
	return n, nil
}
