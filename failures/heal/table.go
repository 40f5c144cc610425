package heal

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/topology"
)

// rules says how one prefix is treated. The zero value is plain BGP on a split AS.
type rules struct {
	// joined is set while the sides share routes: the AS is whole, or runs iBGP
	// through the tunnel.
	joined bool
	// acceptsOwnAS is set for a side that takes routes through the other.
	acceptsOwnAS [2]bool
	// silent is set for a side that passes the route to no one.
	silent [2]bool
	// specific marks a prefix that aggregating neighbours pass to no other AS.
	specific bool
	// madeByNeighbors marks an aggregate that only aggregating neighbours announce.
	madeByNeighbors bool
}

// rank orders routes, best first: by class, hops, the next hop's ASN and its side.
type rank uint64

const (
	classShift      = 61
	hopsShift       = 33
	unranked   rank = rank(bgp.NoRoute) << classShift
)

func (r rank) class() bgp.Class { return bgp.Class(r >> classShift) }
func (r rank) hops() int        { return int(r & (1<<classShift - 1) >> hopsShift) }

type route struct {
	rank    rank
	next    topology.Node // None at an origin, and without a route
	crosses traits        // the sides on the path, the route's holder included
}

// A table holds every node's stable route to one prefix.
type table struct {
	*network
	rules
	routes []route
	queue  [bgp.NoRoute][][]topology.Node // nodes to settle, by class and hops
}

func newTable(net *network) *table {
	t := &table{network: net, routes: make([]route, len(net.traits))}
	t.withdraw()
	return t
}

func (t *table) has(n topology.Node) bool { return t.routes[n].rank != unranked }

func (t *table) withdraw() {
	for n := range t.routes {
		t.routes[n] = route{rank: unranked, next: topology.None}
	}
}

// announce computes the routes to a prefix of the given origins. Passing a route
// on makes it worse, and rules only withhold routes, so Dijkstra's algorithm
// finds the one stable state.
func (t *table) announce(r rules, origins ...topology.Node) {
	t.rules = r
	t.withdraw()
	for _, n := range origins {
		t.routes[n].rank = rank(bgp.Origin)
		if t.isSide(n) {
			t.routes[n].crosses = onSide(t.side(n))
		}
	}
	for _, n := range origins {
		t.advertise(n)
	}
	for class := bgp.ViaCustomer; class < bgp.NoRoute; class++ {
		for hops := 1; hops < len(t.queue[class]); hops++ {
			for _, n := range t.queue[class][hops] {
				if best := t.routes[n].rank; best.class() == class && best.hops() == hops {
					t.advertise(n)
				}
			}
			t.queue[class][hops] = t.queue[class][hops][:0]
		}
	}
}

// advertise offers a node's final route to its neighbours.
func (t *table) advertise(from topology.Node) {
	held, as := t.routes[from], t.as(from)
	selective := t.isSide(from) || t.traits[from]&aggregates != 0
	tail := rank(held.rank.hops()+1)<<hopsShift | rank(t.g.ASN(as))<<1 | rank(t.side(from))
	for role := topology.Provider; role <= topology.Customer; role++ {
		class := held.rank.class().Export(role)
		if class == bgp.NoRoute {
			continue
		}
		offer := route{rank: rank(class)<<classShift | tail, next: from, crosses: held.crosses}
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
	side := t.side(from)
	return t.traits[to]&onSide(side) != 0 && !t.silent[side] && (!t.madeByNeighbors || t.traits[to]&aggregates != 0)
}

// offerToSides applies loop detection to a neighbour's route, on each side that
// the neighbour is linked to.
func (t *table) offerToSides(offer route) {
	sender := t.traits[offer.next]
	for side, n := range t.sides {
		loops := offer.crosses != 0 && (offer.crosses&onSide(side) != 0 || !t.acceptsOwnAS[side] || sender&checksLoops != 0)
		if sender&onSide(side) != 0 && !loops && offer.rank < t.routes[n].rank {
			t.adopt(n, route{offer.rank, offer.next, offer.crosses | onSide(side)})
		}
	}
	for side, n := range t.sides {
		other := t.sides[1-side]
		if shared := t.routes[other]; t.joined && shared.rank < t.routes[n].rank {
			t.adopt(n, route{shared.rank, other, onEitherSide})
		}
	}
}

// adopt gives a node a better route, and queues it if it has anyone to tell.
func (t *table) adopt(n topology.Node, r route) {
	queued := t.routes[n].rank>>hopsShift == r.rank>>hopsShift
	t.routes[n] = r
	if queued || int(n) >= t.g.Core() && !t.isSide(n) {
		return
	}
	class, hops := r.rank.class(), r.rank.hops()
	for len(t.queue[class]) <= hops {
		t.queue[class] = append(t.queue[class], nil)
	}
	t.queue[class][hops] = append(t.queue[class][hops], n)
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
