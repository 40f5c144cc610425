package repair

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/valleyfree-project/valleyfree/failures/repair"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology/router"
)

type timelineRow struct {
	Failure     string   `parquet:"failure,dict" doc:"What fails: intra_link (a link inside an AS) or inter_link (a link between two ASes)."`
	Link        string   `parquet:"link,dict" doc:"The routers of the link that fails at time 0."`
	Role        string   `parquet:"role,dict" doc:"Which flow the row describes. named is repair.timeline_flow. For an inter_link there are also near, which goes from the failed link to the same destination, and unaffected, which does not cross the link."`
	Src         string   `parquet:"src,dict" doc:"The router at which the flow starts, as AS:name."`
	Dst         string   `parquet:"dst,dict" doc:"The router at which the flow ends, as AS:name."`
	Method      string   `parquet:"method,dict" doc:"The repair method: neighbor, border or domain."`
	TimeMS      float64  `parquet:"time_ms" doc:"The time at which a packet is sent, in milliseconds after the failure."`
	PacketsLost int64    `parquet:"packets_lost" unit:"packets" doc:"The number of lost packets among those sent before time_ms."`
	DelayMS     *float64 `parquet:"delay_ms,optional" doc:"The delay in milliseconds of a packet sent at time_ms. Null if that packet is lost."`
	Synthetic   bool     `parquet:"synthetic" doc:"Whether the routers are synthetic."`
}

var timelineTable = study.NewTable[timelineRow]("repair_timeline",
	"Packet loss and delay over time for two link failures on the path of repair.timeline_flow, sorted by failure, flow, method and time.")

// A curve is one flow under one method.
type curve struct {
	role   string
	flow   *repair.Flow
	method repair.Method
}

// planTimeline checks the flow and the link that the study names. If the study names
// none, the returned job chooses them, because choosing requires simulation.
func (s *simulation) planTimeline(flowNames, linkNames []string) (study.Job, error) {
	const flowKey, linkKey = "repair.timeline_flow", "repair.timeline_link"
	// Prefer flows that resemble the paper's examples. Its figures 8 and 9 need a
	// transit domain, and its figure 11 needs a source route that does not start at the
	// failed link.
	candidates := slices.Concat(stats.Where(s.flows, (*repair.Flow).HasTransit), stats.Where(s.flows, s.passesBorders), s.flows)
	if len(flowNames) > 0 {
		flow, err := s.namedFlow(flowKey, flowNames)
		if err != nil {
			return study.Job{}, err
		}
		candidates = []*repair.Flow{flow}
	}
	ends, err := s.namedRouters(linkKey, linkNames)
	if err != nil {
		return study.Job{}, err
	}
	allowed := func(f repair.Failure) bool {
		return s.kind(f) == intraLink && (len(ends) == 0 || slices.Contains(ends, f.Arc.From) && slices.Contains(ends, f.Arc.To))
	}
	if len(ends) > 0 && !slices.ContainsFunc(candidates[0].Failures(), allowed) {
		return study.Job{}, settings.Errorf(linkKey, "these routers are not the ends of an intra-domain link of the flow, which starts at %q and passes %q",
			flowNames[0], s.names(candidates[0].Path()))
	}
	return study.Single(func(ctx context.Context, b *study.Batch) error {
		if len(candidates) > 0 {
			flow, links := bestLinks(ctx, candidates, func(flow *repair.Flow, f repair.Failure) bool {
				return allowed(f) && s.failureRow(flow, f).place() == inTransit
			})
			if len(links) == 0 {
				flow, links = bestLinks(ctx, candidates, func(_ *repair.Flow, f repair.Failure) bool { return allowed(f) })
			}
			timelineTable.Add(b, s.timelineRows(flow, links)...)
		}
		return ctx.Err()
	}, timelineTable), nil
}

// passesBorders reports whether a flow's source route has more than one hop.
func (s *simulation) passesBorders(flow *repair.Flow) bool {
	fromBorder := func(a router.Arc) bool { return slices.ContainsFunc(s.Arcs(a.From), s.IsInterDomain) }
	first := flow.Path()[slices.IndexFunc(flow.Path(), fromBorder)]
	return s.Router(first.To).AS != s.Router(flowEnds(flow)[1]).AS
}

// bestLinks looks for the allowed failure that the most methods repair. It returns the
// first flow that has such a failure, and all of that flow's failures that as many
// methods repair.
func bestLinks(ctx context.Context, flows []*repair.Flow, allowed func(*repair.Flow, repair.Failure) bool) (best *repair.Flow, links []repair.Failure) {
	best, most := flows[0], -1
	for _, flow := range flows {
		for _, f := range stats.Where(flow.Failures(), func(f repair.Failure) bool { return allowed(flow, f) }) {
			if ctx.Err() != nil {
				return best, nil
			}
			n := len(stats.Where(methods, func(m repair.Method) bool { return flow.Repair(f, m).Repaired }))
			if n > most {
				best, most, links = flow, n, nil
			}
			if n == most && flow == best {
				links = append(links, f)
			}
		}
		if most == len(methods) {
			break
		}
	}
	return best, links
}

// timelineRows returns the rows for two separate failures: that of the middle one of
// the given intra-domain links, and that of the flow's last inter-domain link.
func (s *simulation) timelineRows(flow *repair.Flow, links []repair.Failure) (rows []timelineRow) {
	if len(links) > 0 {
		var curves []curve
		for _, method := range methods {
			curves = append(curves, curve{"named", flow, method})
		}
		rows = s.sampleCurves(links[len(links)/2], curves)
	}
	crossings := stats.Where(flow.Path(), s.IsInterDomain)
	last := repair.Failure{Arc: crossings[len(crossings)-1]}
	crosses := func(f *repair.Flow) bool { return slices.ContainsFunc(f.Path(), last.Hits) }
	curves, ends := []curve{{"named", flow, repair.Domain}}, flowEnds(flow)
	if near, err := s.simulator.Flow(last.Arc.From, ends[1]); err == nil && crosses(near) && last.Arc.From != ends[0] {
		curves = append(curves, curve{"near", near, repair.Domain})
	}
	if i := slices.IndexFunc(s.flows, func(f *repair.Flow) bool { return !crosses(f) }); i >= 0 {
		curves = append(curves, curve{"unaffected", s.flows[i], repair.Domain})
	}
	return append(rows, s.sampleCurves(last, curves)...)
}

// sampleCurves evaluates the curves from before the first loss until after the last
// repair. It samples at regular intervals, and also at the moments when loss starts and
// ends.
func (s *simulation) sampleCurves(failure repair.Failure, curves []curve) (rows []timelineRow) {
	const steps, forever = 120, math.MaxInt64
	outcomes := make([]repair.Outcome, len(curves))
	var times []time.Duration
	span := 100 * time.Millisecond
	for i, c := range curves {
		o := c.flow.Repair(failure, c.method)
		if path := c.flow.Path(); !o.Repaired {
			o.LostFrom, o.LostUntil = -s.Delay(path[:slices.IndexFunc(path, failure.Hits)]), forever
		} else {
			times, span = append(times, o.LostUntil-time.Microsecond, o.LostUntil), max(span, o.LostUntil)
		}
		outcomes[i], times, span = o, append(times, o.LostFrom), max(span, -4*o.LostFrom)
	}
	step := span.Round(100*time.Millisecond) / 60
	for i := range time.Duration(steps + 1) {
		times = append(times, ((i - steps/4) * step).Round(time.Microsecond))
	}
	slices.Sort(times)
	times = slices.Compact(times)

	name := func(id router.ID) string { return s.Router(id).String() }
	for i, c := range curves {
		o, ends := outcomes[i], flowEnds(c.flow)
		for _, t := range times {
			path := o.Path
			if t < o.LostFrom {
				path = c.flow.Path()
			}
			rows = append(rows, timelineRow{
				Failure: s.kind(failure), Link: fmt.Sprintf("%s - %s", name(failure.Arc.From), name(failure.Arc.To)),
				Role: c.role, Src: name(ends[0]), Dst: name(ends[1]), Method: c.method.String(), Synthetic: s.synthetic,
				TimeMS: millis(t), PacketsLost: o.Lost(s.rate, t), DelayMS: stats.OrNull(millis(s.Delay(path)), t < o.LostFrom || t >= o.LostUntil),
			})
		}
	}
	return rows
}
