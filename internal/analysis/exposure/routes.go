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

// analyze fails every link and AS. If model is not nil, the loads follow its routes. The
// disconnected pairs are the same under every model.
func (j *job) analyze(ctx context.Context, model *routing.Model, opts exposure.Options) (*exposure.Result, error) {
	if model == nil {
		return exposure.Analyze(ctx, j.Graph, opts)
	}
	withoutCountries := opts
	withoutCountries.Countries = nil
	r, err := exposure.Analyze(ctx, j.Graph, withoutCountries)
	if err != nil {
		return nil, err
	}
	task := j.Reporter.Start("calibrated routes", "destinations", int64(j.Graph.Len()))
	defer task.Done()
	loads, err := model.Loads(ctx, opts, task.Add)
	if err != nil {
		return nil, err
	}
	for i, l := range loads.Links {
		r.Links[i].Load, r.Links[i].LoadShare = l.Load, l.Share
	}
	for n, l := range loads.ASes {
		r.ASes[n].Load, r.ASes[n].LoadShare = l.Load, l.Share
	}
	r.Hegemony, r.Transit = loads.Hegemony, loads.Transit
	return r, nil
}

// fail is [exposure.Result.Fail], with the loads of model unless that is nil.
func (j *job) fail(ctx context.Context, model *routing.Model, r *exposure.Result, failure sweep.Failure) (*exposure.Aftermath, error) {
	after, err := r.Fail(ctx, failure)
	if err != nil || model == nil {
		return after, err
	}
	loads, err := whatif.CalibratedLoads(ctx, model, j.Graph, edit.Fail(j.Graph, failure.Links, failure.ASes), j.Workers, j.Reporter)
	after.LinkLoad, after.ASLoad = loads.Links, loads.ASes
	return after, err
}

// describeModel fills in the columns that say which routes carry the load.
func (j *job) describeModel(t *TotalsRow, model *routing.Model, e observed.Evidence) {
	t.Model, t.Evidence = observed.Textbook, observed.NoRoutes
	if model == nil {
		return
	}
	t.Model, t.Evidence = observed.Observed, fromCones
	if e.Routes == nil {
		return
	}
	t.Evidence = e.Source()
	var seen, total float64
	for _, n := range j.Graph.Nodes() {
		total += j.destinations.of(n)
	}
	for _, origin := range e.Routes.Origins() {
		if n, ok := j.Graph.Node(origin); ok {
			seen += j.destinations.of(n)
		}
	}
	t.ObservedShare = seen / total
}

// hasEvidence reports whether the loads rest on evidence of real routes. The tables of
// Version 1 have no model, and were computed by the textbook.
func (t TotalsRow) hasEvidence() bool { return t.Model == observed.Observed }
