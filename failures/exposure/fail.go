package exposure

import (
	"context"

	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/internal/kernel/edit"
)

// Aftermath is the state of a graph after one failure, once BGP has converged.
type Aftermath struct {
	Lost     []Loss        // per node: the destinations that the AS reached before the failure but not after it
	LinkLoad []float64     // in the order of the intact graph's links; 0 for a failed link
	ASLoad   []float64     // per node
	Routes   []RouteChange // per node
}

// Fail removes the given links and ASes together, and routes all traffic again. It takes
// as long as [Compare] does. It returns an error only if ctx is cancelled.
func (r *Result) Fail(ctx context.Context, failure sweep.Failure) (*Aftermath, error) {
	g := r.load.g
	a := &Aftermath{Lost: make([]Loss, g.Len()), LinkLoad: countsOf(r.load.links), ASLoad: countsOf(r.load.ases)}
	opts := CompareOptions{LinkLoad: a.LinkLoad, ASLoad: a.ASLoad, SkipLoad: r.skipLoad, Workers: r.workers}
	change, err := compare(ctx, g, edit.Fail(g, failure.Links, failure.ASes), r.load.weights, opts)
	if err != nil {
		return nil, err
	}
	a.Routes = change.Routes
	for _, n := range g.Nodes() {
		a.Lost[n] = r.load.loss(n, change.lost[n])
	}
	if r.skipLoad {
		return a, nil
	}
	for n := range a.ASLoad {
		a.ASLoad[n] = difference(a.ASLoad[n], -change.ASShift[n])
	}
	for i, l := range g.Links() {
		a.LinkLoad[i] = difference(a.LinkLoad[i], -change.LinkShift[edit.Ends(l)])
	}
	return a, nil
}
