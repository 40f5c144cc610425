package exposure

import (
	"context"
	"math"
	"sync"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/internal/analysis/failures"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/whatif"
	"github.com/valleyfree-project/valleyfree/topology"
)

func (s shift) gain() float64       { return s.After - s.Before }
func (s shift) isSignificant() bool { return math.Abs(s.gain()) >= whatif.MinShift }

// namedJob analyses the failures in detail, and stores each as a part.
func (j *job) namedJob(named []failures.Named) study.Job {
	var oneAtATime sync.Mutex // each failure keeps all workers busy
	work := func(ctx context.Context, b *study.Batch) error {
		oneAtATime.Lock()
		defer oneAtATime.Unlock()
		r, err := j.result()
		if err != nil {
			return err
		}
		after, err := j.fail(ctx, r, named[b.From].Failure)
		if err != nil {
			return err
		}
		j.addNamedRows(r, named[b.From], after, b)
		return nil
	}
	return study.Job{Tables: namedTables, Items: len(named), Unit: "failures", Worker: func() study.Work { return work }}
}

// addNamedRows adds the rows of one named failure to the batch.
func (j *job) addNamedRows(r *exposure.Result, named failures.Named, after *exposure.Aftermath, b *study.Batch) {
	g, id, pairs := j.Graph, Failure{named.Kind, named.Name}, whatif.SumPairs(after.Routes)
	row := NamedRow{Failure: id, DisconnectedPairs: pairs.Disconnected, LongerPairs: &pairs.Longer, ShorterPairs: &pairs.Shorter, ExtraHops: &pairs.ExtraHops}
	var cutOff []topology.ASN
	for _, n := range g.Nodes() {
		if lost := after.Lost[n]; lost.ASes > 0 {
			isCutOff := whatif.IsCutOff(lost.ASes, r.Exposure[n].Reachable)
			lossTable.Add(b, lossRow{id, g.ASN(n), int32(r.Exposure[n].Reachable), int32(lost.ASes), lost.Share, &isCutOff})
			row.Losing++
			if isCutOff {
				cutOff = append(cutOff, g.ASN(n))
			}
		}
		if s := (shift{r.ASes[n].Load, after.ASLoad[n]}); s.isSignificant() {
			asShiftTable.Add(b, asShiftRow{id, g.ASN(n), s})
		}
	}
	for i, l := range g.Links() {
		if s := (shift{r.Links[i].Load, after.LinkLoad[i]}); s.isSignificant() {
			linkShiftTable.Add(b, linkShiftRow{id, l.A, l.B, l.Rel.String(), s})
		}
	}
	row.CutOff, row.CutOffUsers = new(int64(len(cutOff))), whatif.NewCutOff(j.About, cutOff).Users
	NamedTable.Add(b, row)
}
