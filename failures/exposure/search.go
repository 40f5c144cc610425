package exposure

import (
	"context"
	"math/bits"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/bitset"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A search finds the ASes and links that lie on all valley-free paths from a
// source to each vertex: its needs. It takes 64 sources at once, one to a lane.
//
// A vertex has two states. It is climbed to over links to providers and siblings
// alone. It is arrived at by any path: by climbing, from a peer that was climbed
// to, or from a provider or sibling that was arrived at. A step offers the next
// state the needs of the last, with its AS and the link between them. A state takes
// the first offer in each lane, and from then on keeps only what later offers have
// too. When no offer changes anything, the needs are exact, whatever the order was.
// This is the data-flow form of dominators (see dominators.go), but on the names of
// ASes and links and not on states, so an AS is needed even if one path climbs
// through it and another descends.
//
// In 1>2 1>3 3>4 2-4, where > leads from a provider to its customer and - joins
// peers, take source 4. It climbs to 3, needing {4→3}, and to 1, needing
// {4→3, 3, 3→1}. AS 2 is offered {4→3, 3, 3→1, 1, 1→2} by its provider and {4→2} by
// its peer. They share nothing, so no single failure parts 4 from 2.
//
// The rest keeps the lists short, since a list holds the needs of all lanes:
//
//   - Paths over the top of the hierarchy are offered first. They need little, and
//     much the same in all lanes, so other offers seldom do more than shorten a list.
//   - A source with one provider needs that link and AS for nearly everything, and
//     so on up while there is one provider: its funnel. Each lane has other ones. So
//     in its own lane a part of a funnel is named by its depth there, and one name
//     serves all lanes.

// label names what a path may need. The labels are the vertices, then the arcs,
// and then the depths of a funnel: 0 for the AS at its top, 1 for the arc to it, 2
// for the AS below, and so on.
type label = int32

// need says that all paths have a label, in some lanes.
type need struct {
	label label
	lanes uint64
}

// state holds the lanes in which it is reached, and their needs. A label may
// occur more than once, in different lanes.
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
	climbed, arrived []state         // by vertex
	source           []uint64        // by vertex: the lane in which it is the source
	funnel           []uint64        // by vertex: the lanes whose funnel holds it
	depth            []int32         // by vertex: its steps to the top of its funnel
	funnelOf         [lanes][]vertex // by lane and depth
	ancestors        bitset.Set
	pending          bitset.Set // the vertices that have something new to offer

	// What the state in hand offers over each of its links.
	lanes   uint64
	labels  []label
	lanesOf []uint64 // by label; 0 but for labels
}

func newSearch(ctx context.Context, f *folded) *search {
	n := f.len()
	s := &search{
		folded: f, ctx: ctx,
		climbed: make([]state, n), arrived: make([]state, n), source: make([]uint64, n), funnel: make([]uint64, n),
		depth: make([]int32, n), ancestors: bitset.New(int(n)), pending: bitset.New(int(n)),
	}
	deepest := int32(0)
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

// needsOfAS names v's AS in some lanes, less the one in which it is the source.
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

// run fills s.arrived.
func (s *search) run(sources []vertex) error {
	s.budget = baseNeeds + needsPerVertex*int(s.len())
	for v := range s.arrived {
		s.arrived[v].clear()
	}
	s.eachAncestor(func(v vertex) { s.climbed[v] = state{} })
	clear(s.ancestors)
	clear(s.source)
	clear(s.funnel)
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

// climb goes up the hierarchy, and again while siblings have changed something below.
func (s *search) climb() {
	for bitset.Count(s.pending) > 0 {
		for i := len(s.pending) - 1; i >= 0; i-- {
			for s.pending[i] != 0 {
				bit := bits.Len64(s.pending[i]) - 1
				s.pending[i] &^= 1 << bit
				v := vertex(64*i + bit)
				s.ancestors.Add(topology.Node(v))
				s.take(&s.climbed[v])
				s.holdAS(v)
				s.offerTo(v, topology.Provider, topology.Sibling, s.climbed)
			}
		}
	}
}

// cross arrives at the ancestors and their peers: at all, or only at the top.
func (s *search) cross(topOnly bool) {
	s.eachAncestor(func(v vertex) {
		if begin, end := s.arcs(v, topology.Provider, topology.Provider); topOnly && begin < end {
			return
		}
		s.take(&s.climbed[v])
		if s.offer(&s.arrived[v], [2]need{}) {
			s.pending.Add(topology.Node(v))
		}
		s.holdAS(v)
		s.offerTo(v, topology.BackupPeer, topology.Peer, s.arrived)
	})
}

// descend goes down the hierarchy, and again while siblings have changed something above.
func (s *search) descend() {
	for bitset.Count(s.pending) > 0 {
		for i := range s.pending {
			for s.pending[i] != 0 {
				v := vertex(64*i + bits.TrailingZeros64(s.pending[i]))
				s.pending[i] &= s.pending[i] - 1
				if v < s.core {
					s.take(&s.arrived[v])
					s.holdAS(v)
					s.offerTo(v, topology.Sibling, topology.Sibling, s.arrived)
					s.offerTo(v, topology.Customer, topology.Customer, s.arrived)
				}
			}
		}
	}
}

// take puts a state in hand.
func (s *search) take(from *state) {
	for _, l := range s.labels {
		s.lanesOf[l] = 0
	}
	s.lanes, s.labels = from.lanes, s.labels[:0]
	s.hold(from.needs)
}

// holdAS adds v's AS to the state in hand.
func (s *search) holdAS(v vertex) {
	own := s.needsOfAS(v, s.lanes)
	s.hold(own[:])
}

func (s *search) hold(needs []need) {
	for _, n := range needs {
		if n.lanes != 0 && s.lanesOf[n.label] == 0 {
			s.labels = append(s.labels, n.label)
		}
		s.lanesOf[n.label] |= n.lanes
	}
}

// offerTo offers the state in hand, which is v's, to v's neighbours of some roles.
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

// offer offers the state in hand over a link, and reports whether that has changed anything.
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
