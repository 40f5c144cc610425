// Package stamp is the analysis of STAMP's red and blue routes, and of the probability
// (phi) that a destination gets both.
package stamp

import (
	"context"

	"github.com/valleyfree-project/valleyfree/compute/stamp"
	"github.com/valleyfree-project/valleyfree/internal/analysis/papers"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Analysis declares the analysis stamp.
var Analysis = &study.Analysis{
	Name:     "stamp",
	Title:    "Red and blue routes",
	Paper:    papers.STAMP,
	Version:  3,
	Settings: []string{"ases", "stamp"},
	Tables:   []study.AnyTable{Table, routesTable},
	Plan:     plan,
	Present:  present,
	Claims:   claims,
	Overview: overview,
}

// Row is a row of [Table].
type Row struct {
	ASN         topology.ASN  `parquet:"asn" doc:"The destination AS."`
	UphillPaths float64       `parquet:"uphill_paths" doc:"The number of paths that go up from the destination through providers and end at the first tier-1 AS. It is 1 for a tier-1 AS, and 0 for an AS that reaches none."`
	Phi         *float64      `parquet:"phi,optional" unit:"probability" doc:"The share of the uphill paths of split_as for which a second, disjoint uphill path exists. For a single-homed destination this describes its upstream split_as, and ignores the unprotected links below that AS. Null if split_as is null."`
	PhiWalk     *float64      `parquet:"phi_walk,optional" unit:"probability" doc:"The probability that an uphill path of split_as has a disjoint alternative, if each AS on the way up picks at random among its providers that reach tier 1. Null if split_as is null."`
	PhiBest     *float64      `parquet:"phi_best,optional" unit:"probability" doc:"The highest value of phi that split_as can get by choosing which of its providers the path starts with. Null if split_as is null."`
	PhiError    *float64      `parquet:"phi_error,optional" unit:"probability" doc:"0 if phi, phi_walk and phi_best are exact. If they are sampled, an upper bound on the half-width of the 95% confidence intervals of phi and phi_walk. Null if split_as is null."`
	SplitAS     *topology.ASN `parquet:"split_as,optional" doc:"The AS that phi, phi_walk and phi_best describe: the destination itself if two or more of its providers reach tier 1, and otherwise its first upstream that has two such providers. Null if there is no such AS, which means that uphill_paths is 0 or 1."`
}

// Table has each destination's probability (phi) of getting both a red and a blue path.
var Table = study.NewTable[Row]("stamp", "One row for each destination, sorted by ASN, with the probability that STAMP finds both a red and a blue path. For a single-homed destination, the probabilities are those of its first multi-homed upstream (split_as).")

type routesRow struct {
	Destination   topology.ASN `parquet:"destination" doc:"The AS that the routes lead to."`
	Scheme        string       `parquet:"scheme,dict" doc:"How STAMP is deployed. random and best: every AS runs STAMP, and the first multi-homed AS at or above the destination picks a random or the best blue provider. tier1: only tier-1 ASes run STAMP."`
	Routed        int32        `parquet:"routed" doc:"The number of ASes, other than the destination, that have a red or a blue route."`
	BothColors    int32        `parquet:"both_colors" doc:"The number of ASes that have both a red and a blue route."`
	Disjoint      int32        `parquet:"disjoint" doc:"The number of ASes whose red and blue routes share no AS in their downhill parts, other than the AS itself, the destination and the destination's single-homed chain of providers."`
	Tier1Routed   int32        `parquet:"tier1_routed" doc:"The number of tier-1 ASes that are counted in routed."`
	Tier1Disjoint int32        `parquet:"tier1_disjoint" doc:"The number of tier-1 ASes that are counted in disjoint."`
}

var routesTable = study.NewTable[routesRow]("stamp_routes",
	"One row for each destination of stamp.destinations and each scheme, sorted in that order. It counts the ASes that have red and blue routes to the destination.")

// The values of the column scheme.
const (
	schemeBest   = "best"
	schemeRandom = "random"
	schemeTier1  = "tier1"
)

// Options returns the STAMP options that the study's keys select.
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

	return []study.Job{
		{Tables: []study.AnyTable{Table}, Items: len(ases), Unit: "ASes", Batch: 256, Part: 2048, Worker: worker(w, Table, ases, stampRows)},
		{Tables: []study.AnyTable{routesTable}, Items: len(destinations), Unit: "destinations", Batch: 4, Worker: worker(w, routesTable, destinations, routesRows)},
	}, nil
}

// worker returns a [study.Job.Worker] that adds the rows of each destination to a table.
// It checks for cancellation before each destination, since a batch can take seconds if phi is sampled.
func worker[Row any](w *study.World, table study.Table[Row], destinations []topology.Node,
	rowsOf func(*topology.Graph, *stamp.Analyzer, topology.Node) []Row,
) func() study.Work {
	return func() study.Work {
		analyzer := stamp.New(w.Graph, Options(w))
		return func(ctx context.Context, b *study.Batch) error {
			var rows []Row
			for _, dest := range destinations[b.From:b.To] {
				if err := ctx.Err(); err != nil {
					return err
				}
				rows = append(rows, rowsOf(w.Graph, analyzer, dest)...)
			}
			table.Add(b, rows...)
			return nil
		}
	}
}

func stampRows(g *topology.Graph, analyzer *stamp.Analyzer, dest topology.Node) []Row {
	odds := analyzer.Odds(dest)
	row := Row{ASN: g.ASN(dest), UphillPaths: odds.UphillPaths}
	if odds.Defined() {
		row.Phi, row.PhiWalk, row.PhiBest, row.PhiError = new(odds.Phi), new(odds.PhiWalk), new(odds.PhiBest), new(odds.Error)
		row.SplitAS = new(g.ASN(odds.Split))
	}
	return []Row{row}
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
