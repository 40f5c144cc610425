package exposure

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/edit"
	"github.com/valleyfree-project/valleyfree/internal/kernel/inorder"
	"github.com/valleyfree-project/valleyfree/topology"
)

// CompareOptions configures [Compare]. The zero value is valid.
type CompareOptions struct {
	// LinkLoad and ASLoad are the loads of the graph before the change, as [Analyze]
	// returns them, or nil if they are unknown. They make a large change quicker to compare.
	LinkLoad, ASLoad []float64
	// SkipLoad leaves the load shifts of the result empty, which saves most of the time.
	SkipLoad bool
	// Workers is as in [Options].
	Workers int
	// Progress, unless nil, is called with each further number of finished destinations.
	// The numbers add up to the number of ASes. Calls may be concurrent.
	Progress func(int64)
}

// RouteChange counts the destinations to which the route of one AS changes.
type RouteChange struct {
	Lost, Gained    int // destinations that it reaches only before, and only after
	Longer, Shorter int // destinations that it reaches before and after, in more or fewer hops
	// AddedHops is the total increase of the longer routes, and SavedHops the total
	// decrease of the shorter ones.
	AddedHops, SavedHops int64
}

// Change is the effect of a change of links, once BGP has converged.
type Change struct {
	Routes []RouteChange // per node of the graph before the change
	// ASShift is the load after minus the load before, per node of the graph before the change.
	ASShift []float64
	// LinkShift is the same for links. Its keys are the ends of a link, the lower ASN
	// first. Links whose load stays the same are left out.
	LinkShift map[[2]topology.ASN]float64

	lost []amount // per node
}

// Compare returns the difference between the routes of two graphs, which must have the
// same ASes. Links may be removed, added or relabelled. The time grows with the customer
// cones below the changed links, up to nearly the time of [Analyze].
func Compare(ctx context.Context, before, after *topology.Graph, opts CompareOptions) (*Change, error) {
	equal, _ := newWeights(before, Options{})
	return compare(ctx, before, after, equal, opts)
}

// A comparison routes traffic on two graphs that are folded in the same way.
//
// Let the affected ASes be the lower end of each changed link, with everything below it
// over customer and sibling links in either graph. For a peer link, either end will do.
// An affected AS passes a route to an unaffected one only if the destination is affected.
// So the route between two unaffected ASes stays the same. The comparison routes the
// other pairs in two passes: from all sources to the affected destinations, and then,
// with restricted floods, from the affected sources to the other destinations.
type comparison struct {
	before, after *side
	toAfter       []vertex // per vertex of before
	affected      []bool   // per vertex of before
	progress      func(int64)
	changes       []vertexChange // per vertex of before
}

// side is one of the two graphs.
type side struct {
	*folded
	traffic *traffic // of the compared pairs; nil if it is not needed
}

type vertexChange struct {
	RouteChange
	lostWeight float64
}

// If the loads before the change are known, and more than this share of the vertices is
// affected, it is quicker to route all pairs on one graph than some pairs on both.
const mostAffected = 0.25

func compare(ctx context.Context, before, after *topology.Graph, w weights, opts CompareOptions) (*Change, error) {
	if !slices.Equal(before.ASNs(before.Nodes()), after.ASNs(after.Nodes())) {
		return nil, errors.New("the two graphs do not have the same ASes")
	}
	known := opts.LinkLoad != nil || opts.ASLoad != nil
	if known && (len(opts.LinkLoad) != len(before.Links()) || len(opts.ASLoad) != before.Len()) {
		return nil, errors.New("LinkLoad and ASLoad must have one element for each link and each AS of the graph before the change")
	}
	c := newComparison(before, after, w)
	c.progress = opts.Progress
	var near, far []vertex
	for _, v := range c.before.inRelatedOrder() {
		if c.affected[v] {
			near = append(near, v)
		} else {
			far = append(far, v)
		}
	}
	useKnown := known && !opts.SkipLoad && float64(len(near)) > mostAffected*float64(c.before.len())
	if useKnown {
		near, far = c.before.inRelatedOrder(), nil
	}
	if !opts.SkipLoad {
		c.after.traffic = newTraffic(c.after.folded, &countries{})
		if !useKnown {
			c.before.traffic = newTraffic(c.before.folded, &countries{})
		}
	}
	if err := c.route(ctx, near, nil, opts.Workers); err != nil {
		return nil, err
	}
	if err := c.route(ctx, far, c.affected, opts.Workers); err != nil {
		return nil, err
	}

	change := &Change{Routes: make([]RouteChange, before.Len()), lost: make([]amount, before.Len())}
	for n, v := range c.before.vertexOf {
		change.Routes[n], change.lost[n] = c.changes[v].RouteChange, amount{float64(c.changes[v].Lost), c.changes[v].lostWeight}
	}
	if !opts.SkipLoad {
		if !useKnown {
			opts.LinkLoad, opts.ASLoad = c.before.loads()
		}
		c.shiftLoads(change, opts.LinkLoad, opts.ASLoad)
	}
	return change, ctx.Err()
}

func newComparison(before, after *topology.Graph, w weights) *comparison {
	graphs := [2]*topology.Graph{before, after}
	changed := changedLinks(before.Links(), after.Links())
	var apart [2]map[topology.Node]bool
	for i, g := range graphs {
		apart[i] = make(map[topology.Node]bool)
		for _, l := range changed {
			apart[i][nodeOf(g, l.A)], apart[i][nodeOf(g, l.B)] = true, true
		}
		for position, n := range g.Nodes() { // a graph from Without may have an AS without customers in its core
			if other := graphs[1-i]; int(n) >= g.Core() && int(other.Nodes()[position]) < other.Core() {
				apart[i][n] = true
			}
		}
	}
	equal, _ := newWeights(after, Options{})
	c := &comparison{before: &side{folded: fold(before, w, apart[0])}, after: &side{folded: fold(after, equal, apart[1])}}
	c.toAfter, c.affected = make([]vertex, c.before.len()), make([]bool, c.before.len())
	c.changes = make([]vertexChange, c.before.len())
	affected := affectedASes(graphs, changed)
	for position, n := range before.Nodes() {
		v := c.before.vertexOf[n]
		c.toAfter[v], c.affected[v] = c.after.vertexOf[after.Nodes()[position]], affected[before.ASN(n)]
	}
	return c
}

func nodeOf(g *topology.Graph, asn topology.ASN) topology.Node {
	n, _ := g.Node(asn)
	return n
}

// changedLinks returns the links that only one of two sorted lists has.
func changedLinks(x, y []topology.Link) (changed []topology.Link) {
	for len(x) > 0 && len(y) > 0 {
		switch order := compareLinks(x[0], y[0]); {
		case order == 0 && x[0].Rel == y[0].Rel:
			x, y = x[1:], y[1:]
		case order <= 0:
			changed, x = append(changed, x[0]), x[1:]
		default:
			changed, y = append(changed, y[0]), y[1:]
		}
	}
	return slices.Concat(changed, x, y)
}

// affectedASes returns the affected ASes of a [comparison].
func affectedASes(graphs [2]*topology.Graph, changed []topology.Link) map[topology.ASN]bool {
	affected := make(map[topology.ASN]bool)
	unaffectedBelow := func(asn topology.ASN) (below []topology.ASN) {
		for _, g := range graphs {
			n := nodeOf(g, asn)
			below = append(below, g.ASNs(slices.Concat(g.ByRole(n, topology.Sibling), g.Customers(n)))...)
		}
		return slices.DeleteFunc(below, func(asn topology.ASN) bool { return affected[asn] })
	}
	add := func(top topology.ASN) {
		for todo := []topology.ASN{top}; len(todo) > 0; todo = todo[1:] {
			if asn := todo[0]; !affected[asn] {
				affected[asn], todo = true, append(todo, unaffectedBelow(asn)...)
			}
		}
	}
	for _, l := range changed {
		if l.Rel == topology.P2C || l.Rel == topology.S2S {
			add(l.B)
		}
	}
	for _, l := range changed {
		switch {
		case affected[l.A] || affected[l.B]:
		case len(unaffectedBelow(l.A)) < len(unaffectedBelow(l.B)):
			add(l.A)
		default:
			add(l.B)
		}
	}
	return affected
}

// route compares the routes toward dsts, from the marked sources or, if isSource is nil, from all.
func (c *comparison) route(ctx context.Context, dsts []vertex, isSource []bool, workers int) error {
	var isSourceAfter []bool
	if isSource != nil {
		isSourceAfter = make([]bool, len(isSource))
		for v, marked := range isSource {
			isSourceAfter[c.toAfter[v]] = marked
		}
	}
	var sources []vertex
	for v := range c.before.len() {
		if isSource == nil || isSource[v] {
			sources = append(sources, v)
		}
	}
	before, after := c.before.tallies(isSource), c.after.tallies(isSourceAfter)
	// Chunks are larger than usual, because a restricted flood is quicker than a flush.
	return inorder.Sum(ctx, dsts, batchSize, 4*chunkSize, min(workers, maxWorkers), func() inorder.Summer[vertex] {
		return &comparer{comparison: c, sources: sources, old: before(), new: after(), part: make([]vertexChange, len(c.changes))}
	})
}

// A comparer is one worker of a comparison.
type comparer struct {
	*comparison
	sources  []vertex
	old, new *tally
	part     []vertexChange
	counts   laneTable
}

func (c *comparer) Add(dsts []vertex) error {
	var targets laneAmounts
	dstsAfter := make([]vertex, len(dsts))
	for lane, dst := range dsts {
		targets.of[lane], dstsAfter[lane] = c.before.targets[dst].all, c.toAfter[dst]
	}
	c.counts.set(&targets.of)
	c.old.add(dsts, &c.counts)
	c.new.add(dstsAfter, &c.counts)
	for _, v := range c.sources {
		had, has, change := c.old.routed[v], c.new.routed[c.toAfter[v]], &c.part[v]
		if had != has {
			lost := targets.sum(had &^ has)
			change.Lost, change.lostWeight = change.Lost+int(lost.count), change.lostWeight+lost.weight
			change.Gained += int(c.counts.sum(has &^ had))
		}
		c.compareLengths(&change.RouteChange, had&has, c.old.hopsOf(v), c.new.hopsOf(c.toAfter[v]))
	}
	if c.progress != nil {
		c.progress(c.counts.sum(math.MaxUint64))
	}
	return nil
}

// compareLengths compares two route lengths in each lane of set. Element i of before and of
// after holds bit i of the lengths.
func (c *comparer) compareLengths(change *RouteChange, set uint64, before, after []uint64) {
	at := func(length []uint64, bit int) uint64 {
		if bit < len(length) {
			return length[bit]
		}
		return 0
	}
	var longer, shorter uint64
	width := max(len(before), len(after))
	for bit := range width { // a difference in a higher bit overrides the lower bits
		differ := (at(before, bit) ^ at(after, bit)) & set
		longer, shorter = longer&^differ|differ&at(after, bit), shorter&^differ|differ&at(before, bit)
	}
	add := func(set uint64, routes *int, hops *int64, long, short []uint64) {
		*routes += int(c.counts.sum(set))
		for bit := range width {
			if x, y := at(long, bit)&set, at(short, bit)&set; x != y {
				*hops += (c.counts.sum(x) - c.counts.sum(y)) << bit
			}
		}
	}
	if longer != 0 {
		add(longer, &change.Longer, &change.AddedHops, after, before)
	}
	if shorter != 0 {
		add(shorter, &change.Shorter, &change.SavedHops, before, after)
	}
}

func (c *comparer) Flush() {
	for _, v := range c.sources {
		sum, part := &c.changes[v], c.part[v]
		sum.RouteChange = RouteChange{
			sum.Lost + part.Lost, sum.Gained + part.Gained, sum.Longer + part.Longer, sum.Shorter + part.Shorter,
			sum.AddedHops + part.AddedHops, sum.SavedHops + part.SavedHops,
		}
		sum.lostWeight += part.lostWeight
	}
	clear(c.part)
	c.old.flush()
	c.new.flush()
}

// loads returns the loads of the compared pairs, plus those of the pairs within each
// vertex, which are the same on both sides.
func (s *side) loads() (links, ases []float64) {
	l := s.traffic.unfold()
	return countsOf(l.links), countsOf(l.ases)
}

// shiftLoads sets the load shifts of a change, given the loads before it.
func (c *comparison) shiftLoads(change *Change, linksBefore, asesBefore []float64) {
	before, after := c.before.g, c.after.g
	linksAfter, asesAfter := c.after.loads()
	change.ASShift = make([]float64, before.Len())
	for position, n := range before.Nodes() {
		change.ASShift[n] = difference(asesAfter[after.Nodes()[position]], asesBefore[n])
	}
	change.LinkShift = make(map[[2]topology.ASN]float64)
	record := func(l topology.Link, shift float64) {
		if shift != 0 {
			change.LinkShift[edit.Ends(l)] += shift
		}
	}
	next := 0
	for i, l := range before.Links() {
		for ; next < len(linksAfter) && compareLinks(after.Links()[next], l) < 0; next++ {
			record(after.Links()[next], linksAfter[next])
		}
		if next < len(linksAfter) && compareLinks(after.Links()[next], l) == 0 {
			record(l, difference(linksAfter[next], linksBefore[i]))
			next++
		} else {
			record(l, -linksBefore[i])
		}
	}
	for ; next < len(linksAfter); next++ {
		record(after.Links()[next], linksAfter[next])
	}
}

// difference returns x - y for two loads, or 0 if they differ only by rounding errors.
func difference(x, y float64) float64 {
	if math.Abs(x-y) <= 1e-12*max(x, y) {
		return 0
	}
	return x - y
}
