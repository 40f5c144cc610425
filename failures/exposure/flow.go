package exposure

import "slices"

// traffic holds the load summed over all pairs of ASes that are in different vertices.
type traffic struct {
	*folded
	crossing []amount  // per arc: the traffic over it
	passing  []amount  // per core vertex: the traffic through it that neither starts nor ends there
	sent     []amount  // per vertex: the destinations in other vertices that it reaches
	received []amount  // per vertex: the sources in other vertices that reach it
	abroad   []inbound // per country
}

func newTraffic(f *folded, countries *countries) *traffic {
	return &traffic{
		folded: f, crossing: make([]amount, len(f.head)), passing: make([]amount, f.core),
		sent: make([]amount, f.len()), received: make([]amount, f.len()), abroad: make([]inbound, len(countries.list)),
	}
}

func (t *traffic) amounts() [4][]amount {
	return [4][]amount{t.crossing, t.passing, t.sent, t.received}
}

// addReach fills in sent and received, without routing any traffic, from a search that has
// just run from the given vertices. Reachability is symmetric, so the vertices that the
// search has reached are those that have a route to them.
func (t *traffic) addReach(s *search, from []vertex) {
	var sources, targets laneAmounts
	for lane, v := range from {
		sources.of[lane], targets.of[lane] = t.sources[v].all, t.targets[v].all
	}
	for v := range t.len() {
		set := s.arrived[v].lanes &^ s.source[v]
		t.sent[v].add(targets.sum(set))
		t.received[v].weight += sources.sum(set).weight
	}
}

// A router sums the traffic toward batches of destinations.
type router struct {
	flood           *flood
	flow            flow
	countries       *countryFlow
	part            *traffic
	counts, weights []float64 // per vertex: its members as sources
}

func newRouter(part *traffic, countries *countries) *router {
	f := part.folded
	r := &router{flood: newFlood(f), flow: newFlow(f), countries: newCountryFlow(f, countries), part: part}
	for _, members := range f.sources {
		r.counts, r.weights = append(r.counts, members.all.count), append(r.weights, members.all.weight)
	}
	return r
}

func (r *router) add(dsts []vertex) {
	f := r.flood
	f.run(dsts)
	var both, counts, weights [lanes]amount
	for lane, dst := range dsts {
		both[lane] = f.targets[dst].all
		counts[lane].count, weights[lane].weight = both[lane].count, both[lane].weight
	}
	targets := laneAmounts{of: both}
	for v, set := range f.routed {
		r.part.sent[v].add(targets.sum(set))
	}

	// If all sources have the same weight, one pass gives both the counts and the weights.
	r.flow.targets.set(&both)
	if !f.equalSources {
		r.flow.targets.set(&counts)
		r.flow.propagate(f, r.counts, r.part)
		clear(r.flow.held)
		r.flow.targets.set(&weights)
	}
	r.flow.propagate(f, r.weights, r.part)
	arrived := r.flow.deliver(dsts)
	for lane, dst := range dsts {
		r.part.received[dst].weight = arrived[lane]
	}
	r.countries.sum(f, dsts, &r.flow, &arrived, r.part.abroad)
	clear(r.flow.held)
}

// flow holds the traffic that each vertex has received so far, per lane. Traffic is
// measured as the number or the total weight of its sources.
type flow struct {
	core vertex
	// held has one row per core vertex. A stub receives traffic only in the lane where it
	// is the destination, so all stubs share one extra row.
	held    []row
	targets targetRows
	// each is the traffic that each move of the current choice carries.
	each    row
	carried []amount // per move
}

func newFlow(f *folded) flow { return flow{core: f.core, held: make([]row, f.core+1)} }

// propagate sends traffic along all the moves of a flood, and adds it to sums. own has
// the traffic that starts at each vertex.
func (f *flow) propagate(routes *flood, own []float64, sums *traffic) {
	f.carried = slices.Grow(f.carried[:0], len(routes.moves))[:len(routes.moves)]
	for _, c := range slices.Backward(routes.choices) {
		for i, m := range f.split(routes, c, own[c.from]) {
			to, carried := f.row(m.to), &f.carried[int(c.begin)+i]
			onward := m.lanes & routes.routed[m.to] // in any other lane, the move ends at the destination
			*carried = amount{}
			if onward != 0 {
				carried.count, carried.weight = carry(to, &f.each, onward, &f.targets)
				sums.passing[m.to].add(*carried)
			}
			if onward != m.lanes {
				count, weight := carry(to, &f.each, m.lanes&^onward, &f.targets)
				carried.add(amount{count, weight})
			}
		}
	}
	for i, m := range routes.moves { // in a loop of its own, so that the cache misses overlap
		sums.crossing[m.arc].add(f.carried[i])
	}
}

func (f *flow) row(v vertex) *row { return &f.held[min(v, f.core)] }

var noTraffic row

// split returns the moves of a choice, and sets f.each. The vertex forwards the traffic
// that it has received, and own, the traffic that starts there.
func (f *flow) split(routes *flood, c choice, own float64) []move {
	held := &noTraffic
	if c.from < f.core {
		held = &f.held[c.from]
	}
	moves := routes.moves[c.begin:c.end]
	if len(moves) > 0 {
		split(&f.each, held, own, moves)
	}
	return moves
}

// deliver returns the traffic that has arrived at each lane's destination, and removes
// it from the flow.
func (f *flow) deliver(dsts []vertex) (arrived [lanes]float64) {
	for lane, dst := range dsts {
		arrived[lane], f.row(dst)[lane] = f.row(dst)[lane], 0
	}
	return arrived
}
