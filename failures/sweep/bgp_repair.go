package sweep

import (
	"math"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/routequeue"
	"github.com/valleyfree-project/valleyfree/topology"
)

// BGP's routes after a failure, from those before it.
//
// An orphan is a route whose next hop is across a failed link. First the orphans
// are withdrawn, and all routes that pass through them. Each AS that has lost its
// route then takes the best offer of the neighbours that have not, and Dijkstra's
// algorithm goes on from there.
//
// A failure never improves the class of a route, and never shortens a customer or
// peer route. But it can shorten a provider route, and so change an AS that never
// used the failed link. Say 1 reaches 9 over its peer 2 in three hops, though its
// provider 3 has a route of one hop. 1's customer 4 prefers three hops over another
// provider. When 1-2 fails, 1 falls back on 3, and wins 4 if its ASN is the lower.
// And if 4 stays with a provider that moves to a path of the same length, then 4
// has a new path too. So a provider's offer also wins where it only equals the
// route that is held.
//
// To tell who has changed, few of the new routes are needed: those that may be
// shorter than before, since they fall to a worse class, and those that such an AS
// may fall back on. An AS that has lost a provider route cannot start a shortening,
// nor can one that has lost a peer route and has another. It seeks no new route, and
// is only told of offers that are shorter than its old one.

// repair holds the routes that the failures in force have changed.
type repair struct {
	before *bgpRoutes
	after  routeLists // in the changed lanes; the lanes of an AS's routes do not overlap
	out    *outage
	// everyone makes all ASes seek their new routes, needed or not.
	everyone bool

	// By core node, the lanes in which its path has changed, those of them in which
	// it is to find a route, and those in which it has its final one.
	changed, seeking, settled []lanes
	movers                    []topology.Node // those that have changed

	unspread []lanes // by core node: withdrawn, but not yet from those behind it
	pending  []topology.Node
	queue    routequeue.Queue[bgp.Class]
}

func newRepair(before *bgpRoutes, out *outage, everyone bool) *repair {
	core := before.g.Core()
	return &repair{
		before: before, after: newRouteLists(core), out: out, everyone: everyone,
		changed: make([]lanes, core), seeking: make([]lanes, core), settled: make([]lanes, core), unspread: make([]lanes, core),
	}
}

// restore goes back to the routes of the intact graph.
func (r *repair) restore() {
	for _, n := range r.movers {
		r.changed[n], r.seeking[n], r.settled[n], r.unspread[n], r.after.newest[n] = 0, 0, 0, 0, 0
	}
	r.movers, r.pending, r.after.routes = r.movers[:0], r.pending[:0], r.after.routes[:1]
}

func (r *repair) change(n topology.Node, in lanes) {
	if r.changed[n] == 0 {
		r.movers = append(r.movers, n)
	}
	r.changed[n] |= in
}

// withdraw takes away the orphans in the given lanes, and all routes behind them.
// If that changes more ASes than limit, it restores all routes and returns false.
func (r *repair) withdraw(orphans []route, in lanes, limit int) bool {
	r.withdrawEach(orphans, in)
	for i := 0; i < len(r.pending); i++ { //nolint:intrange // the list grows
		n := r.pending[i]
		gone := r.unspread[n]
		r.unspread[n] = 0
		for j := r.before.newestGrant[n]; j != 0; j = r.before.grants[j].older {
			if g := &r.before.grants[j]; g.lanes&gone != 0 {
				r.withdrawEach(r.before.routes[g.start:g.end], gone)
			}
		}
		if len(r.movers) > limit {
			r.restore()
			return false
		}
	}
	r.pending = r.pending[:0]
	return true
}

func (r *repair) withdrawEach(routes []route, in lanes) {
	for i := range routes {
		n, gone := routes[i].node, routes[i].lanes&in
		if gone == 0 {
			continue
		}
		if r.unspread[n] == 0 && r.before.newestGrant[n] != 0 {
			r.pending = append(r.pending, n)
		}
		r.unspread[n] |= gone
		r.change(n, gone)
	}
}

// mustSeek returns the lanes in which n's new route is needed for its own sake.
func (r *repair) mustSeek(n topology.Node) lanes {
	b, changed := r.before, r.changed[n]
	if r.everyone || b.cycles.has(n) {
		return changed
	}
	falling := changed & b.viaPeer[n] &^ b.viaCustomer[n]
	if !b.relays.Has(n) {
		falling = 0
	}
	for _, peer := range b.core.of(n, topology.Peer) {
		if falling == 0 {
			break
		}
		if offered := falling & b.viaCustomer[peer]; offered != 0 {
			falling &^= offered &^ r.changed[peer] &^ r.out.severed(n, peer, offered)
		}
	}
	return falling | changed&b.viaCustomer[n]
}

// reroute finds the new routes once the old ones are withdrawn.
func (r *repair) reroute() {
	for _, n := range r.movers {
		r.seek(n, r.mustSeek(n))
	}
	if len(r.after.routes) == 1 {
		return
	}
	for turn := range r.queue.Drain() {
		var due lanes
		for i := r.after.newest[turn.Node]; i != 0; i = r.after.routes[i].older {
			if held := &r.after.routes[i]; held.class() == turn.Class && held.hops() == turn.Hops {
				due |= held.lanes &^ r.settled[turn.Node]
			}
		}
		if due != 0 {
			r.settled[turn.Node] |= due
			r.advertise(turn, due)
		}
	}
}

// seek gives n, in the given lanes, the best routes of the neighbours that have not
// changed. Those that could only improve its class are not asked, nor those of a
// worse class than one that has an offer. The providers that it may need and that
// have changed seek too.
func (r *repair) seek(n topology.Node, in lanes) {
	b, open := r.before, in&^r.seeking[n]
	if open == 0 {
		return
	}
	r.seeking[n] |= open
	r.ask(n, topology.Sibling, open)
	open &^= r.ask(n, topology.Customer, open&b.viaCustomer[n])
	for in := open & b.peerOfStub[n]; in != 0; in &= in - 1 {
		stub, lane := r.out.goals[firstLane(in)].at[0], in&-in
		if r.out.severed(n, stub, lane) == 0 {
			r.consider(n, newPreference(bgp.ViaPeer, 1, b.rank[stub]), lane)
			open &^= lane
		}
	}
	peering := open & b.viaPeer[n]
	open &^= r.ask(n, topology.Peer, peering) | r.ask(n, topology.BackupPeer, peering)
	if open == 0 {
		return
	}
	r.ask(n, topology.Provider, open)
	for _, provider := range b.core.of(n, topology.Provider) {
		r.seek(provider, open&r.changed[provider])
	}
}

// ask considers the intact routes of n's neighbours of a role, and returns those
// of the given lanes in which they offer any.
func (r *repair) ask(n topology.Node, role topology.Role, in lanes) lanes {
	if in == 0 {
		return 0
	}
	b, mine := r.before, role.Reverse()
	holders, newest := b.routed, b.newest
	if role > topology.Sibling {
		holders, newest = b.viaCustomer, b.newestExport
	}
	var offered lanes
	for _, from := range b.core.of(n, role) {
		usable := in & holders[from]
		if usable == 0 {
			continue
		}
		usable &^= r.changed[from]
		usable &^= r.out.severed(n, from, usable)
		offered |= usable
		for i := newest[from]; usable != 0; i = b.routes[i].older {
			if held := &b.routes[i]; held.lanes&usable != 0 {
				r.consider(n, newPreference(held.class().Export(mine), held.hops()+1, b.rank[from]), held.lanes&usable)
				usable &^= held.lanes
			}
		}
	}
	return offered
}

// consider gives n a route in those of the given lanes in which it has none as good.
func (r *repair) consider(n topology.Node, p preference, in lanes) {
	for i := r.after.newest[n]; i != 0; i = r.after.routes[i].older {
		held := &r.after.routes[i]
		if held.preference > p {
			held.lanes &^= in
			continue
		}
		in &^= held.lanes
		if in == 0 {
			return
		}
	}
	r.after.push(n, p, in)
	r.queue.Push(n, p.class(), p.hops())
}

// advertise offers the new route whose turn it is.
func (r *repair) advertise(turn routequeue.Turn[bgp.Class], in lanes) {
	b := r.before
	for role := range topology.Role(roles) {
		class := turn.Class.Export(role)
		if class == bgp.NoRoute {
			continue
		}
		p := newPreference(class, turn.Hops+1, b.rank[turn.Node])
		for _, to := range b.core.of(turn.Node, role) {
			taken := in & r.seeking[to] &^ r.settled[to]
			if others := in &^ r.seeking[to]; class == bgp.ViaProvider && others&^b.viaPeer[to] != 0 {
				others &^= b.viaPeer[to]
				taken |= r.yields(to, p, others&^r.changed[to]) | r.yields(to, newPreference(class, turn.Hops+2, 0), others&r.changed[to])
			}
			if taken != 0 {
				r.hear(to, p, taken&^r.out.severed(turn.Node, to, taken))
			}
		}
	}
}

// yields returns those of the given lanes in which an offer is as good as n's
// intact route, or better.
func (r *repair) yields(n topology.Node, offer preference, in lanes) lanes {
	var won lanes
	routes := r.before.routes
	for i := r.before.newest[n]; won != in && i != 0 && routes[i].preference >= offer; i = routes[i].older {
		won |= routes[i].lanes & in
	}
	return won
}

func (r *repair) hear(n topology.Node, p preference, in lanes) {
	if in == 0 {
		return
	}
	r.change(n, in)
	if r.everyone || r.seeking[n] != 0 || r.before.relays.Has(n) {
		r.seeking[n] |= in
		r.consider(n, p, in)
	}
}

func (r *repair) hasChanged(n topology.Node, lane int) bool {
	return int(n) < len(r.changed) && r.changed[n]>>lane&1 != 0
}

// routeOf returns the route of core AS n in a lane, before or after the failure.
// If n has no route, the result has no lanes.
func (r *repair) routeOf(n topology.Node, lane int, after bool) *route {
	if after && r.hasChanged(n, lane) {
		return r.after.inLane(n, lane)
	}
	return r.before.inLane(n, lane)
}

// appendPath appends the ASes that follow n on its route in a lane, before or after
// the failure, and returns the route's class. It may leave out the end of a long
// path, but includes every neighbour of n that is on the path.
func (r *repair) appendPath(path []topology.Node, n topology.Node, lane int, after bool) ([]topology.Node, bgp.Class) {
	held := r.routeOf(n, lane, after)
	if held.lanes == 0 {
		return path, bgp.NoRoute
	}
	class, steps := held.class(), held.hops()
	if steps > longPath && steps > r.before.g.Degree(n) {
		steps -= r.fewestHopsAround(n, lane, after)
	}
	for ; steps > 0; steps-- {
		next := r.before.byASN[held.rank()]
		path = append(path, next)
		if steps > 1 {
			held = r.routeOf(next, lane, after)
		}
	}
	return path, class
}

// longPath is the number of hops above which appendPath tries to stop early. It affects only speed.
const longPath = 4

// fewestHopsAround returns the length of the shortest route that a neighbour of n
// has in a lane. An AS further along n's path than that cannot be n's neighbour.
func (r *repair) fewestHopsAround(n topology.Node, lane int, after bool) int {
	fewest := math.MaxInt
	for _, neighbor := range r.before.g.Neighbors(n) {
		if neighbor == r.out.goals[lane].at[0] {
			return 0
		}
		if int(neighbor) < r.before.g.Core() {
			if held := r.routeOf(neighbor, lane, after); held.lanes != 0 {
				fewest = min(fewest, held.hops())
			}
		}
	}
	return fewest
}
