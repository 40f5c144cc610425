package exposure

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/internal/analysis/observed"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/routing"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// mostWorkers limits memory use. Each worker needs about 100 MB for a graph of the Internet.
const mostWorkers = 8

// A term holds the partial sums of some sources and destinations. It also says which model
// it follows, so that the run which adds up the terms need not read the dumps.
type term struct {
	Routes   routes
	Failures []byte // from [exposure.Parts]; it includes the load unless the routes are calibrated
	Loads    []byte // from the calibrated model
}

// sum divides the analysis of all AS pairs into the terms of a [study.Sum]. The number of
// terms depends only on the graph, so all shards agree on it.
func (j *job) sum() (_ *study.Sum, err error) {
	j.parts, err = exposure.Split(j.Graph, j.options)
	if err != nil {
		return nil, err
	}
	return &study.Sum{Name: "exposure", Terms: j.parts.Len(), MostWorkers: mostWorkers, Prepare: j.prepare, Add: j.addTerm}, nil
}

// follow records which routes carry the load, once the dumps or a term have shown that.
func (j *job) follow(r routes) (err error) {
	j.routes = r
	if r.areCalibrated() && j.loads == nil {
		j.loads = routing.NewLoadSum(j.Graph, len(j.countries))
		withoutLoad := j.options
		withoutLoad.SkipLoad, withoutLoad.Countries = true, nil
		j.parts, err = exposure.Split(j.Graph, withoutLoad)
	}
	return err
}

func (j *job) prepare(ctx context.Context) (func() study.Term, error) {
	model, evidence, err := observed.Model(ctx, j.World)
	if err != nil {
		return nil, err
	}
	if err := j.follow(j.describeRoutes(model, evidence)); err != nil {
		return nil, err
	}
	newLoader := func(context.Context) func(int) ([]byte, error) {
		return func(int) ([]byte, error) { return nil, nil }
	}
	if model != nil {
		newLoader = model.SplitLoads(j.options, j.parts.Len(), nil)
	}
	return func() study.Term {
		failures, loads := j.parts.Worker(ctx), newLoader(ctx)
		return func(i int) (_ []byte, err error) {
			t := term{Routes: j.routes}
			if t.Failures, err = failures(i); errors.Is(err, exposure.ErrTooDeep) {
				return nil, load.Unusable(err)
			} else if err != nil {
				return nil, err
			}
			if t.Loads, err = loads(i); err != nil {
				return nil, err
			}
			var data bytes.Buffer
			err = gob.NewEncoder(&data).Encode(t)
			return data.Bytes(), err
		}
	}, nil
}

func (j *job) addTerm(data []byte) error {
	var t term
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&t); err != nil {
		return err
	}
	if err := j.follow(t.Routes); err != nil {
		return err
	}
	if err := j.parts.Add(t.Failures); err != nil || j.loads == nil {
		return err
	}
	return j.loads.Add(t.Loads)
}

// combine returns the result of all terms. The disconnected pairs are the same under every model.
func (j *job) combine() (*exposure.Result, error) {
	r, err := j.parts.Result()
	if err != nil || j.loads == nil {
		return r, err
	}
	loads := j.loads.Loads()
	for i, l := range loads.Links {
		r.Links[i].Load, r.Links[i].LoadShare = l.Load, l.Share
	}
	for n, l := range loads.ASes {
		r.ASes[n].Load, r.ASes[n].LoadShare = l.Load, l.Share
	}
	r.Hegemony, r.Transit = loads.Hegemony, loads.Transit
	return r, nil
}
