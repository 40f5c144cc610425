package suurballe

import (
	"math"
	"slices"
)

// This file implements the algorithm of Suurballe and Tarjan for links of cost 1.
//
// Let level(v) be the distance of v from the source; the level "above" v is the one
// nearer to the source. The best pair of paths to v has 2·level(v) + extra(v) links.
// The algorithm settles vertices, that is, fixes their extra, in increasing order of
// extra. Each settled vertex is removed from the shortest-path tree, which splits the
// tree into subtrees, called groups here. Consider a link u-v that is not v's tree
// link. When the removal of a vertex x first puts u and v in different groups, v gets a
// candidate for its extra: extra(x) plus the link's reduced cost, 1 + level(u) -
// level(v).
//
// The reduced cost is 0 if u is on the level above v, 1 if it is on the same level, and
// 2 if it is on the level below. So no priority queue is needed. Round k settles every
// vertex whose extra is k. These are the vertices with
//
//   - two neighbours above that are in different groups in round k, or
//   - a neighbour on the same level that was in another group after round k-1, or
//   - a neighbour below that was in another group after round k-2.
//
// The first test reads only the level above, so one pass from the top level down
// completes a round, and round 0 is done during the breadth-first search. Each vertex
// scans its neighbours only until one of them settles it, so on an AS graph most links
// are never read.

// A mark packs everything that a vertex's neighbours need to read about it: the root of
// its group, whether it is settled, and its level modulo 4. The last is enough to
// distinguish the three levels on which a neighbour can lie. A settled vertex forms a
// group by itself. An unreached vertex has the mark 0.
type mark uint32

const (
	levelBits  mark = 3
	settledBit mark = 4
	groupShift      = 3
)

// topMark returns the mark of v when v is the root of its group.
func topMark(v, level int32) mark { return mark(v+1)<<groupShift | mark(level)&levelBits }

// at returns the mark of the same group on another level.
func (m mark) at(level int32) mark { return m&^levelBits | mark(level)&levelBits }

// nextMark returns the mark of v, given the mark of its parent and whether v is
// settled. It is written so that it compiles without branches, which would be
// mispredicted half of the time.
func nextMark(parent mark, v, level int32, settled bool) mark {
	m, top := parent.at(level), topMark(v, level)
	if parent&settledBit != 0 {
		m = top
	}
	if settled {
		m = top | settledBit
	}
	return m
}

// These affect speed only.
const (
	// fewLinks is the degree up to which reading all neighbours is faster
	// than a mispredicted branch that stops early.
	fewLinks = 8
	// The breadth-first search switches from push to pull (see explore) once the
	// frontier has more than 1/pullRatio as many arcs as the unreached vertices.
	pullRatio = 4
)

// A search holds level(v) and extra(v), as defined above, for one source and each vertex v
// of its block. Its memory is reused for the next source.
type search struct {
	*block
	level, extra []int32

	parent []int32 // a neighbour on the level above; valid only for unsettled vertices
	marks  []mark
	fresh  []mark  // new marks of one level, held back until the level is done
	queue  []int32 // all vertices, level by level
	unseen []int32
	open   []int32 // the unsettled vertices, level by level
	ends   []int   // for each level, the index in open at which its vertices end
}

// run computes level and extra for every vertex of b.
func (s *search) run(b *block, source int32) {
	s.block = b
	for _, array := range []*[]int32{&s.level, &s.extra, &s.parent, &s.queue, &s.unseen, &s.open} {
		*array = sized(*array, b.len())
	}
	s.marks, s.fresh = sized(s.marks, b.len()), sized(s.fresh, b.len())
	clear(s.marks)
	clear(s.extra)
	s.explore(source)
	for round := int32(1); s.ends[len(s.ends)-1] > 0; round++ {
		s.sweep(round)
	}
}

func sized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// explore runs the breadth-first search and round 0. While the frontier is small, the
// frontier's vertices visit their neighbours (push). After that, each unreached vertex
// looks for a neighbour in the frontier (pull). This is the direction-optimizing search
// of Beamer, Asanović and Patterson.
func (s *search) explore(source int32) {
	s.marks[source] = topMark(source, 0) | settledBit
	s.level[source] = 0
	s.ends = append(s.ends[:0], 0)
	frontier := append(s.queue[:0], source)
	level, arcsLeft := int32(1), len(s.arcs)
	for ; len(frontier) > 0; level++ {
		arcs := 0
		for _, v := range frontier {
			arcs += s.degree(v)
		}
		arcsLeft -= arcs
		if arcs*pullRatio > arcsLeft {
			break
		}
		frontier = s.push(frontier, level)
		s.finishLevel(frontier, level)
	}
	unseen, n := s.unseen, 0
	for v, m := range s.marks {
		unseen[n] = int32(v)
		n += count(m == 0)
	}
	for unseen = unseen[:n]; len(unseen) > 0; level++ {
		frontier, unseen = s.pull(unseen, level)
		s.finishLevel(frontier, level)
	}
}

// count returns 1 for true, so that a list can be filtered without a branch.
func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

// push marks and returns the vertices of a level, given those of the level above.
func (s *search) push(frontier []int32, level int32) []int32 {
	marks, found := s.marks, frontier[len(frontier):]
	for _, u := range frontier {
		from := marks[u]
		sameGroup := from.at(level)
		for _, v := range s.neighbors(u) {
			if m := marks[v]; m == 0 {
				marks[v], s.parent[v] = nextMark(from, v, level, false), u
				found = append(found, v)
			} else if m != sameGroup && (m^sameGroup)&levelBits == 0 {
				marks[v] = topMark(v, level) | settledBit
			}
		}
	}
	return found
}

// pull marks the unseen vertices that lie on the given level. It returns those
// vertices, and the vertices that remain unseen. Any marked neighbour of an unseen
// vertex is on the level above.
func (s *search) pull(unseen []int32, level int32) (found, rest []int32) {
	nFound, nRest := 0, 0
	for _, v := range unseen {
		parent, from, two := parents(s.marks, s.neighbors(v))
		s.parent[v] = parent
		s.queue[nFound], s.fresh[nFound] = v, nextMark(from, v, level, two)
		nFound += count(from != 0)
		unseen[nRest] = v
		nRest += count(from == 0)
	}
	for i, v := range s.queue[:nFound] {
		s.marks[v] = s.fresh[i]
	}
	return s.queue[:nFound], unseen[:nRest]
}

// parents returns one marked neighbour and its mark, or a zero mark if no neighbour is
// marked. It also reports whether two marked neighbours are in different groups.
func parents(marks []mark, neighbors []int32) (parent int32, from mark, two bool) {
	var highest uint64             // the highest mark in the upper 32 bits, and its vertex in the lower 32
	lowest := mark(math.MaxUint32) // the lowest mark minus 1, so that the zero mark wraps around and is ignored
	for _, u := range neighbors {
		m := marks[u]
		highest, lowest = max(highest, uint64(m)<<32|uint64(uint32(u))), min(lowest, m-1)
		if len(neighbors) > fewLinks && mark(highest>>32) != lowest+1 {
			break
		}
	}
	from = mark(highest >> 32)
	return int32(highest), from, from != lowest+1
}

// finishLevel stores the level of the given vertices, and appends the unsettled ones to
// s.open.
func (s *search) finishLevel(vertices []int32, level int32) {
	n := s.ends[level-1]
	for _, v := range vertices {
		s.level[v] = level
		s.open[n] = v
		n += count(s.marks[v]&settledBit == 0)
	}
	s.ends = append(s.ends, n)
}

// sweep runs one round after round 0.
func (s *search) sweep(round int32) {
	start, kept := 0, 0
	for level, end := range s.ends {
		vertices := s.open[start:end]
		s.updateLevel(vertices, int32(level), round)
		for i, v := range vertices {
			s.marks[v] = s.fresh[i]
			s.open[kept] = v
			kept += count(s.fresh[i]&settledBit == 0)
		}
		start, s.ends[level] = end, kept
	}
}

// updateLevel computes this round's marks for the unsettled vertices of a level, and
// stores them in s.fresh. The level above already has this round's marks, while this
// level and the level below still have the previous round's. If a vertex's only
// neighbours in other groups are on the level below, its extra is set to round+1, and
// the next round marks it as settled.
func (s *search) updateLevel(vertices []int32, level, round int32) {
	marks, below := s.marks, mark(level+1)&levelBits
	for i, v := range vertices {
		own, parent := marks[v], marks[s.parent[v]]
		if s.extra[v] == round {
			s.fresh[i] = topMark(v, level) | settledBit
			continue
		}
		var usual [4]mark // for each level, the mark of a neighbour that cannot settle v
		usual[parent&levelBits], usual[own&levelBits], usual[below] = parent, own, own.at(level+1)
		var offers, offersNow mark
		neighbors := s.neighbors(v)
		for _, u := range neighbors {
			m := marks[u]
			differs := m ^ usual[m&levelBits]
			offers |= differs
			offersNow |= min(differs, m&levelBits^below)
			if len(neighbors) > fewLinks && offersNow != 0 {
				break
			}
		}
		s.fresh[i] = nextMark(parent, v, level, offersNow != 0)
		due := round + int32(count(offersNow == 0))
		s.extra[v] = due * int32(count(offers != 0))
	}
}
