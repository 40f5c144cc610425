package exposure

import (
	"context"
	"math/bits"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/bitset"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A search finds the ASes and links that lie on every valley-free path from a source to
// each vertex. These single points of failure are called the needs of the vertex. A
// search handles a batch of 64 sources at once, one per lane (see lanes.go).
//
// Each vertex has two states. The state "climbed" covers the paths that use only links
// to providers and siblings. The state "arrived" covers all valley-free paths: those
// that only climb, those that cross from a climbed peer, and those that continue from
// an arrived provider or sibling.
//
// A state sends an offer to each state that can follow it. The offer consists of the
// sender's needs, the sender's AS and the link between the two. In each lane, the
// receiver adopts the first offer as its needs, and intersects its needs with every
// later offer. When no offer changes anything, the needs are exact, regardless of the
// order of the offers. This is the data-flow algorithm for dominators, except that the
// sets hold ASes and links instead of states. So an AS counts as a need even if one
// path climbs through it and another path descends through it.
//
// For example, take the links 1>2 1>3 3>4 2-4, where > leads from a provider to its
// customer and - joins peers, and the source 4. AS 3 is climbed with the needs {4→3},
// and AS 1 with {4→3, 3, 3→1}. AS 2 is offered {4→3, 3, 3→1, 1, 1→2} by its provider
// and {4→2} by its peer. The intersection is empty, so no single failure disconnects 4
// from 2.
//
// A state stores the needs of all lanes in one list. Two optimisations keep the lists
// short:
//
//   - Paths over the top of the hierarchy are offered first. These paths have few
//     needs, which are mostly the same in all lanes, so later offers rarely make a list
//     longer.
//   - A source with a single provider needs that provider and the link to it for nearly
//     all destinations. The same holds further up, as long as each AS has a single
//     provider. This run of ASes and links is called the source's funnel. Each lane has
//     a different funnel, which would add separate entries to nearly every list. So
//     within its own lane, an element of a funnel is identified by its depth in the
//     funnel, and all lanes share the entry for that depth.

// label identifies an AS or a link that a path may need. The lowest labels are the
// vertices, the next are the arcs, and the rest are depths in a funnel: depth 0 is the
// AS at the top, depth 1 is the arc to that AS, depth 2 is the AS below it, and so on.
type label = int32

// need records that, in the given lanes, every path includes the labelled AS or link.
type need struct {
	label label
	lanes uint64
}

// state holds the lanes in which a search has reached one state of a vertex, and the
// needs in those lanes. The list may have several entries with one label, for different
// lanes.
type state struct {
	lanes uint64
	needs []need
}

// One batch may store baseNeeds needs, plus needsPerVertex for each vertex of the
// graph. A need takes 16 bytes. A graph that exceeds the limit gets [ErrTooDeep].
const (
	baseNeeds      = 1 << 22
	needsPerVertex = 256
)

type search struct {
	*folded
	ctx              context.Context
	budget           int             // the number of needs that the current batch may still store
	climbed, arrived []state         // per vertex
	source           []uint64        // per vertex: the lane in which it is the source
	funnel           []uint64        // per vertex: the lanes whose funnel contains it
	depth            []int32         // per vertex: the number of links from it to the top of its funnel
	funnelOf         [lanes][]vertex // per lane: the vertices of its funnel, from the top down
	ancestors        bitset.Set      // the vertices that were climbed in any lane
	pending          bitset.Set      // the vertices whose state changed since they last sent offers

	// The current state, which is the one that is being offered to neighbours.
	lanes   uint64
	labels  []label
	lanesOf []uint64 // per label: the lanes that need it; 0 for a label that is not in labels
}

func newSearch(ctx context.Context, f *folded) *search {
	n := f.len()
	s := &search{
		folded: f, ctx: ctx,
		climbed: make([]state, n), arrived: make([]state, n), source: make([]uint64, n), funnel: make([]uint64, n),
		depth: make([]int32, n), ancestors: bitset.New(int(n)), pending: bitset.New(int(n)),
	}
	deepest := int32(1) // a trier needs the label of depth 1 in any graph
	for v := range n {
		if a := s.onlyUplink(v); a != none {
			s.depth[v] = s.depth[s.head[a]] + 1
			deepest = max(deepest, s.depth[v])
		}
	}
	s.lanesOf = make([]uint64, s.depthLabel(2*deepest)+1)
	return s
}

func (f *folded) arcLabel(a arc) label         { return f.len() + a }
func (f *folded) depthLabel(depth int32) label { return f.len() + int32(len(f.head)) + depth }

// onlyUplink returns the arc to v's provider if it has exactly one, and else none.
func (f *folded) onlyUplink(v vertex) arc {
	if begin, end := f.arcs(v, topology.Provider, topology.Provider); end == begin+1 {
		return begin
	}
	return none
}

// needsOfAS returns the entries that mark v's AS as needed in a set of lanes, excluding
// the lane in which v is the source. The second entry covers the lanes whose funnel
// contains v.
func (s *search) needsOfAS(v vertex, set uint64) [2]need {
	set &^= s.source[v]
	return [2]need{{v, set &^ s.funnel[v]}, {s.depthLabel(2 * s.depth[v]), set & s.funnel[v]}}
}

// resolve returns the vertex or arc label that a depth label stands for in a lane.
func (s *search) resolve(l label, lane int) label {
	depth := l - s.depthLabel(0)
	v := s.funnelOf[lane][(depth+1)/2]
	if depth%2 == 1 {
		return s.arcLabel(s.onlyUplink(v))
	}
	return v
}

// reset forgets the last batch.
func (s *search) reset() {
	s.budget = baseNeeds + needsPerVertex*int(s.len())
	for v := range s.arrived {
		s.arrived[v].clear()
	}
	s.eachAncestor(func(v vertex) { s.climbed[v] = state{} })
	clear(s.ancestors)
	clear(s.source)
	clear(s.funnel)
}

// run computes s.arrived for a batch of sources.
func (s *search) run(sources []vertex) error {
	s.reset()
	for lane, v := range sources {
		s.source[v], s.climbed[v].lanes = 1<<lane, 1<<lane
		s.pending.Add(topology.Node(v))
		funnel := []vertex{v}
		for a := s.onlyUplink(v); a != none; a = s.onlyUplink(s.head[a]) {
			funnel = append(funnel, s.head[a])
		}
		slices.Reverse(funnel)
		s.funnelOf[lane] = funnel
		for _, member := range funnel {
			s.funnel[member] |= 1 << lane
		}
	}
	return s.finish()
}

// finish propagates the pending states, and then all that they lead to.
func (s *search) finish() error {
	s.climb()
	s.cross(true)
	s.descend()
	s.cross(false)
	s.descend()
	return s.err()
}

// err returns the reason why the search must stop, or nil.
func (s *search) err() error {
	if s.budget < 0 {
		return ErrTooDeep
	}
	return s.ctx.Err()
}

// clear empties the state. It reuses only short lists, so that memory cannot build up
// from one batch to the next.
func (st *state) clear() {
	st.lanes, st.needs = 0, st.needs[:0]
	if cap(st.needs) > needsPerVertex {
		st.needs = nil
	}
}

func (s *search) eachAncestor(visit func(v vertex)) {
	for i, word := range s.ancestors {
		for ; word != 0; word &= word - 1 {
			visit(vertex(64*i + bits.TrailingZeros64(word)))
		}
	}
}

// climb propagates the climbed states up the hierarchy. A sibling link can change a
// vertex that the pass has already visited, so the pass repeats until nothing changes.
func (s *search) climb() {
	for bitset.Count(s.pending) > 0 {
		for i := len(s.pending) - 1; i >= 0; i-- {
			for s.pending[i] != 0 {
				bit := bits.Len64(s.pending[i]) - 1
				s.pending[i] &^= 1 << bit
				v := vertex(64*i + bit)
				s.ancestors.Add(topology.Node(v))
				s.setCurrent(&s.climbed[v])
				s.addAS(v)
				s.offerTo(v, topology.Provider, topology.Sibling, s.climbed)
			}
		}
	}
}

// cross offers each climbed state to the arrived states of the same vertex and of its
// peers. If topOnly is set, it skips the vertices that have a provider.
func (s *search) cross(topOnly bool) {
	s.eachAncestor(func(v vertex) {
		if begin, end := s.arcs(v, topology.Provider, topology.Provider); topOnly && begin < end {
			return
		}
		s.setCurrent(&s.climbed[v])
		if s.offer(&s.arrived[v], [2]need{}) {
			s.pending.Add(topology.Node(v))
		}
		s.addAS(v)
		s.offerTo(v, topology.BackupPeer, topology.Peer, s.arrived)
	})
}

// descend propagates the arrived states down the hierarchy. As in climb, the pass
// repeats until nothing changes.
func (s *search) descend() {
	for bitset.Count(s.pending) > 0 {
		for i := range s.pending {
			for s.pending[i] != 0 {
				v := vertex(64*i + bits.TrailingZeros64(s.pending[i]))
				s.pending[i] &= s.pending[i] - 1
				if v < s.core {
					s.setCurrent(&s.arrived[v])
					s.addAS(v)
					s.offerTo(v, topology.Sibling, topology.Sibling, s.arrived)
					s.offerTo(v, topology.Customer, topology.Customer, s.arrived)
				}
			}
		}
	}
}

// setCurrent copies a state into the current state.
func (s *search) setCurrent(from *state) {
	for _, l := range s.labels {
		s.lanesOf[l] = 0
	}
	s.lanes, s.labels = from.lanes, s.labels[:0]
	s.addNeeds(from.needs)
}

// addAS adds v's AS to the needs of the current state.
func (s *search) addAS(v vertex) {
	own := s.needsOfAS(v, s.lanes)
	s.addNeeds(own[:])
}

func (s *search) addNeeds(needs []need) {
	for _, n := range needs {
		if n.lanes != 0 && s.lanesOf[n.label] == 0 {
			s.labels = append(s.labels, n.label)
		}
		s.lanesOf[n.label] |= n.lanes
	}
}

// offerTo offers the current state, which belongs to v, to v's neighbours with the
// roles from first to last. It does nothing once the search must stop, which ends all
// passes.
func (s *search) offerTo(v vertex, first, last topology.Role, states []state) {
	if s.err() != nil {
		return
	}
	begin, end := s.arcs(v, first, last)
	uplink := s.onlyUplink(v)
	for i, head := range s.head[begin:end] {
		to := &states[head]
		if len(to.needs) == 0 && s.lanes&^to.lanes == 0 {
			continue
		}
		link := [2]need{{s.arcLabel(begin + arc(i)), s.lanes}}
		if begin+arc(i) == uplink {
			link[0].lanes &^= s.funnel[v]
			link[1] = need{s.depthLabel(2*s.depth[v] - 1), s.lanes & s.funnel[v]}
		}
		if s.offer(to, link) {
			s.pending.Add(topology.Node(head))
		}
		if s.budget < 0 {
			return
		}
	}
}

// offer merges the current state and one link into the state to, and reports whether to
// has changed.
func (s *search) offer(to *state, link [2]need) (changed bool) {
	kept := to.needs[:0]
	for _, n := range to.needs {
		still := ^s.lanes | s.lanesOf[n.label]
		for _, l := range link {
			if l.label == n.label {
				still |= l.lanes
			}
		}
		changed = changed || n.lanes&^still != 0
		if n.lanes&still != 0 {
			kept = append(kept, need{n.label, n.lanes & still})
		}
	}
	fresh := s.lanes &^ to.lanes
	if fresh != 0 {
		before := len(kept)
		if fresh == s.lanes { // every label is copied, so allocate once
			kept = slices.Grow(kept, len(s.labels)+1)
		}
		for _, l := range s.labels {
			if set := s.lanesOf[l] & fresh; set != 0 {
				kept = append(kept, need{l, set})
			}
		}
		for _, l := range link {
			if set := l.lanes & fresh; set != 0 {
				kept = append(kept, need{l.label, set &^ s.lanesOf[l.label]})
			}
		}
		s.budget -= len(kept) - before
	}
	to.lanes, to.needs = to.lanes|fresh, kept
	return changed || fresh != 0
}
