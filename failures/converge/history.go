package converge

import (
	"math/rand/v2"

	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Under BGP and STAMP, only a few ASes need to be simulated with the event queue.
//
// The leaders are the destination, the ends of the scenario's links, the ends of sibling
// and backup links, and all direct and indirect providers of these. There are usually a few
// hundred. Every other AS is a follower. A follower never has a customer route, so it only
// announces routes to its customers, which are followers too. So a follower never affects a
// leader's updates or packets.
//
// The engine therefore simulates the leaders alone, and records a history for each: the
// routes that it announced, and the fate of the packets sent to it, over time. The
// followers are then processed one at a time, providers before customers. Each follower's
// history is computed from those of its providers and of its peers that are leaders, with
// the same timers and the same order of events as in the engine.
//
// For example, the destination AS 9 and AS 5 are both customers of ASes 3 and 4, and the
// link 9-3 fails. The history of AS 3 says that it withdraws its route and drops packets
// from 0 ms. The history of AS 4 has no changes. AS 5 receives the withdrawal one delay
// later, say at 12 ms, and switches to AS 4. So its packets were dropped for 12 ms.

// A history records an AS's announcements, and the fate of the packets sent to it, over
// time. Followers are simulated from the histories of their neighbours. Each list is in
// event order, and starts with the state at the time of the failure or repair.
type history struct {
	routes [2][]announcement // by process
	fates  []fateChange
	losing uint8 // a bitmask of the packet modes in which a packet is lost at some time
}

// addFates appends a change of packet fates. If the previous change is at the same moment, it is
// replaced.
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

// An announcement records the route that one process of an AS had at a moment when it
// updated its neighbours.
type announcement struct {
	moment
	path       fingerprint
	rank       rank.Rank // the rank that a customer gives the route, without the class bits
	sequence   int32
	toPeers    bool // the route is exported to peers: it is a customer route or the destination's own
	isUnstable bool
}

// A fingerprint is a hash of an AS path, or 0 for no path. It is only used to compare a
// session's new path with the previous one, so the risk of a 64-bit collision is
// negligible.
type fingerprint uint64

func (f fingerprint) after(n topology.Node) fingerprint {
	x := (f ^ fingerprint(n)<<1) * 0x9e3779b97f4a7c15
	return (x^x>>32)*0xbf58476d1ce4e5b9 | 1
}

// A fateChange gives, for each [mode], the [fate] of a packet that reaches an AS from
// this moment until the next change.
type fateChange struct {
	moment
	fates [maxModes]fate
}

// A processSelector is a protocol whose forwarding only consists of choosing a process and
// using its best route. Only such protocols can be simulated with followers.
type processSelector interface {
	// selectProcess returns the process whose route is used for a packet in mode m, given
	// the health of each process. It also returns the packet's mode at the next hop.
	selectProcess(m mode, h [2]health) (uint8, mode)
}

// followers simulates the ASes that are not in the engine's network, without an event queue.
type followers struct {
	e           *engine
	histories   []history    // by node for the core; the last entry is for the destination if it is a stub
	views       [2][2][]view // indexed by process, then by neighborKind, and then like histories
	digests     []digest     // by node
	outcomes    []outcome    // by node
	rng         rand.PCG
	selections  [stable + 1][stable + 1][maxModes]selection // the results of selectProcess, by the health of each process and the mode
	modes       mode
	sourceModes uint8 // a bitmask of the modes in which a packet may leave its source
	rounds      int   // the number of calls of follow since reset

	lineage  lineage
	start    moment // when the current convergence phase began
	current  moment // the event that the engine is handling
	sequence int32  // the sequence number of the engine's latest announcement

	peers leaderPeers
	follower
}

// A selection is a result of selectProcess.
type selection struct {
	process uint8
	mode    uint8
}

// An outcome is the result of a simulation for one follower.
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

// reset prepares for the engine's scenario and protocol, and seeds the followers' delays.
func (f *followers) reset(high, low uint64) {
	e := f.e
	f.rng.Seed(high, low)
	f.modes, f.sourceModes, f.rounds = e.protocol.modes(), 0, 0
	for blue := range stable + 1 {
		for red := range stable + 1 {
			for m := range f.modes {
				process, next := e.protocol.(processSelector).selectProcess(m, [2]health{blue, red})
				f.selections[blue][red][m] = selection{process, uint8(next)}
			}
			f.sourceModes |= 1 << f.selections[blue][red][atSource].mode
		}
	}
}

// historyOf returns the history of an AS for which hasHistory is true.
func (f *followers) historyOf(n topology.Node) *history { return &f.histories[min(n, f.e.core)] }

func (f *followers) hasHistory(n topology.Node) bool {
	return !f.e.isStub(n) || n == f.e.scenario.Destination
}

// begin resets the history of each leader to a single entry with its stable state.
func (f *followers) begin() {
	e := f.e
	f.lineage, f.sequence = f.lineage[:0], 0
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
			e.plane.track(at)
			first.fates[m] = e.plane.states[at].fate
		}
		h.fates, h.losing = h.fates[:0], 0
		h.addFates(first, f.modes)
	}
}

// recordRoute appends a leader's current route to its history, just before the leader announces it.
func (f *followers) recordRoute(p *process, n topology.Node) {
	f.sequence++
	if !f.hasHistory(n) {
		return
	}
	a := announcement{moment: f.current, sequence: f.sequence, isUnstable: p.protocol.failureInfo(p, n) != 0}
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

// recordFates appends to the leaders' histories the packet fates that the last call of
// plane.evaluate changed.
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

// recordPush adds to the lineage an event that a leader schedules on an arc, and returns the event's ID.
func (f *followers) recordPush(at instant, on *arc) momentID {
	return f.lineage.add(at, f.current, pushOrder(f.sequence, on.role, on.to)).id
}
