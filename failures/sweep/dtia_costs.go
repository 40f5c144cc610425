package sweep

import (
	"context"
	"slices"
	"sort"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A path stands for the valid paths from one AS that have the same state and
// count, in some lanes. Its lead is that of [dtia.Network.NextHops]: the links of
// a cycle count as p2patt links do, whatever the signature.
type path struct {
	lanes lanes
	count
	node  topology.Node
	hop   topology.Node // the first; only in an offer
	older int32         // the path that node got before this one, or 0
	state state
}

// cost packs the path's rank, y and lead into one number. Forwarding prefers the lowest.
func (p path) cost() uint64 {
	return uint64(localAlgebra.rank[p.state])<<56 | uint64(p.y)<<28 | uint64(p.lead)
}

// leastCosts holds the lowest cost that a list of paths has in each lane. It is
// sorted by cost, and no lane occurs in two elements.
type leastCosts []costLanes

type costLanes struct {
	cost  uint64
	lanes lanes
}

// set replaces the contents of l with the lowest costs of the given paths.
func (l *leastCosts) set(paths []path) {
	*l = (*l)[:0]
	for _, p := range paths {
		i, found := l.find(p.cost())
		if !found {
			*l = slices.Insert(*l, i, costLanes{cost: p.cost()})
		}
		(*l)[i].lanes |= p.lanes
	}
	var cheaper lanes
	for i, c := range *l {
		(*l)[i].lanes &^= cheaper
		cheaper |= c.lanes
	}
}

func (l leastCosts) find(cost uint64) (int, bool) {
	i := sort.Search(len(l), func(i int) bool { return l[i].cost >= cost })
	return i, i < len(l) && l[i].cost == cost
}

// at returns the lanes in which the given cost is the lowest.
func (l leastCosts) at(cost uint64) lanes {
	if i, found := l.find(cost); found {
		return l[i].lanes
	}
	return 0
}

// costSearch finds the least count of each transit AS and state, toward the goals
// of 64 scenarios. A lead falls back to 0 off a cycle, so a vertex may get a better
// path after a worse one; the search just goes on from both.
type costSearch struct {
	*dtiaNetwork
	out     *outage
	failing lanes          // in which the map lacks the failed links
	broken  map[int]cycles // by failure: the cycles that it leaves, once needed

	paths  []path  // from index 1; also the queue
	newest []int32 // by node: its last path, or 0
	serves []uint8 // by node: bit set of the roles of the neighbours that may use one of its paths
}

func newCostSearch(net *dtiaNetwork, out *outage) *costSearch {
	return &costSearch{
		dtiaNetwork: net, out: out, broken: make(map[int]cycles),
		paths: make([]path, 1), newest: make([]int32, net.g.Len()), serves: make([]uint8, net.g.Len()),
	}
}

// run finds the paths in the given lanes that do not pass through avoid, which may
// be None. The failures are in force in the failing lanes.
func (s *costSearch) run(ctx context.Context, in, failing lanes, avoid topology.Node) {
	for _, p := range s.paths[1:] {
		s.newest[p.node], s.serves[p.node] = 0, 0
	}
	s.paths, s.failing = s.paths[:1], failing
	for lane, g := range s.out.goals {
		s.keep(path{node: g.at[0], state: emptyPath, lanes: in & (1 << lane)}, 0)
	}
	var longer []path
	for i := int32(1); int(i) < len(s.paths); i++ {
		if i%256 == 0 && ctx.Err() != nil {
			return
		}
		rest := s.paths[i]
		for role, next := range localAlgebra.next[rest.state] {
			if next == invalid {
				continue
			}
			s.serves[rest.node] |= 1 << role
			for _, n := range s.transit.of(rest.node, topology.Role(role)) {
				if n == avoid {
					continue
				}
				longer = s.appendExtended(longer[:0], rest, n, topology.Role(role))
				for _, p := range longer {
					s.keep(p, i)
				}
			}
		}
	}
}

// keep adds a path in the lanes in which its AS has none of that state as good.
// It joins an equal one that is still queued, which those after done are.
func (s *costSearch) keep(p path, done int32) {
	var equal int32
	for i := s.newest[p.node]; i != 0 && p.lanes != 0; i = s.paths[i].older {
		if old := &s.paths[i]; old.state == p.state && !p.less(old.count) {
			p.lanes &^= old.lanes
			if i > done && old.count == p.count {
				equal = i
			}
		}
	}
	switch {
	case p.lanes == 0:
	case equal != 0:
		s.paths[equal].lanes |= p.lanes
	default:
		p.older, s.newest[p.node] = s.newest[p.node], int32(len(s.paths))
		s.paths = append(s.paths, p)
	}
}

// appendExtended appends the path of n that goes on as rest, to whose AS n has the
// given role. None stands for any such neighbour whose link lies on no cycle and has
// not failed. There are two paths if the link is on a cycle in some lanes only.
func (s *costSearch) appendExtended(paths []path, rest path, n topology.Node, role topology.Role) []path {
	p := path{lanes: rest.lanes, node: n, hop: rest.node, state: localAlgebra.next[rest.state][role]}
	if isBackup(p.state) {
		p.y = rest.y + 1
	}
	if n != topology.None {
		p.lanes &^= s.out.severed(n, rest.node, p.lanes&s.failing)
	}
	leading := s.leading(rest.node, n, role, p.lanes)
	if plain := p.lanes &^ leading; plain != 0 {
		p.lanes = plain
		paths = append(paths, p)
	}
	if leading != 0 {
		p.lanes, p.lead = leading, rest.lead+1
		paths = append(paths, p)
	}
	return paths
}

// leading returns those of the given lanes in which the link from n to a neighbour
// of the given role counts toward a path's lead. The neighbour may be None, as in
// appendExtended.
func (s *costSearch) leading(n, neighbor topology.Node, role topology.Role, in lanes) lanes {
	switch {
	case role == topology.Sibling:
		return in
	case neighbor != topology.None && !isPeering(role) && s.cycles.join(n, neighbor):
		return s.stillOnCycle(n, neighbor, in)
	}
	return 0
}

// stillOnCycle returns those of the given lanes whose map has a and b on one cycle.
func (s *costSearch) stillOnCycle(a, b topology.Node, in lanes) lanes {
	for rest := in & s.failing; rest != 0; {
		t := s.out.trialIn(rest)
		if !s.cyclesAfter(t.failure).join(a, b) {
			in &^= t.lanes & s.failing
		}
		rest &^= t.lanes
	}
	return in
}

func (s *costSearch) cyclesAfter(failure int) cycles {
	after, ok := s.broken[failure]
	if !ok {
		after = s.cycles
		if failed := &s.out.cuts[failure]; s.cycles.brokenBy(failed) {
			after = s.transit.cycles(s.transitEnd, failed)
		}
		s.broken[failure] = after
	}
	return after
}

// appendOffers appends the paths that from gives, in the given lanes, to a neighbour
// of that role with a packet in that phase. See appendExtended for the neighbour None.
func (s *costSearch) appendOffers(offers []path, from, to topology.Node, role topology.Role, phase dtia.Phase, in lanes) []path {
	for i := s.newest[from]; i != 0; i = s.paths[i].older {
		rest := s.paths[i]
		rest.lanes &= in
		if next := localAlgebra.next[rest.state][role]; rest.lanes != 0 && next != invalid && localAlgebra.summaries[next].suits(phase) {
			offers = s.appendExtended(offers, rest, to, role)
		}
	}
	return offers
}

// appendEntries appends what n's neighbours offer it.
func (s *costSearch) appendEntries(offers []path, n topology.Node, phase dtia.Phase, in lanes) []path {
	for role := range topology.Role(roles) {
		if _, ok := phase.After(dtia.Label(role)); !ok || in == 0 {
			continue
		}
		mine := role.Reverse()
		for _, neighbor := range s.inside.of(n, role) {
			if s.serves[neighbor]>>mine&1 != 0 {
				offers = s.appendOffers(offers, neighbor, n, mine, phase, in)
			}
		}
	}
	return offers
}

// appendPaths appends the paths of n that have a state.
func (s *costSearch) appendPaths(paths []path, n topology.Node, st state) []path {
	for i := s.newest[n]; i != 0; i = s.paths[i].older {
		if s.paths[i].state == st {
			paths = append(paths, s.paths[i])
		}
	}
	return paths
}

// reaches returns the lanes in which transit AS n has a path for a packet in a phase.
func (s *costSearch) reaches(n topology.Node, phase dtia.Phase) lanes {
	var in lanes
	for i := s.newest[n]; i != 0; i = s.paths[i].older {
		if localAlgebra.summaries[s.paths[i].state].suits(phase) {
			in |= s.paths[i].lanes
		}
	}
	return in
}

// twoMaps holds the costs of 64 scenarios without their failures and with them.
type twoMaps struct {
	out           *outage
	before, after *costSearch
	// Scratch space.
	old, now           []path
	oldCosts, newCosts leastCosts
}

func newTwoMaps(r *reactions) *twoMaps {
	out := newOutage(r.g, r.cuts)
	return &twoMaps{out: out, before: newCostSearch(r.dtiaNetwork, out), after: newCostSearch(r.dtiaNetwork, out)}
}

func (m *twoMaps) search(ctx context.Context) {
	m.before.run(ctx, allLanes, 0, topology.None)
	m.after.run(ctx, allLanes, allLanes, topology.None)
}

// changedCost returns the lanes in which the lowest costs of m.old and m.now differ.
func (m *twoMaps) changedCost() lanes {
	m.oldCosts.set(m.old)
	m.newCosts.set(m.now)
	var had, has, same lanes
	for _, c := range m.oldCosts {
		had |= c.lanes
	}
	for _, c := range m.newCosts {
		has |= c.lanes
		same |= c.lanes & m.oldCosts.at(c.cost)
	}
	return (had | has) &^ same
}

// differ reports whether n's least count differs for some state, in any lane.
func (m *twoMaps) differ(n topology.Node) bool {
	for st := range state(len(localAlgebra.next)) {
		m.old, m.now = m.before.appendPaths(m.old[:0], n, st), m.after.appendPaths(m.now[:0], n, st)
		if m.changedCost() != 0 {
			return true
		}
	}
	return false
}
