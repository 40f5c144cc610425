package exposure

import (
	"context"
	"math/bits"
	"slices"
)

// traffic holds the sums over all pairs of different vertices.
type traffic struct {
	*folded
	crossing []amount // by arc
	passing  []amount // by core vertex: what neither starts nor ends there
	sent     []amount // by vertex: the destinations in other vertices that it reaches
	received []amount // by vertex: the sources in other vertices that reach it
	abroad   []inbound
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
	return total, sumAll(ctx, f.related(), workers, func() summer { return newRouter(total, countries) })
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

func (r *router) sum(dsts []vertex) error {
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

	// With equal sources, one flow serves the counts and the weights.
	r.flow.targets = both
	if !f.equalSources {
		r.flow.targets = counts
		r.pour(dsts, false)
		r.flow.drain(r.part.passing)
		r.flow.targets = weights
	}
	arrived := r.pour(dsts, true)
	for lane, dst := range dsts {
		r.part.received[dst].weight = arrived[lane]
	}
	r.countries.sum(f, dsts, &r.flow, &arrived, r.part.abroad)
	r.flow.drain(r.part.passing)
	return nil
}

// pour makes all moves, and returns what has arrived in each lane.
func (r *router) pour(dsts []vertex, byWeight bool) [lanes]float64 {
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

func (r *router) flush() {
	drainInto(r.total.crossing, r.part.crossing)
	drainInto(r.total.passing, r.part.passing)
	drainInto(r.total.sent, r.part.sent)
	drainInto(r.total.received, r.part.received)
	for c := range r.part.abroad {
		r.part.abroad[c].drainInto(&r.total.abroad[c])
	}
}

// flow holds the sources whose traffic has come to each vertex, in each lane.
type flow struct {
	core vertex
	// held has a row for each core vertex. Traffic comes to a stub only in the lane
	// where it is the destination, so all stubs share one more row.
	held    [][lanes]float64
	targets [lanes]amount // the destination of each lane
}

func newFlow(f *folded) flow {
	return flow{core: f.core, held: make([][lanes]float64, f.core+1)}
}

// carry makes a move for the sources that its vertex holds and for its own, and
// returns the pairs that it has carried.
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

// deliver takes away and returns what has come to each lane's destination.
func (f *flow) deliver(dsts []vertex) (arrived [lanes]float64) {
	for lane, dst := range dsts {
		held := &f.held[min(dst, f.core)][lane]
		arrived[lane], *held = *held, 0
	}
	return arrived
}

// drain adds the pairs that have passed each core vertex to passing, and empties the flow.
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
