package sweep

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/failures/sweep/internal/trace"
	"github.com/valleyfree-project/valleyfree/internal/kernel/bitset"
	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A Loss describes the packets that are lost after one failure under DTIA with regions,
// once all control packets and destination lists have been delivered. It covers only the
// pairs of a source and a traced destination that lost no packet before the failure, and
// that still have a valid path in the whole graph.
type Loss struct {
	// BlackHoled counts the sources whose packets to some traced destination can be dropped or
	// loop.
	BlackHoled int
	// BlackHoledAllNotified counts those of them that could lose packets even if every AS knew
	// of the failure and every list were up to date.
	BlackHoledAllNotified int
	// LostShare is the fraction of the packets to the failure's endpoints that are lost, if
	// every other AS sends equally many and each AS spreads them evenly over its next hops.
	LostShare float64

	// The values that BlackHoled and LostShare have if [dtia.Options.MeshForPeers] is set.
	BlackHoledMeshForPeers int
	LostShareMeshForPeers  float64
}

// Losses traces the packets of every AS after each failure, under DTIA with the regions of
// [Options.Regions]. It traces toward the failure's endpoints and the given destinations.
// Messages propagate as in [Sweeper.DTIARegions], and packets as in [dtia.Aftermath]. Each
// combination of a failure and a destination costs a few passes over the graph.
func (s *Sweeper) Losses(ctx context.Context, failures []Failure, destinations []topology.Node) ([]Loss, error) {
	r, err := s.findRegionalReactions(ctx, failures)
	if err != nil {
		return nil, err
	}
	t := &lossTracer{reactions: r, partition: s.regional().partition}
	if t.partition == nil {
		t.partition, err = regions.AutoContext(ctx, s.g, 1)
		if err != nil {
			return nil, err
		}
	}
	t.before = t.network(s.g)
	t.tracer = trace.New(s.g.Len(), t.before.Whole())
	losses := make([]Loss, len(failures))
	for i := range failures {
		losses[i], err = t.measure(ctx, i, destinations)
		if err != nil {
			return nil, err
		}
	}
	return losses, nil
}

// lossTracer computes the Loss of one failure at a time.
type lossTracer struct {
	*reactions
	partition *regions.Partition
	before    *dtia.Regional
	tracer    *trace.Tracer
}

// network labels g. It always sets MeshForPeers, because withoutMesh can undo that.
func (t *lossTracer) network(g *topology.Graph) *dtia.Regional {
	return dtia.NewRegional(g, t.partition, dtia.Options{Tier1Mesh: t.options.Tier1Mesh, MeshForPeers: true})
}

// withoutMesh removes the next hops that MeshForPeers adds.
func (t *lossTracer) withoutMesh(next trace.NextHops) trace.NextHops {
	return func(from, at topology.Node, p dtia.Phase) []topology.Node {
		hops := next(from, at, p)
		if p == dtia.Crossed && len(hops) > 0 && t.g.IsTier1(at) && t.g.IsTier1(hops[0]) && t.options.Tier1Mesh {
			return nil
		}
		return hops
	}
}

// aftermath delivers the messages of one failure.
func (t *lossTracer) aftermath(failure int) dtia.Aftermath {
	var links [][2]topology.Node
	for _, a := range t.cuts[failure].arcs {
		links = append(links, [2]topology.Node{a.from(), a.to()})
	}
	flood, handled := Flood{t.reactions, failure}, make([]uint16, t.g.Len()) // by node: a bitmask of packet states
	for pending := flood.Start(); len(pending) > 0; pending = pending[1:] {
		if p := pending[0]; handled[p.At]&(1<<p.State) == 0 {
			handled[p.At] |= 1 << p.State
			pending = flood.AppendNext(pending, p)
		}
	}
	return dtia.Aftermath{
		Before: t.before, After: t.network(t.g.Without(links...)),
		Notified: func(n topology.Node) bool { return handled[n] != 0 },
		SentList: func(n topology.Node) bool {
			return handled[n] != 0 && int(n) < t.g.Core() && t.rankChanged.has(failure, n)
		},
	}
}

// agreed returns the next hops toward dst if every AS forwards by r.
func agreed(r *dtia.Regional, dst topology.Node) trace.NextHops {
	all := func(topology.Node) bool { return true }
	return dtia.Aftermath{Before: r, After: r, Notified: all, SentList: all}.Toward(dst)
}

func (t *lossTracer) measure(ctx context.Context, failure int, others []topology.Node) (Loss, error) {
	a, endpoints := t.aftermath(failure), t.cuts[failure].endpoints
	destinations := slices.Concat(endpoints, others)
	slices.Sort(destinations)

	const configured, withMesh, allNotified, ways = 0, 1, 2, 3 // the ways of forwarding
	nodes := t.g.Len()
	losing, lostShare := [ways]bitset.Set{bitset.New(nodes), bitset.New(nodes), bitset.New(nodes)}, [ways]float64{}
	for _, dst := range slices.Compact(destinations) {
		lenient := trace.NextHops(a.Toward(dst))
		next := lenient
		if !t.options.MeshForPeers {
			next = t.withoutMesh(lenient)
		}
		sources, err := t.blackHoled(ctx, next, a.After, dst)
		if err != nil {
			return Loss{}, err
		}
		if len(sources) == 0 {
			continue
		}
		for way, next := range [ways]trace.NextHops{configured: next, withMesh: lenient, allNotified: agreed(a.After, dst)} {
			fates, err := t.tracer.Fates(ctx, next, sources, dst)
			if err != nil {
				return Loss{}, err
			}
			for i, fate := range fates {
				if fate.CanLose {
					losing[way].Add(sources[i])
				}
				if hasSorted(endpoints, dst) {
					lostShare[way] += fate.Lost / float64(len(endpoints)*(nodes-1))
				}
			}
		}
	}
	return Loss{
		BlackHoled: bitset.Count(losing[configured]), BlackHoledAllNotified: bitset.Count(losing[allNotified]), LostShare: lostShare[configured],
		BlackHoledMeshForPeers: bitset.Count(losing[withMesh]), LostShareMeshForPeers: lostShare[withMesh],
	}, nil
}

// blackHoled returns the ASes that can lose packets to dst if they forward by next, although
// they have a valid path in after and lost none before the failure.
func (t *lossTracer) blackHoled(ctx context.Context, next trace.NextHops, after *dtia.Regional, dst topology.Node) ([]topology.Node, error) {
	sources, err := t.sourcesWith(ctx, true, next, t.g.Nodes(), dst)
	if len(sources) == 0 {
		return nil, err
	}
	valid := after.Whole().Toward(dst)
	sources = slices.DeleteFunc(sources, func(n topology.Node) bool {
		_, signature := valid.NextHops(n, dtia.Climbing)
		return signature == dtia.Invalid
	})
	if len(sources) == 0 {
		return nil, nil
	}
	return t.sourcesWith(ctx, false, agreed(t.before, dst), sources, dst)
}

// sourcesWith returns the sources whose [trace.Fate.CanLose] equals canLose.
func (t *lossTracer) sourcesWith(ctx context.Context, canLose bool, next trace.NextHops, sources []topology.Node, dst topology.Node) ([]topology.Node, error) {
	fates, err := t.tracer.Fates(ctx, next, sources, dst)
	var kept []topology.Node
	for i, fate := range fates {
		if fate.CanLose == canLose {
			kept = append(kept, sources[i])
		}
	}
	return kept, err
}
