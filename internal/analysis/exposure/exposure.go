// Package exposure is the analysis of all single failures. It reports the traffic and
// the AS pairs that depend on each link and each AS, and the failures that can
// disconnect each AS and each country.
package exposure

import (
	"context"
	"slices"
	"sync"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/internal/analysis/failures"
	"github.com/valleyfree-project/valleyfree/internal/analysis/observed"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/routing"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Analysis declares the exposure analysis.
var Analysis = &study.Analysis{
	Name:     "exposure",
	Title:    "Single failures and load",
	Version:  2,
	RunsWith: []string{observed.Analysis.Name}, // which stores the evidence for query
	Reads:    observed.ModelInputs,
	Settings: []string{"ases", "exposure", "weights", "routing.model", "failures.sets"},
	Listed:   []string{"failures.links", "failures.ases"},
	About:    study.Always,
	Tables:   slices.Concat(ownTables, namedTables),
	Plan:     plan,
	Present:  present,
	Overview: overview,
}

// job holds what the jobs of the analysis share. Every result is a sum over all pairs of
// ASes, so the work is divided into the terms of a [study.Sum], which the jobs turn into rows.
type job struct {
	*study.World
	chosen                []topology.Node
	sources, destinations weighting
	countries             []*country
	options               exposure.Options
	named                 int // the number of failures that the study names

	routes routes
	parts  *exposure.Parts
	loads  *routing.LoadSum // nil unless the routes are calibrated
	result func() (*exposure.Result, error)
}

func plan(_ context.Context, w *study.World) ([]study.Job, error) {
	j, keys := &job{World: w}, WeightsSection.Of(w.Settings)
	var err error
	j.chosen, err = w.ASes()
	if err != nil {
		return nil, err
	}
	j.sources, err = weigh(w, "weights.sources", keys.Sources)
	if err != nil {
		return nil, err
	}
	j.destinations, err = weigh(w, "weights.destinations", keys.Destinations)
	if err != nil {
		return nil, err
	}
	named, err := failures.NamedFailures(w)
	if err != nil {
		return nil, err
	}
	j.named, j.countries, j.result = len(named), countriesOf(j.Graph, j.About), sync.OnceValues(j.combine)
	j.options = exposure.Options{Sources: j.sources.byNode, Destinations: j.destinations.byNode, Workers: j.Workers}
	for _, c := range j.countries {
		j.options.Countries = append(j.options.Countries, c.Country)
	}
	sum, err := j.sum()
	if err != nil {
		return nil, err
	}
	jobs := []study.Job{study.Single(j.addRows, ownTables...)}
	if followed := named[:min(len(named), Section.Of(w.Settings).Named)]; len(followed) > 0 {
		jobs = append(jobs, j.namedJob(followed))
	}
	for i := range jobs {
		jobs[i].Sum = sum
	}
	return jobs, nil
}

func (j *job) addRows(ctx context.Context, b *study.Batch) error {
	g := j.Graph
	r, err := j.result()
	if err != nil {
		return err
	}
	rows, err := exposureRows(ctx, g, r)
	if err != nil {
		return err
	}
	links, orgs := linkRows(g, r), organisationsOf(g, j.About)
	if err := orgs.fill(ctx, g, rows, links); err != nil {
		return err
	}
	for _, n := range j.chosen {
		Table.Add(b, rows[n])
	}
	LinkTable.Add(b, links...)
	ASTable.Add(b, asRows(g, r)...)
	TotalsTable.Add(b, j.totals(rows, orgs))
	uplinks := exposure.NewUplinks(g)
	for i, c := range j.countries {
		CountryTable.Add(b, c.row(g, uplinks, rows, orgs))
		TransitTable.Add(b, c.transitRows(g, r.Transit[i])...)
	}
	return nil
}

func linkRows(g *topology.Graph, r *exposure.Result) []LinkRow {
	rows := make([]LinkRow, len(g.Links()))
	for i, l := range g.Links() {
		impact := r.Links[i]
		rows[i] = LinkRow{l.A, l.B, l.Rel.String(), impact.Load, impact.DisconnectedPairs, impact.LoadShare, impact.DisconnectedShare, nil}
	}
	return rows
}

func asRows(g *topology.Graph, r *exposure.Result) []ASRow {
	rows := make([]ASRow, g.Len())
	for i, n := range g.Nodes() {
		impact := r.ASes[n]
		rows[i] = ASRow{g.ASN(n), impact.Load, impact.DisconnectedPairs, impact.LoadShare, impact.DisconnectedShare, r.Hegemony[n]}
	}
	return rows
}

// exposureRows returns the row of every AS, indexed by node.
func exposureRows(ctx context.Context, g *topology.Graph, r *exposure.Result) ([]Row, error) {
	uplinks := exposure.NewUplinks(g)
	rows := make([]Row, g.Len())
	for n := range topology.Node(g.Len()) {
		if err := ctx.Err(); err != nil { // Cut is slow in a deep hierarchy
			return nil, err
		}
		e := r.Exposure[n]
		hasLink := e.WorstLinkLoss.ASes > 0
		rows[n] = Row{
			ASN: g.ASN(n), Reachable: int32(e.Reachable),
			LinkFragile: int32(e.LinkFragile), ASFragile: int32(e.ASFragile), Fragile: int32(e.Fragile),
			WorstLinkA: stats.OrNull(e.WorstLink.A, hasLink), WorstLinkB: stats.OrNull(e.WorstLink.B, hasLink),
			WorstLinkLoss: int32(e.WorstLinkLoss.ASes), WorstLinkShare: e.WorstLinkLoss.Share,
			WorstASLoss: int32(e.WorstASLoss.ASes), WorstASShare: e.WorstASLoss.Share,
			UplinkCut: stats.OrNull(int32(uplinks.Cut(n)), !g.IsTier1(n)),
		}
		if e.WorstAS != topology.None {
			rows[n].WorstAS = new(g.ASN(e.WorstAS))
		}
		if above := uplinks.ASes(n); len(above) > 0 {
			rows[n].UplinkAS = new(g.ASN(above[0]))
		}
	}
	return rows, nil
}

func (r Row) withoutChain() bool  { return stats.OrNaN(r.UplinkCut) == 0 }
func (r Row) behindOneLink() bool { return stats.OrNaN(r.UplinkCut) == 1 }
func (r Row) behindOneAS() bool   { return r.UplinkAS != nil }

// weightShare returns the fraction of the total weight of nodes that belongs to the
// nodes whose row passes test. rows is indexed by node.
func weightShare(rows []Row, nodes []topology.Node, weight func(topology.Node) float64, test func(Row) bool) float64 {
	var part, whole float64
	for _, n := range nodes {
		whole += weight(n)
		if test(rows[n]) {
			part += weight(n)
		}
	}
	return part / whole
}

func (j *job) totals(rows []Row, orgs organisations) TotalsRow {
	count := func(test func(Row) bool) int32 { return int32(len(stats.Where(rows, test))) }
	t := TotalsRow{
		Sources: j.sources.by, Destinations: j.destinations.by, Named: int32(j.named), ASes: int32(len(rows)),
		Model: j.routes.Model, Evidence: j.routes.Evidence, ObservedShare: j.routes.ObservedShare,
		WithoutChain: count(Row.withoutChain), BehindOneLink: count(Row.behindOneLink), BehindOneAS: count(Row.behindOneAS),
		SingleLinkShare: weightShare(rows, j.Graph.Nodes(), j.destinations.of, Row.behindOneLink),
		SingleASShare:   weightShare(rows, j.Graph.Nodes(), j.destinations.of, Row.behindOneAS),

		OrgBehindOneLink:   stats.OrNull(int64(count(Row.behindOneExternalLink)), orgs != nil),
		OrgSingleLinkShare: stats.OrNull(weightShare(rows, j.Graph.Nodes(), j.destinations.of, Row.behindOneExternalLink), orgs != nil),
	}
	for _, r := range rows {
		t.RoutedPairs += int64(r.Reachable)
		t.LinkFragilePairs += int64(r.LinkFragile)
		t.ASFragilePairs += int64(r.ASFragile)
		t.FragilePairs += int64(r.Fragile)
	}
	return t
}
