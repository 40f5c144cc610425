package exposure

// A tally finds the route lengths on one side of a [comparison] and, if that side needs
// it, sums the traffic. Unlike a router, it counts pairs without weights or countries.
type tally struct {
	*flood
	sizes       []float64 // per vertex: the number of its members, or 0 if it is not a source
	flow        flow
	part, total *traffic
}

// tallies returns a function that makes a tally for each worker. If isSource is not nil,
// only the marked vertices send traffic.
func (s *side) tallies(isSource []bool) func() *tally {
	sizes := make([]float64, s.len())
	for v := range sizes {
		if isSource == nil || isSource[v] {
			sizes[v] = s.sources[v].all.count
		}
	}
	var exports adjacency
	var stubs []vertex
	if isSource != nil {
		exports, stubs = s.restrictedTo(isSource)
	}
	return func() *tally {
		t := &tally{flood: newFlood(s.folded), sizes: sizes, total: s.traffic}
		t.withStubHops, t.withoutMoves = true, s.traffic == nil
		if isSource != nil {
			t.exports, t.stubs = exports, stubs
		}
		if s.traffic != nil {
			t.flow, t.part = newFlow(s.folded), newTraffic(s.folded, &countries{})
		}
		return t
	}
}

func (f *flood) hopsOf(v vertex) []uint64 { return f.hops[int(v)*f.hopBits:][:f.hopBits] }

// add routes the traffic toward dsts. counts has the number of ASes in each of them.
func (t *tally) add(dsts []vertex, counts *laneTable) {
	t.run(dsts)
	if t.part == nil {
		return
	}
	for lane, dst := range dsts {
		t.flow.targets.count[lane] = t.targets[dst].all.count
	}
	for v, size := range t.sizes {
		if size > 0 {
			t.part.sent[v].count += float64(counts.sum(t.routed[v]))
		}
	}
	t.flow.propagate(t.flood, t.sizes, t.part)
	t.flow.deliver(dsts)
	for v, set := range t.routed[:t.core] { // a restricted flood uses few rows
		if set != 0 {
			t.flow.held[v] = row{}
		}
	}
}

func (t *tally) flush() {
	if t.part == nil {
		return
	}
	for i, sums := range t.part.amounts() {
		drainInto(t.total.amounts()[i], sums)
	}
}
