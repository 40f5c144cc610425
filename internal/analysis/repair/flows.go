package repair

import (
	"context"
	"slices"
	"sort"

	"github.com/valleyfree-project/valleyfree/failures/repair"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
	"github.com/valleyfree-project/valleyfree/topology/router"
)

const (
	flowsKey = "repair.flows"
	// maxFlows limits the size of the table repair, which has dozens of rows per flow.
	maxFlows = 20_000
	// maxPairs limits the number of router pairs that are tried in the search for flows.
	maxPairs = 1_000_000
)

// selectFlows resolves repair.flows to distinct flows, sorted by source and
// destination.
func (s *simulation) selectFlows(ctx context.Context, selection settings.Selection[[2]string], throughTransit bool, studySeed uint64) ([]*repair.Flow, error) {
	wanted := min(selection.Sample, maxFlows+1)
	if selection.All {
		wanted = maxFlows + 1
	}
	flows, err := s.sampleFlows(ctx, wanted, throughTransit, studySeed)
	if err != nil {
		return nil, err
	}
	if len(flows) > maxFlows {
		return nil, settings.Errorf(flowsKey, "there are more flows than the limit of %d; take a smaller sample", maxFlows)
	}
	for _, names := range selection.List {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		flow, err := s.namedFlow(flowsKey, names[:])
		if err != nil {
			return nil, err
		}
		flows = append(flows, flow)
	}
	compare := func(a, b *repair.Flow) int { return slices.Compare(flowEnds(a), flowEnds(b)) }
	slices.SortFunc(flows, compare)
	return slices.CompactFunc(flows, func(a, b *repair.Flow) bool { return compare(a, b) == 0 }), nil
}

// sampleFlows draws uniformly from the flows whose packets are delivered. Not every
// pair of routers is such a flow, so it searches for the smallest sample of router
// pairs that contains the wanted number of flows. A larger sample of pairs contains
// every smaller one, so a sampled flow usually stays in the sample when other parts of
// the maps change.
func (s *simulation) sampleFlows(ctx context.Context, wanted int, throughTransit bool, studySeed uint64) ([]*repair.Flow, error) {
	if wanted == 0 {
		return nil, nil
	}
	routers, between := s.connectedRouters(), s.flowFinder(throughTransit)
	identity := func(id router.ID) uint64 { return seed.Rand(0, s.Router(id).String()).Uint64() }
	flowsAmong := func(pairs int) (flows []*repair.Flow) {
		if ctx.Err() != nil {
			return nil
		}
		for _, pair := range seed.PickPairs(studySeed, flowsKey, routers, pairs, identity) {
			if ctx.Err() != nil {
				break
			}
			if flow := between(pair[0], pair[1]); flow != nil {
				flows = append(flows, flow)
			}
		}
		return flows
	}
	tooFew, enough := wanted-1, wanted
	for flows := flowsAmong(enough); len(flows) < wanted; flows = flowsAmong(enough) {
		if enough >= len(routers)*(len(routers)-1) || ctx.Err() != nil {
			return flows, ctx.Err()
		}
		if enough >= maxPairs {
			return nil, settings.Errorf(flowsKey, "only %d of %s pairs of routers are eligible flows; list the flows, or take a smaller sample", len(flows), words.Count(enough))
		}
		tooFew, enough = enough, 2*enough
	}
	more := sort.Search(enough-tooFew, func(i int) bool { return len(flowsAmong(tooFew+1+i)) >= wanted })
	return flowsAmong(tooFew + 1 + more), ctx.Err()
}

// connectedRouters returns the routers that reach a border router.
func (s *simulation) connectedRouters() (routers []router.ID) {
	for _, as := range s.ASes() {
		for _, part := range s.parts(as) {
			if slices.ContainsFunc(part, func(id router.ID) bool { return slices.ContainsFunc(s.Arcs(id), s.IsInterDomain) }) {
				routers = append(routers, part...)
			}
		}
	}
	return routers
}

// flowFinder returns a function that gives the flow between two routers, and caches its
// results. The function returns nil if packets are not delivered, or if throughTransit
// is set and the flow crosses no transit domain.
func (s *simulation) flowFinder(throughTransit bool) func(src, dst router.ID) *repair.Flow {
	type route struct {
		src router.ID
		to  topology.ASN
	}
	known := make(map[[2]router.ID]*repair.Flow)
	direct := make(map[route]bool) // routes without transit; the ASes on a path depend only on the destination's AS
	return func(src, dst router.ID) *repair.Flow {
		r := route{src, s.Router(dst).AS}
		flow, ok := known[[2]router.ID{src, dst}]
		if ok || direct[r] || s.Router(src).AS == r.to {
			return flow
		}
		flow, _ = s.simulator.Flow(src, dst) // nil if its packets do not arrive
		if flow != nil && throughTransit && !flow.HasTransit() {
			flow, direct[r] = nil, true
		}
		known[[2]router.ID{src, dst}] = flow
		return flow
	}
}

// flowEnds returns the source and the destination of a flow.
func flowEnds(flow *repair.Flow) []router.ID {
	path := flow.Path()
	return []router.ID{path[0].From, path[len(path)-1].To}
}

func (s *simulation) namedFlow(key string, names []string) (*repair.Flow, error) {
	ends, err := s.namedRouters(key, names)
	if err != nil {
		return nil, err
	}
	flow, err := s.simulator.Flow(ends[0], ends[1])
	if err != nil {
		return nil, &settings.Error{Key: key, Err: err}
	}
	return flow, nil
}

func (s *simulation) namedRouters(key string, names []string) ([]router.ID, error) {
	ids := make([]router.ID, len(names))
	for i, name := range names {
		r, err := router.Parse(name)
		if err != nil {
			return nil, &settings.Error{Key: key, Err: err}
		}
		var known bool
		ids[i], known = s.ID(r)
		if known {
			continue
		}
		var others []string
		for _, id := range s.Routers(r.AS) {
			others = append(others, s.Router(id).Name)
		}
		if others == nil {
			return nil, settings.Errorf(key, "router %q is unknown: there is no map of AS %d", r, r.AS)
		}
		return nil, settings.Errorf(key, "AS %d has no router %q; did you mean %q?", r.AS, r.Name, words.Nearest(r.Name, others))
	}
	return ids, nil
}
