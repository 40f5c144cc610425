package converge

import (
	"math/rand/v2"
	"time"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A protocol is the behaviour of every AS, on top of the engine's processes.
type protocol interface {
	// reset forgets all routes but the destination's own, and returns the
	// processes that the protocol runs.
	reset() []*process
	// settle then installs the stable state, without events.
	settle()

	// update reacts to a change in what n has heard on an arc, whose link may
	// have gone down. It sends nothing.
	update(p *process, n topology.Node, on arcID, old advert, news causes) audience
	// announce follows the updates of n that changed something.
	announce(p *process, n topology.Node, who audience)
	// offer returns what n wants a neighbour to have heard by now.
	offer(p *process, n topology.Node, to arcID) advert
	// news returns what n's updates say about the failure.
	news(p *process, n topology.Node) causes
	// fetch reads the protocol's own state for a batch of events; see engine.next.
	fetch(batch []event) int32

	// layout returns the numbers of modes that forward knows.
	layout() layout
	// forward returns where n sends a packet. It is not asked of the destination.
	forward(n topology.Node, m mode) place
}

// engine passes updates between the ASes of a network.
type engine struct {
	network
	delay, mrai interval
	queue       queue
	plane       plane
	processes   [2]*process
	static      *bgp.Routes
	order       []topology.Node // memory for process.install
	fetched     int32           // keeps the compiler from dropping the reads of next

	// The simulation under way.
	scenario        Scenario
	protocol        protocol
	running         []*process
	rng             *rand.Rand
	paths           paths
	cut             []arcID
	routedBefore    []bool
	start, last     instant // of the failure, and of the last arrival
	updates, events int
}

func newEngine(g *topology.Graph, delay, mrai interval) *engine {
	e := &engine{network: newNetwork(g), delay: delay, mrai: mrai, routedBefore: make([]bool, g.Len())}
	e.plane.nodes, e.plane.core = topology.Node(g.Len()), topology.Node(g.Core())
	e.queue.span = delay.low
	e.processes = [...]*process{newProcess(e, 0), newProcess(e, 1)}
	return e
}

// reset prepares a simulation in which only the destination has a route.
func (e *engine) reset(scenario Scenario, p protocol, rng *rand.Rand) {
	for ev, ok := e.next(); ok; ev, ok = e.next() { // left by a run that was given up
		e.arcs[ev.arc].waiting[ev.process] = false
	}
	e.queue.now += e.mrai.high
	for _, a := range e.cut {
		e.arcs[a].down = false
	}
	e.scenario, e.protocol, e.rng = scenario, p, rng
	e.paths, e.cut = append(e.paths[:0], path{}), e.cut[:0]
	e.running = p.reset()
}

// staticRoutes returns the stable routes of BGP toward the destination.
func (e *engine) staticRoutes() *bgp.Routes {
	if dest := e.scenario.Destination; e.static == nil {
		e.static = bgp.Toward(e.graph, dest)
	} else if e.static.Destination() != dest {
		e.static.Reset(dest)
	}
	return e.static
}

// settle installs the stable routes and starts to watch the data plane.
func (e *engine) settle() {
	e.protocol.settle()
	e.plane.reset(e.protocol.layout())
	for n := range topology.Node(e.graph.Len()) {
		e.routedBefore[n] = e.routed(n)
		e.refresh(n)
	}
	e.plane.begin()
	e.start, e.last, e.updates, e.events = e.queue.now, e.queue.now, 0, 0
}

func (e *engine) routed(n topology.Node) bool {
	for _, p := range e.running {
		if p.best[n].exists() {
			return true
		}
	}
	return false
}

// refresh copies n's forwarding to the data plane.
func (e *engine) refresh(n topology.Node) {
	if n == e.scenario.Destination {
		return
	}
	first := e.plane.place(n, fresh)
	for at := first; at < e.plane.place(n+1, fresh); at++ {
		e.plane.connect(at, e.protocol.forward(n, mode(at-first)))
	}
}

// along returns the place of a packet that is sent on a route in some mode.
func (e *engine) along(r *route, m mode) place {
	switch next := &e.paths[r.path()]; {
	case !r.exists():
		return discarded
	case next.hops == 0:
		return arrived
	default:
		return e.plane.place(next.head, m)
	}
}

// fail takes down the scenario's links. Their ends all notice at once: each
// decides on what is left before any speaks, and before packets are judged.
func (e *engine) fail() {
	for _, n := range e.scenario.sites() {
		for a := e.first[n]; a < e.first[n+1]; a++ {
			if link := &e.arcs[a]; !link.down && e.scenario.causesOf(n, link.to) != 0 {
				link.down, e.arcs[link.back].down = true, true
				e.cut = append(e.cut, a, link.back)
			}
		}
	}
	changes := make(map[topology.Node]audience)
	for _, a := range e.cut {
		n := e.arcs[e.arcs[a].back].to
		for _, p := range e.running {
			p.sent[a] = withdrawal
			changes[n] = max(changes[n], e.hear(p, n, a, withdrawal, e.scenario.causesOf(n, e.arcs[a].to)))
		}
	}
	for _, a := range e.cut {
		n := e.arcs[a].to
		if who, ok := changes[n]; ok {
			for _, p := range e.running {
				e.protocol.announce(p, n, who)
			}
			e.refresh(n)
			delete(changes, n)
		}
	}
	e.plane.judge()
}

func (e *engine) hear(p *process, n topology.Node, on arcID, heard advert, news causes) audience {
	old := p.heard[on]
	p.heard[on] = heard
	return e.protocol.update(p, n, on, old, news)
}

// next returns the next event, or false if there is none.
//
// Events strike all over the graph, so most of their cost is waiting for
// memory. Reading the state of a whole batch in one loop lets those waits overlap.
func (e *engine) next() (event, bool) {
	if ev, ok := e.queue.pop(); ok {
		return ev, true
	}
	batch := e.queue.refill()
	if len(batch) == 0 {
		return event{}, false
	}
	var sum int32
	for i := range batch {
		ev := &batch[i]
		if p := e.processes[ev.process]; ev.isTimer {
			sum += int32(p.timers[ev.arc].ready) + int32(p.sent[ev.arc]) + int32(e.arcs[ev.arc].to)
		} else {
			sum += int32(p.heard[ev.arc]) + int32(p.best[ev.node].arc) + int32(e.plane.junctions[e.plane.place(ev.node, fresh)].next)
		}
	}
	e.fetched = sum + e.protocol.fetch(batch)
	return e.queue.pop()
}

// step handles the next event, and returns false if there is none.
func (e *engine) step() bool {
	ev, ok := e.next()
	if !ok {
		return false
	}
	e.events++
	p := e.processes[ev.process]
	if ev.isTimer {
		e.arcs[ev.arc].waiting[ev.process] = false
		p.tell(ev.node, ev.arc)
		return true
	}
	e.last = ev.at
	if who := e.hear(p, ev.node, ev.arc, ev.advert, ev.news); who != unchanged {
		e.protocol.announce(p, ev.node, who)
		e.refresh(ev.node)
		e.plane.judge()
	}
	return true
}

func (e *engine) result() Result {
	r := Result{Updates: e.updates, Events: e.events, Duration: time.Duration(e.last-e.start) * time.Microsecond}
	for n := range topology.Node(e.graph.Len()) {
		if n == e.scenario.Destination || !e.routedBefore[n] || !e.routed(n) {
			continue
		}
		r.Routed++
		met := e.plane.junctions[e.plane.place(n, fresh)].met
		if met&(looped|dropped) != 0 {
			r.Transient++
		}
		if met&looped != 0 {
			r.Looped++
		}
		if met&dropped != 0 {
			r.Dropped++
		}
	}
	return r
}
