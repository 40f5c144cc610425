package exposure

import (
	"context"
	"math/bits"
	"slices"
)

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

// route sends the traffic of all pairs along the routes of BGP.
func route(ctx context.Context, f *folded, countries *countries, workers int) (*traffic, error) {
	total := newTraffic(f, countries)
	return total, sumAll(ctx, f.inRelatedOrder(), workers, func() accumulator { return newRouter(total, countries) })
}

// A router sums the traffic toward batches of destinations.
type router struct {
	flood       *flood
	flow        flow
	countries   *countryFlow
	part, total *traffic
}

func newRouter(total *traffic, countries *countries) *router {
	f := total.folded
	return &router{
		flood: newFlood(f), flow: newFlow(f), countries: newCountryFlow(f, countries),
		part: newTraffic(f, countries), total: total,
	}
}

func (r *router) Add(dsts []vertex) error {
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
	r.flow.targets = both
	if !f.equalSources {
		r.flow.targets = counts
		r.propagate(dsts, false)
		r.flow.drain(r.part.passing)
		r.flow.targets = weights
	}
	arrived := r.propagate(dsts, true)
	for lane, dst := range dsts {
		r.part.received[dst].weight = arrived[lane]
	}
	r.countries.sum(f, dsts, &r.flow, &arrived, r.part.abroad)
	r.flow.drain(r.part.passing)
	return nil
}

// propagate sends the traffic of all sources along the flood's moves, and returns the
// traffic that arrives at each lane's destination.
func (r *router) propagate(dsts []vertex, byWeight bool) [lanes]float64 {
	sources, crossing := r.flood.sources, r.part.crossing
	for _, moves := range [][]move{r.flood.stubMoves, r.flood.coreMoves} {
		for _, m := range slices.Backward(moves) {
			own := sources[m.from].all.count
			if byWeight {
				own = sources[m.from].all.weight
			}
			crossing[m.arc].add(r.flow.carry(m, own))
		}
	}
	return r.flow.deliver(dsts)
}

func (r *router) Flush() {
	drainInto(r.total.crossing, r.part.crossing)
	drainInto(r.total.passing, r.part.passing)
	drainInto(r.total.sent, r.part.sent)
	drainInto(r.total.received, r.part.received)
	for c := range r.part.abroad {
		r.part.abroad[c].drainInto(&r.total.abroad[c])
	}
}

// flow holds the traffic that each vertex has received so far, per lane. Traffic is
// measured as the number or the total weight of its sources.
type flow struct {
	core vertex
	// held has one row per core vertex. A stub receives traffic only in the lane where it
	// is the destination, so all stubs share one extra row.
	held    [][lanes]float64
	targets [lanes]amount // the destination of each lane
}

func newFlow(f *folded) flow {
	return flow{core: f.core, held: make([][lanes]float64, f.core+1)}
}

// carry applies one move. It forwards a share of the traffic that the vertex has
// received, and of own, the traffic that starts at the vertex. It returns the pairs
// that crossed the arc.
func (f *flow) carry(m move, own float64) amount {
	to, targets := &f.held[min(m.to, f.core)], &f.targets
	part := 1 / float64(m.ties)
	var count, weight float64
	if m.from >= f.core {
		part *= own
		for set := m.lanes; set != 0; set &= set - 1 {
			lane := bits.TrailingZeros64(set)
			to[lane] += part
			count += targets[lane].count
			weight += targets[lane].weight
		}
		return amount{count, weight}.scale(part)
	}
	from := &f.held[m.from]
	for set := m.lanes; set != 0; set &= set - 1 {
		lane := bits.TrailingZeros64(set)
		x := (from[lane] + own) * part
		to[lane] += x
		count += x * targets[lane].count
		weight += x * targets[lane].weight
	}
	return amount{count, weight}
}

// deliver returns the traffic that has arrived at each lane's destination, and removes
// it from the flow.
func (f *flow) deliver(dsts []vertex) (arrived [lanes]float64) {
	for lane, dst := range dsts {
		held := &f.held[min(dst, f.core)][lane]
		arrived[lane], *held = *held, 0
	}
	return arrived
}

// drain adds the pairs that passed through each core vertex to passing, and resets the
// flow.
func (f *flow) drain(passing []amount) {
	for v := range passing {
		var sum amount
		for lane, x := range &f.held[v] {
			sum.add(f.targets[lane].scale(x))
		}
		passing[v].add(sum)
		f.held[v] = [lanes]float64{}
	}
}
