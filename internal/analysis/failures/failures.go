// Package failures is the analysis of who is warned and cut off when links or ASes fail.
package failures

import (
	"context"
	"slices"
	"sync"

	"github.com/valleyfree-project/valleyfree/failures/sweep"
	regionstudy "github.com/valleyfree-project/valleyfree/internal/analysis/regions"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// The schemes, in the order of their rows.
const (
	schemeBGP     = "bgp"
	schemeDTIA    = "dtia"
	schemeRegions = "dtia_regions"
)

// impact holds the columns that all tables of failures share.
type impact struct {
	Scheme            string `parquet:"scheme,dict" doc:"bgp, dtia or dtia_regions."`
	Warned            int32  `parquet:"warned" doc:"The ASes that get a routing message, apart from those at a failed link."`
	DisconnectedPairs int64  `parquet:"disconnected_pairs" doc:"The ordered pairs that lose every valley-free path, those of a failed AS included. The same for every scheme."`
	Lists             *int64 `parquet:"lists,optional" doc:"New lists of destinations sent over border links; null except for dtia_regions."`

	WarnedOrListed *int32 `parquet:"warned_or_listed,optional" doc:"The warned, and those that get only such a list; null except for dtia_regions."`
	Withdrawn      *int32 `parquet:"withdrawn,optional" doc:"The warned that are left without a route that a neighbour had advertised. Null except for bgp, and past failures.detail_limit."`
	WarnedNoMesh   *int32 `parquet:"warned_no_mesh,optional" doc:"The warned under the thesis's rule with tier-1 ASes as plain peers. Null except for dtia, and past failures.detail_limit."`
	WarnedComplete *int32 `parquet:"warned_complete,optional" doc:"The warned if dtia.notify were complete. Null likewise, and past failures.audit_limit."`
	BlackHoled     *int32 `parquet:"black_holed,optional" doc:"The ASes that can lose packets for a destination to which they still have a valid path, once all control packets have arrived. Null where warned_complete is."`
}

type linkRow struct {
	A            topology.ASN `parquet:"as_a" doc:"The provider of a p2c link, else the lower ASN."`
	B            topology.ASN `parquet:"as_b" doc:"The other end."`
	Relationship string       `parquet:"relationship,dict" doc:"p2c, p2p, s2s or backup."`
	Border       *bool        `parquet:"border,optional" doc:"Whether the link joins two regions; null if failures.schemes lacks dtia_regions."`
	impact
}

type asRow struct {
	ASN topology.ASN `parquet:"asn" doc:"The AS that loses all its links."`
	impact
}

type setRow struct {
	Name string `parquet:"name" doc:"The set's name in failures.sets."`
	impact
}

var (
	linkTable = study.NewTable[linkRow]("link_failures", "Each link of failures.links failing alone, by as_a, as_b and scheme.")
	asTable   = study.NewTable[asRow]("as_failures", "Each AS of failures.ases failing alone, by ASN and scheme.")
	setTable  = study.NewTable[setRow]("set_failures", "Each set of failures.sets, by name and scheme.")
)

// Analysis declares the analysis failures.
var Analysis = &study.Analysis{
	Name:     "failures",
	Title:    "Failure sweeps",
	Version:  2,
	Settings: append([]string{"failures", "dtia.tier1_mesh", "dtia.notify"}, regionstudy.PartitionKeys...),
	Reads:    regionstudy.PartitionInputs,
	About:    setsUseAbout,
	Tables:   []study.AnyTable{linkTable, asTable, setTable},
	Plan:     plan,
	Present:  present,
	Overview: overview,
}

// Links and ASes are each cut into up to 64 parts, for the sake of shards. Every
// call of the sweep visits all destinations, so no part is smaller than its kind's
// default sample, and a worker takes as many at once as its memory allows.
const (
	mostParts   = 64
	fewestLinks = 2048
	fewestASes  = 256
	fewestSets  = 64
	// mostBits bounds the failures of a call times the ASes with customers. The
	// sweep keeps a few bits for each such pair.
	mostBits = 1 << 30
)

func partSize(items, smallest int) int { return max((items+mostParts-1)/mostParts, smallest) }

func plan(ctx context.Context, w *study.World) ([]study.Job, error) {
	links, err := chosenLinks(w)
	if err != nil {
		return nil, err
	}
	ases, err := w.Select("failures.ases", Section.Of(w.Settings).ASes, w.Graph.Nodes())
	if err != nil {
		return nil, err
	}
	sets, err := namedSets(w)
	if err != nil {
		return nil, err
	}
	if slices.Contains(Section.Of(w.Settings).Schemes, schemeRegions) {
		if _, err := regionstudy.Divide(w); err != nil {
			return nil, err
		}
	}

	g, shared := w.Graph, sync.OnceValues(func() (*meter, error) { return newMeter(ctx, w) })
	return []study.Job{
		kind[topology.Link, linkRow]{
			table: linkTable, unit: "links", items: links, fewest: fewestLinks,
			failure: func(l topology.Link) sweep.Failure { return linkFailure(g, l) },
			row: func(m *meter, l topology.Link, i impact) linkRow {
				return linkRow{l.A, l.B, l.Rel.String(), m.isBorder(linkFailure(g, l).Links[0]), i}
			},
		}.job(w, shared),
		kind[topology.Node, asRow]{
			table: asTable, unit: "ASes", items: ases, fewest: fewestASes, failure: sweep.AS,
			row: func(_ *meter, n topology.Node, i impact) asRow { return asRow{g.ASN(n), i} },
		}.job(w, shared),
		kind[Named, setRow]{
			table: setTable, unit: "sets", items: sets, fewest: fewestSets,
			failure: func(set Named) sweep.Failure { return set.Failure },
			row:     func(_ *meter, set Named, i impact) setRow { return setRow{set.Name, i} },
		}.job(w, shared),
	}, nil
}

// kind is the links, the ASes or the sets of a study, in key order.
type kind[Item, Row any] struct {
	table   study.Table[Row]
	unit    string
	items   []Item
	fewest  int // to a part
	failure func(Item) sweep.Failure
	row     func(*meter, Item, impact) Row
}

func (k kind[Item, Row]) job(w *study.World, shared func() (*meter, error)) study.Job {
	detailed := len(k.items) <= Section.Of(w.Settings).DetailLimit
	most := max(1, mostBits/max(1, w.Graph.Core()))
	size := min(partSize(len(k.items), k.fewest), most)
	together := func(ctx context.Context, batches []*study.Batch) error {
		m, err := shared()
		if err != nil {
			return err
		}
		var failures []sweep.Failure
		for _, b := range batches {
			for _, item := range k.items[b.From:b.To] {
				failures = append(failures, k.failure(item))
			}
		}
		impacts, err := m.measure(ctx, failures, detailed)
		if err != nil {
			return err
		}
		for _, b := range batches {
			for _, item := range k.items[b.From:b.To] {
				for _, underScheme := range impacts[0] {
					k.table.Add(b, k.row(m, item, underScheme))
				}
				impacts = impacts[1:]
			}
		}
		return nil
	}
	return study.Job{
		Tables: []study.AnyTable{k.table}, Items: len(k.items), Unit: k.unit,
		Batch: size, Part: size, Together: together, Most: most / size,
	}
}
