package sweep

import (
	"math"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/internal/kernel/routequeue"
	"github.com/valleyfree-project/valleyfree/topology"
)

// This file computes BGP's routes after a failure from the routes before it.
//
// A route is broken if its next hop is across a failed link. First the broken routes are
// withdrawn, along with all routes that were learned from them. Each AS that has lost its
// route then takes the best route offered by its unaffected neighbours, and Dijkstra's
// algorithm continues from there.
//
// A failure never improves the class of a route, and never shortens a customer or peer
// route. But it can shorten a provider route, and so change the route of an AS that never
// used the failed link. For example, AS 1 reaches AS 9 through its peer 2 in three hops,
// although its provider 3 has a route of one hop. AS 1's customer 4 uses a route of three
// hops through another provider. When the link 1-2 fails, AS 1 switches to the two-hop
// route through 3, and AS 4 switches to AS 1 if that is the provider with the lower ASN.
// Also, if AS 4 keeps its provider but that provider moves to another path of the same
// length, AS 4's path changes too. For this reason a provider's new offer also counts as a
// change if it merely equals the current route.
//
// To find out which ASes have changed, only a few of the new routes are needed: the routes
// that fall to a worse class, because those may become shorter, and the routes that could
// replace them. An AS that has lost a provider route cannot be the first to get a shorter
// route. Neither can an AS that has lost one peer route but has another. Such an AS does
// not search for a new route, and is only given offers that are shorter than its old
// route.

// repair holds the routes that the active failures have changed.
type repair struct {
	before *bgpRoutes
	after  routeLists // the new routes, in the changed lanes only; an AS has at most one for each lane
	batch  *laneBatch
	// findAll makes every changed AS compute its new route, which is needed to count
	// withdrawals.
	findAll bool

	// These are indexed by core node. changed has the lanes in which the AS's path has
	// changed, seeking those in which its new route must be computed, and settled those in
	// which its new route is final.
	changed, seeking, settled []lanes
	changedNodes              []topology.Node // the nodes whose changed mask is not zero

	unpropagated []lanes // by core node: lanes withdrawn here, but not yet from the ASes that route through it
	pending      []topology.Node
	queue        routequeue.Queue[bgp.Class]
}

func newRepair(before *bgpRoutes, batch *laneBatch, findAll bool) *repair {
	core := before.g.Core()
	return &repair{
		before: before, after: newRouteLists(core), batch: batch, findAll: findAll,
		changed: make([]lanes, core), seeking: make([]lanes, core), settled: make([]lanes, core), unpropagated: make([]lanes, core),
	}
}

// restore discards all changes, which leaves the routes of the intact graph.
func (r *repair) restore() {
	for _, n := range r.changedNodes {
		r.changed[n], r.seeking[n], r.settled[n], r.unpropagated[n], r.after.newest[n] = 0, 0, 0, 0, 0
	}
	r.changedNodes, r.pending, r.after.routes = r.changedNodes[:0], r.pending[:0], r.after.routes[:1]
}

func (r *repair) change(n topology.Node, in lanes) {
	if r.changed[n] == 0 {
		r.changedNodes = append(r.changedNodes, n)
	}
	r.changed[n] |= in
}

// withdraw removes the broken routes in the given lanes, and all routes that were learned
// from them. If that changes more than limit ASes, it restores all routes and returns
// false.
func (r *repair) withdraw(brokenRoutes []route, in lanes, limit int) bool {
	r.withdrawEach(brokenRoutes, in)
	for i := 0; i < len(r.pending); i++ { //nolint:intrange // the list grows
		n := r.pending[i]
		gone := r.unpropagated[n]
		r.unpropagated[n] = 0
		for j := r.before.newestChildRange[n]; j != 0; j = r.before.childRanges[j].older {
			if g := &r.before.childRanges[j]; g.lanes&gone != 0 {
				r.withdrawEach(r.before.routes[g.start:g.end], gone)
			}
		}
		if len(r.changedNodes) > limit {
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
		if r.unpropagated[n] == 0 && r.before.newestChildRange[n] != 0 {
			r.pending = append(r.pending, n)
		}
		r.unpropagated[n] |= gone
		r.change(n, gone)
	}
}

// mustSeek returns the lanes in which n's new route must be computed, whether or not
// another AS needs it as a replacement.
func (r *repair) mustSeek(n topology.Node) lanes {
	b, changed := r.before, r.changed[n]
	if r.findAll || b.cycles.has(n) {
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
			falling &^= offered &^ r.changed[peer] &^ r.batch.severed(n, peer, offered)
		}
	}
	return falling | changed&b.viaCustomer[n]
}

// reroute computes the new routes after the old ones have been withdrawn.
func (r *repair) reroute() {
	for _, n := range r.changedNodes {
		r.seek(n, r.mustSeek(n))
	}
	if len(r.after.routes) == 1 {
		return
	}
	for turn := range r.queue.Drain() {
		var due lanes
		for i := r.after.newest[turn.Node]; i != 0; i = r.after.routes[i].older {
			if held := &r.after.routes[i]; held.class() == turn.Class && held.Hops() == turn.Hops {
				due |= held.lanes &^ r.settled[turn.Node]
			}
		}
		if due != 0 {
			r.settled[turn.Node] |= due
			r.advertise(turn, due)
		}
	}
}

// seek gives n, in the given lanes, the best routes offered by its unchanged neighbours.
// It skips neighbours that could only offer a better class than n had, since a failure
// cannot improve the class, and stops at the first class that has an offer. If n needs a
// provider route, seek also runs for those of n's providers that have changed.
func (r *repair) seek(n topology.Node, in lanes) {
	b, open := r.before, in&^r.seeking[n]
	if open == 0 {
		return
	}
	r.seeking[n] |= open
	r.ask(n, topology.Sibling, open)
	open &^= r.ask(n, topology.Customer, open&b.viaCustomer[n])
	for in := open & b.peerOfStub[n]; in != 0; in &= in - 1 {
		stub, lane := r.batch.dsts[firstLane(in)].at[0], in&-in
		if r.batch.severed(n, stub, lane) == 0 {
			r.consider(n, rank.New(bgp.ViaPeer, 1, b.asnOrder[stub]), lane)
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

// ask considers the unchanged routes of n's neighbours of the given role as new routes for
// n. It returns those of the given lanes in which at least one such neighbour offers a
// route.
func (r *repair) ask(n topology.Node, role topology.Role, in lanes) lanes {
	if in == 0 {
		return 0
	}
	b, mine := r.before, role.Reverse()
	holders, newest := b.routed, b.newest
	if !getsAllRoutes[mine] {
		holders, newest = b.viaCustomer, b.newestExport
	}
	var offered lanes
	for _, from := range b.core.of(n, role) {
		usable := in & holders[from]
		if usable == 0 {
			continue
		}
		usable &^= r.changed[from]
		usable &^= r.batch.severed(n, from, usable)
		offered |= usable
		for i := newest[from]; usable != 0; i = b.routes[i].older {
			if held := &b.routes[i]; held.lanes&usable != 0 {
				r.consider(n, rank.New(held.class().Export(mine), held.Hops()+1, b.asnOrder[from]), held.lanes&usable)
				usable &^= held.lanes
			}
		}
	}
	return offered
}

// consider gives n a route of rank p in those of the given lanes in which n has no route
// that is at least as good.
func (r *repair) consider(n topology.Node, p rank.Rank, in lanes) {
	for i := r.after.newest[n]; i != 0; i = r.after.routes[i].older {
		held := &r.after.routes[i]
		if held.Rank > p {
			held.lanes &^= in
			continue
		}
		in &^= held.lanes
		if in == 0 {
			return
		}
	}
	r.after.push(n, p, in)
	r.queue.Push(n, bgp.Class(p.Class()), p.Hops())
}

// advertise offers a newly settled route to the neighbours of its AS.
func (r *repair) advertise(turn routequeue.Turn[bgp.Class], in lanes) {
	b := r.before
	for role := range topology.Role(roles) {
		class := turn.Class.Export(role)
		if class == bgp.NoRoute {
			continue
		}
		p := rank.New(class, turn.Hops+1, b.asnOrder[turn.Node])
		for _, to := range b.core.of(turn.Node, role) {
			taken := in & r.seeking[to] &^ r.settled[to]
			if others := in &^ r.seeking[to]; class == bgp.ViaProvider && others&^b.viaPeer[to] != 0 {
				others &^= b.viaPeer[to]
				taken |= r.matchesOrBeats(to, p, others&^r.changed[to])
				// An AS that has changed already needs only offers that are shorter than its old route.
				taken |= r.matchesOrBeats(to, rank.New(class, turn.Hops+2, uint32(0)), others&r.changed[to])
			}
			if taken != 0 {
				r.receive(to, p, taken&^r.batch.severed(turn.Node, to, taken))
			}
		}
	}
}

// matchesOrBeats returns those of the given lanes in which an offer is at least as good as
// the route that n has in the intact graph.
func (r *repair) matchesOrBeats(n topology.Node, offer rank.Rank, in lanes) lanes {
	var won lanes
	routes := r.before.routes
	for i := r.before.newest[n]; won != in && i != 0 && routes[i].Rank >= offer; i = routes[i].older {
		won |= routes[i].lanes & in
	}
	return won
}

func (r *repair) receive(n topology.Node, p rank.Rank, in lanes) {
	if in == 0 {
		return
	}
	r.change(n, in)
	if r.findAll || r.seeking[n] != 0 || r.before.relays.Has(n) {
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

// appendPath appends the ASes that follow n on its route in a lane, before or after the
// failure, and also returns the route's class. It may omit the end of a long path, but
// always includes every neighbour of n that is on the path.
func (r *repair) appendPath(path []topology.Node, n topology.Node, lane int, after bool) ([]topology.Node, bgp.Class) {
	held := r.routeOf(n, lane, after)
	if held.lanes == 0 {
		return path, bgp.NoRoute
	}
	class, steps := held.class(), held.Hops()
	if steps > longPath && steps > r.before.g.Degree(n) {
		steps -= r.fewestHopsAround(n, lane, after)
	}
	for ; steps > 0; steps-- {
		next := r.before.byASN[held.Next()]
		path = append(path, next)
		if steps > 1 {
			held = r.routeOf(next, lane, after)
		}
	}
	return path, class
}

// longPath is the number of hops above which appendPath tries to stop early. It affects only speed.
const longPath = 4

// fewestHopsAround returns the length of the shortest route that any neighbour of n has in
// a lane. An AS on n's path whose own route is shorter than this cannot be a neighbour of
// n.
func (r *repair) fewestHopsAround(n topology.Node, lane int, after bool) int {
	fewest := math.MaxInt
	for _, neighbor := range r.before.g.Neighbors(n) {
		if neighbor == r.batch.dsts[lane].at[0] {
			return 0
		}
		if int(neighbor) < r.before.g.Core() {
			if held := r.routeOf(neighbor, lane, after); held.lanes != 0 {
				fewest = min(fewest, held.Hops())
			}
		}
	}
	return fewest
}
