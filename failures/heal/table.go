package heal

import (
	"math/bits"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/internal/kernel/routequeue"
	"github.com/valleyfree-project/valleyfree/topology"
)

// rules says how the split AS and its neighbours treat one prefix. The zero value is
// plain BGP after the split.
type rules struct {
	// joined holds, for each side, the set of sides whose routes it learns over iBGP.
	// Before the split, that is all sides. With iBGP through tunnels, it is the sides
	// that the tunnels lead to.
	joined [MaxSides]traits
	// maxTags is, for each side, the maximum number of other sides that a route may have
	// passed through for the side to accept it.
	maxTags [MaxSides]int
	// originOnly is set if only the side that originates the prefix advertises it.
	originOnly bool
	// specific is set for a prefix that is more specific than the aggregate. Aggregating
	// neighbours advertise such a prefix only to the split AS.
	specific bool
	// madeByNeighbors is set for the aggregate that aggregating neighbours create. It is
	// modelled as a prefix that the sides advertise only to those neighbours.
	madeByNeighbors bool
}

var (
	wholeAS = rules{joined: forAllSides(onAnySide)}
	// oneTag is the maxTags with which a side accepts routes that have passed through at
	// most one other side.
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
	crosses traits        // the sides on the path, including the node that holds the route
}

func (r route) class() bgp.Class { return bgp.Class(r.rank.Class()) }

// A table holds every node's stable route to one prefix.
type table struct {
	*network
	rules
	routes []route
	queue  routequeue.Queue[bgp.Class]
	// fewestTags is, for each side, the fewest tags on any route that the side was
	// offered, ignoring routes with its own tag. It is MaxSides if the side was offered
	// no such route.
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

// announce computes the routes to a prefix that the given nodes originate. A route gets
// worse with every hop, and the rules only filter routes, so Dijkstra's algorithm finds
// the unique stable state.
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
	t.completeStubs()
}

// completeStubs derives the rest of each stub's route from its rank.
func (t *table) completeStubs() {
	for n := topology.Node(t.g.Core()); int(n) < t.g.Len(); n++ {
		if r := &t.routes[n]; r.rank != rank.None && r.class() != bgp.Origin && n != t.sides[0] {
			r.next = t.byTieBreak(r.rank.Next())
			r.crosses = t.routes[r.next].crosses
		}
	}
}

// preferFewestTags recomputes the table under the preference of Tags: a side chooses
// among the routes with the fewest tags, and only then applies BGP's ranking.
//
// Dijkstra's algorithm cannot apply that preference directly, because it settles routes
// in BGP's order. Instead, each side rejects routes with more tags than its limit, and
// the routes are recomputed until each side's limit equals the fewest tags that the
// side is offered.
//
// For example, suppose that side B is offered a route to a customer of side A only by a
// provider that learned it from A. B's limit rises from 0 to 1, and the second round
// changes nothing more. Only sibling links can carry such a route from B on to a third
// side. The number of rounds is limited, because preferences other than BGP's need not
// have a stable state.
func (t *table) preferFewestTags(origin topology.Node) {
	for range MaxSides * MaxSides {
		r := t.rules
		for side, tags := range t.fewestTags {
			if tags < MaxSides {
				r.maxTags[side] = tags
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
	isRemote := !t.isSide(from) && t.traits[from] == 0
	tail := rank.OfPath(held.rank.Hops()+1, t.tieBreak(from))
	for role := topology.Provider; role <= topology.Customer; role++ {
		class := held.class().Export(role)
		if class == bgp.NoRoute {
			continue
		}
		offer := route{rank: rank.OfClass(class) | tail, next: from, crosses: held.crosses}
		neighbors := t.g.ByRole(as, role)
		if isRemote {
			t.offerToAll(offer, neighbors)
			continue
		}
		for _, to := range neighbors {
			if to == t.sides[0] {
				t.offerToSides(offer)
			} else if offer.rank < t.routes[to].rank && (!selective || t.advertises(from, to)) {
				t.adopt(to, offer)
			}
		}
	}
}

// offerToAll offers a route to neighbours, none of which may be the split AS. A stub only
// keeps the better rank, which needs no branch; see completeStubs.
func (t *table) offerToAll(offer route, neighbors []topology.Node) {
	routes, core := t.routes, topology.Node(t.g.Core())
	for ; len(neighbors) > 0 && neighbors[0] < core; neighbors = neighbors[1:] {
		if offer.rank < routes[neighbors[0]].rank {
			t.adopt(neighbors[0], offer)
		}
	}
	for _, stub := range neighbors {
		routes[stub].rank = min(routes[stub].rank, offer.rank)
	}
}

// advertises reports whether the split and the rules allow node from to advertise its
// route to a neighbour. The neighbour must not be the split AS.
func (t *table) advertises(from, to topology.Node) bool {
	if !t.isSide(from) {
		return !t.specific || t.traits[from]&aggregates == 0
	}
	originOnly := t.originOnly && t.routes[from].class() != bgp.Origin
	return t.traits[to]&onSide(t.side(from)) != 0 && !originOnly && (!t.madeByNeighbors || t.traits[to]&aggregates != 0)
}

// offerToSides offers a neighbour's route to each side that the neighbour is linked to,
// subject to loop detection. It then shares the sides' routes over iBGP.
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
		if tags <= t.maxTags[side] && offer.rank < t.routes[n].rank {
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

// adopt gives a node a better route, and queues the node so that it advertises the
// route. Stubs are not queued, because they do not advertise the routes that they
// learn.
func (t *table) adopt(n topology.Node, r route) {
	queued := t.routes[n].rank.Ties(r.rank)
	t.routes[n] = r
	if !queued && (int(n) < t.g.Core() || t.isSide(n)) {
		t.queue.Push(n, r.class(), r.rank.Hops())
	}
}

// appendPath appends the AS path of n's route, starting with n's own AS. It appends
// nothing if n has no route.
func (t *table) appendPath(path []topology.Node, n topology.Node) []topology.Node {
	if !t.has(n) {
		return path
	}
	for ; n != topology.None; n = t.routes[n].next {
		path = append(path, t.as(n))
	}
	return slices.Compact(path) // consecutive sides of the split AS appear once
}

// outsideRoutes counts the ASes, other than the split AS, that have a route.
func (t *table) outsideRoutes() (count int) {
	for _, r := range t.routes[:t.g.Len()] {
		if r.rank != rank.None {
			count++
		}
	}
	if t.has(t.sides[0]) {
		count--
	}
	return count
}
