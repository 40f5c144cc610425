// Package failures is the analysis that fails links, ASes and named sets one at a time.
// It counts the ASes that receive a routing message (are "warned") and the pairs of ASes
// that are disconnected.
package failures

import (
	"context"
	"slices"
	"sync"

	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/internal/analysis/papers"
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
	Scheme            string `parquet:"scheme,dict" doc:"The routing scheme: bgp, dtia or dtia_regions."`
	Warned            int32  `parquet:"warned" doc:"The number of ASes that receive a routing message because of the failure. The ASes at the ends of a failed link are not counted."`
	DisconnectedPairs int64  `parquet:"disconnected_pairs" doc:"The number of ordered pairs of ASes that lose every valley-free path, including the pairs that contain a failed AS. It is the same for every scheme."`
	Lists             *int64 `parquet:"lists,optional" unit:"lists" doc:"The number of updated destination lists that are sent over links between regions. Null unless the scheme is dtia_regions."`

	WarnedOrListed *int32 `parquet:"warned_or_listed,optional" doc:"The number of ASes that receive a control packet or an updated destination list. Null unless the scheme is dtia_regions."`
	Withdrawn      *int32 `parquet:"withdrawn,optional" doc:"The number of ASes from which a neighbour permanently withdraws a route. Null unless the scheme is bgp, and null if the table has more failures than failures.detail_limit."`
	WarnedNoMesh   *int32 `parquet:"warned_no_mesh,optional" doc:"The number of ASes that receive a control packet under the DTIA thesis's notification rule if tier-1 ASes are ordinary peers. Null unless the scheme is dtia, and null if the table has more failures than failures.detail_limit."`
	WarnedComplete *int32 `parquet:"warned_complete,optional" doc:"The number of ASes that would receive a control packet if dtia.notify were complete. Null unless the scheme is dtia, and null if the failure exceeds failures.audit_limit or the table has more failures than failures.detail_limit."`
	BlackHoled     *int32 `parquet:"black_holed,optional" doc:"The number of ASes that can lose packets to a destination to which they still have a valid path, after all control packets have been delivered. Null unless the scheme is dtia, and null if the failure exceeds failures.audit_limit or the table has more failures than failures.detail_limit."`

	BlackHoledMesh *int64 `parquet:"black_holed_mesh_for_peers,optional" unit:"ASes" doc:"The value that black_holed has if dtia.mesh_for_peers is true, so that tier-1 ASes may forward their peers' packets to each other. Null where black_holed is null."`
}

type linkRow struct {
	A            topology.ASN `parquet:"as_a" doc:"One end of the failed link: the provider if the link is p2c, and otherwise the AS with the lower ASN."`
	B            topology.ASN `parquet:"as_b" doc:"The other end of the failed link: the customer if the link is p2c, and otherwise the AS with the higher ASN."`
	Relationship string       `parquet:"relationship,dict" doc:"The relationship of the failed link: p2c, p2p, s2s or backup."`
	Border       *bool        `parquet:"border,optional" doc:"Whether the link joins two regions. Null if failures.schemes does not include dtia_regions."`
	impact
	WithdrawnTransient *int64 `parquet:"withdrawn_transient,optional" doc:"The number of ASes that receive a withdrawal in one simulation of every BGP message, even if a new advertisement follows. Null where withdrawn is null, if the graph has more than 100 ASes, or if the failure causes more than 50,000 messages."`
}

type asRow struct {
	ASN topology.ASN `parquet:"asn" doc:"The failed AS, which loses all its links."`
	impact
}

type setRow struct {
	Name string `parquet:"name" doc:"The set's name in failures.sets."`
	impact
}

var (
	linkTable = study.NewTable[linkRow]("link_failures", "The effect of failing each link of failures.links on its own. One row for each link and scheme, sorted by as_a, as_b and scheme.")
	asTable   = study.NewTable[asRow]("as_failures", "The effect of failing each AS of failures.ases on its own. One row for each AS and scheme, sorted by ASN and scheme.")
	setTable  = study.NewTable[setRow]("set_failures", "The effect of failing each set of failures.sets. One row for each set and scheme, sorted by name and scheme.")
)

// Analysis declares the analysis failures.
var Analysis = &study.Analysis{
	Name:     "failures",
	Title:    "Messages and lost packets after a failure",
	Paper:    papers.DTIA,
	Version:  3,
	Settings: append([]string{"failures", "dtia.tier1_mesh", "dtia.mesh_for_peers", "dtia.notify"}, regionstudy.PartitionKeys...),
	Reads:    regionstudy.PartitionInputs,
	About:    setsUseAbout,
	Tables:   []study.AnyTable{linkTable, asTable, setTable, tracedTable},
	Plan:     plan,
	Present:  present,
	Claims:   claims,
	Overview: overview,
}

// The links and the ASes are each split into at most 64 parts, so that many shards can
// share the work. Every call of the sweep visits all destinations, which is a high
// fixed cost. So a part is never smaller than the default sample of its kind, and a
// worker passes as many parts to one call as mostBits allows.
const (
	mostParts   = 64
	fewestLinks = 2048
	fewestASes  = 256
	fewestSets  = 64
	// mostBits limits the number of failures in one call times the number of core
	// ASes, because the sweep stores a few bits for each such combination.
	mostBits = 1 << 30
)

func partSize(items, smallest int) int { return max((items+mostParts-1)/mostParts, smallest) }

func plan(ctx context.Context, w *study.World) ([]study.Job, error) {
	links, err := chosenLinks(w, "failures.links", Section.Of(w.Settings).Links)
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
	traced, err := chosenLinks(w, "failures.traced_links", Section.Of(w.Settings).TracedLinks)
	if err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if slices.Contains(Section.Of(w.Settings).Schemes, schemeRegions) || len(traced) > 0 {
		if _, err := regionstudy.Divide(ctx, w); err != nil {
			return nil, err
		}
	}

	g, shared := w.Graph, sync.OnceValues(func() (*meter, error) { return newMeter(ctx, w) })
	return []study.Job{
		kind[topology.Link, linkRow]{
			table: linkTable, unit: "links", items: links, fewest: fewestLinks,
			failure: func(l topology.Link) sweep.Failure { return linkFailure(g, l) },
			row: func(m *meter, l topology.Link, i impact) linkRow {
				ends := linkFailure(g, l).Links[0]
				return linkRow{l.A, l.B, l.Rel.String(), m.isBorder(ends), i, m.transientWithdrawals(ends, i)}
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
		traceJob(ctx, w, traced),
	}, nil
}

// kind describes one kind of failure (links, ASes or sets), with its items in the order of its table.
type kind[Item, Row any] struct {
	table   study.Table[Row]
	unit    string
	items   []Item
	fewest  int // the minimum number of items in a part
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
				if err := ctx.Err(); err != nil {
					return err
				}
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
