package exposure

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Aftermath is the state of a graph after one failure, once BGP has converged.
type Aftermath struct {
	Lost     []Loss    // per node: the destinations that the AS reached before the failure but not after it
	LinkLoad []float64 // in the order of the intact graph's links; 0 for a failed link
	ASLoad   []float64 // per node
}

// Fail removes the given links and ASes together, and routes all traffic again. A call
// takes almost as long as [Analyze]. It returns an error only if ctx is cancelled.
func (r *Result) Fail(ctx context.Context, failure sweep.Failure) (*Aftermath, error) {
	before, g := r.load, r.load.g
	failed := slices.Clone(failure.Links)
	for _, n := range failure.ASes {
		for _, neighbor := range g.Neighbors(n) {
			failed = append(failed, [2]topology.Node{n, neighbor})
		}
	}
	f := fold(g.Without(failed...), before.weights)
	routed, err := route(ctx, f, &countries{targets: make([][]target, f.len())}, r.workers)
	if err != nil {
		return nil, err
	}
	after := routed.unfold()

	a := &Aftermath{Lost: make([]Loss, g.Len()), LinkLoad: make([]float64, len(g.Links())), ASLoad: make([]float64, g.Len())}
	for n := range topology.Node(g.Len()) {
		a.Lost[n] = before.loss(n, before.reaches[n].minus(after.reaches[n]))
		a.ASLoad[n] = after.ases[n].count
	}
	left, next := f.g.Links(), 0
	for i, link := range g.Links() {
		if next < len(left) && left[next] == link {
			a.LinkLoad[i] = after.links[next].count
			next++
		}
	}
	return a, nil
}
