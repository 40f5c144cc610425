package heal

import (
	"math/bits"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/internal/kernel/routequeue"
	"github.com/valleyfree-project/valleyfree/topology"
)

// rules says how one prefix is treated. The zero value is plain BGP on a split AS.
type rules struct {
	// joined holds, for each side, those with which it shares routes: all while
	// the AS is whole, and those that it reaches if it runs iBGP through tunnels.
	joined [MaxSides]traits
	// mostTags is, for each side, through how many others it lets a route come.
	mostTags [MaxSides]int
	// silent marks a prefix that no side but its origin passes on.
	silent bool
	// specific marks a prefix that aggregating neighbours pass to no other AS.
	specific bool
	// madeByNeighbors marks an aggregate that only aggregating neighbours announce.
	madeByNeighbors bool
}

var (
	wholeAS = rules{joined: forAllSides(onAnySide)}
	// oneTag lets each side take the routes that come straight from another.
	oneTag = forAllSides(1)
)

func forAllSides[T any](value T) (all [MaxSides]T) {
	for side := range all {
		all[side] = value
	}
	return all
}

type route struct {
	rank    rank.Rank
	next    topology.Node // None at an origin, and without a route
	crosses traits        // the sides on the path, the route's holder included
}

func (r route) class() bgp.Class { return bgp.Class(r.rank.Class()) }

// A table holds every node's stable route to one prefix.
type table struct {
	*network
	rules
	routes []route
	queue  routequeue.Queue[bgp.Class]
	// fewestTags is, for each side, the least number of other sides on a route
	// that it was offered and had not tagged itself, or MaxSides if there was none.
	fewestTags [MaxSides]int
}

func newTable(net *network) *table {
	t := &table{network: net, routes: make([]route, len(net.traits))}
	t.withdraw()
	return t
}

func (t *table) has(n topology.Node) bool { return t.routes[n].rank != rank.None }

func (t *table) withdraw() {
	for n := range t.routes {
		t.routes[n] = route{rank: rank.None, next: topology.None}
	}
}

// announce computes the routes to a prefix of the given origins. Passing a route
// on makes it worse, and rules only withhold routes, so Dijkstra's algorithm
// finds the one stable state.
func (t *table) announce(r rules, origins ...topology.Node) {
	t.rules, t.fewestTags = r, forAllSides(MaxSides)
	t.withdraw()
	for _, n := range origins {
		t.routes[n].rank = rank.OfClass(bgp.Origin)
		if t.isSide(n) {
			t.routes[n].crosses = onSide(t.side(n))
		}
	}
	for _, n := range origins {
		t.advertise(n)
	}
	for turn := range t.queue.Drain() {
		if best := t.routes[turn.Node]; best.class() == turn.Class && best.rank.Hops() == turn.Hops {
			t.advertise(turn.Node)
		}
	}
}

// preferFewestTags turns the routes to a prefix into those of Tags, under which a
// side takes a route with more of its AS's tags only if it hears none with fewer.
//
// That order is not the one in which Dijkstra's algorithm settles routes. So each
// side refuses what has more tags than a limit, and the routes are computed anew
// until every limit is the fewest that its side hears. If side B hears of a
// customer of side A only from a provider that has the route from A, its limit goes
// from 0 to 1, and the second round ends it. Only sibling links can lead a route on
// from B to a third side. The rounds are bounded, since preferences that are
// not those of BGP need not have a stable state.
func (t *table) preferFewestTags(origin topology.Node) {
	for range MaxSides * MaxSides {
		r := t.rules
		for side, tags := range t.fewestTags {
			if tags < MaxSides {
				r.mostTags[side] = tags
			}
		}
		if r == t.rules {
			return
		}
		t.announce(r, origin)
	}
}

// advertise offers a node's final route to its neighbours.
func (t *table) advertise(from topology.Node) {
	held, as := t.routes[from], t.as(from)
	selective := t.isSide(from) || t.traits[from]&aggregates != 0
	tail := rank.OfPath(held.rank.Hops()+1, t.tieBreak(from))
	for role := topology.Provider; role <= topology.Customer; role++ {
		class := held.class().Export(role)
		if class == bgp.NoRoute {
			continue
		}
		offer := route{rank: rank.OfClass(class) | tail, next: from, crosses: held.crosses}
		for _, to := range t.g.ByRole(as, role) {
			if to == t.sides[0] {
				t.offerToSides(offer)
			} else if offer.rank < t.routes[to].rank && (!selective || t.tells(from, to)) {
				t.adopt(to, offer)
			}
		}
	}
}

// tells reports whether the split and the rules let a node pass its route to a
// neighbour outside the AS.
func (t *table) tells(from, to topology.Node) bool {
	if !t.isSide(from) {
		return !t.specific || t.traits[from]&aggregates == 0
	}
	silent := t.silent && t.routes[from].class() != bgp.Origin
	return t.traits[to]&onSide(t.side(from)) != 0 && !silent && (!t.madeByNeighbors || t.traits[to]&aggregates != 0)
}

// offerToSides applies loop detection to a neighbour's route, on each side that
// the neighbour is linked to.
func (t *table) offerToSides(offer route) {
	sender, tags := t.traits[offer.next], bits.OnesCount16(uint16(offer.crosses))
	if tags > 0 && sender&checksLoops != 0 {
		return
	}
	for side, n := range t.sides {
		if sender&onSide(side) == 0 || offer.crosses&onSide(side) != 0 {
			continue
		}
		t.fewestTags[side] = min(t.fewestTags[side], tags)
		if tags <= t.mostTags[side] && offer.rank < t.routes[n].rank {
			t.adopt(n, route{offer.rank, offer.next, offer.crosses | onSide(side)})
		}
	}
	for side, n := range t.sides {
		for other, via := range t.sides {
			if shared := t.routes[via]; t.joined[side]&onSide(other) != 0 && shared.rank < t.routes[n].rank {
				t.adopt(n, route{shared.rank, via, shared.crosses | onSide(side)})
			}
		}
	}
}

// adopt gives a node a better route, and queues it if it has anyone to tell.
func (t *table) adopt(n topology.Node, r route) {
	queued := t.routes[n].rank.Ties(r.rank)
	t.routes[n] = r
	if !queued && (int(n) < t.g.Core() || t.isSide(n)) {
		t.queue.Push(n, r.class(), r.rank.Hops())
	}
}

// appendPath appends the AS path of a node's route, which starts with its own AS.
func (t *table) appendPath(path []topology.Node, n topology.Node) []topology.Node {
	if !t.has(n) {
		return path
	}
	for ; n != topology.None; n = t.routes[n].next {
		path = append(path, t.as(n))
	}
	return slices.Compact(path) // joined sides count as one hop
}

// outsideRoutes counts the other ASes that have a route.
func (t *table) outsideRoutes() (count int) {
	for n := range topology.Node(t.g.Len()) {
		if t.has(n) && n != t.sides[0] {
			count++
		}
	}
	return count
}
