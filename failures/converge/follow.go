package converge

import (
	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/topology"
)

// follower is the scratch state of the follower AS that is currently being simulated. The
// top of history.go explains the method.
type follower struct {
	node     topology.Node
	senders  []topology.Node    // the neighbours that can send it routes: its providers, then its peers that are leaders
	joined   []topology.Node    // reusable storage for senders
	received [2][]receivedRoute // by process and sender
	chosen   [2]int32           // by process: the index in senders of the best route's next hop, or noSender
	unstable [2]bool
	arrivals []arrival
	periods  []period
}

const noSender = -1

// A period is a span of time in which a follower's forwarding does not change. It starts at
// its moment, and ends when the next period starts.
type period struct {
	moment
	next   [2]topology.Node // the next hop of each process, or None
	health [2]health
}

// follow computes the histories of all followers from those of the leaders. It returns
// false if the total number of updates exceeds maxUpdates, or the run is cancelled.
func (f *followers) follow(maxUpdates int) bool {
	e := f.e
	isFirst := f.rounds == 0
	f.rounds++
	var (
		exporters []topology.Node
		all       digest
	)
	for _, n := range e.members {
		if f.hasHistory(n) {
			all |= f.summarize(n, toCustomers)
			if f.summarize(n, toPeers)&everRouted != 0 {
				exporters = append(exporters, n)
			}
		}
	}
	if all&hasChanges == 0 && !isFirst {
		return true
	}
	f.peers.list(e.graph, exporters)
	for n := range topology.Node(e.graph.Len()) {
		if e.isMember[n] {
			continue
		}
		o := &f.outcomes[n]
		if isFirst {
			*o = outcome{}
		}
		wasRouted := f.simulate(n)
		o.routedBefore = o.routedBefore || isFirst && wasRouted
		if e.updates > maxUpdates || isCancelled(e.ctx, int(n)) {
			return false
		}
	}
	return true
}

// simulate computes one follower's updates and packet loss in the current convergence
// phase. It reports whether the follower had a route when the phase began.
func (f *followers) simulate(n topology.Node) (wasRouted bool) {
	isStub, o := f.e.isStub(n), &f.outcomes[n]
	known := len(f.lineage)
	if isStub {
		above := f.digestOf(f.e.graph.Providers(n))
		switch received := above | f.digestOf(f.peers.of(n)); {
		case received&hasChanges == 0:
			o.routed = received&everRouted != 0
			return o.routed
		case received&losesPackets == 0 && above&alwaysRouted != 0: // it loses no packets, whichever route it selects
			f.countUpdates(n)
			f.lineage, o.routed = f.lineage[:known], true
			return true
		}
	}
	f.collectUpdates(n)
	wasRouted = f.isRouted()
	f.processUpdates()
	f.evaluateOwnPackets()
	o.routed = f.isRouted()
	if isStub {
		f.lineage = f.lineage[:known] // a stub sends no updates, so its events are not needed again
	} else {
		f.evaluateTransit()
		f.summarize(n, toCustomers)
	}
	return wasRouted
}

func (f *follower) isRouted() bool { return f.chosen != [2]int32{noSender, noSender} }

// processUpdates runs BGP's decision process for each update that the follower receives. It
// fills in the follower's forwarding periods and, unless the follower is a stub, records
// its announcements.
func (f *followers) processUpdates() {
	e, start := f.e, f.start
	f.periods = append(f.periods[:0], f.periodFrom(start))
	var h *history
	if !e.isStub(f.node) {
		h = f.historyOf(f.node)
		for p := range e.running {
			h.routes[p] = append(h.routes[p][:0], f.announcement(uint8(p), start))
		}
	}
	for i := range f.arrivals {
		a := &f.arrivals[i]
		if !f.decide(a) {
			continue
		}
		if h != nil {
			h.routes[a.process] = append(h.routes[a.process], f.announcement(a.process, a.moment))
		}
		if next, last := f.periodFrom(a.moment), &f.periods[len(f.periods)-1]; next.next != last.next || next.health != last.health {
			f.periods = append(f.periods, next)
		}
	}
}

// decide is the follower's version of [process.decide]. It reports whether the update
// changed the best route.
func (f *follower) decide(a *arrival) bool {
	received, chosen := f.received[a.process], &f.chosen[a.process]
	held := rank.None
	if *chosen != noSender {
		held = received[*chosen].rank
	}
	received[a.sender] = a.receivedRoute
	switch {
	case a.rank < held:
		*chosen = a.sender
	case a.sender != *chosen:
		return false
	case a.rank > held:
		*chosen = bestOf(received)
	}
	f.unstable[a.process] = f.unstable[a.process] || a.isLoss
	return true
}

func (f *followers) announcement(process uint8, at moment) announcement {
	a := announcement{moment: at, isUnstable: f.unstable[process]}
	if chosen := f.chosen[process]; chosen != noSender {
		received := f.received[process][chosen]
		a.path, a.rank = received.path.after(f.node), rank.OfPath(received.rank.Hops()+1, f.e.graph.ASN(f.node))
	}
	return a
}

func (f *follower) periodFrom(at moment) period {
	s := period{moment: at, next: [2]topology.Node{topology.None, topology.None}}
	for p, chosen := range f.chosen {
		if chosen != noSender {
			s.next[p], s.health[p] = f.senders[chosen], healthOf(true, f.unstable[p])
		}
	}
	return s
}
