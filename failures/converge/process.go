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
	own pathID // the advert's path with the AS in front; a stub has no use for it
}

var noRoute = route{advert: newAdvert(noPath, bgp.NoRoute), arc: noArc}

func (r *route) exists() bool { return r.class() != bgp.NoRoute }

// audience returns the neighbours to which policy lets the route go.
func (r *route) audience() audience {
	if isExportedToAll(r.class()) {
		return everyone
	}
	return below
}

// A session holds what one end of a link has last heard and said.
type session struct{ heard, sent advert }

// A process is one BGP process in every AS. STAMP runs two.
type process struct {
	*engine
	id       uint8
	best     []route   // by node
	sessions []session // by arc
	clocks   []clock   // by arc
}

// resize returns a slice of some length, in the same memory if that suffices.
func resize[T any](s []T, length int) []T { return slices.Grow(s[:0], length)[:length] }

// originate forgets all routes but the destination's own. The clocks stay:
// they have run out, as time never goes back.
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

// extend puts n in front of a path.
func (p *process) extend(n topology.Node, id pathID) pathID {
	longer := p.paths[id]
	longer.broken |= p.scenario.causesOf(n, longer.head)
	if int(longer.hops) < len(longer.ending) {
		longer.ending[longer.hops] = n
	}
	longer.head, longer.asn, longer.rest, longer.hops = n, p.graph.ASN(n), id, longer.hops+1
	return p.paths.add(longer)
}

// rankOf ranks an advert as a primary route. Paths that run into a known failure
// are as good as none.
func (p *process) rankOf(heard advert, known causes) rank.Rank {
	if heard == withdrawal || heard.is(failover) || p.paths[heard.path()].broken&known != 0 {
		return rank.None
	}
	return p.paths.rank(heard)
}

// decide runs BGP's decision process (RFC 4271, section 9.1) at n after a change on one arc.
func (p *process) decide(n topology.Node, changed arcID, known causes) audience {
	best := &p.best[n]
	via, offered, held := changed, p.rankOf(p.sessions[changed].heard, known), p.paths.rank(best.advert)
	isGone := changed == best.arc || p.paths[best.path()].broken&known != 0
	switch {
	case isGone && offered > held:
		via = p.scan(n, known)
	case !isGone && offered >= held:
		return unchanged
	}
	return p.adopt(n, via)
}

// adopt gives n the route that it has heard on an arc, or none for noArc, and
// returns who must be told.
func (p *process) adopt(n topology.Node, via arcID) audience {
	best := &p.best[n]
	before := best.audience()
	if via == noArc {
		*best = noRoute
		return before
	}
	*best = route{advert: p.sessions[via].heard, arc: via}
	if !p.isStub(n) {
		best.own = p.extend(n, best.path())
	}
	return max(before, best.audience())
}

// scan returns the arc of the best route that n has heard, or noArc.
func (p *process) scan(n topology.Node, known causes) arcID {
	via, top := noArc, rank.None
	first, end := p.arcsTo(n, everyone)
	for i, s := range p.sessions[first:end] {
		if s.heard == withdrawal {
			continue
		}
		if r := p.rankOf(s.heard, known); r < top {
			via, top = first+arcID(i), r
		}
	}
	return via
}

// export returns what plain BGP tells a neighbour of n.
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

// toward returns what policy lets the neighbours of some role hear of a route.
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

// offers spares asking the protocol for each of thousands of neighbours.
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

// common returns the offer on an arc, or withdrawal if the protocol must be asked.
func (o *offers) common(link *arc) advert {
	if o.onPath>>(uint(link.to)%64)&1 != 0 {
		return withdrawal
	}
	return o.byRole[link.role]
}

// announce brings an audience of n up to date.
func (p *process) announce(n topology.Node, who audience) {
	if p.followers != nil && who >= below {
		p.followers.recordRoute(p, n)
	}
	first, end := p.arcsTo(n, who)
	if first == end {
		return
	}
	offers, news := p.offersOf(n), p.protocol.news(p, n)
	for a := first; a < end; a++ {
		if offer := offers.common(&p.arcs[a]); offer != withdrawal {
			p.send(n, a, offer, news)
		} else {
			p.tell(n, a)
		}
	}
}

// tell brings one neighbour of n up to date.
func (p *process) tell(n topology.Node, to arcID) {
	if offer := p.protocol.offer(p, n, to); offer != p.sessions[to].sent {
		p.send(n, to, offer, p.protocol.news(p, n))
	}
}

// send sends an offer if it says something new, or waits for the MRAI.
func (p *process) send(n topology.Node, to arcID, offer advert, news causes) {
	link, sent := &p.arcs[to], p.sessions[to].sent
	if link.down || offer == sent || p.paths.same(offer, sent) {
		return
	}
	c, now := &p.clocks[to], p.queue.now
	withdraws := offer == withdrawal || offer.is(failover) && sent != withdrawal && !sent.is(failover)
	if now < c.ready && !withdraws {
		if !link.waiting[p.id] {
			link.waiting[p.id] = true
			p.push(&event{at: c.ready, node: n, arc: to, process: p.id, isTimer: true}, link)
		}
		return
	}
	p.sessions[to].sent = offer
	p.updates++
	c.send(now, &p.timers, p.rng.Uint64())
	p.push(&event{at: c.arrival, node: link.to, arc: link.back, process: p.id, advert: offer, news: news}, link)
}

// publish puts an offer in place, as if sent long ago.
func (p *process) publish(to arcID, offer advert) {
	p.sessions[to].sent, p.sessions[p.arcs[to].back].heard = offer, offer
}
