package sweep

import (
	"context"
	"slices"
	"sort"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A path represents all valid paths from one AS that have the same state and hopCounts, in
// some lanes. Sibling hops are counted as [dtia.Network.NextHops] counts the lead: the
// links of a cycle count like p2patt links, for paths of any signature.
type path struct {
	lanes lanes
	hopCounts
	node  topology.Node
	hop   topology.Node // the first hop; meaningful only if the path is an offer to node
	older int32         // the index of the node's previous path, or 0
	state state
}

// cost packs the path's rank, backup hops and sibling hops into one number. Forwarding
// prefers the lowest cost.
func (p path) cost() uint64 {
	return uint64(localAlgebra.rank[p.state])<<56 | uint64(p.backupHops)<<28 | uint64(p.siblingHops)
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

// costSearch finds the lowest hopCounts for each transit AS and state, toward the
// destinations of 64 scenarios. It is a label-correcting search: sibling hops reset to 0
// when a path leaves a cycle, so a better path may be found after a worse one, and the
// search then continues from both.
type costSearch struct {
	*dtiaNetwork
	batch   *laneBatch
	failing lanes          // the lanes in which the failed links are removed
	broken  map[int]cycles // by failure: a cache of the cycles that remain after it

	paths    []path  // also the search's queue; index 0 is unused
	newest   []int32 // by node: the index of its most recent path, or 0
	usableBy []uint8 // by node: a bitmask of the neighbour roles that may use one of its paths
}

func newCostSearch(net *dtiaNetwork, batch *laneBatch) *costSearch {
	return &costSearch{
		dtiaNetwork: net, batch: batch, broken: make(map[int]cycles),
		paths: make([]path, 1), newest: make([]int32, net.g.Len()), usableBy: make([]uint8, net.g.Len()),
	}
}

// run finds, in the lanes in, the paths that do not pass through the AS avoid, which may
// be None. The active failures apply only in the lanes failing. The search stops early if
// ctx is cancelled.
func (s *costSearch) run(ctx context.Context, in, failing lanes, avoid topology.Node) {
	for _, p := range s.paths[1:] {
		s.newest[p.node], s.usableBy[p.node] = 0, 0
	}
	s.paths, s.failing = s.paths[:1], failing
	for lane, g := range s.batch.dsts {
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
			s.usableBy[rest.node] |= 1 << role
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

// keep adds p in the lanes in which its AS has no path of the same state that is at least
// as good. If an equal path is still waiting in the queue (its index is above done), p is
// merged into that path.
func (s *costSearch) keep(p path, done int32) {
	var equal int32
	for i := s.newest[p.node]; i != 0 && p.lanes != 0; i = s.paths[i].older {
		if old := &s.paths[i]; old.state == p.state && !p.less(old.hopCounts) {
			p.lanes &^= old.lanes
			if i > done && old.hopCounts == p.hopCounts {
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

// appendExtended prepends AS n to the path rest, and appends the result to paths. role is
// n's role as seen from the first AS of rest. n may be None, which stands for any
// neighbour of that role whose link has not failed and is not part of a cycle. Two paths
// are appended if the link is part of a cycle in only some of the lanes.
func (s *costSearch) appendExtended(paths []path, rest path, n topology.Node, role topology.Role) []path {
	p := path{lanes: rest.lanes, node: n, hop: rest.node, state: localAlgebra.next[rest.state][role]}
	if isBackup(p.state) {
		p.backupHops = rest.backupHops + 1
	}
	if n != topology.None {
		p.lanes &^= s.batch.severed(n, rest.node, p.lanes&s.failing)
	}
	counted := s.counted(rest.node, n, role, p.lanes)
	if plain := p.lanes &^ counted; plain != 0 {
		p.lanes = plain
		paths = append(paths, p)
	}
	if counted != 0 {
		p.lanes, p.siblingHops = counted, rest.siblingHops+1
		paths = append(paths, p)
	}
	return paths
}

// counted returns those of the given lanes in which the link from n to a neighbour of the
// given role counts as a sibling hop. The neighbour may be None, as in appendExtended.
func (s *costSearch) counted(n, neighbor topology.Node, role topology.Role, in lanes) lanes {
	switch {
	case role == topology.Sibling:
		return in
	case neighbor != topology.None && !isPeering(role) && s.cycles.join(n, neighbor):
		return s.stillOnCycle(n, neighbor, in)
	}
	return 0
}

// stillOnCycle returns those of the given lanes in which no applied failure has separated
// a and b, two ASes of the same cycle, into different cycles or none.
func (s *costSearch) stillOnCycle(a, b topology.Node, in lanes) lanes {
	for rest := in & s.failing; rest != 0; {
		t := s.batch.activeIn(rest)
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
		if failed := &s.batch.cuts[failure]; s.cycles.brokenBy(failed) {
			after = s.transit.cycles(s.transitEnd, failed)
		}
		s.broken[failure] = after
	}
	return after
}

// appendOffers appends the paths that AS from offers, in the given lanes, to its neighbour
// to, which has the given role and holds a packet in the given phase. to may be None, as
// in appendExtended.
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

// appendEntries appends the paths that n's neighbours offer it for a packet in the given
// phase.
func (s *costSearch) appendEntries(offers []path, n topology.Node, phase dtia.Phase, in lanes) []path {
	for role := range topology.Role(roles) {
		if _, ok := phase.After(dtia.Label(role)); !ok || in == 0 {
			continue
		}
		mine := role.Reverse()
		for _, neighbor := range s.inside.of(n, role) {
			if s.usableBy[neighbor]>>mine&1 != 0 {
				offers = s.appendOffers(offers, neighbor, n, mine, phase, in)
			}
		}
	}
	return offers
}

// appendPaths appends n's paths of state st.
func (s *costSearch) appendPaths(paths []path, n topology.Node, st state) []path {
	for i := s.newest[n]; i != 0; i = s.paths[i].older {
		if s.paths[i].state == st {
			paths = append(paths, s.paths[i])
		}
	}
	return paths
}

// reaches returns the lanes in which transit AS n has a path that a packet in the given
// phase may take.
func (s *costSearch) reaches(n topology.Node, phase dtia.Phase) lanes {
	var in lanes
	for i := s.newest[n]; i != 0; i = s.paths[i].older {
		if localAlgebra.summaries[s.paths[i].state].suits(phase) {
			in |= s.paths[i].lanes
		}
	}
	return in
}

// costPair holds the path costs of 64 scenarios before and after their failures.
type costPair struct {
	batch         *laneBatch
	before, after *costSearch
	// Scratch space.
	old, now           []path
	oldCosts, newCosts leastCosts
}

func newCostPair(r *reactions) *costPair {
	batch := newLaneBatch(r.g, r.cuts)
	return &costPair{batch: batch, before: newCostSearch(r.dtiaNetwork, batch), after: newCostSearch(r.dtiaNetwork, batch)}
}

func (m *costPair) search(ctx context.Context) {
	m.before.run(ctx, allLanes, 0, topology.None)
	m.after.run(ctx, allLanes, allLanes, topology.None)
}

// changedCost returns the lanes in which the lowest costs of m.old and m.now differ.
func (m *costPair) changedCost() lanes {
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

// differ reports whether the failures change n's lowest cost for some state, in any lane.
func (m *costPair) differ(n topology.Node) bool {
	for st := range state(len(localAlgebra.next)) {
		m.old, m.now = m.before.appendPaths(m.old[:0], n, st), m.after.appendPaths(m.now[:0], n, st)
		if m.changedCost() != 0 {
			return true
		}
	}
	return false
}
