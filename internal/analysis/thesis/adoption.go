package thesis

import (
	"cmp"
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/failures/sweep"
	dtiastudy "github.com/valleyfree-project/valleyfree/internal/analysis/dtia"
	"github.com/valleyfree-project/valleyfree/internal/analysis/papers"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

// stagePercents are the stages of the deployment. They are closer together at the end,
// because that is when the large providers convert.
var stagePercents = []float64{0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 99, 99.9, 100}

type adoptionRow struct {
	Percent     float64  `parquet:"adopted_percent" unit:"percent" doc:"The stage of the deployment: the percentage of the ASes that run DTIA."`
	Adopters    int64    `parquet:"adopters" doc:"The number of ASes that run DTIA."`
	Islands     int64    `parquet:"islands" unit:"islands" doc:"The number of islands. An island is a connected group of ASes that run DTIA, and may be a single AS."`
	Largest     int64    `parquet:"largest_island" doc:"The number of ASes in the largest island."`
	MeanEntries *float64 `parquet:"mean_entries,optional" doc:"The mean size of the adopters' DTIA tables, which have entries for their own island and for the BGP region as a whole. Null without adopters."`
	MostEntries int64    `parquet:"most_entries" doc:"The size of the largest DTIA table."`
	WarnedBGP   float64  `parquet:"mean_warned_bgp" unit:"ASes" doc:"The mean of warned_bgp over this stage's rows of the table dtia_adoption_failures."`
	WarnedDTIA  float64  `parquet:"mean_warned_dtia" unit:"ASes" doc:"The mean of warned_dtia over this stage's rows of the table dtia_adoption_failures."`
	Pairs       int64    `parquet:"pairs" doc:"The number of AS pairs, among those that the key thesis.pairs samples, that have a valid path once all ASes run DTIA."`
	Inside      int64    `parquet:"inside_pairs" doc:"The number of the sampled pairs that have a valid path inside one island, so that DTIA alone delivers their packets."`
	Stranded    int64    `parquet:"stranded_pairs" doc:"The number of the sampled pairs that lie in one island, but whose valid paths all cross an AS that runs BGP."`
}

type adoptionFailureRow struct {
	Percent    float64      `parquet:"adopted_percent" unit:"percent" doc:"The percentage of the ASes that run DTIA."`
	A          topology.ASN `parquet:"as_a" doc:"One end of the failed link: the provider, if it is a provider link."`
	B          topology.ASN `parquet:"as_b" doc:"The other end of the failed link."`
	WarnedBGP  int64        `parquet:"warned_bgp" doc:"The number of ASes that still run BGP and receive a changed advertisement, apart from the link's ends."`
	WarnedDTIA int64        `parquet:"warned_dtia" doc:"The number of ASes that run DTIA and receive a control packet, apart from the link's ends."`
}

func (r adoptionFailureRow) bgp() float64  { return float64(r.WarnedBGP) }
func (r adoptionFailureRow) dtia() float64 { return float64(r.WarnedDTIA) }
func (r adoptionFailureRow) all() float64  { return r.bgp() + r.dtia() }

var (
	adoptionTable = study.NewTable[adoptionRow]("dtia_adoption",
		"The stages of a deployment of DTIA in which each AS converts only after all its customers, sorted by adopted_percent.")
	adoptionFailureTable = study.NewTable[adoptionFailureRow]("dtia_adoption_failures",
		"The ASes that each sampled link failure warns at each stage of the deployment of DTIA, sorted by adopted_percent, as_a and as_b.")
)

// Adoption declares the analysis adoption, which tests the deployment of section 3.4.5.
var Adoption = &study.Analysis{
	Name:     "adoption",
	Title:    "Deploying DTIA from the bottom up",
	Paper:    papers.DTIA,
	Version:  1,
	Settings: []string{"thesis.adoption", "thesis.links", "thesis.pairs", "dtia.notify"},
	Tables:   []study.AnyTable{adoptionTable, adoptionFailureTable},
	Plan:     planAdoption,
	Present:  presentAdoption,
	Claims:   adoptionClaims,
	Overview: study.Overview{Populations: []study.Population{
		study.SelectedBy("thesis.links", ".*warned.*"),
		study.SelectedBy("thesis.pairs", "inside_.*|.*stranded.*|dtia_adoption"),
	}},
}

func planAdoption(_ context.Context, w *study.World) ([]study.Job, error) {
	keys := section.Of(w.Settings)
	if !keys.Adoption {
		return nil, nil
	}
	pairs, err := w.Pairs("thesis.pairs", settings.Selection[[2]topology.ASN]{Sample: keys.Pairs})
	work := func(ctx context.Context, b *study.Batch) error { return deploy(ctx, w, pairs, b) }
	return []study.Job{study.Single(work, adoptionTable, adoptionFailureTable)}, err
}

// deploy computes all stages together, because they share one sweep of BGP.
func deploy(ctx context.Context, w *study.World, pairs [][2]topology.Node, b *study.Batch) error {
	g, links := w.Graph, failedLinks(w)
	order := adoptionOrder(g, w.Settings.Seed)
	var stages []*regions.Partition
	for _, percent := range stagePercents {
		stages = append(stages, regions.Deployment(g, order[:int(percent*float64(len(order))/100)]))
	}
	impacts, err := sweep.New(g, sweep.Options{Notify: dtiastudy.Notify(w)}).Deployment(ctx, stages, failuresOf(g, links))
	if err != nil {
		return err
	}
	for i, stage := range stages {
		row, err := describeStage(ctx, g, stage, pairs)
		if err != nil {
			return err
		}
		failures := make([]adoptionFailureRow, len(links))
		for f, l := range links {
			failures[f] = adoptionFailureRow{stagePercents[i], l.A, l.B, int64(impacts[i][f].BGP), int64(impacts[i][f].DTIA)}
		}
		row.Percent = stagePercents[i]
		row.WarnedBGP = stats.Mean(stats.Column(failures, adoptionFailureRow.bgp))
		row.WarnedDTIA = stats.Mean(stats.Column(failures, adoptionFailureRow.dtia))
		adoptionTable.Add(b, row)
		adoptionFailureTable.Add(b, failures...)
	}
	return nil
}

// adoptionOrder returns the ASes in the order in which they convert. Each AS waits for its
// last customer, and then for an exponentially distributed time. The next AS to convert is
// therefore a uniform choice among those whose customers have all converted.
func adoptionOrder(g *topology.Graph, studySeed uint64) []topology.Node {
	converts := make([]float64, g.Len())
	for n := topology.Node(g.Len() - 1); n >= 0; n-- { // customers have higher numbers than their providers
		for _, customer := range g.Customers(n) {
			converts[n] = max(converts[n], converts[customer])
		}
		converts[n] += seed.Rand(studySeed, "adoption", uint64(g.ASN(n))).ExpFloat64()
	}
	return slices.SortedStableFunc(slices.Values(g.Nodes()), func(a, b topology.Node) int { return cmp.Compare(converts[a], converts[b]) })
}

// describeStage counts the islands, the tables and the delivered pairs of one stage.
func describeStage(ctx context.Context, g *topology.Graph, stage *regions.Partition, pairs [][2]topology.Node) (adoptionRow, error) {
	adopters := stats.Where(g.Nodes(), func(n topology.Node) bool { return stage.Region(n) == regions.RunsDTIA })
	island, sizes := islands(g, stage, adopters)
	row := adoptionRow{Adopters: int64(len(adopters)), Islands: int64(len(sizes)), Largest: slices.Max(append(sizes, 0))}

	network, total := dtia.NewRegional(g, stage, dtia.Options{Tier1Mesh: true}), 0
	for sources := range slices.Chunk(adopters, dtiastudy.Batch) {
		if err := ctx.Err(); err != nil {
			return row, err
		}
		for _, c := range network.Count(sources) {
			entries := c.Inner.Entries + c.Full + c.Strict
			total, row.MostEntries = total+entries, max(row.MostEntries, int64(entries))
		}
	}
	row.MeanEntries = stats.OrNull(float64(total)/float64(len(adopters)), len(adopters) > 0)

	for _, pair := range pairs {
		if err := ctx.Err(); err != nil {
			return row, err
		}
		src, dst := pair[0], pair[1]
		if network.Whole().Path(src, dst) == nil {
			continue
		}
		row.Pairs++
		switch {
		case island[src] == 0 || island[src] != island[dst]:
		case network.Inner().Path(src, dst) != nil:
			row.Inside++
		default:
			row.Stranded++
		}
	}
	return row, nil
}

// islands numbers the connected groups of adopters from 1. It returns the number of each
// node's island, which is 0 for an AS that runs BGP, and the sizes of the islands.
func islands(g *topology.Graph, stage *regions.Partition, adopters []topology.Node) (island []int, sizes []int64) {
	island = make([]int, g.Len())
	for _, first := range adopters {
		if island[first] != 0 {
			continue
		}
		island[first] = len(sizes) + 1
		members := []topology.Node{first}
		for i := 0; i < len(members); i++ { //nolint:intrange // the slice grows
			for _, n := range g.Neighbors(members[i]) {
				if island[n] == 0 && stage.Region(n) == regions.RunsDTIA {
					island[n], members = island[first], append(members, n)
				}
			}
		}
		sizes = append(sizes, int64(len(members)))
	}
	return island, sizes
}
