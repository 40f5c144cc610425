package suurballe

import (
	"context"
	"math/bits"
)

// This file runs the rounds of search.go for 64 sources at once. Each source has one bit
// position, its lane, in every word. Similar sources have nearly the same levels and
// groups, so one scan of a vertex's neighbours serves most of the lanes.
//
// A round has two steps. The first goes down the levels, recomputes the groups, and
// settles the vertices that are due or that have neighbours above in different groups.
// The second compares each unsettled vertex with its other neighbours, to find out
// whether it is due in one of the next two rounds.

const lanes = 64

// laneState is what a vertex's neighbours read about it. Each field is a set of lanes.
type laneState struct {
	onLevel [3]uint64 // by level modulo 3, which distinguishes the levels of a vertex's neighbours
	settled uint64
	// in marks the members of the first two groups that a round creates in each lane. Most
	// unsettled vertices are in one of those, and need no entry in laneSearch.roots.
	in [2]uint64
}

// A visit is a vertex with the lanes in which it lies on one level and is unsettled.
type visit struct {
	vertex int32
	lanes  uint64
	above  []int32 // some of its neighbours, including all that are on the level above in these lanes
}

// A laneSearch computes the totals of up to 64 sources in one block. Its memory is reused
// for the next sources.
type laneSearch struct {
	*block
	states []laneState
	// roots holds width words for each vertex. Word i has bit i of the root of the
	// vertex's group in every lane. It is valid only in the lanes in which the vertex is
	// unsettled and in neither of the first two groups.
	roots   []uint64
	width   int         // a multiple of 4
	created [2]uint64   // the lanes in which this round has created a first and a second group
	due     [][2]uint64 // by vertex: the lanes to be settled in the next round and in the one after it

	reached []arrivals // by vertex; scratch space for push
	crossed [][2]int32 // scratch space for push: the vertex above and the visit of each link
	levels  [][]visit  // by level
	open    []int32    // the vertices that are unsettled in some lane
	all     uint64     // the lanes in use

	shortest, extra laneSums
}

// run computes and stores the totals of the sources, which are distinct vertices of b.
// It stores nothing if ctx is cancelled.
func (s *laneSearch) run(ctx context.Context, b *block, sources []int32) {
	s.block, s.width, s.all = b, (bits.Len(uint(b.len()))+3)&^3, 1<<len(sources)-1
	s.states, s.due, s.reached = sized(s.states, b.len()), sized(s.due, b.len()), sized(s.reached, b.len())
	s.roots, s.open = sized(s.roots, b.len()*s.width), sized(s.open, b.len())
	clear(s.states)
	clear(s.due)
	for v := range s.open {
		s.open[v] = int32(v)
	}
	s.shortest, s.extra = laneSums{}, laneSums{}
	s.explore(sources)
	for round := 0; len(s.open) > 0; round++ {
		if ctx.Err() != nil {
			return
		}
		s.created = [2]uint64{}
		for level := 1; level < len(s.levels); level++ {
			s.settleLevel(level, round)
		}
		s.findDue()
	}
	for lane, v := range sources {
		b.totals[v].set(s.shortest.of(lane), s.extra.of(lane))
	}
}

// explore runs the breadth-first search, which fills in s.levels.
func (s *laneSearch) explore(sources []int32) {
	frontier := s.addLevel(0)
	for lane, v := range sources {
		*frontier = append(*frontier, visit{vertex: v, lanes: 1 << lane})
		s.states[v] = laneState{onLevel: [3]uint64{1 << lane}, settled: 1 << lane}
	}
	for level := 1; len(*frontier) > 0; level++ {
		arcs := 0
		for _, at := range *frontier {
			arcs += s.degree(at.vertex)
		}
		frontier = s.addLevel(level)
		if arcs*pullRatio > len(s.arcs) {
			*frontier = s.pull(*frontier, level)
		} else {
			*frontier = s.push(*frontier, level)
		}
		for _, at := range *frontier {
			s.states[at.vertex].onLevel[level%3] |= at.lanes
			s.shortest.add(at.lanes, int64(level)*int64(s.weight[at.vertex]))
		}
	}
}

// addLevel makes an empty level the last one, and returns it.
func (s *laneSearch) addLevel(level int) *[]visit {
	if level == cap(s.levels) {
		s.levels = append(s.levels, nil)
	}
	s.levels = s.levels[:level+1]
	s.levels[level] = s.levels[level][:0]
	return &s.levels[level]
}

func (s *laneSearch) unseen(v int32) uint64 {
	on := &s.states[v].onLevel
	return s.all &^ (on[0] | on[1] | on[2])
}

// arrivals counts the links over which push reaches a vertex, and locates its visit.
type arrivals struct{ links, visit int32 }

// push appends the visits of a level to found, by scanning the neighbours of the level
// above. It lists each vertex's neighbours above, which spares the rounds most of the
// neighbours of the hubs.
func (s *laneSearch) push(found []visit, level int) []visit {
	s.crossed = s.crossed[:0]
	for _, from := range s.levels[level-1] {
		for _, v := range s.neighbors(from.vertex) {
			arrived, r := from.lanes&s.unseen(v), &s.reached[v]
			if arrived == 0 {
				continue
			}
			if r.links == 0 {
				r.visit, found = int32(len(found)), append(found, visit{vertex: v})
			}
			r.links++
			found[r.visit].lanes |= arrived
			s.crossed = append(s.crossed, [2]int32{from.vertex, r.visit})
		}
	}
	free := make([]int32, len(s.crossed))
	for i, at := range found {
		found[i].above, free = free[:0], free[s.reached[at.vertex].links:]
		s.reached[at.vertex].links = 0
	}
	for _, link := range s.crossed {
		to := &found[link[1]]
		to.above = append(to.above, link[0])
	}
	return found
}

// pull is like push, but scans the neighbours of the vertices that are unseen in some lane.
func (s *laneSearch) pull(found []visit, level int) []visit {
	above := (level - 1) % 3
	for v := range int32(s.len()) {
		unseen := s.unseen(v)
		missing := unseen
		for _, u := range s.neighbors(v) {
			if missing == 0 {
				break
			}
			missing &^= s.states[u].onLevel[above]
		}
		if missing != unseen {
			found = append(found, visit{v, unseen &^ missing, s.neighbors(v)})
		}
	}
	return found
}

// settleLevel runs the first step of a round on one level.
func (s *laneSearch) settleLevel(level, round int) {
	kept := s.levels[level][:0]
	for _, at := range s.levels[level] {
		v := at.vertex
		open := s.regroup(v, at.above, at.lanes&^s.due[v][0], (level-1)%3)
		if settled := at.lanes &^ open; settled != 0 {
			s.states[v].settled |= settled
			s.extra.add(settled, int64(round)*int64(s.weight[v]))
		}
		if open != 0 {
			kept = append(kept, visit{v, open, at.above})
		}
	}
	s.levels[level] = kept
}

// regroup puts v into the group of its first neighbour above, or into a new group if that
// neighbour is settled. Of the lanes in open, it returns those in which no other
// neighbour above is in another group.
func (s *laneSearch) regroup(v int32, neighbors []int32, open uint64, above int) uint64 {
	var hasParent, isRoot uint64
	for _, u := range neighbors {
		if open == 0 {
			return 0
		}
		state := &s.states[u]
		parent := state.onLevel[above] & open
		if parent == 0 {
			continue
		}
		first, further := parent&^hasParent, parent&hasParent
		hasParent, isRoot = hasParent|first, isRoot|first&state.settled
		open &^= further & (state.settled | isRoot)
		if further &= open; further != 0 {
			open &^= s.differing(v, u, further)
		}
		if inherits := first &^ isRoot; inherits != 0 {
			s.join(v, u, inherits)
		}
	}
	if isRoot &= open; isRoot != 0 {
		s.createGroup(v, isRoot)
	}
	return open
}

// blend returns the bits of to in the given lanes, and those of from in the others.
func blend(from, to, set uint64) uint64 { return from ^ (from^to)&set }

// join puts v into the group of u in a set of lanes.
func (s *laneSearch) join(v, u int32, set uint64) {
	own, other := &s.states[v].in, &s.states[u].in
	own[0], own[1] = blend(own[0], other[0], set), blend(own[1], other[1], set)
	if set &^= other[0] | other[1]; set != 0 {
		root := s.root(v)
		for i, word := range s.root(u)[:len(root)] {
			root[i] = blend(root[i], word, set)
		}
	}
}

// createGroup makes v the root of a new group in a set of lanes.
func (s *laneSearch) createGroup(v int32, set uint64) {
	rest := set
	for i, created := range s.created {
		s.states[v].in[i] = blend(s.states[v].in[i], rest&^created, set)
		s.created[i], rest = created|rest, rest&created
	}
	root := s.root(v)
	for i := range root {
		root[i] = blend(root[i], -uint64(v>>(i&31)&1), rest)
	}
}

func (s *laneSearch) root(v int32) []uint64 { return s.roots[int(v)*s.width:][:s.width] }

// differing returns those of the given lanes in which v and u are in different groups.
func (s *laneSearch) differing(v, u int32, among uint64) (differ uint64) {
	own, other := &s.states[v].in, &s.states[u].in
	differ = (own[0] ^ other[0]) | (own[1] ^ other[1])
	unmarked := among &^ (differ | own[0] | own[1])
	if unmarked == 0 {
		return differ & among
	}
	var roots uint64
	for a, b := s.root(v), s.root(u); len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		roots |= (a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2]) | (a[3] ^ b[3])
	}
	return differ&among | roots&unmarked
}

// findDue runs the second step of a round, and drops the vertices that are settled in
// every lane from s.open.
func (s *laneSearch) findDue() {
	kept := s.open[:0]
	for _, v := range s.open {
		own := &s.states[v]
		if own.settled == s.all {
			continue
		}
		kept = append(kept, v)
		undecided, later := s.all&^own.settled&^s.due[v][1], uint64(0)
		for _, u := range s.neighbors(v) {
			if undecided == 0 {
				break
			}
			other := &s.states[u]
			beside := own.onLevel[0]&other.onLevel[0] | own.onLevel[1]&other.onLevel[1] | own.onLevel[2]&other.onLevel[2]
			below := own.onLevel[0]&other.onLevel[1] | own.onLevel[1]&other.onLevel[2] | own.onLevel[2]&other.onLevel[0]
			matters := undecided & (beside | below&^later)
			if matters == 0 {
				continue
			}
			apart := matters&other.settled | s.differing(v, u, matters&^other.settled)
			undecided, later = undecided&^(apart&beside), later|apart&below
		}
		s.due[v] = [2]uint64{^undecided, later}
	}
	s.open = kept
}

// laneSums holds a sum for each lane. It has a counter for each value of each byte of a
// set of lanes, so that an addition to many lanes takes only eight steps.
type laneSums [lanes / 8][256]int64

func (s *laneSums) add(set uint64, amount int64) {
	if amount == 0 {
		return
	}
	for i := range s {
		s[i][uint8(set>>(8*i))] += amount
	}
}

func (s *laneSums) of(lane int) (sum int64) {
	for value, amount := range &s[lane/8] {
		sum += amount * int64(value>>(lane%8)&1)
	}
	return sum
}
