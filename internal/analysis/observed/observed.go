// Package observed is the analysis of the routes that the dumps show. It also provides
// the study's routing model, which is calibrated on those routes.
package observed

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/feeds"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/routing"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Analysis declares the analysis observed.
var Analysis = &study.Analysis{
	Name:     "observed",
	Title:    "Observed routes",
	Version:  1,
	Settings: []string{"routing"},
	Reads:    func(_ *settings.Settings, kind ingest.Kind) bool { return IsEvidence(kind) },
	Tables:   []study.AnyTable{TotalsTable, Table, vantageTable, prefixTable, DependenceTable, pathTable, coneTable, RouteTable},
	Plan:     plan,
	Present:  present,
	Overview: overview,
}

func plan(_ context.Context, w *study.World) (jobs []study.Job, err error) {
	if err := CheckModel(w); err != nil {
		return nil, err
	}
	dsts, err := w.Nodes("routing.tables", Section.Of(w.Settings).Tables)
	if err != nil {
		return nil, err
	}
	withEvidence := func(work func(context.Context, Evidence, *study.Batch) error) study.Work {
		return func(ctx context.Context, b *study.Batch) error {
			e, err := ReadEvidence(ctx, w)
			if err != nil {
				return err
			}
			return work(ctx, e, b)
		}
	}
	a := analyzer{w}
	if hasEvidence(w) {
		jobs = append(jobs, study.Single(withEvidence(a.addASes), TotalsTable, Table))
	}
	if w.Paths != nil {
		jobs = append(jobs, study.Single(withEvidence(a.addFeeds), vantageTable, prefixTable), study.Job{
			Tables: []study.AnyTable{DependenceTable, pathTable}, Items: w.Graph.Len(), Unit: "origins", Batch: 256, Part: 2048,
			Worker: func() study.Work { return withEvidence(a.addOrigins) },
		})
	}
	if len(load.OfKind(w.Inputs, ingest.Cones)) > 0 {
		jobs = append(jobs, study.Single(withEvidence(a.addCones), coneTable))
	}
	if len(dsts) > 0 {
		jobs = append(jobs, a.routeJob(dsts))
	}
	return jobs, nil
}

type analyzer struct{ *study.World }

func (a analyzer) addASes(ctx context.Context, e Evidence, b *study.Batch) error {
	totals := TotalsRow{Routes: e.Source(), ConeFile: e.Cones != nil}
	sizes := make(map[topology.ASN]int)
	var hegemony map[topology.ASN]float64
	if r := e.Routes; r != nil {
		totals.Family = new(string(ingest.IPv4))
		if r.IPv6 || a.Settings.Ingest.Family == string(ingest.IPv6) {
			totals.Family = new(string(ingest.IPv6))
		}
		totals.VantagePoints, totals.Origins, totals.Paths = int64(len(r.Feeds)), int64(len(r.Origins())), int64(r.Len())
		totals.FullFeeds = int64(len(stats.Where(r.Feeds, func(f feeds.Feed) bool { return f.Full })))
		cones, err := r.Cones(ctx, a.Graph)
		if err != nil {
			return err
		}
		sizes = cones.Sizes()
		hegemony, err = r.Hegemony(ctx)
		if err != nil {
			return err
		}
	}
	if e.Cones != nil {
		maps.Copy(sizes, e.Cones.Sizes())
	}
	for _, asn := range slices.Sorted(maps.Keys(sizes)) {
		Table.Add(b, Row{asn, stats.OrNull(hegemony[asn], e.Routes != nil), int64(sizes[asn])})
	}
	TotalsTable.Add(b, totals)
	return nil
}

func (a analyzer) addFeeds(_ context.Context, e Evidence, b *study.Batch) error {
	if e.Routes == nil {
		return nil
	}
	for i, f := range e.Routes.Feeds {
		vantageTable.Add(b, vantageRow{e.Routes.Vantages()[i], int64(f.Prefixes), int64(f.Origins), f.Full})
	}
	rows := make([]prefixRow, len(e.Routes.Prefixes))
	for i, p := range e.Routes.Prefixes {
		rows[i] = prefixRow{p.Prefix.String(), p.Origin, int64(p.Vantages), int64(p.Origins)}
	}
	prefixTable.Add(b, rows...)
	return nil
}

// addOrigins adds the rows of a batch of origins. The job's items are the ASes of the
// graph, which are known before the dumps are read. An origin that the graph lacks goes
// with the AS before it.
func (a analyzer) addOrigins(_ context.Context, e Evidence, b *study.Batch) error {
	if e.Routes == nil {
		return nil
	}
	origins := e.Routes.Origins()
	position := func(item int) int {
		switch item {
		case 0:
			return 0
		case a.Graph.Len():
			return len(origins)
		}
		i, _ := slices.BinarySearch(origins, a.Graph.ASN(a.Graph.Nodes()[item]))
		return i
	}
	var paths []feeds.Path
	for _, origin := range origins[position(b.From):position(b.To)] {
		paths = e.Routes.Toward(paths[:0], origin)
		for _, p := range paths {
			pathTable.Add(b, pathRow{origin, p.ASes, int64(p.Routes), p.Weight})
		}
		dependences, vantages := feeds.Dependences(paths)
		for _, d := range dependences {
			DependenceTable.Add(b, DependenceRow{origin, d.AS, d.Hegemony, int64(vantages)})
		}
	}
	return nil
}

func (a analyzer) addCones(_ context.Context, e Evidence, b *study.Batch) error {
	for _, asn := range a.Graph.ASNs(a.Graph.Nodes()) {
		if owners := e.Cones.Owners(nil, asn); len(owners) > 0 {
			coneTable.Add(b, coneRow{asn, owners})
		}
	}
	return nil
}

// routeJob lists the route of every AS to each destination.
func (a analyzer) routeJob(dsts []topology.Node) study.Job {
	var once sync.Once
	var model *routing.Model
	work := func(ctx context.Context, b *study.Batch) error {
		e, err := ReadEvidence(ctx, a.World)
		if err != nil {
			return err
		}
		once.Do(func() { model, _, _ = Model(ctx, a.World) }) // it can fail only in reading the evidence
		addRows := func(dst topology.Node, routes []routing.Route) {
			for _, src := range a.Graph.Nodes() {
				if route := routes[src]; len(route.Path) > 1 {
					RouteTable.Add(b, RouteRow{a.Graph.ASN(dst), a.Graph.ASN(src), a.Graph.ASNs(route.Path), route.Observed})
				}
			}
		}
		if model != nil {
			return model.Toward(ctx, dsts[b.From:b.To], addRows)
		}
		for _, dst := range dsts[b.From:b.To] {
			addRows(dst, a.textbookRoutes(e, dst))
		}
		return ctx.Err()
	}
	return study.Job{
		Tables: []study.AnyTable{RouteTable}, Items: len(dsts), Unit: "destinations", Batch: 4, Part: 16,
		Worker: func() study.Work { return work },
	}
}

func (a analyzer) textbookRoutes(e Evidence, dst topology.Node) []routing.Route {
	routes, textbook := make([]routing.Route, a.Graph.Len()), bgp.Toward(a.Graph, dst)
	for n := range routes {
		routes[n].Path = textbook.Path(topology.Node(n))
	}
	if e.Routes == nil {
		return routes
	}
	for _, p := range e.Routes.Toward(nil, a.Graph.ASN(dst)) {
		for i, asn := range p.ASes {
			if n, ok := a.Graph.Node(asn); ok && slices.Equal(a.Graph.ASNs(routes[n].Path), p.ASes[i:]) {
				routes[n].Observed = true
			}
		}
	}
	return routes
}
