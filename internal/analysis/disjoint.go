package analysis

import (
	"cmp"
	"context"
	"sync"

	"github.com/valleyfree-project/valleyfree/compute/suurballe"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

type disjointRow struct {
	ASN             topology.ASN `parquet:"asn" doc:"The source."`
	Reachable       int32        `parquet:"reachable" doc:"The other ASes to which it has a path, policy aside."`
	Protected       int32        `parquet:"protected" doc:"Those to which it has two link-disjoint paths."`
	ShortestHopsSum int64        `parquet:"shortest_hops_sum" doc:"The links of the shortest path, summed over protected destinations."`
	PairHopsSum     int64        `parquet:"pair_hops_sum" doc:"The links of both paths of the best pair, summed over protected destinations."`
}

type disjointPairRow struct {
	Src          topology.ASN   `parquet:"src" doc:"The source."`
	Dst          topology.ASN   `parquet:"dst" doc:"The destination."`
	Kind         string         `parquet:"kind,dict" doc:"link (the paths share no link), as (nor an AS between the ends) or valley_free (link-disjoint, and both valley-free)."`
	Primary      []topology.ASN `parquet:"primary,list" doc:"The shorter path, ends included; without a pair, a shortest path, if there is one."`
	Backup       []topology.ASN `parquet:"backup,list" doc:"The other path; empty without a pair."`
	PairHops     *int32         `parquet:"pair_hops,optional" doc:"The links of both paths; null without a pair."`
	Status       string         `parquet:"status,dict" doc:"protected, unprotected (a path but no pair), unreachable, or unresolved (past disjoint.search_limit)."`
	ShortestHops *int32         `parquet:"shortest_hops,optional" doc:"The links of the shortest single path, which for valley_free is valley-free; null if there is none."`
}

var (
	disjointTable     = study.NewTable[disjointRow]("disjoint", "The link-disjoint pairs from each chosen AS to all others, summed up, by ASN.")
	disjointPairTable = study.NewTable[disjointPairRow]("disjoint_pairs", "Three kinds of pair for each of disjoint.pairs, by src and dst.")
	disjointFullTable = study.NewTable[disjointPairRow]("disjoint_tables", "The link-disjoint pair from each AS of disjoint.tables to every other, by src and dst.")
)

var disjointKinds = []suurballe.Kind{suurballe.LinkDisjoint, suurballe.ASDisjoint, suurballe.ValleyFree}

var disjointAnalysis = &study.Analysis{
	Name:     "disjoint",
	Title:    "Disjoint paths",
	Version:  1,
	Settings: []string{"ases", "disjoint"},
	Tables:   []study.AnyTable{disjointTable, disjointPairTable, disjointFullTable},
	Plan:     planDisjoint,
	Present:  presentDisjoint,
}

func planDisjoint(_ context.Context, w *study.World) ([]study.Job, error) {
	g := w.Graph
	sources, errSources := w.ASes()
	pairs, errPairs := selectPairs(w, "disjoint.pairs", w.Settings.Disjoint.Pairs)
	chosen, errChosen := w.Nodes("disjoint.tables", w.Settings.Disjoint.Tables)
	if err := cmp.Or(errSources, errPairs, errChosen); err != nil {
		return nil, err
	}
	solver := sync.OnceValue(func() *suurballe.Solver { return suurballe.NewSolver(g) })
	jobs := []study.Job{
		study.PerItem(disjointTable, "ASes", sources, 128, func() func([]topology.Node) []disjointRow {
			return func(batch []topology.Node) []disjointRow { return disjointRows(g, solver(), batch) }
		}),
		study.PerItem(disjointPairTable, "pairs", pairs, 32, func() func([][2]topology.Node) []disjointPairRow {
			finder := suurballe.NewFinder(g)
			finder.SearchLimit = w.Settings.Disjoint.SearchLimit
			return func(batch [][2]topology.Node) []disjointPairRow { return disjointPairRows(g, finder, batch) }
		}),
	}
	if len(chosen) > 0 {
		full := study.PerItem(disjointFullTable, "tables", chosen, 1, func() func([]topology.Node) []disjointPairRow {
			return func(batch []topology.Node) []disjointPairRow { return disjointFullRows(g, solver(), batch[0]) }
		})
		full.Part = 8 // a part is held in memory, and each source has a row for every AS
		jobs = append(jobs, full)
	}
	return jobs, nil
}

func disjointRows(g *topology.Graph, solver *suurballe.Solver, sources []topology.Node) []disjointRow {
	rows := make([]disjointRow, len(sources))
	for i, n := range sources {
		s := solver.Summary(n)
		rows[i] = disjointRow{g.ASN(n), int32(s.Reachable), int32(s.Protected), s.ShortestHops, s.PairHops}
	}
	return rows
}

func disjointPairRows(g *topology.Graph, finder *suurballe.Finder, pairs [][2]topology.Node) (rows []disjointPairRow) {
	for _, ends := range pairs {
		for _, kind := range disjointKinds {
			rows = append(rows, newDisjointPairRow(g, ends[0], ends[1], kind, finder.Find(ends[0], ends[1], kind)))
		}
	}
	return rows
}

func disjointFullRows(g *topology.Graph, solver *suurballe.Solver, src topology.Node) []disjointPairRow {
	rows := make([]disjointPairRow, 0, g.Len())
	for dst, pair := range solver.Table(src) {
		rows = append(rows, newDisjointPairRow(g, src, dst, suurballe.LinkDisjoint, pair))
	}
	return rows
}

func newDisjointPairRow(g *topology.Graph, src, dst topology.Node, kind suurballe.Kind, p suurballe.Pair) disjointPairRow {
	return disjointPairRow{
		Src: g.ASN(src), Dst: g.ASN(dst), Kind: kind.String(), Status: p.Status.String(),
		Primary: g.ASNs(p.Primary), Backup: g.ASNs(p.Backup),
		PairHops:     orNull(int32(p.Hops()), p.Status == suurballe.Protected),
		ShortestHops: orNull(int32(p.Shortest), p.Status != suurballe.Unreachable),
	}
}
