package converge

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A receivedRoute is the part of an advert that a follower needs for route selection.
type receivedRoute struct {
	rank rank.Rank // rank.None for a withdrawal
	path fingerprint
}

// An arrival is an update that a follower receives.
type arrival struct {
	moment
	receivedRoute
	sender  int32
	process uint8
	isLoss  bool // the update is a withdrawal, or comes from an unstable STAMP process
}

// A neighborKind is either an AS's customers or its peers. All followers of one kind are
// sent the same routes.
type neighborKind uint8

const (
	toCustomers neighborKind = iota
	toPeers
)

func (s neighborKind) role() topology.Role {
	return [...]topology.Role{topology.Customer, topology.Peer}[s]
}

// toward returns the route that the announcement exports to customers or to peers, which
// may be a withdrawal.
func (a *announcement) toward(s neighborKind) receivedRoute {
	switch {
	case a.path != 0 && s == toCustomers:
		return receivedRoute{rank.OfClass(bgp.ViaProvider) | a.rank, a.path}
	case a.toPeers:
		return receivedRoute{rank.OfClass(bgp.ViaPeer) | a.rank, a.path}
	default:
		return receivedRoute{rank: rank.None}
	}
}

// A view is the history of one process of an AS as its customers, or its peers, see it.
type view struct {
	first         receivedRoute
	worst         rank.Rank      // the worst rank that it ever exports; rank.None if it ever exports no route
	announcements []announcement // nil if the exported route never changes
}

// A digest is a set of flags that summarise an AS's history. For most stubs, the digests of
// their neighbours show that no detailed simulation is needed.
type digest uint8

const (
	everRouted   digest = 1 << iota
	alwaysRouted        // at least one process exports a route at all times
	hasChanges
	losesPackets // packets are lost in a mode in which a source may send them
)

// summarize builds the views of n's completed history for its customers or for its peers,
// and returns their digest.
func (f *followers) summarize(n topology.Node, s neighborKind) (d digest) {
	h := f.historyOf(n)
	if len(h.fates) > 1 {
		d |= hasChanges
	}
	if h.losing&f.sourceModes != 0 {
		d |= losesPackets
	}
	for p, announcements := range h.routes[:len(f.e.running)] {
		v := view{first: announcements[0].toward(s)}
		for i := range announcements {
			received := announcements[i].toward(s)
			v.worst = max(v.worst, received.rank)
			if received.path != 0 {
				d |= everRouted
			}
			if received.path != v.first.path {
				v.announcements, d = announcements, d|hasChanges
			}
		}
		if v.worst != rank.None {
			d |= alwaysRouted
		}
		f.views[p][s][min(n, f.e.core)] = v
	}
	if s == toCustomers {
		f.digests[n] = d
	}
	return d
}

// digestOf returns the union of the digests that the given ASes have for their customers.
// It is also a safe bound for peers, which receive a subset of the same routes.
func (f *followers) digestOf(ases []topology.Node) (all digest) {
	for _, n := range ases {
		all |= f.digests[n]
	}
	return all
}

// countUpdates only counts the updates that n receives. It replaces collectUpdates for a
// stub that loses no packets whichever route it selects.
func (f *followers) countUpdates(n topology.Node) {
	f.node = n
	for p := range f.e.running {
		for s, senders := range [...][]topology.Node{toCustomers: f.e.graph.Providers(n), toPeers: f.peers.of(n)} {
			for _, sender := range senders {
				if v := &f.views[p][s][min(sender, f.e.core)]; v.announcements != nil {
					f.simulateSession(sender, v, neighborKind(s), 0, arrival{process: uint8(p)})
				}
			}
		}
	}
}

// collectUpdates makes n the current follower. It loads n's initial routes, counts all
// updates sent to n, and lists in order of arrival those that could change its best route.
func (f *followers) collectUpdates(n topology.Node) {
	providers := f.e.graph.Providers(n)
	f.node, f.senders = n, providers
	if peers := f.peers.of(n); len(peers) > 0 {
		f.joined = append(append(f.joined[:0], providers...), peers...)
		f.senders = f.joined
	}
	f.chosen, f.unstable, f.arrivals = [2]int32{noSender, noSender}, [2]bool{}, f.arrivals[:0]
	kindOf := func(sender int) neighborKind {
		if sender < len(providers) {
			return toCustomers
		}
		return toPeers
	}
	for p := range uint8(len(f.e.running)) {
		received, guaranteed := resize(f.received[p], len(f.senders)), rank.None
		for i, sender := range f.senders {
			v := &f.views[p][kindOf(i)][min(sender, f.e.core)]
			received[i], guaranteed = v.first, min(guaranteed, v.worst)
		}
		for i, sender := range f.senders {
			if v := &f.views[p][kindOf(i)][min(sender, f.e.core)]; v.announcements != nil {
				f.simulateSession(sender, v, kindOf(i), guaranteed, arrival{sender: int32(i), process: p})
			}
		}
		f.received[p], f.chosen[p] = received, bestOf(received)
	}
	if len(f.arrivals) > 1 {
		f.sortArrivals()
	}
}

func (f *followers) sortArrivals() {
	const few = 16
	all := f.arrivals
	if len(all) > few {
		slices.SortFunc(all, func(a, b arrival) int { return f.lineage.compare(a.moment, b.moment) })
		return
	}
	for i := 1; i < len(all); i++ {
		for j := i; j > 0 && f.lineage.before(all[j].moment, all[j-1].moment); j-- {
			all[j], all[j-1] = all[j-1], all[j]
		}
	}
}

func bestOf(received []receivedRoute) int32 {
	best, top := int32(noSender), rank.None
	for i := range received {
		if received[i].rank < top {
			best, top = int32(i), received[i].rank
		}
	}
	return best
}

// simulateSession computes the updates that one neighbour sends to the follower, and
// appends them to the arrivals. It applies the same delays and MRAI as [process.send].
//
// The follower always has a route whose rank is at least as good as guaranteed. An update
// whose old and new routes are both worse than that cannot change the best route, so it is
// counted but not appended.
func (f *followers) simulateSession(sender topology.Node, v *view, s neighborKind, guaranteed rank.Rank, update arrival) {
	var (
		e, announcements = f.e, v.announcements
		sent             = v.first
		latest           int // the index of the sender's current announcement
		c                clock
		timer            moment
		isWaiting        bool
	)
	for {
		var now moment
		switch hasNext := latest+1 < len(announcements); {
		case isWaiting && (!hasNext || f.lineage.before(timer, announcements[latest+1].moment)):
			now, isWaiting = timer, false
			e.events++
		case hasNext:
			latest++
			now = announcements[latest].moment
		default:
			return
		}
		a := &announcements[latest]
		offer := a.toward(s)
		if offer.path == sent.path {
			continue
		}
		switch due := e.due(&c, now.at, sessionID{sender, f.node, update.process}); {
		case now.at >= due || offer.path == 0 && !e.delaysWithdrawals:
			c.send(now.at, &e.timers, f.rng.Uint64())
			e.updates, e.events, e.last = e.updates+1, e.events+1, max(e.last, c.arrival)
			if min(sent.rank, offer.rank) <= guaranteed {
				update.moment = f.lineage.add(c.arrival, now, pushOrder(a.sequence, s.role(), f.node))
				update.receivedRoute, update.isLoss = offer, a.isUnstable || offer.path == 0
				f.arrivals = append(f.arrivals, update)
			}
			sent = offer
		case !isWaiting:
			timer, isWaiting = f.lineage.add(due, now, pushOrder(a.sequence, s.role(), f.node)), true
		}
	}
}
