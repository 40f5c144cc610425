package fidelity

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/fidelity"
	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/analysis/observed"
	"github.com/valleyfree-project/valleyfree/internal/feeds"
	"github.com/valleyfree-project/valleyfree/internal/kernel/inorder"
	"github.com/valleyfree-project/valleyfree/internal/routing"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Judging paths takes two copies of them, grouped by origin. To keep those small, the
// origins are divided into groups by the remainder of their ASN, and only a few groups are
// judged at once. Every column is a sum over the origins.
const (
	groups      = 16
	mostWorkers = 4
)

// groupScores holds the results for one group of origins.
type groupScores struct {
	textbook   []fidelity.Counts // for the vantage points that have a path to the group
	calibrated []routing.Score   // for all vantage points
}

// judge scores the textbook policy and the calibrated model on the same paths. The model does
// not get CAIDA's customer cones, because they are derived from the feeds that it must predict.
func judge(ctx context.Context, w *study.World) ([]row, error) {
	paths, err := w.Paths(ctx)
	if err != nil {
		return nil, err
	}
	evidence, err := observed.ReadEvidence(ctx, w)
	if err != nil {
		return nil, err
	}
	model, vantages := observed.Evidence{Routes: evidence.Routes}.Model(w.Graph), vantagesOf(paths)
	task := w.Reporter.Start("judging paths", "groups of origins", groups)
	defer task.Done()
	newWorker := func(ctx context.Context) func(int) (groupScores, error) {
		return func(group int) (v groupScores, err error) {
			defer task.Add(1)
			judged, err := pathsOf(ctx, paths, group)
			if err != nil {
				return v, err
			}
			if v.textbook, err = fidelity.Measure(ctx, w.Graph, judged.All()); err != nil {
				return v, err
			}
			v.calibrated, err = model.Score(ctx, judged, vantages)
			return v, err
		}
	}
	rows := make([]row, len(vantages))
	for i, asn := range vantages {
		rows[i] = row{Vantage: asn, PredictedExact: new(int64), PredictedSameLength: new(int64), PredictedHops: new(int64), PhantomHops: new(int64)}
	}
	return rows, inorder.Parts(ctx, groups, min(w.Workers, mostWorkers), newWorker, func(v groupScores) error {
		for _, c := range v.textbook {
			i, _ := slices.BinarySearch(vantages, c.Vantage)
			rows[i].add(c, v.calibrated[i])
		}
		return nil
	})
}

// vantagesOf returns, in ascending order, the vantage points that have a path to another AS.
func vantagesOf(paths *ingest.Paths) (vantages []topology.ASN) {
	for path := range paths.All() {
		if len(path) > 1 && (len(vantages) == 0 || vantages[len(vantages)-1] != path[0]) {
			vantages = append(vantages, path[0])
		}
	}
	return vantages
}

func pathsOf(ctx context.Context, paths *ingest.Paths, group int) (*feeds.Set, error) {
	return feeds.NewSet(ctx, func(yield func(feeds.Path) bool) {
		for ases, routes := range paths.All() {
			if len(ases) > 1 && int(ases[len(ases)-1]%groups) == group && !yield(feeds.Path{ASes: ases, Routes: routes}) {
				return
			}
		}
	})
}

func (r *row) add(c fidelity.Counts, s routing.Score) {
	r.Pairs += int32(c.Pairs)
	r.Routed += int32(c.Routed)
	r.ValleyFree += int32(c.ValleyFree)
	r.SameLength += int32(c.SameLength)
	r.Tied += int32(c.Tied)
	r.Exact += int32(c.Exact)
	*r.PredictedExact += int64(s.Exact)
	*r.PredictedSameLength += int64(s.SameLength)
	*r.PredictedHops += int64(s.TransitHops)
	*r.PhantomHops += int64(s.PhantomHops)
}
