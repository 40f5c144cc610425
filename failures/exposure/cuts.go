package exposure

import (
	"context"
	"math"
	"math/bits"

	"github.com/valleyfree-project/valleyfree/topology"
)

// cuts holds the pairs that each single failure disconnects, counting only pairs of
// ASes in different vertices.
//
// The count for a link is the sum of the counts for its two arcs. This is exact,
// because one source never needs a link in both directions: a source that can reach
// both ends without the link does not need the link.
type cuts struct {
	*folded
	byLabel []amount                // per vertex and arc: the pairs that need it; a vertex excludes the pairs from its own leaves
	worst   map[topology.Node]worst // for the sources that are not leaves
}

// worst is an [Exposure] whose losses are absolute weights instead of shares.
type worst struct {
	linkFragile, asFragile, fragile float64
	link                            topology.Link
	as                              topology.Node
	linkLoss, asLoss                amount
}

func newCuts(f *folded) *cuts {
	return &cuts{folded: f, byLabel: make([]amount, f.depthLabel(0)), worst: make(map[topology.Node]worst)}
}

// robustFirst returns all vertices, starting with those that have no single point of
// failure on their way to tier 1. A source that has such a point adds a need to nearly
// every destination, which would slow down the other 63 sources of its batch.
func (f *folded) robustFirst() []vertex {
	tree := findDominators(f.g)
	var robust, others []vertex
	for _, v := range f.inRelatedOrder() {
		if n := f.node(v); tree.nodes[n].parent == tree.root && !f.g.IsTier1(n) {
			robust = append(robust, v)
		} else {
			others = append(others, v)
		}
	}
	return append(robust, others...)
}

// A cutCounter inverts the result of a search: from the needs of each destination, it
// computes the destinations that are lost when each AS or link fails.
type cutCounter struct {
	*search
	found *cuts

	losses   []loss
	lastLoss []int32 // per label: the index in losses of its latest loss, or 0 if it has none
	lost     []label // the labels that have a loss
	lanes    [lanes]laneWorst
}

// loss records destinations that need one label, in the given lanes.
type loss struct {
	lanes   uint64
	targets amount
	next    int32 // the index of the previous loss with the same label, or 0
}

// laneWorst holds the worst failures found so far for one source.
type laneWorst struct {
	worst
	links []tiedLink // all links whose failure disconnects linkLoss.count destinations
}

type tiedLink struct {
	arc  arc
	loss amount
}

func newCutCounter(ctx context.Context, found *cuts) *cutCounter {
	s := newSearch(ctx, found.folded)
	return &cutCounter{search: s, found: found, lastLoss: make([]int32, len(s.lanesOf))}
}

func (c *cutCounter) add(sources []vertex) error {
	if err := c.run(sources); err != nil {
		return err
	}
	c.groupByLabel(sources)
	c.sumLosses(sources)
	for lane, source := range sources {
		for _, n := range c.members[source] {
			if !c.isLeaf(n) {
				c.found.worst[n] = c.worstOf(lane, n)
			}
		}
	}
	return nil
}

// isAS reports whether a label identifies an AS, as opposed to a link.
func (c *cutCounter) isAS(l label) bool {
	return l < c.len() || l >= c.depthLabel(0) && (l-c.depthLabel(0))%2 == 0
}

// groupByLabel records each destination as a loss of every label that it needs. It also
// counts, per source, the destinations that have at least one need.
func (c *cutCounter) groupByLabel(sources []vertex) {
	c.losses, c.lost = append(c.losses[:0], loss{}), c.lost[:0]
	var byLink, byAS, byEither, leaves laneCounter
	for v := range c.len() {
		st, at := &c.arrived[v], &c.targets[v]
		var link, as uint64
		for _, n := range st.needs {
			c.recordLoss(n, at.all)
			if c.isAS(n.label) {
				as |= n.lanes
			} else {
				link |= n.lanes
			}
		}
		own := at.all.count - at.leaves.count
		byLink.add(link, own)
		byAS.add(as, own)
		byEither.add(link|as, own)
		if at.leaves.count > 0 {
			leaves.add(st.lanes&^c.source[v], at.leaves.count)
			for _, n := range c.needsOfAS(v, st.lanes) {
				c.recordLoss(n, at.leaves)
			}
		}
	}
	for lane, source := range sources {
		others, own := leaves.count(lane), c.targets[source].leaves.count
		c.lanes[lane] = laneWorst{links: c.lanes[lane].links[:0], worst: worst{
			linkFragile: byLink.count(lane) + others + own, asFragile: byAS.count(lane) + others,
			fragile: byEither.count(lane) + others + own, as: topology.None,
		}}
	}
}

func (c *cutCounter) recordLoss(n need, targets amount) {
	if n.lanes == 0 {
		return
	}
	last := c.lastLoss[n.label]
	if c.losses[last].lanes == n.lanes {
		c.losses[last].targets.add(targets)
		return
	}
	if last == 0 {
		c.lost = append(c.lost, n.label)
	}
	c.lastLoss[n.label] = int32(len(c.losses))
	c.losses = append(c.losses, loss{n.lanes, targets, last})
}

// sumLosses adds up the pairs that need each label, and updates each source's worst
// link and worst AS. Splitting a label's losses by lane is slow. So that is done only
// for depth labels, which mean something different in each lane, and for labels whose
// losses are large enough to be the worst of some lane.
func (c *cutCounter) sumLosses(sources []vertex) {
	var from laneAmounts
	for lane, source := range sources {
		from.of[lane] = c.sources[source].all
	}
	var leastLink, leastAS float64 // the minimum, over all lanes, of the worst loss so far
	for _, l := range c.lost {
		least, isDepth := leastLink, l >= c.depthLabel(0)
		if c.isAS(l) {
			least = leastAS
		}
		most := 0.0
		for i := c.lastLoss[l]; i != 0 && !isDepth; i = c.losses[i].next {
			c.found.byLabel[l].add(c.losses[i].targets.times(from.sum(c.losses[i].lanes)))
			most += c.losses[i].targets.count
		}
		if isDepth || most >= least {
			byLane := c.lossByLane(l)
			leastLink, leastAS = math.Inf(1), math.Inf(1)
			for lane := range sources {
				w, lost := &c.lanes[lane], byLane[lane]
				switch {
				case lost.count == 0:
				case isDepth:
					named := c.resolve(l, lane)
					c.found.byLabel[named].add(lost.times(from.of[lane]))
					c.compare(w, named, lost)
				default:
					c.compare(w, l, lost)
				}
				leastLink, leastAS = min(leastLink, w.linkLoss.count), min(leastAS, w.asLoss.count)
			}
		}
		c.lastLoss[l] = 0
	}
}

func (c *cutCounter) lossByLane(l label) (byLane [lanes]amount) {
	for i := c.lastLoss[l]; i != 0; i = c.losses[i].next {
		for set := c.losses[i].lanes; set != 0; set &= set - 1 {
			byLane[bits.TrailingZeros64(set)].add(c.losses[i].targets)
		}
	}
	return byLane
}

// compare records a vertex or an arc as a source's worst failure if none so far is
// worse.
func (c *cutCounter) compare(w *laneWorst, l label, lost amount) {
	if l < c.len() {
		if lost.count > w.asLoss.count || lost.count == w.asLoss.count && c.g.ASN(c.node(l)) < c.g.ASN(w.as) {
			w.as, w.asLoss = c.node(l), lost
		}
		return
	}
	a := l - c.len()
	if c.head[a] >= c.core { // each twin has a link of its own
		lost = c.dst[c.node(c.head[a])]
	}
	if lost.count > w.linkLoss.count {
		w.linkLoss, w.links = lost, w.links[:0]
	}
	if lost.count == w.linkLoss.count {
		w.links = append(w.links, tiedLink{a, lost})
	}
}

// worstOf returns the result for n, which is a member of the lane's source vertex. If
// several links tie for worst, it picks the first in the graph's order.
func (c *cutCounter) worstOf(lane int, n topology.Node) worst {
	w, found := c.lanes[lane].worst, false
	var ends [2]topology.Node
	consider := func(a, b topology.Node, loss amount) {
		if link := linkEnds(c.g, a, b); !found || compareLinks(link, w.link) < 0 {
			w.link, w.linkLoss, ends, found = link, loss, [2]topology.Node{a, b}, true
		}
	}
	for _, tied := range c.lanes[lane].links {
		from := n
		if tail := c.head[c.back[tied.arc]]; tail != c.vertexOf[n] {
			from = c.node(tail)
		}
		consider(from, c.node(c.head[tied.arc]), tied.loss)
	}
	if w.linkLoss.count <= 1 { // the link of any reachable leaf also disconnects one destination
		for v, members := range c.members[:c.core] {
			if len(members) > 1 && c.arrived[v].lanes>>lane&1 == 1 {
				consider(members[0], members[1], c.dst[members[1]])
			}
		}
	}
	if found {
		w.link = linkBetween(c.g, ends[0], ends[1])
	}
	return w
}

// unfold returns the pairs that each link and each AS cuts off.
func (c *cuts) unfold(l *load) (links, ases []amount) {
	ases = make([]amount, c.g.Len())
	copy(ases, c.byLabel[:c.core])
	for n := range topology.Node(c.g.Len()) {
		ases[n].add(l.ownPairs(n))
		if c.isLeaf(n) {
			ases[c.vertexOf[n]].add(c.src[n].times(l.beyondProvider(n)))
		}
	}
	return l.unfoldLinks(c.byLabel[c.len():], make([]amount, c.g.Len())), ases
}

// exposure returns the exposure of each node.
func (c *cuts) exposure(l *load) []Exposure {
	all := make([]Exposure, c.g.Len())
	for n := range topology.Node(c.g.Len()) {
		w, reaches := c.worst[n], l.reaches[n]
		if c.isLeaf(n) {
			provider := c.g.Providers(n)[0]
			beyond := l.beyondProvider(n)
			w = worst{reaches.count, beyond.count, reaches.count, linkBetween(c.g, n, provider), provider, reaches, beyond}
			if beyond.count == 0 {
				w.as = topology.None
			}
		}
		all[n] = Exposure{
			Reachable: int(reaches.count), LinkFragile: int(w.linkFragile), ASFragile: int(w.asFragile), Fragile: int(w.fragile),
			WorstLink: w.link, WorstLinkLoss: l.loss(n, w.linkLoss), WorstAS: w.as, WorstASLoss: l.loss(n, w.asLoss),
		}
	}
	return all
}
