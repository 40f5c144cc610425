package exposure

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/bits"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Country lists the ASes that are registered in a country, and the destinations that
// represent the country. An AS may be a destination in several countries, including
// countries where it is not registered.
type Country struct {
	ASes         []topology.Node           // traffic from any other AS counts as traffic from abroad
	Destinations map[topology.Node]float64 // with their weights in this country
}

// Transit is the share of the traffic from abroad to a country that passes through one
// AS, without starting or ending at that AS. The share is of the total weight of the
// pairs that have a route, and is rounded to ten decimals.
type Transit struct {
	AS    topology.Node
	Share float64
}

// Traffic from abroad is computed as all traffic minus domestic traffic, because a
// country's own ASes are few and so are quick to route. The subtraction leaves rounding
// errors of about 1e-15 of the total. Shares are rounded to multiples of 1/transitParts
// before sorting, so that these errors do not affect the order.
const transitParts = 1e10

type countries struct {
	list    []country
	targets [][]target // per vertex
}

type country struct {
	home    map[topology.Node]bool
	sources map[vertex]memberTotals // the country's own ASes, per vertex
	homes   []home                  // the weights of sources, sorted by vertex
	nodes   []topology.Node         // the country's destinations, ascending
	weights []float64               // the weight of each element of nodes
}

// home is the weight of a country's own sources in one vertex.
type home struct {
	vertex      vertex
	all, leaves float64
}

// target is the weight of a country's destinations in one vertex.
type target struct {
	country     int
	all, leaves float64
}

func newCountries(f *folded, given []Country) (*countries, error) {
	cs := &countries{targets: make([][]target, f.len())}
	for i, in := range given {
		c := country{
			home: make(map[topology.Node]bool), sources: make(map[vertex]memberTotals),
			nodes: slices.Sorted(maps.Keys(in.Destinations)),
		}
		for _, n := range slices.Concat(in.ASes, c.nodes) {
			if n < 0 || int(n) >= f.g.Len() {
				return nil, fmt.Errorf("country %d: the graph has no node %d", i, n)
			}
		}
		for _, n := range c.nodes {
			c.weights = append(c.weights, in.Destinations[n])
		}
		var err error
		c.weights, err = normalize(c.weights)
		if err != nil {
			return nil, fmt.Errorf("weights of country %d: %w", i, err)
		}
		c.foldSources(f, in.ASes)
		cs.foldTargets(f, i, c)
		cs.list = append(cs.list, c)
	}
	return cs, nil
}

func (c *country) foldSources(f *folded, ases []topology.Node) {
	for _, n := range slices.Compact(slices.Sorted(slices.Values(ases))) {
		c.home[n] = true
		m := c.sources[f.vertexOf[n]]
		m.all.add(f.src[n])
		if f.isLeaf(n) {
			m.leaves.add(f.src[n])
		}
		c.sources[f.vertexOf[n]] = m
	}
	for _, v := range slices.Sorted(maps.Keys(c.sources)) {
		c.homes = append(c.homes, home{v, c.sources[v].all.weight, c.sources[v].leaves.weight})
	}
}

func (cs *countries) foldTargets(f *folded, index int, c country) {
	for i, n := range c.nodes {
		if c.weights[i] == 0 {
			continue
		}
		list := &cs.targets[f.vertexOf[n]]
		if len(*list) == 0 || (*list)[len(*list)-1].country != index {
			*list = append(*list, target{country: index})
		}
		t := &(*list)[len(*list)-1]
		t.all += c.weights[i]
		if f.isLeaf(n) {
			t.leaves += c.weights[i]
		}
	}
}

// inbound sums the traffic to one country.
type inbound struct {
	passing     []float64 // per core vertex: the traffic from abroad through it; nil means all zero
	abroad, all float64
}

// countryFlow routes the domestic traffic of one country at a time.
type countryFlow struct {
	*countries
	flow   flow
	own    []home   // per core vertex: the country's sources in it
	active []uint64 // per core vertex: the lanes in which it has domestic traffic
}

func newCountryFlow(f *folded, cs *countries) *countryFlow {
	if len(cs.list) == 0 {
		return &countryFlow{countries: cs}
	}
	return &countryFlow{countries: cs, flow: newFlow(f), own: make([]home, f.core), active: make([]uint64, f.core+1)}
}

// sum adds the traffic from abroad toward dsts to each country's element of sums. whole
// and arrived hold the traffic from all sources.
func (c *countryFlow) sum(f *flood, dsts []vertex, whole *flow, arrived *[lanes]float64, sums []inbound) {
	type batch struct {
		lanes   uint64
		targets [lanes]target
	}
	batches := make(map[int]*batch)
	for lane, dst := range dsts {
		for _, t := range c.targets[dst] {
			if batches[t.country] == nil {
				batches[t.country] = new(batch)
			}
			batches[t.country].lanes |= 1 << lane
			batches[t.country].targets[lane] = t
		}
	}
	for country, b := range batches { // map order is harmless, because each country has its own sums
		in := &sums[country]
		if in.passing == nil {
			in.passing = make([]float64, f.core)
		}
		c.propagate(f, c.list[country].homes, b.lanes)
		domestic := c.flow.deliver(dsts)
		for lane, dst := range dsts {
			t, abroad := b.targets[lane], arrived[lane]-domestic[lane]
			in.abroad += t.all * abroad
			in.all += t.all * arrived[lane]
			if dst < f.core {
				in.passing[dst] += t.leaves * abroad
			}
		}
		c.drain(f, whole, b.lanes, &b.targets, in.passing)
	}
}

// propagate sends the traffic of the country's own sources along the flood's moves, in
// the given set of lanes.
func (c *countryFlow) propagate(f *flood, homes []home, set uint64) {
	forward := func(choice choice, set uint64, own float64) {
		if choice.lanes&set == 0 {
			return
		}
		for _, m := range c.flow.split(f, choice, own) {
			if m.lanes &= set; m.lanes != 0 {
				carry(c.flow.row(m.to), &c.flow.each, m.lanes, &c.flow.targets)
				c.active[min(m.to, f.core)] |= m.lanes
			}
		}
	}
	for _, h := range homes {
		if h.vertex < f.core {
			c.own[h.vertex], c.active[h.vertex] = h, set
		} else {
			forward(f.choiceOfStub(h.vertex), set, h.all)
		}
	}
	for _, choice := range slices.Backward(f.choices[:f.coreChoices]) {
		forward(choice, c.active[choice.from], c.own[choice.from].all)
	}
}

// drain adds the traffic from abroad that passed through each core vertex to passing,
// including traffic from the vertex's foreign leaves. It then resets the domestic flow.
func (c *countryFlow) drain(f *flood, whole *flow, set uint64, targets *[lanes]target, passing []float64) {
	for v := range passing {
		leaves, sum := f.sources[v].leaves.weight-c.own[v].leaves, 0.0
		all, domestic := &whole.held[v], &c.flow.held[v]
		for rest := set & f.routed[v]; rest != 0; rest &= rest - 1 {
			lane := bits.TrailingZeros64(rest)
			sum += (all[lane] + leaves) * targets[lane].all
		}
		for rest := c.active[v]; rest != 0; rest &= rest - 1 {
			lane := bits.TrailingZeros64(rest)
			sum -= domestic[lane] * targets[lane].all
			domestic[lane] = 0
		}
		passing[v] += sum
	}
	clear(c.own)
	clear(c.active)
}

// transit adds the traffic between the members of each vertex, and returns each
// country's transit ASes sorted by share.
func (t *traffic) transit(cs *countries) [][]Transit {
	ranked := make([][]Transit, len(cs.list))
	for i, c := range cs.list {
		in := t.abroad[i]
		t.addWithin(c, &in)
		if in.abroad*transitParts <= in.all {
			continue
		}
		for v, x := range in.passing {
			if parts := math.Round(x / in.abroad * transitParts); parts > 0 {
				ranked[i] = append(ranked[i], Transit{topology.Node(v), parts / transitParts})
			}
		}
		slices.SortFunc(ranked[i], func(a, b Transit) int {
			return cmp.Or(cmp.Compare(b.Share, a.Share), cmp.Compare(t.g.ASN(a.AS), t.g.ASN(b.AS)))
		})
	}
	return ranked
}

// addWithin adds the traffic that each destination of c gets from the other members of
// its vertex.
func (f *folded) addWithin(c country, in *inbound) {
	for i, n := range c.nodes {
		v, weight := f.vertexOf[n], c.weights[i]
		if weight == 0 {
			continue
		}
		self := f.src[n].weight
		in.all += weight * (f.sources[v].all.weight - self)
		if c.home[n] {
			self = 0
		}
		abroad := weight * (f.sources[v].all.weight - c.sources[v].all.weight - self)
		in.abroad += abroad
		switch {
		case f.isLeaf(n):
			in.passing[v] += weight * (f.sources[v].leaves.weight - c.sources[v].leaves.weight - self)
		case v >= f.core:
			for _, p := range f.g.Providers(n) {
				in.passing[p] += abroad / float64(len(f.g.Providers(n)))
			}
		}
	}
}
