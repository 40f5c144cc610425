package routing

import (
	"cmp"
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Load is the traffic over one link or through one AS, as [exposure.Impact] defines it.
type Load struct{ Load, Share float64 }

// Loads is the traffic of all pairs of ASes that have a route.
type Loads struct {
	Links    []Load    // in the order of the graph's links
	ASes     []Load    // by node
	Hegemony []float64 // by node: its share plus the share that ends there
	// Transit lists the transit ASes of each country, the largest share first and equals by ASN.
	Transit [][]exposure.Transit
}

// amount is traffic, counted in pairs and by the pairs' weights.
type amount struct{ count, weight float64 }

func (a amount) times(x float64) amount { return amount{a.count * x, a.weight * x} }
func (a *amount) add(b amount)          { a.count, a.weight = a.count+b.count, a.weight+b.weight }

// demand holds the weights of the pairs.
type demand struct {
	ones, sources, destinations []float64 // by node
	equalSources                bool
	homes                       [][]topology.Node // by country
	targets                     [][]target        // by node
}

// target is the weight of a destination in one country.
type target struct {
	country int
	weight  float64
}

func newDemand(g *topology.Graph, opts exposure.Options) *demand {
	d := &demand{ones: slices.Repeat([]float64{1}, g.Len()), equalSources: opts.Sources == nil, targets: make([][]target, g.Len())}
	scaled := func(weights []float64) []float64 { // so that no product overflows
		if weights == nil {
			return d.ones
		}
		weights, largest := slices.Clone(weights), slices.Max(weights)
		for n := range weights {
			weights[n] = ratio(weights[n], largest)
		}
		return weights
	}
	d.sources, d.destinations = scaled(opts.Sources), scaled(opts.Destinations)
	for i, c := range opts.Countries {
		d.homes = append(d.homes, c.ASes)
		largest := 0.0
		for _, weight := range c.Destinations {
			largest = max(largest, weight)
		}
		for n, weight := range c.Destinations {
			if weight > 0 {
				d.targets[n] = append(d.targets[n], target{i, weight / largest})
			}
		}
	}
	return d
}

// sums holds the traffic toward some destinations.
type sums struct {
	crossing []amount  // by arc
	ending   []float64 // by node, by weight
	passing  []amount  // by node
	inbound  []inbound // by country
}

// inbound is the traffic from abroad to a country.
type inbound struct {
	passing map[topology.Node]float64
	core    []float64 // passing, by node, for the core; nil until there is any
	total   float64
}

func newSums(net *network, countries int) *sums {
	n := net.g.Len()
	return &sums{crossing: make([]amount, len(net.heads)), ending: make([]float64, n), passing: make([]amount, n), inbound: make([]inbound, countries)}
}

// A loader adds up the traffic toward one batch of destinations after another.
type loader struct {
	*flow
	*demand
	part *sums

	reaches, descends []uint64 // by node: the lanes whose destination it reaches, and reaches downhill
	abroad            []uint64 // by node: the lanes in which it sends traffic from abroad
}

func (m *Model) newLoader(d *demand) *loader {
	n := m.current.g.Len()
	return &loader{
		flow: &flow{plan: newPlan(m)}, demand: d, part: newSums(m.current, len(d.homes)),
		reaches: make([]uint64, n), descends: make([]uint64, n), abroad: make([]uint64, n),
	}
}

func (l *loader) add(dsts []topology.Node) {
	l.build(dsts)
	l.reachability(l.reaches, l.descends, dsts)
	var weights laneTraffic
	for lane, dst := range dsts {
		l.reaches[dst] &^= 1 << lane // it sends nothing to itself
		weights[lane] = l.destinations[dst]
	}
	if l.equalSources {
		l.carry(l.ones, 1, weights)
	} else {
		l.carry(l.ones, 1, laneTraffic{})
		l.carry(l.sources, 0, weights)
	}
	for lane, dst := range dsts {
		l.part.ending[dst] = weights[lane] * l.arrived[lane]
	}
	for i := 0; l.carryFromAbroad(i); {
		i++
	}
}

// carry sends the traffic of all sources to the destinations that they reach. See [meter] for count and weights.
func (l *loader) carry(sources []float64, count float64, weights laneTraffic) {
	l.send(traffic{l.allLanes(), sources, l.reaches}, newMeter(l.part.crossing, count, weights))
	for s := range l.held {
		var sum, weighted float64
		for lane, x := range l.held[s][:len(l.dsts)] {
			sum, weighted = sum+x, weighted+x*weights[lane]
		}
		l.part.passing[l.node(s)].add(amount{count * sum, weighted})
	}
	for _, r := range l.relayed {
		l.part.passing[r.node].add(amount{count, weights[r.lane]}.times(r.traffic))
	}
}

// carryFromAbroad sends each destination the traffic from outside the i-th of its
// countries. It reports whether any destination has that many countries.
func (l *loader) carryFromAbroad(i int) bool {
	var lanes uint64
	var weights laneTraffic
	var sums [batchSize]*inbound
	byCountry := make(map[int]uint64)
	for lane, dst := range l.dsts {
		if i < len(l.targets[dst]) {
			t := l.targets[dst][i]
			lanes, weights[lane], sums[lane] = lanes|1<<lane, t.weight, &l.part.inbound[t.country]
			byCountry[t.country] |= 1 << lane
		}
	}
	if lanes == 0 {
		return false
	}
	copy(l.abroad, l.reaches)
	for country, lanes := range byCountry {
		for _, n := range l.homes[country] {
			l.abroad[n] &^= lanes
		}
		l.part.inbound[country].open(l.g.Core())
	}
	l.send(traffic{lanes, l.sources, l.abroad}, nil)
	for left := lanes; left != 0; left &= left - 1 {
		lane := firstLane(left)
		sums[lane].total += weights[lane] * l.arrived[lane]
	}
	for s := range l.held {
		n := l.node(s)
		for left := lanes; left != 0; left &= left - 1 {
			lane := firstLane(left)
			sums[lane].add(n, weights[lane]*l.held[s][lane])
		}
	}
	for _, r := range l.relayed {
		sums[r.lane].add(r.node, weights[r.lane]*r.traffic)
	}
	return true
}

func (in *inbound) open(core int) {
	if in.core == nil {
		in.core, in.passing = make([]float64, core), make(map[topology.Node]float64)
	}
}

func (in *inbound) add(n topology.Node, x float64) {
	if int(n) < len(in.core) {
		in.core[n] += x
	} else if x > 0 { // the feeds may show a stub as a transit AS
		in.passing[n] += x
	}
}

func (s *sums) loads(net *network) *Loads {
	g := net.g
	total := 0.0
	for _, x := range s.ending {
		total += x
	}
	load := func(a amount) Load { return Load{a.count, min(1, ratio(a.weight, total))} }
	l := &Loads{Links: make([]Load, len(g.Links())), ASes: make([]Load, g.Len()), Hegemony: make([]float64, g.Len())}
	for i, link := range g.Links() {
		a, b := net.nodes[link.A], net.nodes[link.B]
		_, forth, _ := net.link(a, b)
		sum := s.crossing[forth]
		if _, back, _ := net.link(b, a); back != forth {
			sum.add(s.crossing[back])
		}
		l.Links[i] = load(sum)
	}
	for n, passing := range s.passing {
		l.ASes[n], l.Hegemony[n] = load(passing), min(1, ratio(passing.weight+s.ending[n], total))
	}
	for _, in := range s.inbound {
		l.Transit = append(l.Transit, in.ranked(g))
	}
	return l
}

// ranked rounds the shares to ten decimals, as package exposure does.
func (in inbound) ranked(g *topology.Graph) (ranked []exposure.Transit) {
	add := func(n topology.Node, x float64) {
		if share := math.Round(ratio(x, in.total)*1e10) / 1e10; share > 0 {
			ranked = append(ranked, exposure.Transit{AS: n, Share: share})
		}
	}
	for n, x := range in.core {
		add(topology.Node(n), x)
	}
	for n, x := range in.passing {
		add(n, x)
	}
	slices.SortFunc(ranked, func(a, b exposure.Transit) int {
		return cmp.Or(cmp.Compare(b.Share, a.Share), cmp.Compare(g.ASN(a.AS), g.ASN(b.AS)))
	})
	return ranked
}

func ratio(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}
