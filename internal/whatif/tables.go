package whatif

import (
	"cmp"
	"io"
	"maps"
	"math"
	"path/filepath"
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/internal/kernel/atomicfile"
	"github.com/valleyfree-project/valleyfree/internal/kernel/edit"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

type asRow struct {
	ASN       topology.ASN `parquet:"asn" doc:"The AS."`
	Failed    bool         `parquet:"failed" doc:"Whether the question names the AS as failing."`
	CutOff    bool         `parquet:"cut_off" doc:"Whether the AS loses over half of the destinations that it reached."`
	Reachable int64        `parquet:"reachable" doc:"The number of other ASes that the AS reached before the change."`
	Lost      int64        `parquet:"lost" doc:"The number of destinations that the AS reaches only before the change."`
	Gained    int64        `parquet:"gained" doc:"The number of destinations that the AS reaches only after the change."`
	Longer    int64        `parquet:"longer" doc:"The number of destinations to which the AS's route gets longer, under the textbook policy."`
	Shorter   int64        `parquet:"shorter" doc:"The number of destinations to which the AS's route gets shorter, under the textbook policy."`
	ExtraHops int64        `parquet:"extra_hops" doc:"Hops after minus hops before, summed over the destinations that the AS reaches both times."`
	loadShift
}

type linkRow struct {
	A topology.ASN `parquet:"as_a" doc:"The end of the link with the lower ASN."`
	B topology.ASN `parquet:"as_b" doc:"The end of the link with the higher ASN."`
	loadShift
}

type loadShift struct {
	Before    *float64 `parquet:"load_before,optional" unit:"AS pairs" doc:"The load before the change. Null if the run has no loads under the routing model of the answer."`
	Shift     float64  `parquet:"load_shift" unit:"AS pairs" doc:"The load after the change minus the load before it. Every AS sends one unit to every AS that it reaches."`
	Synthetic bool     `parquet:"synthetic" doc:"Whether the study's inputs are synthetic."`
}

var (
	asTable   = study.NewTable[asRow]("ases", "How the change affects the routes and the load of each AS, with one row for every AS.")
	linkTable = study.NewTable[linkRow]("links", "The links whose load changes, sorted by as_a and as_b.")
)

func (a *Answer) fillTables(base Baseline, change *exposure.Change) {
	g, failed := a.run.Graph, make(map[topology.ASN]bool)
	for _, asn := range a.event.after.ASNs(a.event.failure.ASes) {
		failed[asn] = true
	}
	for _, n := range g.Nodes() {
		c := change.Routes[n]
		row := asRow{
			g.ASN(n), failed[g.ASN(n)], IsCutOff(c.Lost, base.Reachable[n]), int64(base.Reachable[n]), int64(c.Lost), int64(c.Gained),
			int64(c.Longer), int64(c.Shorter), c.AddedHops - c.SavedHops, loadShift{Shift: change.ASShift[n], Synthetic: a.Synthetic},
		}
		if base.ASes != nil {
			row.Before = &base.ASes[n]
		}
		a.ases = append(a.ases, row)
	}
	maps.DeleteFunc(change.LinkShift, func(_ [2]topology.ASN, shift float64) bool { return math.Abs(shift) < MinShift })
	before := make(map[[2]topology.ASN]float64, len(change.LinkShift))
	for i, load := range base.Links {
		if ends := edit.Ends(g.Links()[i]); change.LinkShift[ends] != 0 {
			before[ends] = load
		}
	}
	for ends, shift := range change.LinkShift {
		row := linkRow{ends[0], ends[1], loadShift{Shift: shift, Synthetic: a.Synthetic}}
		if base.Links != nil {
			row.Before = new(before[ends])
		}
		a.links = append(a.links, row)
	}
	slices.SortFunc(a.links, func(x, y linkRow) int { return cmp.Or(cmp.Compare(x.A, y.A), cmp.Compare(x.B, y.B)) })
}

// WriteTables writes two Parquet files into dir: ases.parquet, with a row for every AS,
// and links.parquet, with a row for every link whose load changes.
func (a *Answer) WriteTables(dir string) error {
	if err := atomicfile.MkdirAll(dir); err != nil {
		return err
	}
	if err := writeTable(dir, asTable, a.ases); err != nil {
		return err
	}
	return writeTable(dir, linkTable, a.links)
}

func writeTable[Row any](dir string, table study.Table[Row], rows []Row) error {
	return atomicfile.Write(filepath.Join(dir, table.Name()+".parquet"), dir, func(w io.Writer) error { return table.Write(w, rows) })
}
