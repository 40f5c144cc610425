package converge

import (
	"github.com/valleyfree-project/valleyfree/compute/bgp"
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
	if r.class() <= bgp.ViaCustomer {
		return everyone
	}
	return below
}

// A timer is the sending state of a session.
type timer struct {
	ready   instant // when the MRAI ends
	arrival instant // of the last update
}

// A process is one BGP process in every AS. STAMP runs two.
type process struct {
	*engine
	id          uint8
	best        []route  // by node
	heard, sent []advert // by arc
	timers      []timer  // by arc
}

func newProcess(e *engine, id uint8) *process {
	return &process{
		engine: e,
		id:     id,
		best:   make([]route, e.graph.Len()),
		heard:  make([]advert, len(e.arcs)),
		sent:   make([]advert, len(e.arcs)),
		timers: make([]timer, len(e.arcs)),
	}
}

// originate forgets all routes but the destination's own. The timers stay:
// they have run out, as the clock never goes back.
func (p *process) originate(with lock) {
	clear(p.heard)
	clear(p.sent)
	for n := range p.best {
		p.best[n] = noRoute
	}
	dest := p.scenario.Destination
	own := p.paths.add(path{head: dest, asn: p.graph.ASN(dest)})
	p.best[dest] = route{advert: newAdvert(noPath, bgp.Origin).withLock(with), arc: noArc, own: own}
}

// routeVia returns n's route over an arc on which it has heard one.
func (p *process) routeVia(n topology.Node, via arcID, heard advert) route {
	r := route{advert: heard, arc: via}
	if !p.isStub(n) {
		r.own = p.extend(n, heard.path())
	}
	return r
}

// extend puts n in front of a path.
func (p *process) extend(n topology.Node, id pathID) pathID {
	rest := &p.paths[id]
	broken := rest.broken | p.scenario.causesOf(n, rest.head)
	return p.paths.add(path{head: n, asn: p.graph.ASN(n), rest: id, hops: rest.hops + 1, broken: broken})
}

// rankOn ranks what was heard on an arc. Paths that run into a known failure
// are as good as none.
func (p *process) rankOn(via arcID, known causes) rank {
	heard := p.heard[via]
	if heard == withdrawal || heard.is(failover) || p.paths[heard.path()].broken&known != 0 {
		return worstRank
	}
	return p.paths.rank(heard)
}

// decide runs BGP's decision process at n after a change on one arc.
func (p *process) decide(n topology.Node, changed arcID, known causes) audience {
	best := &p.best[n]
	via, top := changed, p.rankOn(changed, known)
	if held := p.paths.rank(best.advert); changed == best.arc || p.paths[best.path()].broken&known != 0 {
		if top > held {
			via, top = p.scan(n, known)
		}
	} else if top >= held {
		return unchanged
	}
	before := best.audience()
	if top == worstRank {
		*best = noRoute
	} else {
		*best = p.routeVia(n, via, p.heard[via])
	}
	return max(before, best.audience())
}

// scan returns the best of all that n has heard.
func (p *process) scan(n topology.Node, known causes) (arcID, rank) {
	via, top := noArc, worstRank
	for a := p.first[n]; a < p.first[n+1]; a++ {
		if p.heard[a] == withdrawal {
			continue
		}
		if r := p.rankOn(a, known); r < top {
			via, top = a, r
		}
	}
	return via, top
}

// export returns what plain BGP tells a neighbour of n.
func (p *process) export(n topology.Node, to arcID) advert {
	best, link := &p.best[n], &p.arcs[to]
	class := best.class().Export(link.role)
	mayBeOnPath := !p.isStub(link.to) || link.to == p.scenario.Destination
	if class == bgp.NoRoute || mayBeOnPath && p.paths.contains(best.path(), link.to) {
		return withdrawal
	}
	offer := newAdvert(best.own, class) | best.advert&viaSibling
	if link.role == topology.Sibling {
		offer |= viaSibling
	}
	return offer
}

// announce brings an audience of n up to date.
func (p *process) announce(n topology.Node, who audience) {
	for a, end := p.arcsTo(n, who); a < end; a++ {
		p.tell(n, a)
	}
}

// tell sends the protocol's offer on one arc if it is news, or waits for the MRAI.
func (p *process) tell(n topology.Node, to arcID) {
	link := &p.arcs[to]
	if link.down {
		return
	}
	offer, sent := p.protocol.offer(p, n, to), p.sent[to]
	if offer == sent || p.paths.same(offer, sent) {
		return
	}
	t, now := &p.timers[to], p.queue.now
	withdraws := offer == withdrawal || offer.is(failover) && sent != withdrawal && !sent.is(failover)
	if now < t.ready && !withdraws {
		if !link.waiting[p.id] {
			link.waiting[p.id] = true
			p.queue.push(&event{at: t.ready, node: n, arc: to, process: p.id, isTimer: true})
		}
		return
	}
	p.sent[to] = offer
	p.updates++
	random := p.rng.Uint64()
	t.arrival, t.ready = max(t.arrival, now+p.delay.pick(uint32(random))), now+p.mrai.pick(uint32(random>>32))
	p.queue.push(&event{at: t.arrival, node: link.to, arc: link.back, process: p.id, advert: offer, news: p.protocol.news(p, n)})
}

// publish puts the protocol's offer on one arc in place, as if sent long ago.
func (p *process) publish(n topology.Node, to arcID) {
	offer := p.protocol.offer(p, n, to)
	p.sent[to], p.heard[p.arcs[to].back] = offer, offer
}

// install sets up the stable routes that the given next hops describe, and what
// each AS has told its neighbours. It returns the ASes with a route, each after
// its next hop.
func (p *process) install(next func(topology.Node) topology.Node) []topology.Node {
	order := append(p.order[:0], p.scenario.Destination)
	for i := 0; i < len(order); i++ {
		n := order[i]
		for a, end := p.arcsTo(n, p.best[n].audience()); a < end; a++ {
			p.publish(n, a)
			if link := &p.arcs[a]; next(link.to) == n {
				p.best[link.to] = p.routeVia(link.to, link.back, p.sent[a])
				order = append(order, link.to)
			}
		}
	}
	p.order = order
	return order
}
