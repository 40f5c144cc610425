// Package withdrawals simulates every BGP message after a failure, to find the ASes that
// receive a withdrawal, even one that a new advertisement soon replaces. Its memory grows
// with the cube of the number of ASes, so it is only for small graphs.
//
// Messages arrive in a random order that keeps the order of each session. There is no MRAI
// timer, which would hide some transient messages. An AS does not advertise a route to a
// neighbour that is on its path, and withdraws the previous route instead.
package withdrawals

import (
	"math/rand/v2"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A Simulator holds the stable routes of a graph. It is safe for concurrent use.
type Simulator struct {
	g      *topology.Graph
	stable []routing // by destination
}

// A route is a path to the destination, from the AS that holds it. nil means no route.
type route struct {
	at   topology.Node
	rank rank.Rank
	rest *route
}

func (r *route) passes(n topology.Node) bool { return r != nil && (r.at == n || r.rest.passes(n)) }

// routing is the state of BGP toward one destination.
type routing struct {
	g     *topology.Graph
	best  []*route // by node
	heard []*route // by session: the route that the receiver has from the sender

	// down holds the ends of the failed link, or None.
	down    [2]topology.Node
	pending []message // oldest first
	sent    int       // the number of messages since the failure
}

type message struct {
	from, to topology.Node
	route    *route // nil for a withdrawal
}

// New computes the stable routes of g.
func New(g *topology.Graph) *Simulator {
	s, nodes := &Simulator{g: g}, g.Len()
	for dst := range topology.Node(nodes) {
		r := routing{g: g, best: make([]*route, nodes), heard: make([]*route, nodes*nodes), down: [2]topology.Node{topology.None, topology.None}}
		r.adopt(dst, &route{at: dst, rank: rank.OfClass(bgp.Origin)})
		for ; len(r.pending) > 0; r.pending = r.pending[1:] {
			r.receive(r.pending[0])
		}
		r.pending, r.sent = nil, 0
		s.stable = append(s.stable, r)
	}
	return s
}

// mostMessages limits the simulation of one failure. Without an MRAI timer, path exploration
// can take exponentially many messages.
const mostMessages = 50_000

// Count returns the number of ASes other than a and b that receive a withdrawal, for any
// destination, when the link between a and b fails. It returns false if the failure causes
// too many messages to simulate.
func (s *Simulator) Count(a, b topology.Node, rng *rand.Rand) (int, bool) {
	withdrawn, left := make(map[topology.Node]bool), mostMessages
	for dst := range s.stable {
		if left -= s.fail(topology.Node(dst), a, b, left, rng, withdrawn).sent; left < 0 {
			return 0, false
		}
	}
	delete(withdrawn, a)
	delete(withdrawn, b)
	return len(withdrawn), true
}

// fail adds to withdrawn the ASes that receive a withdrawal of dst. It returns the state after
// the last message, or as soon as more than limit messages have been sent.
func (s *Simulator) fail(dst, a, b topology.Node, limit int, rng *rand.Rand, withdrawn map[topology.Node]bool) routing {
	r := s.stable[dst]
	if !r.best[a].passes(b) && !r.best[b].passes(a) {
		return r
	}
	r.best, r.heard, r.down = slices.Clone(r.best), slices.Clone(r.heard), [2]topology.Node{a, b}
	r.receive(message{from: a, to: b})
	r.receive(message{from: b, to: a})
	for len(r.pending) > 0 && r.sent <= limit {
		drawn := r.pending[rng.IntN(len(r.pending))]
		i := slices.IndexFunc(r.pending, func(m message) bool { return m.from == drawn.from && m.to == drawn.to })
		m := r.pending[i]
		r.pending = slices.Delete(r.pending, i, i+1)
		if m.route == nil {
			withdrawn[m.to] = true
		}
		r.receive(m)
	}
	return r
}

func (r *routing) receive(m message) {
	heard := r.heard[int(m.to)*r.g.Len():][:r.g.Len()]
	heard[m.from] = m.route
	held := r.best[m.to]
	if held != nil && held.rest == nil { // the destination keeps its own route
		return
	}
	var best *route
	for _, neighbor := range r.g.Neighbors(m.to) {
		if offer := heard[neighbor]; offer != nil && (best == nil || offer.rank < best.rank) {
			best = offer
		}
	}
	if best != held {
		r.adopt(m.to, best)
	}
}

// adopt makes a route the best one of n, and tells each neighbour that had the previous one
// or may have the new one.
func (r *routing) adopt(n topology.Node, best *route) {
	previous := r.best[n]
	r.best[n] = best
	for _, to := range r.g.Neighbors(n) {
		if r.down == [2]topology.Node{n, to} || r.down == [2]topology.Node{to, n} {
			continue
		}
		if offer := r.export(best, to); offer != nil || r.export(previous, to) != nil {
			r.pending = append(r.pending, message{n, to, offer})
			r.sent++
		}
	}
}

// export returns the route that a neighbour gets from the holder of held.
func (r *routing) export(held *route, to topology.Node) *route {
	if held == nil || held.passes(to) {
		return nil
	}
	role, _ := r.g.Role(held.at, to)
	class := bgp.Class(held.rank.Class()).Export(role)
	if class == bgp.NoRoute {
		return nil
	}
	return &route{at: to, rank: rank.New(class, held.rank.Hops()+1, r.g.ASN(held.at)), rest: held}
}
