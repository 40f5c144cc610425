package converge

import "github.com/valleyfree-project/valleyfree/topology"

// The data plane tracks the fate of every AS's packets (delivered, looped or dropped) after
// every event, without following each packet hop by hop.
//
// A packet's next hop depends on the AS that it is at and on its mode, such as its STAMP
// colour. Each pair of an AS and a mode is a vertex. A vertex forwards to exactly one other
// vertex, so all vertices upstream of it share its fate. When a vertex changes its next
// hop, one walk finds its new fate, which is propagated upstream only if it has changed. A
// vertex is tracked only once some packet can reach it.
//
// The ASes that originate packets (sources) are not vertices, because most are stubs and
// propagating fates to them would be most of the work. Instead, each vertex records when it
// last started to lose packets, and its total time of loss. A source reads these values
// when it starts to use a vertex and when it stops, and takes the difference.
//
// For example, AS 5 sends to AS 3, which drops packets from 10 ms to 40 ms. No work is done
// for AS 5 at either time. When AS 5 switches to AS 4 at 25 ms, it finds that AS 3 has
// started to drop packets in the meantime, and that the total outage of AS 3 has grown by
// 15 ms.

// A mode is the state of a packet that affects how an AS forwards it, such as its STAMP colour.
type mode int32

const (
	atSource mode = 0 // the mode of a packet that has not left its source yet
	maxModes      = stampModes
)

// A vertex is a pair of an AS and a packet mode, or one of the two terminal vertices discarded and
// arrived.
type vertex int32

const (
	nowhere vertex = iota - 1 // marks the end of a linked list
	discarded
	arrived
	firstVertex
)

// A fate is a bitmask of what finally happens to a packet: it is delivered, loops or is dropped.
type fate uint8

const (
	delivered fate = 1 << iota
	looped
	dropped

	lost = looped | dropped
)

// A vertexState holds a vertex's next hop and the fate of its packets. The vertices that
// forward to the same vertex form a doubly linked list, through before and after. That
// vertex's firstUpstream is the head of the list.
type vertexState struct {
	next          vertex
	firstUpstream vertex
	before, after vertex

	lastLooped, lastDropped int32 // the numbers of the evaluations that last set these fates
	// outage is the total time for which the vertex has lost packets. During a loss the
	// current time is subtracted from it, so that it needs no updates; read it with
	// outageUntil.
	outage instant
	fate   fate // 0 if the vertex is not tracked
}

func (j *vertexState) outageUntil(now instant) instant {
	if j.fate == delivered {
		return j.outage
	}
	return j.outage + now
}

// A source is the state of an AS as the sender of its own packets.
type source struct {
	harm
	next    vertex
	joined  int32 // the number of the evaluation at which it started to use next; 0 until the next evaluation
	tracked uint8 // a bitmask of the modes in which this AS's vertex is tracked
}

type plane struct {
	nodes    vertex
	protocol protocol
	states   []vertexState // by vertex
	sources  []source      // by node
	tracked  []vertex

	evaluations  int32
	moved        []vertex        // the vertices whose next hop has changed since the last evaluation
	movedSources []topology.Node // the sources whose next hop has changed since the last evaluation
	changed      []vertex        // the vertices whose fate the last evaluation changed
}

func newPlane(nodes int) plane { return plane{nodes: vertex(nodes), sources: make([]source, nodes)} }

func (d *plane) vertex(n topology.Node, m mode) vertex {
	return firstVertex + vertex(m)*d.nodes + vertex(n)
}

func (d *plane) locate(at vertex) (topology.Node, mode) {
	return topology.Node((at - firstVertex) % d.nodes), mode((at - firstVertex) / d.nodes)
}

// reset stops tracking all vertices, and clears the state of the given sources.
func (d *plane) reset(p protocol, sources []topology.Node) {
	if vertices := int(d.vertex(0, p.modes())); vertices > len(d.states) {
		d.states, d.tracked = make([]vertexState, vertices), nil
	}
	for _, at := range d.tracked {
		d.states[at].fate = 0
	}
	d.states[arrived] = vertexState{firstUpstream: nowhere, fate: delivered}
	d.states[discarded] = vertexState{firstUpstream: nowhere, fate: dropped}
	for _, n := range sources {
		d.sources[n] = source{}
	}
	d.protocol, d.evaluations = p, 1
	d.tracked, d.moved, d.movedSources = d.tracked[:0], d.moved[:0], d.movedSources[:0]
}

// track starts to track a vertex and all vertices downstream of it.
func (d *plane) track(at vertex) {
	j := &d.states[at]
	if j.fate != 0 {
		return
	}
	n, m := d.locate(at)
	*j = vertexState{firstUpstream: nowhere, fate: looped} // the fate stays looped if the recursion returns to this vertex
	d.sources[n].tracked |= 1 << m
	d.tracked = append(d.tracked, at)
	to := d.protocol.forward(n, m)
	d.track(to)
	d.link(at, to)
	j.fate = d.states[to].fate
}

func (d *plane) link(from, to vertex) {
	j := &d.states[from]
	j.next, j.before, j.after = to, nowhere, d.states[to].firstUpstream
	if j.after != nowhere {
		d.states[j.after].before = from
	}
	d.states[to].firstUpstream = from
}

func (d *plane) unlink(from vertex) {
	j := &d.states[from]
	if j.before == nowhere {
		d.states[j.next].firstUpstream = j.after
	} else {
		d.states[j.before].after = j.after
	}
	if j.after != nowhere {
		d.states[j.after].before = j.before
	}
}

// begin starts to record the loss of the packets that n sends.
func (d *plane) begin(n topology.Node, now instant) {
	s := &d.sources[n]
	s.next = d.protocol.forward(n, atSource)
	d.track(s.next)
	d.join(s, now)
}

func (d *plane) join(s *source, now instant) {
	j := &d.states[s.next]
	s.joined = d.evaluations
	s.fates |= j.fate
	s.outage -= j.outageUntil(now)
}

func (d *plane) leave(s *source, now instant) {
	j := &d.states[s.next]
	if j.lastLooped > s.joined {
		s.fates |= looped
	}
	if j.lastDropped > s.joined {
		s.fates |= dropped
	}
	s.outage += j.outageUntil(now)
	s.joined = 0
}

// harmUntil returns the packet loss that n has had up to now.
func (d *plane) harmUntil(n topology.Node, now instant) harm {
	s := d.sources[n]
	d.leave(&s, now)
	return s.harm
}

// refresh rereads n's next hops from the protocol. Packet fates are out of date until the
// next call of evaluate.
func (d *plane) refresh(n topology.Node, now instant) {
	s := &d.sources[n]
	if to := d.protocol.forward(n, atSource); to != s.next {
		if s.joined != 0 {
			d.leave(s, now)
			d.movedSources = append(d.movedSources, n)
		}
		s.next = to
		d.track(to)
	}
	for m := atSource; s.tracked>>m != 0; m++ {
		if s.tracked>>m&1 == 0 {
			continue
		}
		if from, to := d.vertex(n, m), d.protocol.forward(n, m); d.states[from].next != to {
			d.track(to)
			d.unlink(from)
			d.link(from, to)
			d.moved = append(d.moved, from)
		}
	}
}

// evaluate updates the fates of all vertices. All changes since the previous call are
// applied together, so the intermediate states between them are not counted as loss.
func (d *plane) evaluate(now instant) {
	d.evaluations++
	d.changed = d.changed[:0]
	for _, at := range d.moved {
		if f := d.walk(at); f != d.states[at].fate {
			d.propagate(at, f, now)
		}
	}
	for _, n := range d.movedSources {
		d.join(&d.sources[n], now)
	}
	d.moved, d.movedSources = d.moved[:0], d.movedSources[:0]
}

// walk follows the next hops from a vertex and returns the packet's fate. It detects loops
// with Brent's algorithm.
func (d *plane) walk(at vertex) fate {
	for lap := 16; ; lap *= 2 {
		mark := at
		for range lap {
			at = d.states[at].next
			if at < firstVertex {
				return d.states[at].fate
			}
			if at == mark {
				return looped
			}
		}
	}
}

// propagate sets the fate of a vertex and of all vertices upstream of it.
func (d *plane) propagate(from vertex, f fate, now instant) {
	i := len(d.changed)
	d.setFate(from, f, now)
	for ; i < len(d.changed); i++ {
		for upstream := d.states[d.changed[i]].firstUpstream; upstream != nowhere; upstream = d.states[upstream].after {
			if d.states[upstream].fate != f {
				d.setFate(upstream, f, now)
			}
		}
	}
}

func (d *plane) setFate(at vertex, f fate, now instant) {
	j := &d.states[at]
	j.outage, j.fate = j.outageUntil(now), f
	switch f {
	case looped:
		j.lastLooped, j.outage = d.evaluations, j.outage-now
	case dropped:
		j.lastDropped, j.outage = d.evaluations, j.outage-now
	}
	d.changed = append(d.changed, at)
}
