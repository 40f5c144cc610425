package exposure

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/inorder"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Trial describes an AS after it has added one provider.
type Trial struct {
	// These are the counts that [Exposure] and [Uplinks.Cut] would have for the AS.
	Reachable, Fragile, WorstLinkLoss, WorstASLoss, UplinkCut int
	// Hops is the total length of the routes of all other ASes to the AS.
	Hops int64
}

// TryProviders returns one trial for each candidate, in which that candidate alone is
// added as a provider of the AS. The candidate [topology.None] adds no link. A candidate
// must have customers, and must be neither a neighbour of the AS nor in its customer
// cone. Of opts, only Workers and Progress are used; Progress counts candidates.
//
// 64 candidates take about as long as 64 ASes take in [Analyze].
func TryProviders(ctx context.Context, g *topology.Graph, as topology.Node, candidates []topology.Node, opts CompareOptions) ([]Trial, error) {
	order := make([]int, len(candidates))
	for i, p := range candidates {
		order[i] = i
		if _, linked := g.Role(as, max(p, 0)); p != topology.None && (p == as || linked || int(p) >= g.Core()) {
			return nil, fmt.Errorf("AS %d cannot be a new provider of AS %d", g.ASN(p), g.ASN(as))
		}
	}
	equal, _ := newWeights(g, Options{})
	f := fold(g, equal, map[topology.Node]bool{as: true})
	position := make([]int, f.len()) // related candidates share most of their work
	for i, v := range f.inRelatedOrder() {
		position[v] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return position[max(candidates[i], 0)] - position[max(candidates[j], 0)] })

	trials := make([]Trial, len(candidates))
	cut := cutWithProvider(g, as)
	err := inorder.Sum(ctx, order, batchSize, batchSize, min(opts.Workers, maxWorkers), func() inorder.Summer[int] {
		t := &trier{cutCounter: newCutCounter(ctx, &cuts{folded: f}), flood: newFlood(f), as: f.vertexOf[as]}
		t.flood.withoutMoves, t.flood.withStubHops = true, true
		return trialBatches(func(batch []int) error {
			providers := make([]vertex, len(batch))
			for lane, i := range batch {
				providers[lane] = vertex(candidates[i])
			}
			results, err := t.try(providers)
			for lane, i := range batch {
				trials[i] = results[lane]
				trials[i].UplinkCut = cut(candidates[i])
			}
			if opts.Progress != nil {
				opts.Progress(int64(len(batch)))
			}
			return err
		})
	})
	return trials, err
}

// trialBatches is an [inorder.Summer] that stores its results directly.
type trialBatches func(batch []int) error

func (add trialBatches) Add(batch []int) error { return add(batch) }
func (trialBatches) Flush()                    {}

// A trier tries one provider in each lane. The new link matters only as the first hop from
// the AS or the last hop to it, so the trier need not change the graph. It gives the
// provider what the link would bring it at the start of a search and of a flood.
type trier struct {
	*cutCounter
	flood *flood
	as    vertex
}

func (t *trier) try(providers []vertex) (trials [lanes]Trial, err error) {
	if err := t.searchWith(providers); err != nil {
		return trials, err
	}
	sources := slices.Repeat([]vertex{t.as}, len(providers))
	t.groupByLabel(sources)
	t.findWorst(&trials)
	t.measureRoutes(providers, &trials)
	for lane := range providers {
		trials[lane].Fragile = int(t.lanes[lane].fragile)
	}
	return trials, nil
}

// searchWith searches from the AS. No lane has a funnel, so the label of depth 1 is free
// to stand for the new link.
func (t *trier) searchWith(providers []vertex) error {
	s := t.search
	s.reset()
	all := uint64(math.MaxUint64) >> (lanes - len(providers))
	s.source[t.as], s.climbed[t.as].lanes = all, all
	s.pending.Add(topology.Node(t.as))
	for lane, p := range providers {
		if p != none {
			s.climbed[p].lanes |= 1 << lane
			s.climbed[p].needs = append(s.climbed[p].needs, need{s.depthLabel(1), 1 << lane})
			s.pending.Add(topology.Node(p))
		}
	}
	return s.finish()
}

// findWorst finds the largest loss that one link, and one AS, causes in each lane.
func (t *trier) findWorst(trials *[lanes]Trial) {
	for _, l := range t.lost {
		isAS := t.isAS(l)
		toTwins := !isAS && l < t.depthLabel(0) && t.head[l-t.len()] >= t.core // each twin has a link of its own
		for lane, lost := range t.lossByLane(l) {
			switch trial, count := &trials[lane], int(lost.count); {
			case isAS:
				trial.WorstASLoss = max(trial.WorstASLoss, count)
			case toTwins:
				trial.WorstLinkLoss = max(trial.WorstLinkLoss, min(count, 1))
			default:
				trial.WorstLinkLoss = max(trial.WorstLinkLoss, count)
			}
		}
		t.lastLoss[l] = 0
	}
	var reachesLeaf uint64 // the link of a leaf disconnects one destination
	for v, members := range t.members[:t.core] {
		if len(members) > 1 {
			reachesLeaf |= t.arrived[v].lanes
		}
	}
	for ; reachesLeaf != 0; reachesLeaf &= reachesLeaf - 1 {
		trial := &trials[bits.TrailingZeros64(reachesLeaf)]
		trial.WorstLinkLoss = max(trial.WorstLinkLoss, 1)
	}
}

// measureRoutes counts the routes toward the AS, and sums their lengths.
func (t *trier) measureRoutes(providers []vertex, trials *[lanes]Trial) {
	f := t.flood
	f.originate(slices.Repeat([]vertex{t.as}, len(providers)))
	for lane, p := range providers {
		if p != none {
			f.offered[p] |= 1 << lane
			f.pending.Add(topology.Node(p))
		}
	}
	f.spread()
	var routes, hops laneCounter
	for v := range f.len() {
		members := f.sources[v]
		routes.add(f.routed[v], members.all.count)
		hops.add(f.routed[v], members.leaves.count) // the route of a leaf is one hop longer
		for bit, set := range f.hopsOf(v) {
			hops.add(set, members.all.count*float64(int(1)<<bit))
		}
	}
	ownLeaves := f.sources[t.as].leaves.count
	for lane := range providers {
		trials[lane].Reachable, trials[lane].Hops = int(routes.count(lane)+ownLeaves), int64(hops.count(lane)+ownLeaves)
	}
}

// cutWithProvider returns a function that gives [Uplinks.Cut] of an AS with one more
// provider. That adds a chain exactly if one more unit of flow can get from the
// provider to tier 1. The function is safe for concurrent use.
func cutWithProvider(g *topology.Graph, as topology.Node) func(provider topology.Node) int {
	if g.IsTier1(as) {
		return func(topology.Node) int { return 0 }
	}
	never := func(_, _ topology.Node) bool { return false }
	f, chains := chainFlow{g, never, make(map[topology.Node][]topology.Node), make(map[topology.Node]bool)}, 0
	for ; f.augment(as); chains++ {
		clear(f.seen)
	}
	return func(provider topology.Node) int {
		trial := chainFlow{g, never, make(map[topology.Node][]topology.Node, len(f.into)), make(map[topology.Node]bool)}
		for n, below := range f.into {
			trial.into[n] = slices.Clone(below)
		}
		if provider != topology.None && trial.augment(provider) {
			return chains + 1
		}
		return chains
	}
}
