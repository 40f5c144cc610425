package exposure

import (
	"context"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/internal/analysis/observed"
	"github.com/valleyfree-project/valleyfree/internal/kernel/edit"
	"github.com/valleyfree-project/valleyfree/internal/routing"
	"github.com/valleyfree-project/valleyfree/internal/whatif"
)

// fromCones is the evidence of a model that has only a file of customer cones.
const fromCones = "cones"

// routes says which routes carry the load. Its fields are those of [TotalsRow].
type routes struct {
	Model, Evidence string
	ObservedShare   float64
}

func (r routes) areCalibrated() bool { return r.Model == observed.Observed }

func (j *job) describeRoutes(model *routing.Model, e observed.Evidence) routes {
	if model == nil {
		return routes{Model: observed.Textbook, Evidence: observed.NoRoutes}
	}
	if e.Routes == nil {
		return routes{Model: observed.Observed, Evidence: fromCones}
	}
	var seen, total float64
	for _, n := range j.Graph.Nodes() {
		total += j.destinations.of(n)
	}
	for _, origin := range e.Routes.Origins() {
		if n, ok := j.Graph.Node(origin); ok {
			seen += j.destinations.of(n)
		}
	}
	return routes{observed.Observed, e.Source(), seen / total}
}

// fail is [exposure.Result.Fail], with the loads of the study's model.
func (j *job) fail(ctx context.Context, r *exposure.Result, failure sweep.Failure) (*exposure.Aftermath, error) {
	after, err := r.Fail(ctx, failure)
	if err != nil || !j.routes.areCalibrated() {
		return after, err
	}
	model, _, err := observed.Model(ctx, j.World)
	if err != nil {
		return nil, err
	}
	loads, err := whatif.CalibratedLoads(ctx, model, j.Graph, edit.Fail(j.Graph, failure.Links, failure.ASes), j.Workers, j.Reporter)
	after.LinkLoad, after.ASLoad = loads.Links, loads.ASes
	return after, err
}

// hasEvidence reports whether the loads rest on evidence of real routes. The tables of
// Version 1 have no model, and were computed by the textbook.
func (t TotalsRow) hasEvidence() bool { return t.Model == observed.Observed }
