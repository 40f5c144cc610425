package converge

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A scope says what an engine's network holds.
type scope uint8

const (
	everything  scope = iota // the plain engine, which is the oracle of the others
	liveLinks                // all ASes, but only the links that can carry a route
	leadersOnly              // the others follow
)

// engine passes updates between the members of a network, one event at a time.
type engine struct {
	network
	timers
	scope     scope
	sideways  []topology.Node // the ASes with a sibling or a backup link
	queue     queue
	plane     plane
	processes [2]*process
	protocols [STAMP + 1]protocol
	followers *followers // the ASes outside the network; nil if it is the whole graph
	pending   []pending  // by node; memory for stabilize
	fetched   int32      // keeps the compiler from dropping the reads of next

	// The simulation under way.
	ctx          context.Context
	scenario     Scenario
	protocol     protocol
	running      []*process
	rng          *rand.Rand
	paths        paths
	cut          []arcID // both ends of each of the scenario's links
	routedBefore []bool
	traffic
}

func newEngine(g *topology.Graph, s scope, t timers, options Options) *engine {
	e := &engine{
		network: newNetwork(g), timers: t, scope: s, sideways: sideways(g), plane: newPlane(g.Len()),
		pending: make([]pending, g.Len()), routedBefore: make([]bool, g.Len()),
	}
	e.queue.span = t.delay.low
	e.processes = [...]*process{{engine: e, id: 0}, {engine: e, id: 1}}
	e.protocols = [...]protocol{
		BGP:       &plainBGP{engine: e},
		RBGP:      &rbgp{engine: e, rootCauses: true, main: e.processes[0]},
		RBGPNoRCI: &rbgp{engine: e, main: e.processes[0]},
		STAMP:     newSTAMP(e, options),
	}
	switch s {
	case everything:
		e.group, e.leaders = wholeGraph(g), wholeGraph(g)
		e.connect()
	case liveLinks:
		e.group, e.leaders = wholeGraph(g), newGroup(g)
	case leadersOnly:
		e.leaders, e.followers = newGroup(g), newFollowers(e)
	}
	return e
}

// reset prepares a simulation in which only the destination has a route.
func (e *engine) reset(ctx context.Context, scenario Scenario, p Protocol) {
	for { // a run that was given up leaves events
		ev, ok := e.next()
		if !ok {
			break
		}
		e.arcs[ev.arc].waiting[ev.process] = false
	}
	e.setDown(false)
	e.ctx, e.scenario, e.protocol, e.rng = ctx, scenario, e.protocols[p], seed.Rand(scenario.Seed, "converge.timers")
	if e.scope != everything {
		e.narrow()
	}
	if e.followers != nil {
		e.followers.reset()
	}
	e.findCut()
	e.setDown(scenario.Up)
	e.paths, e.traffic = append(e.paths[:0], path{}), traffic{}
	e.running = e.protocol.reset()
}

// narrow fits the network to the scenario, unless it fits already.
func (e *engine) narrow() {
	before := slices.Clone(e.leaders.members)
	e.leaders.climb(e.graph, []topology.Node{e.scenario.Destination}, e.scenario.ends(e.graph), e.sideways)
	if e.scope == leadersOnly {
		e.group = e.leaders
	}
	if !slices.Equal(before, e.leaders.members) {
		e.connect()
	}
}

// findCut lists the arcs of the scenario's links.
func (e *engine) findCut() {
	e.cut = e.cut[:0]
	for _, n := range e.scenario.sites() {
		for a, end := e.arcsTo(n, everyone); a < end; a++ {
			if link := &e.arcs[a]; !link.down && e.scenario.causesOf(n, link.to) != 0 {
				link.down, e.arcs[link.back].down = true, true
				e.cut = append(e.cut, a, link.back)
			}
		}
	}
}

func (e *engine) setDown(down bool) {
	for _, a := range e.cut {
		e.arcs[a].down = down
	}
}

// settle installs the stable routes and starts to watch the data plane.
func (e *engine) settle() error {
	e.stabilize()
	if err := e.ctx.Err(); err != nil {
		return err
	}
	e.protocol.settle()
	e.plane.reset(e.protocol, e.members)
	for _, n := range e.members {
		e.routedBefore[n] = e.routed(n)
		if n != e.scenario.Destination {
			e.plane.begin(n, e.queue.now)
		}
	}
	return nil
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
	if n != e.scenario.Destination {
		e.plane.refresh(n, e.queue.now)
	}
}

func (e *engine) judge() {
	e.plane.judge(e.queue.now)
	if e.followers != nil {
		e.followers.recordFates()
	}
}

// along returns the vertex of a packet that is sent on a route in some mode.
func (e *engine) along(r *route, m mode) vertex {
	switch next := &e.paths[r.path()]; {
	case !r.exists():
		return discarded
	case next.hops == 0:
		return arrived
	default:
		return e.plane.vertex(next.head, m)
	}
}

// simulate serves the protocols that add nothing to the event.
func (e *engine) simulate(maxUpdates int) (Result, bool) {
	if !e.converge(e.strike, maxUpdates) {
		return Result{}, false
	}
	return e.result(), true
}

// converge lets all timers run out, disturbs the stable state, and goes on until
// no update is left. It returns false if that takes over maxUpdates.
func (e *engine) converge(disturb func(), maxUpdates int) bool {
	e.queue.now += e.mrai.high
	start := e.queue.now
	e.last = start
	if e.followers != nil {
		e.followers.begin()
	}
	disturb()
	e.judge()
	for e.step() {
		if e.updates > maxUpdates || len(e.paths) > maxPaths-maxNewPaths || isCancelled(e.ctx, e.events) {
			return false
		}
	}
	if e.followers != nil && !e.followers.follow(maxUpdates) {
		return false
	}
	e.duration += e.last - start
	return true
}

// isCancelled reports whether ctx is cancelled, for a loop with very short
// iterations. It only looks at ctx in every 256th iteration.
func isCancelled(ctx context.Context, iteration int) bool {
	return iteration&255 == 0 && ctx.Err() != nil
}

// strike takes the scenario's links down, or brings them up. Their ends all
// notice at once: each decides on what is left before any speaks.
func (e *engine) strike() {
	e.setDown(!e.scenario.Up)
	changes := make(map[topology.Node]audience)
	for _, a := range e.cut {
		n := e.arcs[e.arcs[a].back].to
		if e.scenario.Up {
			changes[n] = everyone
			continue
		}
		for _, p := range e.running {
			p.sessions[a].sent = withdrawal
			changes[n] = max(changes[n], e.hear(p, n, a, withdrawal, e.scenario.causesOf(n, e.arcs[a].to)))
		}
	}
	for _, a := range e.cut {
		n := e.arcs[a].to
		if who, ok := changes[n]; ok {
			e.announceAll(n, who)
			e.refresh(n)
			delete(changes, n)
		}
	}
}

func (e *engine) announceAll(n topology.Node, who audience) {
	for _, p := range e.running {
		e.protocol.announce(p, n, who)
	}
}

func (e *engine) hear(p *process, n topology.Node, on arcID, heard advert, news causes) audience {
	old := p.sessions[on].heard
	p.sessions[on].heard = heard
	return e.protocol.update(p, n, on, old, news)
}

// push schedules an event that follows from an offer on some arc.
func (e *engine) push(ev *event, on *arc) {
	if e.followers != nil {
		ev.moment = e.followers.recordPush(ev.at, on)
	}
	e.queue.push(ev)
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
		p := e.processes[ev.process]
		sum += int32(p.sessions[ev.arc].heard) + int32(p.best[ev.node].arc)
		if ev.isTimer {
			sum += int32(p.clocks[ev.arc].ready) + int32(e.arcs[ev.arc].to)
		} else {
			sum += int32(e.plane.sources[ev.node].next)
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
	if e.followers != nil {
		e.followers.current = moment{ev.at, ev.moment}
	}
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
		e.judge()
	}
	return true
}

// result sums up the simulation so far.
func (e *engine) result() Result {
	r := e.traffic.result()
	for n := range topology.Node(e.graph.Len()) {
		switch {
		case n == e.scenario.Destination:
		case !e.isMember[n]:
			if f := &e.followers.outcomes[n]; f.routedBefore && f.routed {
				r.count(f.harm)
			}
		case e.routedBefore[n] && e.routed(n):
			r.count(e.plane.harmUntil(n, e.queue.now))
		}
	}
	return r
}
