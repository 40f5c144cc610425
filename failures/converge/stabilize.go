package converge

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// pending tells what an AS has heard since it last chose its routes.
type pending uint8

const (
	fromAnyone pending = 1 << iota
	fromBelow          // from a customer or a sibling
)

// stabilize brings the running processes to their stable state, without events.
//
// That state is the same in whatever order the ASes speak, so they speak in the
// order that repeats least. Providers come before their customers, so customer
// routes are final after one pass backward, and the rest after one pass forward.
// Only siblings make more rounds necessary. With 1 over 2 over both 3 and 9, the
// backward pass from 9 gives 2 and then 1 their routes, and the forward pass 3.
func (e *engine) stabilize() {
	e.publishAll(e.scenario.Destination, everyone)
	for again := true; again; {
		for _, n := range slices.Backward(e.members) {
			if e.pending[n]&fromBelow != 0 {
				e.choose(n)
			}
		}
		for _, n := range e.members {
			if e.pending[n] != 0 {
				e.choose(n)
			}
		}
		again = slices.ContainsFunc(e.members, func(n topology.Node) bool { return e.pending[n] != 0 })
	}
}

// choose selects n's routes from all that it has heard, and publishes any change.
func (e *engine) choose(n topology.Node) {
	e.pending[n] = 0
	if n == e.scenario.Destination || e.ctx.Err() != nil {
		return
	}
	who := unchanged
	for _, p := range e.running {
		via := p.scan(n, 0)
		if best := &p.best[n]; via != best.arc || via != noArc && p.sessions[via].heard != best.advert {
			who = max(who, p.adopt(n, via))
		}
	}
	e.publishAll(n, who)
}

// publishAll puts n's offers to an audience in place, and notes who has news.
func (e *engine) publishAll(n topology.Node, who audience) {
	first, end := e.arcsTo(n, who)
	if first == end {
		return
	}
	for _, p := range e.running {
		offers := p.offersOf(n)
		for a := first; a < end; a++ {
			link := &e.arcs[a]
			if link.down {
				continue
			}
			offer := offers.common(link)
			if offer == withdrawal {
				offer = e.protocol.offer(p, n, a)
			}
			if offer == p.sessions[a].sent {
				continue
			}
			p.publish(a, offer)
			e.pending[link.to] |= fromAnyone
			if link.role <= topology.Sibling {
				e.pending[link.to] |= fromBelow
			}
		}
	}
}
