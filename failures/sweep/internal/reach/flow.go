package reach

import "math/bits"

// Width is the number of sources that are followed at once.
const Width = 64

// Set is a set of sources, one a bit.
type Set = uint64

// Flow holds the sources that reach each vertex of a graph. It is not safe for
// concurrent use.
type Flow struct {
	g       *Graph
	cells   []cell   // by vertex
	feeders []Vertex // laid out as g.in: the tails of the arcs that carry a source

	removed func(Arc) bool
	doubted []Vertex
	pending []uint64 // bit set of the components with a vertex in doubt
	waiting int      // the number of those components
	queue   []Vertex
}

type cell struct {
	reached Set
	lost    Set
	doubt   Set // may be lost too, and is still to be checked
	feeders int32
	doubted bool
}

// NewFlow returns a flow over g that no source has entered yet.
func NewFlow(g *Graph) *Flow {
	n := len(g.component)
	return &Flow{g: g, cells: make([]cell, n), feeders: make([]Vertex, len(g.in.items)), pending: make([]uint64, (n+63)/64)}
}

// Clear removes all sources.
func (f *Flow) Clear() { clear(f.cells) }

// Enter places a source, numbered below Width, at vertices to which no arc leads.
func (f *Flow) Enter(source int, at []Vertex) {
	for _, v := range at {
		f.cells[v].reached |= 1 << source
	}
}

// Fill spreads the sources that have entered since Clear over the whole graph.
func (f *Flow) Fill() {
	for c := range Vertex(len(f.g.members.start) - 1) {
		members := f.g.members.of(c)
		var all Set
		for _, v := range members {
			all |= f.cells[v].reached
		}
		if all == 0 {
			continue
		}
		for _, v := range members {
			for _, to := range f.g.out.of(v) { // which include the other members
				head := &f.cells[to]
				head.reached |= all
				f.feeders[f.g.in.start[to]+head.feeders] = v
				head.feeders++
			}
		}
	}
}

func (f *Flow) feedersOf(v Vertex) []Vertex {
	return f.feeders[f.g.in.start[v]:][:f.cells[v].feeders]
}

// Reached returns the sources that reach v.
func (f *Flow) Reached(v Vertex) Set { return f.cells[v].reached }

// Lost returns the sources that the last Remove has taken from v.
func (f *Flow) Lost(v Vertex) Set { return f.cells[v].lost }

// Remove takes away the given arcs, for which alone removed must be true. It
// visits only the vertices that lose a source and their neighbours, and returns
// those. Call Restore before the next Remove.
func (f *Flow) Remove(arcs []Arc, removed func(Arc) bool) []Vertex {
	f.removed = removed
	first := len(f.pending)
	for _, a := range arcs {
		if carried := f.cells[a.From].reached; carried != 0 {
			f.doubt(a.To, carried)
			first = min(first, int(f.g.component[a.To]/64))
		}
	}
	for i := first; f.waiting > 0; i++ {
		for f.pending[i] != 0 {
			f.resolve(Vertex(64*i + bits.TrailingZeros64(f.pending[i])))
			f.pending[i] &= f.pending[i] - 1
			f.waiting--
		}
	}
	return f.doubted
}

// Restore puts back the arcs that Remove took away.
func (f *Flow) Restore() {
	for _, v := range f.doubted {
		c := &f.cells[v]
		c.reached, c.lost, c.doubted = c.reached|c.lost, 0, false
	}
	f.doubted = f.doubted[:0]
}

// doubt notes that v may have lost the given sources.
func (f *Flow) doubt(v Vertex, sources Set) {
	cell := &f.cells[v]
	cell.doubt |= sources
	if cell.doubted {
		return
	}
	cell.doubted = true
	f.doubted = append(f.doubted, v)
	if c := uint32(f.g.component[v]); f.pending[c/64]&(1<<(c%64)) == 0 {
		f.pending[c/64] |= 1 << (c % 64)
		f.waiting++
	}
}

// resolve settles the doubts within a component, all earlier ones being
// settled, and casts doubt on what lies behind the losses.
func (f *Flow) resolve(c Vertex) {
	members := f.g.members.of(c)
	if len(members) == 1 {
		f.drop(members[0])
	} else {
		// Members may owe a source only to each other. Drop all that is not
		// supplied from outside, and then give back what still gets round.
		f.circulate(members, f.drop, true)
		f.circulate(members, f.regain, false)
	}
	for _, v := range members {
		if lost := f.cells[v].lost; lost != 0 {
			for _, to := range f.g.out.of(v) {
				if len(members) == 1 || f.g.component[to] != c {
					f.doubt(to, lost)
				}
			}
		}
	}
}

// circulate applies step to the members in doubt, and then to the members
// behind each vertex for which it returns any sources, doubting those if asked.
func (f *Flow) circulate(members []Vertex, step func(Vertex) Set, doubt bool) {
	for _, v := range members {
		if f.cells[v].doubted {
			f.queue = append(f.queue, v)
		}
	}
	for i := 0; i < len(f.queue); i++ {
		v := f.queue[i]
		moved := step(v)
		if moved == 0 {
			continue
		}
		for _, to := range f.g.out.of(v) {
			if f.g.component[to] == f.g.component[v] {
				f.queue = append(f.queue, to)
				if doubt {
					f.doubt(to, moved)
				}
			}
		}
	}
	f.queue = f.queue[:0]
}

// drop takes from v the doubted sources that no earlier component supplies, and
// returns them.
func (f *Flow) drop(v Vertex) Set {
	cell := &f.cells[v]
	dropped := cell.doubt & cell.reached
	cell.doubt = 0
	if dropped == 0 {
		return 0
	}
	feeders := f.feedersOf(v)
	for i, from := range feeders {
		supplied := dropped & f.cells[from].reached
		if supplied == 0 || f.g.component[from] == f.g.component[v] || f.removed(Arc{from, v}) {
			continue
		}
		if dropped &^= supplied; dropped == 0 {
			feeders[0], feeders[i] = from, feeders[0] // likely to settle the next doubt too
			return 0
		}
	}
	cell.lost |= dropped
	cell.reached &^= dropped
	return dropped
}

// regain gives v the lost sources that still reach a feeder, and returns them.
func (f *Flow) regain(v Vertex) Set {
	cell := &f.cells[v]
	if cell.lost == 0 {
		return 0
	}
	var regained Set
	for _, from := range f.feedersOf(v) {
		if supplied := cell.lost & f.cells[from].reached; supplied&^regained != 0 && !f.removed(Arc{from, v}) {
			regained |= supplied
		}
	}
	cell.lost &^= regained
	cell.reached |= regained
	return regained
}
