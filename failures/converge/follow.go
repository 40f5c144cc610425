package converge

import (
	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/topology"
)

// follower is the working state of the AS whose turn it is; see [history].
type follower struct {
	node     topology.Node
	senders  []topology.Node // its providers, and then its leading peers
	joined   []topology.Node // memory for senders
	heard    [2][]heardRoute // by process and sender
	chosen   [2]int32        // by process: a sender, or noSender
	unstable [2]bool
	arrivals []arrival
	periods  []period
}

const noSender = -1

// A period is a time from which a follower's forwarding stays the same.
type period struct {
	moment
	next   [2]topology.Node // by process, or None
	health [2]health
}

// follow works out the histories of all followers from those of the leaders. It
// returns false if that takes the updates past a limit.
func (f *followers) follow(maxUpdates int) bool {
	e := f.e
	isFirst := f.rounds == 0
	f.rounds++
	var (
		speakers []topology.Node
		all      digest
	)
	for _, n := range e.members {
		if f.hasHistory(n) {
			all |= f.summarize(n, toCustomers)
			if f.summarize(n, toPeers)&everRouted != 0 {
				speakers = append(speakers, n)
			}
		}
	}
	if all&hasChanges == 0 && !isFirst {
		return true
	}
	f.peers.list(e.graph, speakers)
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

// simulate takes one follower through the round, and reports whether it began with a route.
func (f *followers) simulate(n topology.Node) (wasRouted bool) {
	isStub, o := f.e.isStub(n), &f.outcomes[n]
	known := len(f.lineage)
	if isStub {
		above := f.digestOf(f.e.graph.Providers(n))
		switch heard := above | f.digestOf(f.peers.of(n)); {
		case heard&hasChanges == 0:
			o.routed = heard&everRouted != 0
			return o.routed
		case heard&losesPackets == 0 && above&alwaysRouted != 0: // it is safe whatever it chooses
			f.countUpdates(n)
			f.lineage, o.routed = f.lineage[:known], true
			return true
		}
	}
	f.listen(n)
	wasRouted = f.isRouted()
	f.react()
	f.judgeOwnPackets()
	o.routed = f.isRouted()
	if isStub {
		f.lineage = f.lineage[:known] // its events cause no others
	} else {
		f.judgeTransit()
		f.summarize(n, toCustomers)
	}
	return wasRouted
}

func (f *follower) isRouted() bool { return f.chosen != [2]int32{noSender, noSender} }

// react runs the decision process on each arrival. It lists the periods of the
// follower's forwarding, and records what it announces.
func (f *followers) react() {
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

// decide is [process.decide]. It reports whether the route has changed.
func (f *follower) decide(a *arrival) bool {
	heard, chosen := f.heard[a.process], &f.chosen[a.process]
	held := rank.None
	if *chosen != noSender {
		held = heard[*chosen].rank
	}
	heard[a.sender] = a.heardRoute
	switch {
	case a.rank < held:
		*chosen = a.sender
	case a.sender != *chosen:
		return false
	case a.rank > held:
		*chosen = bestOf(heard)
	}
	f.unstable[a.process] = f.unstable[a.process] || a.isLoss
	return true
}

func (f *followers) announcement(process uint8, at moment) announcement {
	a := announcement{moment: at, isUnstable: f.unstable[process]}
	if chosen := f.chosen[process]; chosen != noSender {
		heard := f.heard[process][chosen]
		a.path, a.rank = heard.path.after(f.node), rank.OfPath(heard.rank.Hops()+1, f.e.graph.ASN(f.node))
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
