package converge

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A scope says which ASes and links an engine simulates with its event queue.
type scope uint8

const (
	everything  scope = iota // the whole graph; tests check the other two scopes against this one
	liveLinks                // all ASes, but only the links that can carry a route
	leadersOnly              // only the leaders; the followers are computed afterwards
)

// engine is the discrete-event simulator. It passes updates between the ASes of its
// network, one event at a time.
type engine struct {
	network
	timers
	scope           scope
	siblingOrBackup []topology.Node // the ASes with a sibling or a backup link
	queue           queue
	plane           plane
	processes       [2]*process
	protocols       [STAMP + 1]protocol
	followers       *followers // simulates the ASes outside the network; nil if there are none, or if they are skipped
	pending         []pending  // by node; scratch space for stabilize
	prefetched      int32      // stores the sum of the prefetching reads, so that the compiler keeps them

	// The state of the current simulation.
	ctx          context.Context
	scenario     Scenario
	protocol     protocol
	running      []*process
	rng          *rand.Rand
	paths        paths
	cut          []arcID // both ends of each of the scenario's links
	routedBefore []bool
	start        instant // when the current convergence phase began
	isUndetected bool    // the scenario's links have failed, but their ends have not noticed yet
	traffic
}

func newEngine(g *topology.Graph, s scope, t timers, options Options) *engine {
	e := &engine{
		network: newNetwork(g), timers: t, scope: s, siblingOrBackup: withSiblingOrBackup(g), plane: newPlane(g.Len()),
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
	for { // discard the events that an abandoned run left in the queue
		ev, ok := e.next()
		if !ok {
			break
		}
		e.arcs[ev.arc].waiting[ev.process] = false
	}
	e.setDown(false)
	e.ctx, e.scenario, e.protocol, e.rng = ctx, scenario, e.protocols[p], seed.Rand(scenario.Seed, "converge.timers")
	if e.scope != everything {
		e.fitNetwork()
	}
	if e.scope == leadersOnly {
		// The seed is drawn even if the followers are skipped, so that the leaders get the same delays.
		if high, low := e.rng.Uint64(), e.rng.Uint64(); e.followers != nil {
			e.followers.reset(high, low)
		}
	}
	e.findCut()
	e.setDown(scenario.Up)
	e.paths, e.traffic = append(e.paths[:0], path{}), traffic{}
	e.running = e.protocol.reset()
}

// fitNetwork finds the scenario's leaders, and rebuilds the network if they differ from the
// previous scenario's.
func (e *engine) fitNetwork() {
	before := slices.Clone(e.leaders.members)
	e.leaders.setWithAncestors(e.graph, []topology.Node{e.scenario.Destination}, e.scenario.ends(e.graph), e.siblingOrBackup)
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

// initialize installs the stable routes and starts tracking the fate of each AS's packets.
func (e *engine) initialize() error {
	e.stabilize()
	if err := e.ctx.Err(); err != nil {
		return err
	}
	e.protocol.initialize()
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

// refresh updates the data plane with n's current next hops.
func (e *engine) refresh(n topology.Node) {
	if n != e.scenario.Destination {
		e.plane.refresh(n, e.queue.now)
	}
}

func (e *engine) evaluate() {
	e.plane.evaluate(e.queue.now)
	if e.followers != nil {
		e.followers.recordFates()
	}
}

// along returns the data-plane vertex that a packet reaches when it is sent along a route in mode m.
func (e *engine) along(r *route, m mode) vertex {
	switch next := &e.paths[r.path()]; {
	case !r.exists(), e.isUndetected && e.scenario.causesOf(e.arcs[e.arcs[r.arc].back].to, next.head) != 0:
		return discarded
	case next.hops == 0:
		return arrived
	default:
		return e.plane.vertex(next.head, m)
	}
}

// simulate implements protocol.simulate for the protocols that converge in a single phase.
func (e *engine) simulate(maxUpdates int) (Result, bool) {
	if !e.converge(e.applyScenario, maxUpdates) {
		return Result{}, false
	}
	return e.result(), true
}

// converge advances the time until all MRAI timers have expired, calls disturb, and then
// handles events until none is left. It returns false if the run exceeds maxUpdates or the
// limit on paths, or is cancelled.
func (e *engine) converge(disturb func(), maxUpdates int) bool {
	e.queue.now += e.mrai.high
	e.start, e.last = e.queue.now, e.queue.now
	if e.followers != nil {
		e.followers.begin()
	}
	disturb()
	e.evaluate()
	for e.step() {
		if e.updates > maxUpdates || len(e.paths) > maxPaths-maxNewPaths || isCancelled(e.ctx, e.events) {
			return false
		}
	}
	if e.followers != nil && !e.followers.follow(maxUpdates) {
		return false
	}
	e.duration += e.last - e.start
	return true
}

// isCancelled reports whether ctx is cancelled, but only checks in every 256th iteration,
// which keeps tight loops fast.
func isCancelled(ctx context.Context, iteration int) bool {
	return iteration&255 == 0 && ctx.Err() != nil
}

// applyScenario takes the scenario's links down, or brings them up. All ASes at their ends
// detect this at the same instant, and each reselects its route before any of them sends an
// update.
func (e *engine) applyScenario() {
	if e.detection > 0 {
		e.awaitDetection()
	}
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
			changes[n] = max(changes[n], e.receive(p, n, a, withdrawal, e.scenario.causesOf(n, e.arcs[a].to)))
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

// awaitDetection lets the detection delay pass. No route changes in that time, and the
// packets that are sent over a failed link are dropped.
func (e *engine) awaitDetection() {
	refreshEnds := func() {
		for _, a := range e.cut {
			e.refresh(e.arcs[a].to)
		}
	}
	e.isUndetected = !e.scenario.Up
	refreshEnds()
	e.evaluate()
	e.queue.now += e.detection
	if f := e.followers; f != nil {
		f.current = f.lineage.add(e.queue.now, f.start, 0)
	}
	e.isUndetected = false
	refreshEnds()
}

func (e *engine) announceAll(n topology.Node, who audience) {
	for _, p := range e.running {
		e.protocol.announce(p, n, who)
	}
}

func (e *engine) receive(p *process, n topology.Node, on arcID, received advert, failureInfo causes) audience {
	old := p.sessions[on].received
	p.sessions[on].received = received
	return e.protocol.update(p, n, on, old, failureInfo)
}

// push schedules an event: the arrival of an update sent on the given arc, or the expiry of
// that arc's MRAI timer.
func (e *engine) push(ev *event, on *arc) {
	if e.followers != nil {
		ev.moment = e.followers.recordPush(ev.at, on)
	}
	e.queue.push(ev)
}

// next returns the next event, or false if there is none.
//
// Consecutive events touch unrelated ASes, so most of their cost is cache misses. When next
// starts a new batch, it reads the state for all of the batch's events in one loop, so that
// the CPU can overlap the misses.
func (e *engine) next() (event, bool) {
	if ev, ok := e.queue.pop(); ok {
		return ev, true
	}
	batch := e.queue.refill()
	if len(batch) == 0 || e.scope == leadersOnly { // the leaders' state fits in the cache
		return e.queue.pop()
	}
	var sum int32
	for i := range batch {
		ev := &batch[i]
		p := e.processes[ev.process]
		sum += int32(p.sessions[ev.arc].received) + int32(p.best[ev.node].arc)
		if ev.isTimer {
			sum += int32(p.clocks[ev.arc].ready) + int32(e.arcs[ev.arc].to)
		} else {
			sum += int32(e.plane.sources[ev.node].next)
		}
	}
	e.prefetched = sum + e.protocol.prefetch(batch)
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
		p.updateNeighbor(ev.node, ev.arc)
		return true
	}
	e.last = ev.at
	if who := e.receive(p, ev.node, ev.arc, ev.advert, ev.failureInfo); who != unchanged {
		e.protocol.announce(p, ev.node, who)
		e.refresh(ev.node)
		e.evaluate()
	}
	return true
}

// skipsFollowers reports whether the engine only makes forecasts, from the leaders.
func (e *engine) skipsFollowers() bool { return e.scope == leadersOnly && e.followers == nil }

// result returns the Result of the simulation so far.
func (e *engine) result() Result {
	r := e.traffic.result()
	if e.skipsFollowers() {
		return r
	}
	for n := range topology.Node(e.graph.Len()) {
		if h, ok := e.harmOf(n); ok {
			r.count(h)
		}
	}
	return r
}

// harmOf returns the packet loss that n has had so far. It returns false for the
// destination, and for an AS that had no route before the event or has none now.
func (e *engine) harmOf(n topology.Node) (harm, bool) {
	switch {
	case n == e.scenario.Destination:
	case !e.isMember[n]:
		f := &e.followers.outcomes[n]
		return f.harm, f.routedBefore && f.routed
	case e.routedBefore[n] && e.routed(n):
		return e.plane.harmUntil(n, e.queue.now), true
	}
	return harm{}, false
}
