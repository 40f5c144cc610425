package exposure

import (
	"math/bits"
	"slices"
)

// A tally finds the route lengths on one side of a [comparison] and, if that side needs
// it, sums the traffic. Unlike a router, it counts pairs without weights or countries.
type tally struct {
	*flood
	sizes       []float64 // per vertex: the number of its members, or 0 if it is not a source
	held        [][lanes]float64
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
			t.held, t.part = make([][lanes]float64, s.core+1), newTraffic(s.folded, &countries{})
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
	var targets [lanes]float64
	for lane, dst := range dsts {
		targets[lane] = t.targets[dst].all.count
	}
	for v, size := range t.sizes {
		if size > 0 {
			t.part.sent[v].count += float64(counts.sum(t.routed[v]))
		}
	}
	for _, m := range t.stubMoves {
		to, own := &t.held[min(m.to, t.core)], t.sizes[m.from]/float64(m.ties)
		for set := m.lanes; set != 0; set &= set - 1 {
			to[bits.TrailingZeros64(set)%lanes] += own
		}
		t.part.crossing[m.arc].count += own * float64(counts.sum(m.lanes))
	}
	for _, m := range slices.Backward(t.coreMoves) {
		from, to := &t.held[m.from], &t.held[min(m.to, t.core)]
		own, part, passing := t.sizes[m.from], 1/float64(m.ties), 0.0
		for set := m.lanes; set != 0; set &= set - 1 {
			lane := bits.TrailingZeros64(set) % lanes
			to[lane] += (from[lane] + own) * part
			passing += from[lane] * targets[lane]
		}
		t.part.passing[m.from].count += passing * part
		t.part.crossing[m.arc].count += (passing + own*float64(counts.sum(m.lanes))) * part
	}
	for v, set := range t.routed[:t.core] {
		if set != 0 {
			t.held[v] = [lanes]float64{}
		}
	}
	for _, dst := range dsts {
		t.held[min(dst, t.core)] = [lanes]float64{}
	}
}

func (t *tally) flush() {
	if t.part != nil {
		drainInto(t.total.crossing, t.part.crossing)
		drainInto(t.total.passing, t.part.passing)
		drainInto(t.total.sent, t.part.sent)
	}
}
