package converge

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// A mode is what, besides the AS that holds it, decides a packet's next step.
type mode int32

// fresh is the mode of a packet at its source.
const fresh mode = 0

// A place is an AS and a mode, or one of the two ends of a journey.
type place int32

const (
	arrived place = -1 - iota
	discarded
	nowhere // ends a list
)

// A fate is the end that awaits a packet, or a set of them.
type fate uint8

const (
	delivered fate = 1 << iota
	looped
	dropped
)

// A junction is the state of one place. Those that lead to the same place form
// a doubly linked list.
type junction struct {
	next          place
	firstFeeder   place
	before, after place
	fate          fate
	met           fate // every fate that a change has brought
}

// A layout says in how many modes an AS can hold a packet.
type layout struct{ core, stub mode }

// plane is the data plane. It keeps the fate of a packet at every place, and
// mends only the places upstream of a change that alters a fate.
type plane struct {
	nodes, core topology.Node
	layout      layout
	junctions   []junction // by place; those of one AS are side by side
	moved       []place    // connected anew since the last judgement
	pending     []place    // memory for spread
}

func (d *plane) place(n topology.Node, m mode) place {
	core := min(n, d.core)
	return place(mode(core)*d.layout.core + mode(n-core)*d.layout.stub + m)
}

// reset makes every place discard its packets.
func (d *plane) reset(l layout) {
	d.layout = l
	places := int(d.place(d.nodes, fresh))
	d.junctions = slices.Grow(d.junctions[:0], places)[:places]
	for i := range d.junctions {
		d.junctions[i] = junction{next: discarded, firstFeeder: nowhere, fate: dropped}
	}
}

// begin takes the forwarding set up since reset as the starting point.
func (d *plane) begin() {
	for _, at := range d.moved {
		d.junctions[at].fate = d.walk(at)
	}
	d.moved = d.moved[:0]
}

// connect makes one place forward to another. Fates are stale until judge.
func (d *plane) connect(from, to place) {
	j := &d.junctions[from]
	if j.next == to {
		return
	}
	if j.next >= 0 {
		if j.before == nowhere {
			d.junctions[j.next].firstFeeder = j.after
		} else {
			d.junctions[j.before].after = j.after
		}
		if j.after != nowhere {
			d.junctions[j.after].before = j.before
		}
	}
	if j.next = to; to >= 0 {
		j.before, j.after = nowhere, d.junctions[to].firstFeeder
		if j.after != nowhere {
			d.junctions[j.after].before = from
		}
		d.junctions[to].firstFeeder = from
	}
	d.moved = append(d.moved, from)
}

// judge brings all fates up to date. The changes since its last call count as
// one, so no packet is blamed on a state between them.
func (d *plane) judge() {
	for _, at := range d.moved {
		if f := d.walk(at); f != d.junctions[at].fate {
			d.spread(at, f)
		}
	}
	d.moved = d.moved[:0]
}

// walk follows a packet to its end, and finds a loop by Brent's method.
func (d *plane) walk(at place) fate {
	for lap := 16; ; lap *= 2 {
		mark := at
		for range lap {
			switch at = d.junctions[at].next; at {
			case arrived:
				return delivered
			case discarded:
				return dropped
			case mark:
				return looped
			}
		}
	}
}

// spread gives a fate to a place and to all that lead to it.
func (d *plane) spread(from place, f fate) {
	d.junctions[from].fate = f
	pending := append(d.pending[:0], from)
	for i := 0; i < len(pending); i++ {
		at := pending[i]
		d.junctions[at].met |= f
		for feeder := d.junctions[at].firstFeeder; feeder != nowhere; feeder = d.junctions[feeder].after {
			if j := &d.junctions[feeder]; j.fate != f {
				j.fate = f
				pending = append(pending, feeder)
			}
		}
	}
	d.pending = pending
}
