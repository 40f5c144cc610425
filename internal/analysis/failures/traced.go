package failures

import (
	"context"
	"sync"

	"github.com/valleyfree-project/valleyfree/failures/sweep"
	regionstudy "github.com/valleyfree-project/valleyfree/internal/analysis/regions"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

type tracedRow struct {
	A      topology.ASN `parquet:"as_a" doc:"One end of the failed link: the provider if the link is p2c, and otherwise the AS with the lower ASN."`
	B      topology.ASN `parquet:"as_b" doc:"The other end of the failed link: the customer if the link is p2c, and otherwise the AS with the higher ASN."`
	Place  string       `parquet:"place,dict" doc:"Where the failed link lies: inside (within one region), border_transit (between regions, and a provider link, a sibling link or a link between tier-1 ASes) or border_peering (any other link between regions)."`
	Scheme string       `parquet:"scheme,dict" doc:"The routing scheme: dtia or dtia_regions."`

	BlackHoled     int64   `parquet:"black_holed" doc:"The number of ASes that can lose packets to a traced destination after all messages have been delivered, although they lost none before and the whole graph still has a valid path. See failures.traced_pairs."`
	BlackHoledMesh int64   `parquet:"black_holed_mesh_for_peers" unit:"ASes" doc:"The value that black_holed has if dtia.mesh_for_peers is true, so that tier-1 ASes may forward their peers' packets to each other."`
	AllNotified    int64   `parquet:"black_holed_all_notified" doc:"The number of ASes in black_holed that could lose packets even if every AS knew of the failure. It is 0 without regions."`
	LostShare      float64 `parquet:"lost_share" unit:"share" doc:"The fraction of the packets to the link's two ends that the ASes in black_holed lose although a valid path exists. Every other AS sends equally many, and each AS uses its next hops round-robin."`
	LostShareMesh  float64 `parquet:"lost_share_mesh_for_peers" unit:"share" doc:"The value that lost_share has if dtia.mesh_for_peers is true."`
}

var tracedTable = study.NewTable[tracedRow]("traced_failures",
	"The packets that DTIA loses, with and without regions, when each link of failures.traced_links fails on its own. One row for each link and scheme, sorted by as_a, as_b and scheme.")

// The values of the column place.
const (
	placeInside  = "inside"
	placeTransit = "border_transit"
	placePeering = "border_peering"
)

func placeOf(g *topology.Graph, p *regions.Partition, l topology.Link) string {
	switch ends := linkFailure(g, l).Links[0]; {
	case p.Region(ends[0]) == p.Region(ends[1]):
		return placeInside
	case l.Rel == topology.P2C || l.Rel == topology.S2S || g.IsTier1(ends[0]) && g.IsTier1(ends[1]):
		return placeTransit
	default:
		return placePeering
	}
}

// tracedPerBatch is large enough to spread the fixed cost of a sweep over many links.
const tracedPerBatch = 128

// traceJob returns the job that fills the table traced_failures.
func traceJob(ctx context.Context, w *study.World, links []topology.Link) study.Job {
	g := w.Graph
	partition := sync.OnceValues(func() (*regions.Partition, error) { return regionstudy.Partition(ctx, w) })
	work := func(ctx context.Context, b *study.Batch) error {
		p, err := partition()
		if err != nil {
			return err
		}
		destinations := seed.Pick(w.Settings.Seed, "failures.traced_pairs", g.Nodes(), Section.Of(w.Settings).TracedPairs/g.Len(),
			func(n topology.Node) uint64 { return uint64(g.ASN(n)) })
		var failures []sweep.Failure
		for _, l := range links[b.From:b.To] {
			failures = append(failures, linkFailure(g, l))
		}
		options := sweepOptions(w)
		plain, err := sweep.New(g, options).Losses(ctx, failures, destinations)
		if err != nil {
			return err
		}
		options.Regions = p
		regional, err := sweep.New(g, options).Losses(ctx, failures, destinations)
		if err != nil {
			return err
		}
		for i, l := range links[b.From:b.To] {
			tracedTable.Add(b, newTracedRow(l, placeOf(g, p, l), schemeDTIA, plain[i]))
			tracedTable.Add(b, newTracedRow(l, placeOf(g, p, l), schemeRegions, regional[i]))
		}
		return nil
	}
	return study.Job{
		Tables: []study.AnyTable{tracedTable}, Items: len(links), Unit: "links",
		Batch: tracedPerBatch, Worker: func() study.Work { return work },
	}
}

func newTracedRow(l topology.Link, place, scheme string, loss sweep.Loss) tracedRow {
	return tracedRow{
		A: l.A, B: l.B, Place: place, Scheme: scheme,
		BlackHoled: int64(loss.BlackHoled), BlackHoledMesh: int64(loss.BlackHoledMeshForPeers), AllNotified: int64(loss.BlackHoledAllNotified),
		LostShare: loss.LostShare, LostShareMesh: loss.LostShareMeshForPeers,
	}
}
