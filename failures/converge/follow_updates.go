package converge

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A heardRoute is what a follower knows of an advert.
type heardRoute struct {
	rank rank.Rank // rank.None for a withdrawal
	path fingerprint
}

// An arrival is an update that comes to a follower.
type arrival struct {
	moment
	heardRoute
	sender  int32
	process uint8
	isLoss  bool // a withdrawal, or the ET attribute is 0
}

// A side is the neighbours to which a follower's sender speaks alike.
type side uint8

const (
	toCustomers side = iota
	toPeers
)

func (s side) role() topology.Role { return [...]topology.Role{topology.Customer, topology.Peer}[s] }

// toward returns what an announcement says to one side.
func (a *announcement) toward(s side) heardRoute {
	switch {
	case a.path != 0 && s == toCustomers:
		return heardRoute{rank.OfClass(bgp.ViaProvider) | a.rank, a.path}
	case a.toPeers:
		return heardRoute{rank.OfClass(bgp.ViaPeer) | a.rank, a.path}
	default:
		return heardRoute{rank: rank.None}
	}
}

// A view is one process's history as one side sees it.
type view struct {
	first heardRoute
	worst rank.Rank      // of all that it ever says
	told  []announcement // nil if it never says anything new
}

// A digest tells most stubs all that they need to know of a history.
type digest uint8

const (
	everRouted   digest = 1 << iota
	alwaysRouted        // by one process
	hasChanges
	losesPackets // in a mode in which a source may send them
)

// summarize makes the views of a finished history from one side, and returns their digest.
func (f *followers) summarize(n topology.Node, s side) (d digest) {
	h := f.historyOf(n)
	if len(h.fates) > 1 {
		d |= hasChanges
	}
	if h.losing&f.sourceModes != 0 {
		d |= losesPackets
	}
	for p, told := range h.routes[:len(f.e.running)] {
		v := view{first: told[0].toward(s)}
		for i := range told {
			heard := told[i].toward(s)
			v.worst = max(v.worst, heard.rank)
			if heard.path != 0 {
				d |= everRouted
			}
			if heard.path != v.first.path {
				v.told, d = told, d|hasChanges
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

// digestOf sums up what some ASes tell their customers. Peers hear no more than that.
func (f *followers) digestOf(ases []topology.Node) (all digest) {
	for _, n := range ases {
		all |= f.digests[n]
	}
	return all
}

// countUpdates is listen for a stub to which no update matters.
func (f *followers) countUpdates(n topology.Node) {
	f.node = n
	for p := range f.e.running {
		for s, senders := range [...][]topology.Node{toCustomers: f.e.graph.Providers(n), toPeers: f.peers.of(n)} {
			for _, sender := range senders {
				if v := &f.views[p][s][min(sender, f.e.core)]; v.told != nil {
					f.relay(v, side(s), 0, arrival{})
				}
			}
		}
	}
}

// listen makes it n's turn. It gathers n's stable routes, counts all updates to n,
// and lists in order those that may matter.
func (f *followers) listen(n topology.Node) {
	providers := f.e.graph.Providers(n)
	f.node, f.senders = n, providers
	if peers := f.peers.of(n); len(peers) > 0 {
		f.joined = append(append(f.joined[:0], providers...), peers...)
		f.senders = f.joined
	}
	f.chosen, f.unstable, f.arrivals = [2]int32{noSender, noSender}, [2]bool{}, f.arrivals[:0]
	sideOf := func(sender int) side {
		if sender < len(providers) {
			return toCustomers
		}
		return toPeers
	}
	for p := range uint8(len(f.e.running)) {
		heard, assured := resize(f.heard[p], len(f.senders)), rank.None
		for i, sender := range f.senders {
			v := &f.views[p][sideOf(i)][min(sender, f.e.core)]
			heard[i], assured = v.first, min(assured, v.worst)
		}
		for i, sender := range f.senders {
			if v := &f.views[p][sideOf(i)][min(sender, f.e.core)]; v.told != nil {
				f.relay(v, sideOf(i), assured, arrival{sender: int32(i), process: p})
			}
		}
		f.heard[p], f.chosen[p] = heard, bestOf(heard)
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

func bestOf(heard []heardRoute) int32 {
	best, top := int32(noSender), rank.None
	for i := range heard {
		if heard[i].rank < top {
			best, top = int32(i), heard[i].rank
		}
	}
	return best
}

// relay adds the arrivals that a sender's announcements lead to. It is
// [process.send] for one session, with its timer events.
//
// The follower always has a route of the assured rank or better. So an update
// that replaces one worse route by another is only counted.
func (f *followers) relay(v *view, s side, assured rank.Rank, update arrival) {
	var (
		e, told   = f.e, v.told
		sent      = v.first
		latest    int // the announcement in force
		c         clock
		timer     moment
		isWaiting bool
	)
	for {
		var now moment
		switch hasNext := latest+1 < len(told); {
		case isWaiting && (!hasNext || f.lineage.before(timer, told[latest+1].moment)):
			now, isWaiting = timer, false
			e.events++
		case hasNext:
			latest++
			now = told[latest].moment
		default:
			return
		}
		a := &told[latest]
		switch offer := a.toward(s); {
		case offer.path == sent.path:
		case now.at >= c.ready || offer.path == 0:
			c.send(now.at, &e.timers, f.rng.Uint64())
			e.updates, e.events, e.last = e.updates+1, e.events+1, max(e.last, c.arrival)
			if min(sent.rank, offer.rank) <= assured {
				update.moment = f.lineage.add(c.arrival, now, pushOrder(a.turn, s.role(), f.node))
				update.heardRoute, update.isLoss = offer, a.isUnstable || offer.path == 0
				f.arrivals = append(f.arrivals, update)
			}
			sent = offer
		case !isWaiting:
			timer, isWaiting = f.lineage.add(c.ready, now, pushOrder(a.turn, s.role(), f.node)), true
		}
	}
}
