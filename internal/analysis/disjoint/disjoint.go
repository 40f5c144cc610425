// Package disjoint is the analysis that finds the shortest pair of disjoint paths
// between two ASes. Package suurballe has the algorithms.
package disjoint

import (
	"cmp"
	"context"
	"sync"

	"github.com/valleyfree-project/valleyfree/compute/suurballe"
	"github.com/valleyfree-project/valleyfree/internal/analysis/papers"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Row is a row of [Table].
type Row struct {
	ASN             topology.ASN `parquet:"asn" doc:"The source AS."`
	Reachable       int32        `parquet:"reachable" doc:"The number of other ASes to which the source has a path, ignoring routing policy."`
	Protected       int32        `parquet:"protected" doc:"The number of other ASes to which the source has two link-disjoint paths, ignoring routing policy."`
	ShortestHopsSum int64        `parquet:"shortest_hops_sum" unit:"hops" doc:"The length of the shortest path, summed over the destinations that have two link-disjoint paths."`
	PairHopsSum     int64        `parquet:"pair_hops_sum" unit:"hops" doc:"The combined length of the shortest two link-disjoint paths, summed over the destinations that have them."`
}

type pairRow struct {
	Src          topology.ASN   `parquet:"src" doc:"The source AS."`
	Dst          topology.ASN   `parquet:"dst" doc:"The destination AS."`
	Kind         string         `parquet:"kind,dict" doc:"The kind of disjointness: link (the paths share no link), as (they also share no AS except their ends) or valley_free (they share no link, and both are valley-free)."`
	Primary      []topology.ASN `parquet:"primary,list" doc:"The shorter of the two disjoint paths, including its ends. If there are no two disjoint paths, it is a shortest path, or empty if there is no path."`
	Backup       []topology.ASN `parquet:"backup,list" doc:"The second of the two disjoint paths, including its ends. Empty if there are no two disjoint paths."`
	PairHops     *int32         `parquet:"pair_hops,optional" doc:"The combined length of the two disjoint paths. Null if there are no two disjoint paths."`
	Status       string         `parquet:"status,dict" doc:"protected (there are two disjoint paths), unprotected (there is a path, but no two disjoint ones), unreachable, or unresolved (the search reached disjoint.search_limit)."`
	ShortestHops *int32         `parquet:"shortest_hops,optional" doc:"The length of the shortest single path. For the kind valley_free, only valley-free paths count. Null if there is no path."`
}

var (
	// Table has a row for each source.
	Table     = study.NewTable[Row]("disjoint", "For each chosen AS, totals over its pairs of link-disjoint paths to all other ASes, sorted by ASN.")
	pairTable = study.NewTable[pairRow]("disjoint_pairs", "The link-disjoint, AS-disjoint and valley-free disjoint paths between each pair of ASes in disjoint.pairs, sorted by src and dst.")
	fullTable = study.NewTable[pairRow]("disjoint_tables", "The two link-disjoint paths from each AS in disjoint.tables to every other AS, sorted by src and dst.")
)

var kinds = []suurballe.Kind{suurballe.LinkDisjoint, suurballe.ASDisjoint, suurballe.ValleyFree}

// Analysis declares the analysis disjoint.
var Analysis = &study.Analysis{
	Name:     "disjoint",
	Title:    "Disjoint paths",
	Paper:    papers.Survivable,
	Version:  2,
	Settings: []string{"ases", "disjoint"},
	Tables:   []study.AnyTable{Table, pairTable, fullTable},
	Plan:     plan,
	Present:  present,
	Claims:   claims,
	Overview: overview,
}

func plan(_ context.Context, w *study.World) ([]study.Job, error) {
	g := w.Graph
	sources, errSources := w.ASes()
	pairs, errPairs := w.Pairs("disjoint.pairs", Section.Of(w.Settings).Pairs)
	chosen, errChosen := w.Nodes("disjoint.tables", Section.Of(w.Settings).Tables)
	if err := cmp.Or(errSources, errPairs, errChosen); err != nil {
		return nil, err
	}
	solver := sync.OnceValue(func() *suurballe.Solver { return suurballe.NewSolver(g) })
	summaries := study.PerItem(Table, "ASes", sources, 128, nil)
	summaries.Most = 128 // the more sources the solver gets at once, the more alike are those that it searches together
	summaries.Together = func(ctx context.Context, batches []*study.Batch) error {
		return addSummaries(ctx, batches, g, solver(), sources)
	}
	paths := study.PerItem(pairTable, "pairs", pairs, 32, nil)
	paths.Worker = func() study.Work {
		finder := suurballe.NewFinder(g)
		finder.SearchLimit = Section.Of(w.Settings).SearchLimit
		return func(ctx context.Context, b *study.Batch) error {
			return addPairs(ctx, b, g, finder, pairs[b.From:b.To])
		}
	}
	if len(chosen) == 0 {
		return []study.Job{summaries, paths}, nil
	}
	full := study.PerItem(fullTable, "tables", chosen, 1, nil)
	full.Part = 8 // a part is held in memory, and each source has a row for every AS
	full.Worker = func() study.Work {
		return func(ctx context.Context, b *study.Batch) error {
			return addFullTable(ctx, b, g, solver(), chosen[b.From])
		}
	}
	return []study.Job{summaries, paths, full}, nil
}

func addSummaries(ctx context.Context, batches []*study.Batch, g *topology.Graph, solver *suurballe.Solver, all []topology.Node) error {
	var sources []topology.Node
	for _, b := range batches {
		sources = append(sources, all[b.From:b.To]...)
	}
	summaries, err := solver.Summaries(ctx, sources)
	if err != nil {
		return err
	}
	for _, b := range batches {
		for i, n := range all[b.From:b.To] {
			s := summaries[i]
			Table.Add(b, Row{g.ASN(n), int32(s.Reachable), int32(s.Protected), s.ShortestHops, s.PairHops})
		}
		summaries = summaries[b.To-b.From:]
	}
	return nil
}

func addPairs(ctx context.Context, b *study.Batch, g *topology.Graph, finder *suurballe.Finder, pairs [][2]topology.Node) error {
	for _, ends := range pairs {
		for _, kind := range kinds {
			pair, err := finder.FindContext(ctx, ends[0], ends[1], kind)
			if err != nil {
				return err
			}
			pairTable.Add(b, newDisjointPairRow(g, ends[0], ends[1], kind, pair))
		}
	}
	return nil
}

func addFullTable(ctx context.Context, b *study.Batch, g *topology.Graph, solver *suurballe.Solver, src topology.Node) error {
	for dst, pair := range solver.Table(src) {
		if err := ctx.Err(); err != nil {
			return err
		}
		fullTable.Add(b, newDisjointPairRow(g, src, dst, suurballe.LinkDisjoint, pair))
	}
	return nil
}

func newDisjointPairRow(g *topology.Graph, src, dst topology.Node, kind suurballe.Kind, p suurballe.Pair) pairRow {
	return pairRow{
		Src: g.ASN(src), Dst: g.ASN(dst), Kind: kind.String(), Status: p.Status.String(),
		Primary: g.ASNs(p.Primary), Backup: g.ASNs(p.Backup),
		PairHops:     stats.OrNull(int32(p.Hops()), p.Status == suurballe.Protected),
		ShortestHops: stats.OrNull(int32(p.Shortest), p.Status != suurballe.Unreachable),
	}
}
