// Package stamp is the analysis of STAMP's odds and of its red and blue routes.
package stamp

import (
	"context"

	"github.com/valleyfree-project/valleyfree/compute/stamp"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Analysis declares the analysis stamp.
var Analysis = &study.Analysis{
	Name:     "stamp",
	Title:    "STAMP",
	Version:  2,
	Settings: []string{"ases", "stamp"},
	Tables:   []study.AnyTable{Table, routesTable},
	Plan:     plan,
	Present:  present,
	Overview: overview,
}

// Row is a row of [Table].
type Row struct {
	ASN         topology.ASN `parquet:"asn" doc:"The destination."`
	UphillPaths float64      `parquet:"uphill_paths" doc:"Its provider chains to a first tier-1 AS: 1 for a tier-1 AS, 0 if there is none."`
	Phi         *float64     `parquet:"phi,optional" doc:"The share of uphill paths that leave room for a disjoint one. Null, like the next three, with fewer than two uphill paths."`
	PhiWalk     *float64     `parquet:"phi_walk,optional" doc:"The chance of such a path when each AS picks a usable provider at random."`
	PhiBest     *float64     `parquet:"phi_best,optional" doc:"The highest share of such paths through one provider of the first multi-homed AS."`
	PhiError    *float64     `parquet:"phi_error,optional" doc:"0 if all three are exact; else a bound on the 95% half-width of phi and phi_walk."`
}

// Table has the odds of each destination.
var Table = study.NewTable[Row]("stamp", "One row for each destination, by ASN: the odds that STAMP finds both colours.")

type routesRow struct {
	Destination   topology.ASN `parquet:"destination" doc:"The AS that the routes lead to."`
	Scheme        string       `parquet:"scheme,dict" doc:"best or random: every AS runs STAMP, and the first multi-homed AS picks its blue provider so. tier1: only tier-1 ASes run it."`
	Routed        int32        `parquet:"routed" doc:"Other ASes with a route of either colour."`
	BothColors    int32        `parquet:"both_colors" doc:"Those with a route of each colour."`
	Disjoint      int32        `parquet:"disjoint" doc:"Those whose two routes share no AS downhill."`
	Tier1Routed   int32        `parquet:"tier1_routed" doc:"The tier-1 ASes among routed."`
	Tier1Disjoint int32        `parquet:"tier1_disjoint" doc:"The tier-1 ASes among disjoint."`
}

var routesTable = study.NewTable[routesRow]("stamp_routes",
	"One row for each destination of stamp.destinations and each scheme, in that order: how many ASes hold which routes.")

// The values of the column scheme.
const (
	schemeBest   = "best"
	schemeRandom = "random"
	schemeTier1  = "tier1"
)

// Options returns what the study says of STAMP.
func Options(w *study.World) stamp.Options {
	return stamp.Options{Seed: w.Settings.Seed, ExactLimit: Section.Of(w.Settings).ExactLimit}
}

func plan(_ context.Context, w *study.World) ([]study.Job, error) {
	g := w.Graph
	ases, err := w.ASes()
	if err != nil {
		return nil, err
	}
	probe := stamp.New(g, Options(w))
	multihomed := stats.Where(g.Nodes(), func(n topology.Node) bool { return probe.Split(n) != topology.None })
	destinations, err := w.Select("stamp.destinations", Section.Of(w.Settings).Destinations, multihomed)
	if err != nil {
		return nil, err
	}

	odds := study.PerItem(Table, "ASes", ases, 256, worker(w, stampRows))
	routes := study.PerItem(routesTable, "destinations", destinations, 4, worker(w, routesRows))
	routes.Part = 0
	return []study.Job{odds, routes}, nil
}

// worker gives each worker an analyzer, with which to make the rows of each AS.
func worker[Row any](w *study.World, rowsOf func(*topology.Graph, *stamp.Analyzer, topology.Node) []Row) func() func([]topology.Node) []Row {
	return func() func([]topology.Node) []Row {
		analyzer := stamp.New(w.Graph, Options(w))
		return func(batch []topology.Node) (rows []Row) {
			for _, dest := range batch {
				rows = append(rows, rowsOf(w.Graph, analyzer, dest)...)
			}
			return rows
		}
	}
}

func stampRows(g *topology.Graph, analyzer *stamp.Analyzer, dest topology.Node) []Row {
	odds := analyzer.Odds(dest)
	return []Row{{
		ASN:         g.ASN(dest),
		UphillPaths: odds.UphillPaths,
		Phi:         stats.OrNull(odds.Phi, odds.Defined()),
		PhiWalk:     stats.OrNull(odds.PhiWalk, odds.Defined()),
		PhiBest:     stats.OrNull(odds.PhiBest, odds.Defined()),
		PhiError:    stats.OrNull(odds.Error, odds.Defined()),
	}}
}

func routesRows(g *topology.Graph, analyzer *stamp.Analyzer, dest topology.Node) []routesRow {
	rowOf := func(scheme string, routes *stamp.Routes) routesRow {
		c := routes.Coverage()
		row := routesRow{
			Destination: g.ASN(dest), Scheme: scheme,
			Routed: int32(c.Routed), BothColors: int32(c.Both), Disjoint: int32(c.Disjoint),
		}
		for _, n := range g.Tier1() {
			if routes.NextHop(stamp.Blue, n) == topology.None && routes.NextHop(stamp.Red, n) == topology.None {
				continue
			}
			row.Tier1Routed++
			if routes.Disjoint(n) {
				row.Tier1Disjoint++
			}
		}
		return row
	}
	return []routesRow{
		rowOf(schemeBest, analyzer.Routes(dest, stamp.Best)),
		rowOf(schemeRandom, analyzer.Routes(dest, stamp.Random)),
		rowOf(schemeTier1, analyzer.Tier1Routes(dest)),
	}
}
