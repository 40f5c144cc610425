// Package regions is the analysis of DTIA on a graph divided into regions. The library
// package regions defines the partition and the term "rooted".
//
// "The thesis" is Francisco Ganhão, "Multi-region routing", Master's thesis,
// Universidade Nova de Lisboa, 2009 (hdl.handle.net/10362/2394).
package regions

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	dtiastudy "github.com/valleyfree-project/valleyfree/internal/analysis/dtia"
	"github.com/valleyfree-project/valleyfree/internal/analysis/papers"
	"github.com/valleyfree-project/valleyfree/internal/analysis/regions/multipath"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Analysis declares the analysis regions.
var Analysis = &study.Analysis{
	Name:     "regions",
	Title:    "DTIA with regions",
	Paper:    papers.DTIA,
	Version:  2,
	Needs:    []string{"dtia"},
	Settings: []string{"ases", "dtia.tier1_mesh", "regions"},
	Reads:    PartitionInputs,
	Tables: []study.AnyTable{
		partitionTable, regionsTable, linkTable, entriesTable, pathTable, multipathTable,
	},
	Plan:     plan,
	Present:  present,
	Claims:   claims,
	Overview: overview,
}

// A world is the graph, its partition into regions, and the multi-region DTIA model
// built on them.
type world struct {
	g         *topology.Graph
	partition *regions.Partition
	network   *dtia.Regional
}

// divideWorld returns the divided graph. Only the first call computes it.
func divideWorld(ctx context.Context, w *study.World) (*world, error) {
	return study.Shared(w, "divided graph", func() (*world, error) {
		p, err := Partition(ctx, w)
		if err == nil {
			err = p.Check()
		}
		if err != nil {
			return nil, fmt.Errorf("dividing the graph into regions: %w", err)
		}
		return &world{w.Graph, p, dtia.NewRegional(w.Graph, p, dtiastudy.Options(w))}, nil
	})
}

func plan(ctx context.Context, w *study.World) ([]study.Job, error) {
	division, err := Divide(ctx, w)
	if err != nil {
		return nil, err
	}
	ases, err := w.ASes()
	if err != nil {
		return nil, err
	}
	pairs, err := w.Pairs("regions.pairs", Section.Of(w.Settings).Pairs)
	if err != nil {
		return nil, err
	}
	destinations, err := w.Select("regions.bgp_destinations", Section.Of(w.Settings).BGPDestinations, w.Graph.Nodes())
	if err != nil {
		return nil, err
	}
	// on sets a job's worker to one that calls work with the divided graph.
	on := func(job study.Job, work func(context.Context, *world, *study.Batch) error) study.Job {
		job.Worker = func() study.Work {
			return func(ctx context.Context, b *study.Batch) error {
				r, err := divideWorld(ctx, w)
				if err != nil {
					return err
				}
				return work(ctx, r, b)
			}
		}
		return job
	}
	return []study.Job{
		on(study.Single(nil, partitionTable, regionsTable, linkTable), func(_ context.Context, r *world, b *study.Batch) error {
			return r.describe(b, division, w.Settings.Seed)
		}),
		on(study.PerItem(entriesTable, "ASes", ases, dtiastudy.Batch, nil), func(_ context.Context, r *world, b *study.Batch) error {
			entriesTable.Add(b, r.entryRows(ases[b.From:b.To])...)
			return nil
		}),
		on(study.PerItem(pathTable, "pairs", pairs, 64, nil), func(ctx context.Context, r *world, b *study.Batch) error {
			for _, pair := range pairs[b.From:b.To] {
				if err := ctx.Err(); err != nil {
					return err
				}
				pathTable.Add(b, r.pathRow(pair[0], pair[1]))
			}
			return nil
		}),
		multipathJob(w.Graph, ases, destinations, Section.Of(w.Settings).BGPPaths),
	}, nil
}

// describe fills the tables about the partition itself.
func (r *world) describe(b *study.Batch, d *Division, studySeed uint64) error {
	p := r.partition
	random, err := regions.Random(r.g, p.Len(), seed.Rand(studySeed, "regions.random"))
	if err != nil {
		return err
	}
	partitionTable.Add(b, partitionRow{d.method, int32(p.Len()), int32(d.wanted), int64(p.Cut()), int64(random.Cut())})
	for _, n := range r.g.Nodes() {
		across := len(stats.Where(r.g.Neighbors(n), func(m topology.Node) bool { return p.Region(m) != p.Region(n) }))
		row := regionsRow{
			ASN: r.g.ASN(n), Region: p.Name(p.Region(n)), Border: across > 0, Rooted: p.Rooted(n),
			Inside: int32(r.g.Degree(n) - across), Across: int32(across),
		}
		if d.homes != nil && d.homes[n] != "" {
			row.Home, row.Moved = &d.homes[n], d.homes[n] != row.Region
		}
		regionsTable.Add(b, row)
	}
	linkTable.Add(b, r.linkRows()...)
	return nil
}

func (r *world) linkRows() []linkRow {
	p := r.partition
	counts := make(map[linkRow]int64)
	for _, n := range r.g.Nodes() {
		for _, m := range r.g.Neighbors(n) {
			if p.Region(n) == p.Region(m) {
				continue
			}
			a, b := p.Name(p.Region(n)), p.Name(p.Region(m))
			if l, _ := r.network.Whole().Label(n, m); l == dtia.LabelC2P || l != dtia.LabelP2C && a < b {
				counts[linkRow{A: a, B: b, Label: l.String()}]++
			}
		}
	}
	rows := slices.SortedFunc(maps.Keys(counts), func(x, y linkRow) int {
		return cmp.Or(cmp.Compare(x.A, y.A), cmp.Compare(x.B, y.B), cmp.Compare(x.Label, y.Label))
	})
	for i, row := range rows {
		rows[i].Links = counts[row]
	}
	return rows
}

func (r *world) entryRows(sources []topology.Node) []entriesRow {
	rows := make([]entriesRow, len(sources))
	for i, c := range r.network.Count(sources) {
		rows[i] = entriesRow{
			ASN: r.g.ASN(sources[i]), Region: r.partition.Name(r.partition.Region(sources[i])),
			Entries: int64(c.Inner.Entries + c.Full + c.Strict),
			Intra:   int64(c.Inner.Entries), Full: int64(c.Full), Strict: int64(c.Strict),
			Listed: int64(c.Listed), Lists: int32(c.Lists), Ascending: int64(c.Inner.Ascending),
		}
	}
	return rows
}

func (r *world) pathRow(src, dst topology.Node) pathRow {
	hops := func(path []topology.Node) *int32 { return stats.OrNull(int32(len(path)-1), path != nil) }
	meanHops := func(t dtia.Trip) *float64 { return stats.OrNull(rounded(t.MeanHops()), len(t.Arrivals) > 0) }
	mostHops := func(t dtia.Trip) *int32 { return stats.OrNull(int32(len(t.Arrivals)-1), len(t.Arrivals) > 0) }
	single, divided := r.network.Whole().Trip(src, dst), r.network.Trip(src, dst)
	return pathRow{
		Src: r.g.ASN(src), Dst: r.g.ASN(dst),
		Single: hops(single.Shortest), Regions: hops(divided.Preferred), Shortest: hops(divided.Shortest),
		MeanSingle: meanHops(single), MeanRegions: meanHops(divided), MostSingle: mostHops(single), MostRegions: mostHops(divided),
		Delivered: divided.Preferred != nil, DeliveredShare: new(rounded(divided.Delivered())),
		SameRegion: r.partition.Region(src) == r.partition.Region(dst),
		Rooted:     r.partition.Rooted(src) && r.partition.Rooted(dst),
	}
}

// rounded removes the floating-point error of summing many shares, so that equal means
// compare equal and a complete share is exactly 1.
func rounded(x float64) float64 { return math.Round(x*1e9) / 1e9 }

// multipathJob counts the paths to each destination that the given ASes keep under
// multipath BGP, once for each limit on the number of paths.
func multipathJob(g *topology.Graph, ases, destinations []topology.Node, limits []int) study.Job {
	limits = slices.Compact(slices.Sorted(slices.Values(limits)))
	groups := make([][]topology.Node, len(dtiastudy.Groups))
	for _, n := range ases {
		group := dtiastudy.Group(g.Degree(n), g.IsTier1(n))
		groups[group] = append(groups[group], n)
	}
	job := study.PerItem(multipathTable, "destinations", destinations, 4, nil)
	job.Worker = func() study.Work {
		solvers := make([]*multipath.Solver, len(limits))
		for i, limit := range limits {
			solvers[i] = multipath.NewSolver(g, limit)
		}
		return func(ctx context.Context, b *study.Batch) error {
			for _, dst := range destinations[b.From:b.To] {
				for i, limit := range limits {
					if err := ctx.Err(); err != nil {
						return err
					}
					multipathTable.Add(b, multipathRows(g.ASN(dst), limit, groups, solvers[i].Count(dst))...)
				}
			}
			return nil
		}
	}
	return job
}

func multipathRows(dst topology.ASN, limit int, groups [][]topology.Node, kept []int32) []multipathRow {
	var rows []multipathRow
	for i, members := range groups {
		row := multipathRow{Destination: dst, Paths: int32(limit), Group: dtiastudy.Groups[i], ASes: int32(len(members))}
		for _, n := range members {
			row.Entries += int64(kept[n])
		}
		if len(members) > 0 {
			rows = append(rows, row)
		}
	}
	return rows
}
