package thesis

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sort"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/failures/sweep"
	dtiastudy "github.com/valleyfree-project/valleyfree/internal/analysis/dtia"
	"github.com/valleyfree-project/valleyfree/internal/analysis/papers"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// mostAdded is the rise in providers per AS that section XI.C of the appendix discusses.
const mostAdded = 3

type multihomingRow struct {
	Added      int64        `parquet:"added_providers" unit:"providers" doc:"The number of providers that were added to each AS that has one. An AS near the top of the hierarchy may get fewer."`
	Providers  float64      `parquet:"mean_providers" unit:"providers" doc:"The mean number of providers per AS after the addition."`
	A          topology.ASN `parquet:"as_a" doc:"One end of the failed link: the provider, if it is a provider link."`
	B          topology.ASN `parquet:"as_b" doc:"The other end of the failed link."`
	WarnedBGP  int64        `parquet:"warned_bgp" doc:"The number of ASes that receive a changed advertisement under BGP, apart from the link's ends."`
	WarnedDTIA int64        `parquet:"warned_dtia" doc:"The number of ASes that receive a control packet under DTIA with one region, apart from the link's ends."`
}

var multihomingTable = study.NewTable[multihomingRow]("multihoming",
	"The ASes that a link failure warns as random providers are added to the graph, sorted by added_providers, as_a and as_b. "+
		"The same links of the original graph fail at each step.")

// Multihoming declares the analysis multihoming.
var Multihoming = &study.Analysis{
	Name:     "multihoming",
	Title:    "Churn with more providers",
	Paper:    papers.DTIA,
	Version:  1,
	Settings: []string{"thesis.multihoming", "thesis.links", "thesis.simulations", "dtia.tier1_mesh", "dtia.notify"},
	Tables:   []study.AnyTable{multihomingTable, updateTable},
	Plan:     planMultihoming,
	Present:  presentMultihoming,
	Claims:   multihomingClaims,
	Overview: study.Overview{Populations: []study.Population{
		study.SelectedBy("thesis.links", "bgp_.*|dtia_.*|multihoming"),
		study.SelectedBy("thesis.simulations", ".*updates.*"),
	}},
}

func planMultihoming(_ context.Context, w *study.World) ([]study.Job, error) {
	if !section.Of(w.Settings).Multihoming {
		return nil, nil
	}
	work := func(ctx context.Context, b *study.Batch) error {
		g, err := addProviders(ctx, w.Graph, b.From, w.Settings.Seed)
		if err != nil {
			return err
		}
		warned, err := multihomingRows(ctx, w, g, b.From)
		if err != nil {
			return err
		}
		updates, err := updateRows(ctx, w, g, b.From)
		multihomingTable.Add(b, warned...)
		updateTable.Add(b, updates...)
		return err
	}
	return []study.Job{{
		Tables: []study.AnyTable{multihomingTable, updateTable}, Items: mostAdded + 1, Unit: "steps", Worker: func() study.Work { return work },
	}}, nil
}

// multihomingRows fails links in g, which is the study's graph with added providers.
func multihomingRows(ctx context.Context, w *study.World, g *topology.Graph, added int) ([]multihomingRow, error) {
	links := failedLinks(w)
	s, failures := sweep.New(g, sweep.Options{DTIA: dtiastudy.Options(w), Notify: dtiastudy.Notify(w)}), failuresOf(g, links)
	bgp, err := s.BGP(ctx, failures)
	if err != nil {
		return nil, err
	}
	dtia, err := s.DTIA(ctx, failures)
	if err != nil {
		return nil, err
	}
	providers := stats.Mean(stats.Column(g.Nodes(), func(n topology.Node) float64 { return float64(len(g.Providers(n))) }))
	rows := make([]multihomingRow, len(links))
	for i, l := range links {
		rows[i] = multihomingRow{int64(added), providers, l.A, l.B, int64(bgp[i]), int64(dtia[i])}
	}
	return rows, nil
}

// addProviders returns g with up to count more providers for each AS that has a provider and
// is not in tier 1. A provider is drawn with a probability proportional to its number of
// customers. It must have a larger customer cone than the AS, so no provider cycle arises. A
// larger count keeps the links of a smaller one.
func addProviders(ctx context.Context, g *topology.Graph, count int, studySeed uint64) (*topology.Graph, error) {
	const drawsPerAS = 100 // an AS near the top may already be linked to every candidate
	cones := g.ConeSizes()
	var tickets []topology.Node // each AS once per customer, the largest cone first
	for _, n := range g.Nodes() {
		tickets = append(tickets, slices.Repeat([]topology.Node{n}, len(g.Customers(n)))...)
	}
	slices.SortStableFunc(tickets, func(a, b topology.Node) int { return cmp.Compare(cones[b], cones[a]) })

	links := slices.Clone(g.Links())
	linked := make(map[[2]topology.Node]bool)
	for _, n := range g.Nodes() {
		larger := sort.Search(len(tickets), func(i int) bool { return cones[tickets[i]] <= cones[n] })
		if larger == 0 || len(g.Providers(n)) == 0 || g.IsTier1(n) {
			continue
		}
		rng := seed.Rand(studySeed, "multihoming", uint64(g.ASN(n)))
		for draws, added := 0, 0; draws < drawsPerAS && added < count; draws++ {
			provider := tickets[rng.IntN(larger)]
			if _, isNeighbor := g.Role(n, provider); !isNeighbor && !linked[[2]topology.Node{provider, n}] {
				linked[[2]topology.Node{provider, n}] = true
				links = append(links, topology.Link{A: g.ASN(provider), B: g.ASN(n), Rel: topology.P2C})
				added++
			}
		}
	}
	return topology.NewContext(ctx, links, g.ASNs(g.Tier1()))
}

// bySteps divides the rows of a table, which must have some, by the number of added providers.
func bySteps[Row any](rows []Row) [][]Row {
	return slices.Collect(slices.Chunk(rows, len(rows)/(mostAdded+1)))
}

func presentMultihoming(p *study.Page) {
	rows, s := multihomingTable.Rows(p), linksAreSampled(p)
	if len(rows) == 0 {
		return
	}
	steps := bySteps(rows)
	warnedBGP := func(r multihomingRow) float64 { return float64(r.WarnedBGP) }
	warnedDTIA := func(r multihomingRow) float64 { return float64(r.WarnedDTIA) }
	bgp, dtia := figure.Series{Name: "BGP"}, figure.Series{Name: "DTIA"}
	for added, step := range steps {
		providers, with := step[0].Providers, fmt.Sprintf(", after adding %d to each AS's providers", added)
		underBGP, underDTIA := s.Mean(stats.Column(step, warnedBGP)), s.Mean(stats.Column(step, warnedDTIA))
		p.Find(study.Finding{Name: fmt.Sprint("providers_", added), Label: "Mean providers per AS" + with, Value: providers})
		p.Estimate(underBGP, study.Finding{Name: fmt.Sprint("bgp_", added), Label: "Mean ASes warned of a link failure under BGP" + with})
		p.Estimate(underDTIA, study.Finding{Name: fmt.Sprint("dtia_", added), Label: "Mean ASes warned of a link failure under DTIA" + with})
		bgp.Points, dtia.Points = append(bgp.Points, point(providers, underBGP)), append(dtia.Points, point(providers, underDTIA))
	}
	// change compares the same failure at two steps, which gives a narrower interval than two means do.
	change := func(from, to int, warned func(multihomingRow) float64) study.Estimate {
		differences := stats.Column(steps[to], warned)
		for i, r := range steps[from] {
			differences[i] -= warned(r)
		}
		return s.Mean(differences)
	}
	p.Estimate(change(0, mostAdded, warnedBGP), study.Finding{
		Name: "bgp_change", Label: "Change in the mean ASes warned under BGP, with three more providers per AS", Unit: "ASes", Headline: true,
	})
	p.Estimate(change(0, mostAdded, warnedDTIA), study.Finding{
		Name: "dtia_change", Label: "Change in the mean ASes warned under DTIA, with three more providers per AS", Unit: "ASes", Headline: true,
	})
	p.Estimate(change(1, mostAdded, warnedDTIA), study.Finding{
		Name: "dtia_later_change", Label: "Change in the mean ASes warned under DTIA, from one more provider per AS to three more", Unit: "ASes",
	})
	p.Draw(figure.Figure{
		Name: "multihoming", Title: "ASes warned of a link failure, as providers are added", Kind: figure.Lines,
		Reading: "Each point is the mean number of ASes that receive a routing message after one link fails. The leftmost point is the study's graph. " +
			"Each further point gives the ASes one more synthetic provider link, and fails the same links.",
		X: figure.Axis{Label: "Mean providers per AS"}, Y: figure.Axis{Label: "Mean ASes warned"},
		Series: []figure.Series{bgp, dtia},
	}, multihomingTable.Source("mean_providers", "warned_bgp", "warned_dtia").SampledIf(bool(s), len(steps[0]), "links"))
	presentUpdates(p)
}
