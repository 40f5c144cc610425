package converge

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A route is an advert that an AS has selected.
type route struct {
	advert
	arc arcID  // toward the next hop
	own pathID // the advert's path with this AS prepended; not set for a stub, which exports nothing
}

var noRoute = route{advert: newAdvert(noPath, bgp.NoRoute), arc: noArc}

func (r *route) exists() bool { return r.class() != bgp.NoRoute }

// audience returns the neighbours to which the export policy allows the route to be announced.
func (r *route) audience() audience {
	if isExportedToAll(r.class()) {
		return everyone
	}
	return downstream
}

// A session holds the last advert received and the last advert sent on one arc.
type session struct{ received, sent advert }

// A process holds the state of one BGP instance in all ASes. STAMP runs two processes, and
// the other protocols run one.
type process struct {
	*engine
	id       uint8
	best     []route   // by node
	sessions []session // by arc
	clocks   []clock   // by arc
}

// resize returns a slice of the given length, reusing the memory of s if it is large
// enough. It does not clear the elements.
func resize[T any](s []T, length int) []T { return slices.Grow(s[:0], length)[:length] }

// originate clears all routes and gives the destination its own route. The session clocks
// need no reset, because simulated time keeps increasing from run to run, so their timers
// have expired.
func (p *process) originate(with lock) {
	p.best, p.sessions, p.clocks = resize(p.best, p.graph.Len()), resize(p.sessions, len(p.arcs)), resize(p.clocks, len(p.arcs))
	clear(p.sessions)
	for _, n := range p.members {
		p.best[n] = noRoute
	}
	dest := p.scenario.Destination
	own := p.paths.add(path{head: dest, asn: p.graph.ASN(dest)})
	p.best[dest] = route{advert: newAdvert(noPath, bgp.Origin).withLock(with), arc: noArc, own: own}
}

// extend returns a new path that is the given path with n prepended.
func (p *process) extend(n topology.Node, id pathID) pathID {
	longer := p.paths[id]
	longer.broken |= p.scenario.causesOf(n, longer.head)
	if int(longer.hops) < len(longer.ending) {
		longer.ending[longer.hops] = n
	}
	longer.head, longer.asn, longer.rest, longer.hops = n, p.graph.ASN(n), id, longer.hops+1
	return p.paths.add(longer)
}

// rankOf returns an advert's rank in the selection of the best route. Withdrawals, failover
// paths, and paths that contain a known failure get rank.None.
func (p *process) rankOf(received advert, known causes) rank.Rank {
	if received == withdrawal || received.is(failover) || p.paths[received.path()].broken&known != 0 {
		return rank.None
	}
	return p.paths.rank(received)
}

// decide runs BGP's decision process (RFC 4271, section 9.1) at n after a change on one arc.
func (p *process) decide(n topology.Node, changed arcID, known causes) audience {
	best := &p.best[n]
	via, offered, held := changed, p.rankOf(p.sessions[changed].received, known), p.paths.rank(best.advert)
	isGone := changed == best.arc || p.paths[best.path()].broken&known != 0
	switch {
	case isGone && offered > held:
		via = p.scan(n, known)
	case !isGone && offered >= held:
		return unchanged
	}
	return p.adopt(n, via)
}

// adopt sets n's best route to the one received on the arc via, or to no route if via is
// noArc. It returns the neighbours that may need an update.
func (p *process) adopt(n topology.Node, via arcID) audience {
	best := &p.best[n]
	before := best.audience()
	if via == noArc {
		*best = noRoute
		return before
	}
	*best = route{advert: p.sessions[via].received, arc: via}
	if !p.isStub(n) {
		best.own = p.extend(n, best.path())
	}
	return max(before, best.audience())
}

// scan returns the arc on which n has received its best route, or noArc if it has no usable route.
func (p *process) scan(n topology.Node, known causes) arcID {
	via, top := noArc, rank.None
	first, end := p.arcsTo(n, everyone)
	for i, s := range p.sessions[first:end] {
		if s.received == withdrawal {
			continue
		}
		if r := p.rankOf(s.received, known); r < top {
			via, top = first+arcID(i), r
		}
	}
	return via
}

// export returns the advert that plain BGP sends from n on an arc.
func (p *process) export(n topology.Node, to arcID) advert {
	best, link := &p.best[n], &p.arcs[to]
	offer := best.toward(link.role)
	if offer == withdrawal {
		return withdrawal
	}
	if mayBeOnPath := !p.isStub(link.to) || link.to == p.scenario.Destination; mayBeOnPath && p.paths.contains(best.path(), link.to) {
		return withdrawal
	}
	return offer
}

// toward returns the advert that the export policy allows for neighbours of the given role,
// which may be a withdrawal.
func (r *route) toward(role topology.Role) advert {
	class := r.class().Export(role)
	if class == bgp.NoRoute {
		return withdrawal
	}
	offer := newAdvert(r.own, class) | r.advert&viaSibling
	if role == topology.Sibling {
		offer |= viaSibling
	}
	return offer
}

// offers caches an AS's adverts for its peers and customers. A large AS has thousands of
// them, and the cache avoids a call of protocol.offer for each.
type offers struct {
	byRole [topology.Customer + 1]advert
	onPath uint64 // see paths.filter
}

func (p *process) offersOf(n topology.Node) offers {
	best := &p.best[n]
	o := offers{onPath: p.paths.filter(best.path())}
	o.byRole[topology.Peer], o.byRole[topology.Customer] = best.toward(topology.Peer), best.toward(topology.Customer)
	return o
}

// common returns the cached advert for an arc. It returns withdrawal if the cache does not
// apply, and the caller must then call protocol.offer.
func (o *offers) common(link *arc) advert {
	if o.onPath>>(uint(link.to)%64)&1 != 0 {
		return withdrawal
	}
	return o.byRole[link.role]
}

// announce sends n's current adverts to the given neighbours, wherever they differ from the last ones
// sent.
func (p *process) announce(n topology.Node, who audience) {
	if p.followers != nil && who >= downstream {
		p.followers.recordRoute(p, n)
	}
	first, end := p.arcsTo(n, who)
	if first == end {
		return
	}
	offers, failureInfo := p.offersOf(n), p.protocol.failureInfo(p, n)
	for a := first; a < end; a++ {
		if offer := offers.common(&p.arcs[a]); offer != withdrawal {
			p.send(n, a, offer, failureInfo)
		} else {
			p.updateNeighbor(n, a)
		}
	}
}

// updateNeighbor sends n's current advert on one arc, if it differs from the last one sent.
func (p *process) updateNeighbor(n topology.Node, to arcID) {
	if offer := p.protocol.offer(p, n, to); offer != p.sessions[to].sent {
		p.send(n, to, offer, p.protocol.failureInfo(p, n))
	}
}

// send sends an advert unless it equals the last one sent on the arc. If the advert has
// to wait for the MRAI timer, send schedules a retry for when the timer expires.
func (p *process) send(n topology.Node, to arcID, offer advert, failureInfo causes) {
	link, sent := &p.arcs[to], p.sessions[to].sent
	if link.down || offer == sent || p.paths.same(offer, sent) {
		return
	}
	c, now := &p.clocks[to], p.queue.now
	withdraws := offer == withdrawal || offer.is(failover) && sent != withdrawal && !sent.is(failover)
	if due := p.due(c, now, sessionID{n, link.to, p.id}); now < due && (!withdraws || p.delaysWithdrawals) {
		if !link.waiting[p.id] {
			link.waiting[p.id] = true
			p.push(&event{at: due, node: n, arc: to, process: p.id, isTimer: true}, link)
		}
		return
	}
	p.sessions[to].sent = offer
	p.updates++
	c.send(now, &p.timers, p.rng.Uint64())
	p.push(&event{at: c.arrival, node: link.to, arc: link.back, process: p.id, advert: offer, failureInfo: failureInfo}, link)
}

// publish stores an advert at both ends of a session without simulating an update. It is
// used to build the initial stable state.
func (p *process) publish(to arcID, offer advert) {
	p.sessions[to].sent, p.sessions[p.arcs[to].back].received = offer, offer
}
