package converge

import (
	"math/rand/v2"

	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Under BGP and STAMP, few ASes need the engine's queue.
//
// Call an AS a leader if it is the destination, an end of one of the scenario's
// links or of a sibling or backup link, or above one of these: some hundreds of
// ASes, as a rule. Every other AS is a follower. It never has a customer route, so it
// tells its customers alone, and those are followers too. No update and no packet
// of a leader ever depends on a follower.
//
// So the engine runs the leaders by themselves, and records the history of each:
// what it announced when, and what became of packets that came to it when. Then
// the followers are taken one by one, providers first. Each works out its whole
// history from those of its providers and its leading peers, with the same timers
// and in the same order of events as the engine would have.
//
// Say that AS 9 is the destination, under 3 and 4, and 5 is a customer of both.
// The link 9-3 fails. The history of 3 says: packets dropped from 0 ms, route
// withdrawn at 0 ms. That of 4 is empty. So 5 hears the withdrawal one delay
// later, say at 12 ms, and turns to 4; its own packets were dropped for 12 ms.

// A history is what the ASes below need to know of an AS. Each list starts at
// the disturbance, the routes with the stable one, and is in the order of events.
type history struct {
	routes [2][]announcement // by process
	fates  []fateChange
	losing uint8 // a bit for each mode in which a packet is ever lost
}

// addFates appends a change of fates, or amends the last if it is of the same moment.
func (h *history) addFates(change fateChange, modes mode) {
	if last := len(h.fates) - 1; last >= 0 && h.fates[last].moment == change.moment {
		h.fates = h.fates[:last]
	}
	h.fates = append(h.fates, change)
	for m, f := range change.fates[:modes] {
		if f != delivered {
			h.losing |= 1 << m
		}
	}
}

// An announcement is a time at which a process told its neighbours its route.
type announcement struct {
	moment
	path       fingerprint
	rank       rank.Rank // at a customer, with the class left 0
	turn       int32
	toPeers    bool // it is a customer route, or the destination's own
	isUnstable bool
}

// A fingerprint is a hash of a path, or 0 for none. It only ever tells one
// session's offer from its last, so that 64 bits are as good as the path.
type fingerprint uint64

func (f fingerprint) after(n topology.Node) fingerprint {
	x := (f ^ fingerprint(n)<<1) * 0x9e3779b97f4a7c15
	return (x^x>>32)*0xbf58476d1ce4e5b9 | 1
}

// A fateChange gives the fate of a packet that comes to an AS, by mode, from some moment on.
type fateChange struct {
	moment
	fates [maxModes]fate
}

// A steerer is a protocol that followers can run.
type steerer interface {
	// steer returns the process whose route a packet takes, and its next mode.
	steer(m mode, h [2]health) (uint8, mode)
}

// followers simulates the ASes that are not members of an engine's network.
type followers struct {
	e           *engine
	histories   []history    // of the core, and then of the destination if it is a stub
	views       [2][2][]view // by process, toCustomers or toPeers, and then like histories
	digests     []digest     // by node
	outcomes    []outcome    // by node
	rng         rand.PCG
	steering    [stable + 1][stable + 1][maxModes]step // by the health of each process
	modes       mode
	sourceModes uint8 // a bit for each mode in which a packet may leave its source
	rounds      int   // the calls of follow since reset

	lineage lineage
	start   moment // of the disturbance
	current moment // the engine's event
	turn    int32  // counts the engine's announcements

	peers leadingPeers
	follower
}

// A step is a result of steer.
type step struct {
	process uint8
	mode    uint8
}

// An outcome is what a simulation has done to a follower.
type outcome struct {
	harm
	routedBefore, routed bool
}

func newFollowers(e *engine) *followers {
	g := e.graph
	f := &followers{
		e:         e,
		histories: make([]history, g.Core()+1), digests: make([]digest, g.Len()), outcomes: make([]outcome, g.Len()),
	}
	for p := range f.views {
		f.views[p] = [2][]view{make([]view, len(f.histories)), make([]view, len(f.histories))}
	}
	return f
}

// reset prepares for the engine's scenario and protocol.
func (f *followers) reset() {
	e := f.e
	f.rng.Seed(e.rng.Uint64(), e.rng.Uint64())
	f.modes, f.sourceModes, f.rounds = e.protocol.modes(), 0, 0
	for blue := range stable + 1 {
		for red := range stable + 1 {
			for m := range f.modes {
				process, next := e.protocol.(steerer).steer(m, [2]health{blue, red})
				f.steering[blue][red][m] = step{process, uint8(next)}
			}
			f.sourceModes |= 1 << f.steering[blue][red][fresh].mode
		}
	}
}

// historyOf returns the history of an AS that hasHistory.
func (f *followers) historyOf(n topology.Node) *history { return &f.histories[min(n, f.e.core)] }

func (f *followers) hasHistory(n topology.Node) bool {
	return !f.e.isStub(n) || n == f.e.scenario.Destination
}

// begin starts the histories of the leaders with their stable state.
func (f *followers) begin() {
	e := f.e
	f.lineage, f.turn = f.lineage[:0], 0
	f.start = f.lineage.add(e.queue.now, moment{}, 0)
	f.current = f.start
	for _, n := range e.members {
		if !f.hasHistory(n) {
			continue
		}
		h := f.historyOf(n)
		for _, p := range e.running {
			h.routes[p.id] = h.routes[p.id][:0]
			f.recordRoute(p, n)
		}
		first := fateChange{moment: f.start}
		for m := range f.modes {
			at := arrived
			if n != e.scenario.Destination {
				at = e.plane.vertex(n, m)
			}
			e.plane.keep(at)
			first.fates[m] = e.plane.states[at].fate
		}
		h.fates, h.losing = h.fates[:0], 0
		h.addFates(first, f.modes)
	}
}

// recordRoute notes that a leader's process is about to announce.
func (f *followers) recordRoute(p *process, n topology.Node) {
	f.turn++
	if !f.hasHistory(n) {
		return
	}
	a := announcement{moment: f.current, turn: f.turn, isUnstable: p.protocol.news(p, n) != 0}
	if best := &p.best[n]; best.exists() {
		own := &p.paths[best.own]
		a.rank, a.toPeers = rank.OfPath(int(own.hops), own.asn), isExportedToAll(best.class())
		for id := best.own; id != noPath; id = p.paths[id].rest {
			a.path = a.path.after(p.paths[id].head)
		}
	}
	h := f.historyOf(n)
	h.routes[p.id] = append(h.routes[p.id], a)
}

// recordFates notes the fates that the last judgement changed.
func (f *followers) recordFates() {
	d := &f.e.plane
	for _, at := range d.changed {
		n, m := d.locate(at)
		if !f.hasHistory(n) {
			continue
		}
		h := f.historyOf(n)
		change := fateChange{f.current, h.fates[len(h.fates)-1].fates}
		change.fates[m] = d.states[at].fate
		h.addFates(change, f.modes)
	}
}

// recordPush names an event that a leader causes by an offer on some arc.
func (f *followers) recordPush(at instant, on *arc) momentID {
	return f.lineage.add(at, f.current, pushOrder(f.turn, on.role, on.to)).id
}
