package reach

import (
	"iter"
	"math/bits"
)

// Removing an arc can only make a vertex lose sources, and only a vertex downstream of the
// arc. The head of each removed arc is marked dirty for the sources that the arc carried.
// Dirty vertices are then visited in topological order. A vertex loses each dirty source
// that none of its predecessors still has. The loss makes dirty only those successors that
// first received the source from this vertex; the other successors received it from
// another predecessor.
//
// For example, let a and b both lead to c, and c lead to d. Source 1 enters at a and b,
// and source 2 only at a. When the arc from a is removed, c is dirty for both sources. b
// still supplies source 1, so c loses only source 2, and d becomes dirty for source 2. d
// has no other predecessor, so it loses that source too.
//
// The vertices of a cycle would wrongly keep a source by supplying it to each other. They
// therefore first drop every dirty source that no earlier component supplies, and then
// regain the sources that still reach them through the cycle.

// Width is the number of sources that are tracked at once.
const Width = 64

// Set is a bitmask of sources.
type Set = uint64

// Flow holds the sources that reach each vertex of a graph. It is not safe for
// concurrent use.
type Flow struct {
	g            *Graph
	reached      []Set         // by vertex
	newest       []int32       // by vertex: the index of its most recently added predecessor, or 0
	predecessors []predecessor // index 0 is unused
	filled       []Vertex      // the vertices that at least one source reaches

	supplies []supply
	supplied [][2]int32 // by filled vertex: the range of supplies that lists its outgoing arcs

	damage  []damage // by vertex
	dirty   []Vertex
	removed func(Arc, Set) Set
	queue   []Vertex

	pending        []uint64 // a bit set of the components still to visit
	waiting, first int      // the number of pending components, and the first word of pending that may be non-zero
}

// A predecessor is the tail of an arc that carries at least one source. The predecessors
// of each vertex form a linked list.
type predecessor struct {
	from  Vertex
	older int32
}

// A supply records the sources that an arc brought to its head before any other arc did.
type supply struct {
	to      Vertex
	sources Set
}

type damage struct {
	lost    Set
	dirty   Set // sources that may be lost and have not been checked yet
	touched bool
}

// NewFlow returns an empty Flow for g.
func NewFlow(g *Graph) *Flow {
	n := len(g.component)
	return &Flow{
		g: g, reached: make([]Set, n), newest: make([]int32, n), predecessors: make([]predecessor, 1),
		supplied: make([][2]int32, n), damage: make([]damage, n), pending: make([]uint64, (n+63)/64),
	}
}

// Clear removes all sources.
func (f *Flow) Clear() {
	for _, v := range f.filled {
		f.reached[v], f.newest[v] = 0, 0
	}
	f.filled, f.predecessors, f.supplies = f.filled[:0], f.predecessors[:1], f.supplies[:0]
}

// Enter places a source at a vertex. The source must be less than Width, and the vertex
// must have no incoming arcs.
func (f *Flow) Enter(source int, at Vertex) {
	f.reached[at] |= 1 << source
	f.schedule(at)
}

// Fill propagates the sources entered since the last Clear through the whole graph.
func (f *Flow) Fill() { f.drain(f.fill) }

func (f *Flow) fill(c Vertex) {
	members := f.g.members.of(c)
	var all Set
	for _, v := range members {
		all |= f.reached[v]
	}
	reached, newest, predecessors := f.reached, f.newest, f.predecessors
	for _, v := range members {
		f.filled = append(f.filled, v)
		start := len(f.supplies)
		for _, to := range f.g.out.of(v) { // this also reaches the other members of the component
			if fresh := all &^ reached[to]; fresh != 0 {
				f.schedule(to)
				reached[to] |= fresh
				f.supplies = append(f.supplies, supply{to, fresh})
			}
			predecessors = append(predecessors, predecessor{v, newest[to]})
			newest[to] = int32(len(predecessors) - 1)
		}
		f.supplied[v] = [2]int32{int32(start), int32(len(f.supplies))}
	}
	f.predecessors = predecessors
}

// schedule adds v's component to those that drain will visit.
func (f *Flow) schedule(v Vertex) {
	c := uint32(f.g.component[v])
	if word := &f.pending[c/64]; *word&(1<<(c%64)) == 0 {
		*word |= 1 << (c % 64)
		f.waiting++
		f.first = min(f.first, int(c/64))
	}
}

// drain visits the scheduled components in topological order. A visit may schedule later
// components.
func (f *Flow) drain(visit func(component Vertex)) {
	for i := f.first; f.waiting > 0; i++ {
		for f.pending[i] != 0 {
			visit(Vertex(64*i + bits.TrailingZeros64(f.pending[i])))
			f.pending[i] &= f.pending[i] - 1
			f.waiting--
		}
	}
	f.first = len(f.pending)
}

// Reached returns the sources that reach v.
func (f *Flow) Reached(v Vertex) Set { return f.reached[v] }

// Lost returns the sources that v lost in the last call of Settle.
func (f *Flow) Lost(v Vertex) Set { return f.damage[v].lost }

// Predecessors yields the tail of each arc to v that carries a source in the intact graph.
func (f *Flow) Predecessors(v Vertex) iter.Seq[Vertex] {
	return func(yield func(Vertex) bool) {
		for i := f.newest[v]; i != 0 && yield(f.predecessors[i].from); {
			i = f.predecessors[i].older
		}
	}
}

// Sole returns the sources that reach the head of a through a and through no other arc.
func (f *Flow) Sole(a Arc) Set {
	sole := f.reached[a.From]
	for i := f.newest[a.To]; i != 0 && sole != 0; i = f.predecessors[i].older {
		if from := f.predecessors[i].from; from != a.From {
			sole &^= f.reached[from]
		}
	}
	return sole
}

// Remove removes the arcs for the given sources. It takes effect at the next call of
// Settle.
func (f *Flow) Remove(arcs []Arc, sources Set) {
	for _, a := range arcs {
		if carried := f.reached[a.From] & sources; carried != 0 {
			f.markDirty(a.To, carried)
		}
	}
}

// Settle computes the sources that each vertex loses. The function removed must return
// those of the given sources for which an arc has been removed. Settle returns the
// vertices that it visited, which include every vertex that lost a source, or an incoming
// arc that carried one. Call Restore before the next Remove or Clear.
func (f *Flow) Settle(removed func(Arc, Set) Set) []Vertex {
	f.removed = removed
	f.drain(f.resolve)
	return f.dirty
}

// Restore puts back the arcs that were removed.
func (f *Flow) Restore() {
	for _, v := range f.dirty {
		f.reached[v] |= f.damage[v].lost
		f.damage[v] = damage{}
	}
	f.dirty = f.dirty[:0]
}

// markDirty records that v may have lost the given sources.
func (f *Flow) markDirty(v Vertex, sources Set) {
	d := &f.damage[v]
	d.dirty |= sources
	if !d.touched {
		d.touched = true
		f.dirty = append(f.dirty, v)
		f.schedule(v)
	}
}

// resolve computes the losses of component c and marks the affected successors dirty. All
// earlier components must be resolved already.
func (f *Flow) resolve(c Vertex) {
	members := f.g.members.of(c)
	if len(members) == 1 {
		f.drop(members[0], false)
	} else {
		f.circulate(members, func(v Vertex) Set { return f.drop(v, true) }, true)
		f.circulate(members, f.regain, false)
	}
	for _, v := range members {
		if lost := f.damage[v].lost; lost != 0 {
			for _, s := range f.supplies[f.supplied[v][0]:f.supplied[v][1]] {
				if s.sources&lost != 0 && (len(members) == 1 || f.g.component[s.to] != c) {
					f.markDirty(s.to, s.sources&lost)
				}
			}
		}
	}
}

// circulate applies step to the dirty members of a component. Whenever step returns some
// sources for a vertex, it is applied again to that vertex's successors in the component.
// If mark is true, those successors are first marked dirty for the returned sources.
func (f *Flow) circulate(members []Vertex, step func(Vertex) Set, mark bool) {
	for _, v := range members {
		if f.damage[v].touched {
			f.queue = append(f.queue, v)
		}
	}
	for i := 0; i < len(f.queue); i++ {
		v := f.queue[i]
		moved := step(v)
		if moved == 0 {
			continue
		}
		for _, to := range f.g.inner.of(v) {
			f.queue = append(f.queue, to)
			if mark {
				f.markDirty(to, moved)
			}
		}
	}
	f.queue = f.queue[:0]
}

// drop removes from v the dirty sources that no earlier component still supplies, and
// returns those sources.
func (f *Flow) drop(v Vertex, onCycle bool) Set {
	d := &f.damage[v]
	dropped := d.dirty & f.reached[v]
	d.dirty = 0
	for i := f.newest[v]; i != 0 && dropped != 0; i = f.predecessors[i].older {
		from := f.predecessors[i].from
		supplied := dropped & f.reached[from]
		if supplied != 0 && (!onCycle || f.g.component[from] != f.g.component[v]) {
			dropped &^= supplied &^ f.removed(Arc{from, v}, supplied)
		}
	}
	d.lost |= dropped
	f.reached[v] &^= dropped
	return dropped
}

// regain gives back to v the lost sources that a predecessor still supplies, and returns
// those sources.
func (f *Flow) regain(v Vertex) Set {
	d := &f.damage[v]
	missing := d.lost
	for i := f.newest[v]; i != 0 && missing != 0; i = f.predecessors[i].older {
		from := f.predecessors[i].from
		if supplied := missing & f.reached[from]; supplied != 0 {
			missing &^= supplied &^ f.removed(Arc{from, v}, supplied)
		}
	}
	regained := d.lost &^ missing
	d.lost = missing
	f.reached[v] |= regained
	return regained
}
