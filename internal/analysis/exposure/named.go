package exposure

import (
	"math"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/internal/analysis/failures"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// minShift is the smallest change in load that gets a row. It is far above the rounding
// error of even the largest loads.
const minShift = 0.001

func (s shift) gain() float64       { return s.After - s.Before }
func (s shift) isSignificant() bool { return math.Abs(s.gain()) >= minShift }

// addNamedRows adds the rows of one named failure to the batch.
func addNamedRows(g *topology.Graph, r *exposure.Result, named failures.Named, after *exposure.Aftermath, b *study.Batch) {
	id := Failure{named.Kind, named.Name}
	row := NamedRow{Failure: id}
	for _, n := range g.Nodes() {
		if lost := after.Lost[n]; lost.ASes > 0 {
			lossTable.Add(b, lossRow{id, g.ASN(n), int32(r.Exposure[n].Reachable), int32(lost.ASes), lost.Share})
			row.DisconnectedPairs += int64(lost.ASes)
			row.Losing++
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
	NamedTable.Add(b, row)
}
