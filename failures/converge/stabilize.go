package converge

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// pending is a set of flags for the kinds of neighbour from which an AS has received new
// adverts since it last selected its routes.
type pending uint8

const (
	fromAnyone pending = 1 << iota
	fromBelow          // from a customer or a sibling
)

// stabilize computes the stable routes of the running processes directly, without
// simulating events.
//
// The stable state does not depend on the order in which ASes announce, so stabilize uses
// the order with the least repeated work. Nodes are numbered with providers before their
// customers. One backward pass therefore finds all customer routes, and one forward pass
// finds the rest. More rounds are only needed if there are siblings.
//
// For example, AS 1 is the provider of AS 2, which is the provider of AS 3 and of the
// destination AS 9. The backward pass gives routes to AS 2 and then AS 1, and the forward
// pass gives a route to AS 3.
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

// choose selects n's best routes from all adverts that it has received, and passes any
// change to its neighbours. It does nothing if the run is cancelled, which makes stabilize
// end quickly.
func (e *engine) choose(n topology.Node) {
	e.pending[n] = 0
	if n == e.scenario.Destination || e.ctx.Err() != nil {
		return
	}
	who := unchanged
	for _, p := range e.running {
		via := p.scan(n, 0)
		if best := &p.best[n]; via != best.arc || via != noArc && p.sessions[via].received != best.advert {
			who = max(who, p.adopt(n, via))
		}
	}
	e.publishAll(n, who)
}

// publishAll stores n's current adverts at the given neighbours, and marks as pending each
// neighbour whose advert changed.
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
