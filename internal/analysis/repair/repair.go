// Package repair is the analysis that fails the links and routers on the paths of flows
// between routers, and compares three methods of repair. The library package
// failures/repair has the model.
package repair

import (
	"context"
	"fmt"

	"github.com/valleyfree-project/valleyfree/compute/suurballe"
	"github.com/valleyfree-project/valleyfree/failures/repair"
	"github.com/valleyfree-project/valleyfree/internal/analysis/papers"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
	"github.com/valleyfree-project/valleyfree/topology/router"
)

type row struct {
	SrcAS     topology.ASN `parquet:"src_as" doc:"The AS in which the flow starts."`
	SrcRouter string       `parquet:"src_router,dict" doc:"The router at which the flow starts."`
	DstAS     topology.ASN `parquet:"dst_as" doc:"The AS in which the flow ends."`
	DstRouter string       `parquet:"dst_router,dict" doc:"The router at which the flow ends."`

	Failure string        `parquet:"failure,dict" doc:"What fails: intra_link (a link inside an AS), inter_link (a link between two ASes) or router."`
	ASA     topology.ASN  `parquet:"as_a" doc:"The AS of router_a."`
	RouterA string        `parquet:"router_a,dict" doc:"The failed router, or the end of the failed link that packets reach first."`
	ASB     *topology.ASN `parquet:"as_b,optional" doc:"The AS of router_b."`
	RouterB *string       `parquet:"router_b,optional,dict" doc:"The end of the failed link that packets reach second. Null if a router fails."`
	Place   *string       `parquet:"place,optional,dict" doc:"Which AS of the flow contains the failure: source, transit or destination. Null for an inter_link."`

	Method          string   `parquet:"method,dict" doc:"The repair method: neighbor, border or domain. Only domain applies to an inter_link."`
	Repaired        bool     `parquet:"repaired" doc:"Whether packets are delivered again. If not, the columns from hops to notified are null."`
	Hops            *int32   `parquet:"hops,optional" doc:"The number of links on the repaired path."`
	Cost            *float64 `parquet:"cost,optional" unit:"link cost" doc:"The cost of the repaired path."`
	DelayMS         *float64 `parquet:"delay_ms,optional" doc:"The delay of the repaired path, in milliseconds."`
	Revisits        *int32   `parquet:"revisits,optional" unit:"visits" doc:"The number of times that the repaired path returns to a router that it has already passed."`
	ReconvergenceMS *float64 `parquet:"reconvergence_ms,optional" doc:"The time from the failure to the repair, in milliseconds."`
	PacketsLost     *int64   `parquet:"packets_lost,optional" unit:"packets" doc:"The number of packets lost until the repair, at repair.packet_rate. Packets that are already on the failed link, or on the link to the failed router, count as delivered."`
	Notified        *int32   `parquet:"notified,optional" doc:"The number of routers that learn of the failure."`
	Path            []string `parquet:"path,list" doc:"The routers of the repaired path, as AS:name, ends included."`

	BaseHops     int32   `parquet:"base_hops" doc:"The number of links on the path before the failure."`
	BaseCost     float64 `parquet:"base_cost" unit:"link cost" doc:"The cost of the path before the failure."`
	BaseDelayMS  float64 `parquet:"base_delay_ms" doc:"The delay of the path before the failure, in milliseconds."`
	BaseRevisits int32   `parquet:"base_revisits" unit:"visits" doc:"The number of times that the path before the failure returns to a router that it has already passed."`
	Synthetic    bool    `parquet:"synthetic" doc:"Whether the routers are synthetic."`
}

var table = study.NewTable[row]("repair", "The outcome of each repair method for each failure on the path of each flow, sorted by flow and then by the failure's position on the path.")

// The kinds of failure.
const (
	intraLink   = "intra_link"
	interLink   = "inter_link"
	wholeRouter = "router"
)

// The places of a failure inside an AS.
const (
	inSource      = "source"
	inTransit     = "transit"
	inDestination = "destination"
)

// place returns whether a failure inside an AS is in the flow's source AS, a transit AS
// or its destination AS. It does not read the column place, because output folders of
// the first release lack it.
func (r row) place() string {
	switch r.ASA {
	case r.SrcAS:
		return inSource
	case r.DstAS:
		return inDestination
	default:
		return inTransit
	}
}

var methods = []repair.Method{repair.Neighbor, repair.Border, repair.Domain}

// Analysis declares the analysis repair.
var Analysis = &study.Analysis{
	Name:     "repair",
	Title:    "Repair inside a domain",
	Paper:    papers.Survivable,
	Version:  2,
	Settings: []string{"routers", "repair"},
	Reads:    study.RouterMaps,
	Tables:   []study.AnyTable{routerDomainTable, routerLinkTable, routerMatrixTable, routerEntryTable, table, timelineTable},
	Plan:     plan,
	Present:  present,
	Claims:   claims,
	Overview: overview,
}

// A simulation holds the data that the jobs of the analysis share.
type simulation struct {
	*RouterWorld
	simulator *repair.Simulator
	rate      float64
	flows     []*repair.Flow
}

func plan(ctx context.Context, w *study.World) ([]study.Job, error) {
	net, err := mapsOrSynthetic(ctx, w)
	if err != nil {
		return nil, err
	}
	domains, err := suurballe.AggregateContext(ctx, net.Network)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		return nil, load.Unusable(fmt.Errorf("the router network is too large: %w", err))
	}
	keys := Section.Of(w.Settings)
	if keys.isValleyFree() {
		domains = domains.WithPolicy(w.Graph)
	}
	timers := repair.Timers{Detect: keys.Detect, Relay: keys.Relay, SPF: keys.SPF, Flood: keys.Flood}
	simulator, err := repair.NewContext(ctx, domains, timers)
	if err != nil {
		return nil, err
	}
	s := &simulation{RouterWorld: net, simulator: simulator, rate: keys.PacketRate}
	s.flows, err = s.selectFlows(ctx, keys.Flows, keys.ThroughTransit, w.Settings.Seed)
	if err != nil {
		return nil, err
	}
	timeline, err := s.planTimeline(keys.TimelineFlow, keys.TimelineLink)
	if err != nil {
		return nil, err
	}
	var borders []router.ID
	for _, as := range net.ASes() {
		borders = append(borders, net.Borders(as)...)
	}
	network := study.Single(func(ctx context.Context, b *study.Batch) error {
		for _, as := range net.ASes() {
			if err := ctx.Err(); err != nil {
				return err
			}
			routerDomainTable.Add(b, net.domainRow(as))
			routerMatrixTable.Add(b, net.matrixRows(domains, as)...)
		}
		routerLinkTable.Add(b, net.linkRows()...)
		return nil
	}, routerDomainTable, routerMatrixTable, routerLinkTable)
	entries := study.PerItem(routerEntryTable, "border routers", borders, 8, nil)
	entries.Worker = func() study.Work {
		return func(ctx context.Context, b *study.Batch) error {
			return net.addEntries(ctx, b, domains, borders[b.From:b.To])
		}
	}
	failures := study.PerItem(table, "flows", s.flows, 8, nil)
	failures.Worker = func() study.Work { return s.addFailures }
	return []study.Job{network, entries, failures, timeline}, nil
}

func (s *simulation) kind(f repair.Failure) string {
	switch {
	case f.Router:
		return wholeRouter
	case s.IsInterDomain(f.Arc):
		return interLink
	default:
		return intraLink
	}
}

// addFailures adds a row for each method and each failure on the path of the batch's flows.
func (s *simulation) addFailures(ctx context.Context, b *study.Batch) error {
	for _, flow := range s.flows[b.From:b.To] {
		for _, failure := range flow.Failures() {
			if err := ctx.Err(); err != nil {
				return err
			}
			base := s.failureRow(flow, failure)
			for _, method := range methods {
				if base.Failure != interLink || method == repair.Domain {
					table.Add(b, s.withOutcome(base, method, flow.Repair(failure, method)))
				}
			}
		}
	}
	return nil
}

// failureRow fills the columns that do not depend on the method.
func (s *simulation) failureRow(flow *repair.Flow, failure repair.Failure) row {
	path, ends := flow.Path(), flowEnds(flow)
	src, dst, a, b := s.Router(ends[0]), s.Router(ends[1]), s.Router(failure.Arc.From), s.Router(failure.Arc.To)
	if failure.Router {
		a = b
	}
	r := row{
		SrcAS: src.AS, SrcRouter: src.Name, DstAS: dst.AS, DstRouter: dst.Name, Failure: s.kind(failure),
		ASA: a.AS, RouterA: a.Name, ASB: stats.OrNull(b.AS, !failure.Router), RouterB: stats.OrNull(b.Name, !failure.Router),
		BaseHops: int32(len(path)), BaseCost: s.Cost(path), BaseDelayMS: millis(s.Delay(path)), BaseRevisits: int32(path.Revisits()),
		Synthetic: s.synthetic,
	}
	r.Place = stats.OrNull(r.place(), r.Failure != interLink)
	return r
}

func (s *simulation) withOutcome(r row, method repair.Method, o repair.Outcome) row {
	r.Method, r.Repaired = method.String(), o.Repaired
	if !o.Repaired {
		return r
	}
	r.Hops, r.Cost, r.DelayMS = new(int32(len(o.Path))), new(s.Cost(o.Path)), new(millis(s.Delay(o.Path)))
	r.Revisits, r.Notified = new(int32(o.Path.Revisits())), new(int32(o.Notified))
	r.ReconvergenceMS, r.PacketsLost = new(millis(o.Reconvergence)), new(o.Lost(s.rate, o.LostUntil))
	r.Path = append([]string{s.Router(o.Path[0].From).String()}, s.names(o.Path)...)
	return r
}
