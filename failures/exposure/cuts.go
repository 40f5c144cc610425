package exposure

import (
	"context"
	"math"
	"math/bits"

	"github.com/valleyfree-project/valleyfree/topology"
)

// cuts holds what single failures take from the pairs of different vertices.
//
// A link is counted by its arcs. That is exact, because one source never needs
// a link in both directions: whoever can enter it at either end can do without it.
type cuts struct {
	*folded
	byLabel []amount // of a vertex or an arc: the pairs that need it; for a vertex, not those from its leaves
	worst   []worst  // by node; not for leaves
}

// worst is an [Exposure] whose losses are not yet shares.
type worst struct {
	linkFragile, asFragile, fragile float64
	link                            topology.Link
	as                              topology.Node
	linkLoss, asLoss                amount
}

func newCuts(f *folded) *cuts {
	return &cuts{folded: f, byLabel: make([]amount, f.depthLabel(0)), worst: make([]worst, f.g.Len())}
}

// cutAll searches from every vertex.
func cutAll(ctx context.Context, f *folded, workers int) (*cuts, error) {
	total := newCuts(f)
	return total, sumAll(ctx, f.robustFirst(), workers, func() summer { return newCutter(ctx, total) })
}

// robustFirst returns the vertices that have no single point of failure on their way
// to tier 1, and then the others. One of the latter gives nearly every destination
// a need, which would slow down the 63 sources beside it.
func (f *folded) robustFirst() []vertex {
	tree := findDominators(f.g)
	var robust, others []vertex
	for _, v := range f.related() {
		if n := f.node(v); tree.nodes[n].parent == tree.root && !f.g.IsTier1(n) {
			robust = append(robust, v)
		} else {
			others = append(others, v)
		}
	}
	return append(robust, others...)
}

// A cutter turns the needs of each destination into the losses from each label.
type cutter struct {
	*search
	total   *cuts
	byLabel []amount

	losses   []loss
	lastLoss []int32 // by label: an index of losses, where 0 stands for none
	lost     []label // those that have one
	lanes    [lanes]laneWorst
}

// loss is some destinations that need a label, in some lanes.
type loss struct {
	lanes   uint64
	targets amount
	next    int32 // the same label's loss before this one
}

// laneWorst is the worst that has been found for one source.
type laneWorst struct {
	worst
	links []tiedLink // all that take away linkLoss.count
}

type tiedLink struct {
	arc  arc
	loss amount
}

func newCutter(ctx context.Context, total *cuts) *cutter {
	s := newSearch(ctx, total.folded)
	return &cutter{search: s, total: total, byLabel: make([]amount, len(total.byLabel)), lastLoss: make([]int32, len(s.lanesOf))}
}

func (c *cutter) flush() { drainInto(c.total.byLabel, c.byLabel) }

func (c *cutter) sum(sources []vertex) error {
	if err := c.run(sources); err != nil {
		return err
	}
	c.gather(sources)
	c.charge(sources)
	for lane, source := range sources {
		for _, n := range c.members[source] {
			if !c.isLeaf(n) {
				c.total.worst[n] = c.worstOf(lane, n)
			}
		}
	}
	return nil
}

// isAS tells the label of an AS from that of a link.
func (c *cutter) isAS(l label) bool {
	return l < c.len() || l >= c.depthLabel(0) && (l-c.depthLabel(0))%2 == 0
}

// gather files every destination under the labels that it needs, and counts the fragile ones.
func (c *cutter) gather(sources []vertex) {
	c.losses, c.lost = append(c.losses[:0], loss{}), c.lost[:0]
	var byLink, byAS, byEither, leaves laneCounter
	for v := range c.len() {
		st, at := &c.arrived[v], &c.targets[v]
		var link, as uint64
		for _, n := range st.needs {
			c.file(n, at.all)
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
				c.file(n, at.leaves)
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

func (c *cutter) file(n need, targets amount) {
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

// charge adds up the pairs that need each label. Only a label that could be some
// lane's worst, or that differs by lane, is added up lane by lane.
func (c *cutter) charge(sources []vertex) {
	var from laneAmounts
	for lane, source := range sources {
		from.of[lane] = c.sources[source].all
	}
	var leastLink, leastAS float64 // of the lanes' worst losses
	for _, l := range c.lost {
		least, isDepth := leastLink, l >= c.depthLabel(0)
		if c.isAS(l) {
			least = leastAS
		}
		most := 0.0
		for i := c.lastLoss[l]; i != 0 && !isDepth; i = c.losses[i].next {
			c.byLabel[l].add(c.losses[i].targets.times(from.sum(c.losses[i].lanes)))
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
					c.byLabel[named].add(lost.times(from.of[lane]))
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

func (c *cutter) lossByLane(l label) (byLane [lanes]amount) {
	for i := c.lastLoss[l]; i != 0; i = c.losses[i].next {
		for set := c.losses[i].lanes; set != 0; set &= set - 1 {
			byLane[bits.TrailingZeros64(set)].add(c.losses[i].targets)
		}
	}
	return byLane
}

// compare makes a vertex or an arc a source's worst, if it is.
func (c *cutter) compare(w *laneWorst, l label, lost amount) {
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

// worstOf settles the ties among the worst links for n, a member of a lane's source.
func (c *cutter) worstOf(lane int, n topology.Node) worst {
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
	if w.linkLoss.count <= 1 { // as much as the link of any leaf takes away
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
