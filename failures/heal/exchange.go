package heal

import (
	"container/heap"
	"context"
	"errors"
	"math/bits"
	"math/rand/v2"
	"time"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/topology"
)

// An exchange is a discrete-event simulation of the BGP updates for one prefix. It uses the
// timing rules of package converge, whose engine cannot represent the sides of a split AS.
type exchange struct {
	table    // supplies the network and the rules; its routes are not used
	timers   Timers
	sessions []session
	of       [][]int32 // by node: its sessions

	// The state of the current prefix.
	prefix    int
	best      []*path // by node; nil without a route
	histories []history
	events    events
	now       time.Duration
	churn     Churn
}

// A path is a route together with its AS path, which is a linked list of nodes.
type path struct {
	route
	holder topology.Node
	rest   *path // the route of the next hop
}

func (p *path) contains(n topology.Node) bool {
	for p != nil && p.holder != n {
		p = p.rest
	}
	return p != nil
}

func (p *path) equals(q *path) bool {
	for p != q && p != nil && q != nil && p.holder == q.holder {
		p, q = p.rest, q.rest
	}
	return p == q
}

// A session is one end of an eBGP session. The two ends have the indexes 2i and 2i+1.
type session struct {
	to             topology.Node
	role           topology.Role // of the neighbour
	wakeAt         time.Duration // the time of the event that is scheduled for the MRAI timer, or 0
	count          int32         // the number of updates sent
	sent, received *path         // the sender's own route; nil for none
	ready, arrival time.Duration // the earliest times at which the MRAI allows the next update, and at which it may arrive
}

// An event is the arrival of the update that was sent on a session, or the expiry of the
// session's MRAI timer.
type event struct {
	at      time.Duration
	session int32
	isTimer bool
	update  *path
}

// events is a heap, ordered by time.
type events []event

func (e events) Len() int           { return len(e) }
func (e events) Less(i, j int) bool { return e[i].at < e[j].at }
func (e events) Swap(i, j int)      { e[i], e[j] = e[j], e[i] }
func (e *events) Push(x any)        { *e = append(*e, x.(event)) }

func (e *events) Pop() any {
	last := (*e)[len(*e)-1]
	*e = (*e)[:len(*e)-1]
	return last
}

func newExchange(net *network, t Timers) *exchange {
	x := &exchange{table: table{network: net}, timers: t, of: make([][]int32, len(net.traits)), best: make([]*path, len(net.traits))}
	connect := func(a, b topology.Node, role topology.Role) {
		i := int32(len(x.sessions))
		x.sessions = append(x.sessions, session{to: b, role: role}, session{to: a, role: role.Reverse()})
		x.of[a], x.of[b] = append(x.of[a], i), append(x.of[b], i+1)
	}
	for a := range topology.Node(net.g.Len()) {
		for role := topology.Provider; role <= topology.Customer; role++ {
			for _, b := range net.g.ByRole(a, role) {
				if !net.isSide(a) && !net.isSide(b) && a < b {
					connect(a, b, role)
				}
				for side, n := range net.sides {
					if net.isSide(a) && net.traits[b]&onSide(side) != 0 {
						connect(n, b, role)
					}
				}
			}
		}
	}
	return x
}

// startFrom installs the stable routes of a table, in which no side has a route from another node.
func (x *exchange) startFrom(t *table) {
	x.rules, x.histories = t.rules, make([]history, len(x.best))
	clear(x.best)
	var install func(n topology.Node) *path
	install = func(n topology.Node) *path {
		if n == topology.None || !t.has(n) {
			return nil
		}
		if x.best[n] == nil {
			x.setBest(n, &path{t.routes[n], n, install(t.nextHop(n))})
		}
		return x.best[n]
	}
	x.now = 0
	for n, sessions := range x.of {
		install(topology.Node(n))
		for _, i := range sessions {
			s := &x.sessions[i]
			s.sent = x.offer(topology.Node(n), s)
			x.sessions[i^1].received = s.sent
		}
	}
}

// run makes the origins advertise a prefix under the given rules from time 0, and handles
// events until none is left. The number prefix selects the random numbers.
func (x *exchange) run(ctx context.Context, r rules, prefix int, origins []topology.Node) ([]history, Churn, error) {
	x.rules, x.prefix, x.churn = r, prefix, Churn{}
	for i := range x.sessions {
		s := &x.sessions[i]
		s.count, s.ready, s.arrival = 0, 0, 0
	}
	for _, n := range origins {
		x.best[n] = &path{route: route{rank.OfClass(bgp.Origin), topology.None, onSide(x.side(n))}, holder: n}
		x.updateNeighbors(n)
	}
	limit := 200*len(x.sessions) + 1e6
	for handled := 0; len(x.events) > 0; handled++ {
		if handled%256 == 0 && ctx.Err() != nil {
			return nil, Churn{}, ctx.Err()
		}
		if x.churn.Updates > limit {
			return nil, Churn{}, errors.New("routing has not converged within the limit on updates; a longer MRAI reduces path exploration")
		}
		e := heap.Pop(&x.events).(event)
		x.now = e.at
		if e.isTimer {
			if s := &x.sessions[e.session]; s.wakeAt == e.at {
				s.wakeAt = 0
			}
			x.send(e.session)
		} else {
			x.churn.Last = e.at
			x.receive(e.session^1, e.update)
		}
	}
	return x.histories, x.churn, nil
}

// receive stores an update that has arrived on a session, and reselects the receiver's route.
func (x *exchange) receive(on int32, update *path) {
	n, from := x.sessions[on^1].to, x.sessions[on].to
	x.sessions[on].received = update
	old := x.best[n]
	if old != nil && old.class() == bgp.Origin {
		return
	}
	best, candidates := path{route: route{rank: rank.None}}, x.of[n]
	if old != nil && old.next != from {
		best, candidates = *old, []int32{on} // the old route is still there, so only the update can replace it
	}
	for _, i := range candidates {
		if p, ok := x.learn(n, &x.sessions[i]); ok && (best.rest == nil || x.prefers(n, p.route, best.route)) {
			best = p
		}
	}
	switch {
	case best.rest == nil && old != nil:
		x.setBest(n, nil)
	case best.rest != nil && (old == nil || best.rest != old.rest):
		x.setBest(n, new(best))
	default:
		return
	}
	x.updateNeighbors(n)
}

// learn returns the route that n would have through one session. It returns false if the
// session offers no route, or if n is a side and the route carries its tag.
func (x *exchange) learn(n topology.Node, s *session) (path, bool) {
	var tag traits
	if x.isSide(n) {
		tag = onSide(x.side(n))
	}
	p := s.received
	if p == nil || p.crosses&tag != 0 {
		return path{}, false
	}
	r := rank.New(p.class().Export(s.role.Reverse()), p.rank.Hops()+1, x.tieBreak(s.to))
	return path{route{r, s.to, p.crosses | tag}, n, p}, true
}

// prefers reports whether n prefers route a to route b. A side first compares the numbers of tags.
func (x *exchange) prefers(n topology.Node, a, b route) bool {
	if fewer := bits.OnesCount16(uint16(b.crosses)) - bits.OnesCount16(uint16(a.crosses)); fewer != 0 && x.isSide(n) {
		return fewer > 0
	}
	return a.rank < b.rank
}

func (x *exchange) setBest(n topology.Node, p *path) {
	x.best[n] = p
	next := topology.None
	if p != nil {
		next = p.next
	}
	if next != x.histories[n].before(forever).next {
		x.histories[n] = append(x.histories[n], hop{x.now, next})
	}
}

func (x *exchange) updateNeighbors(n topology.Node) {
	for _, i := range x.of[n] {
		x.send(i)
	}
}

// offer returns the route that n should be advertising on a session, or nil. A route is not
// sent to an AS on its path, except that only sender-side loop detection keeps it from the
// split AS.
func (x *exchange) offer(n topology.Node, s *session) *path {
	p := x.best[n]
	switch {
	case p == nil || p.class().Export(s.role) == bgp.NoRoute:
		return nil
	case x.isSide(s.to) && x.traits[n]&checksLoops != 0:
		return nil // every path to a prefix of the split AS contains that AS
	case !x.isSide(s.to) && (p.contains(s.to) || !x.advertises(n, s.to)):
		return nil
	}
	return p
}

// send sends an update on a session if the offer has changed, or schedules that for when
// the MRAI timer expires.
func (x *exchange) send(on int32) {
	s, from := &x.sessions[on], x.sessions[on^1].to
	offer := x.offer(from, s)
	if offer.equals(s.sent) {
		return
	}
	if due := x.timers.due(from, s.to, max(x.now, s.ready)); x.now < due && (offer != nil || x.timers.DelayWithdrawals) {
		if s.wakeAt == 0 || due < s.wakeAt { // a withdrawal may have restarted the timer with a shorter MRAI
			s.wakeAt = due
			heap.Push(&x.events, event{at: due, session: on, isTimer: true})
		}
		return
	}
	s.count++
	x.churn.Updates++
	delay, mrai := x.timers.draw(x.prefix, from, s.to, s.count)
	at := max(s.arrival, x.now+delay)
	s.sent, s.ready, s.arrival = offer, x.now+mrai, at+1
	heap.Push(&x.events, event{at: at, session: on, update: offer})
}

// random returns 64 random bits for the nth update of a prefix on a session. They do not
// depend on the order of events.
func (t Timers) random(prefix int, from, to topology.Node, nth int32) uint64 {
	var source rand.PCG
	source.Seed(t.Seed, uint64(from)<<32|uint64(to))
	source.Seed(source.Uint64(), uint64(prefix)<<32|uint64(nth))
	return source.Uint64()
}

// draw returns the delay of the nth update on a session, counted from 1, and
// the least time until the next update that is subject to the MRAI.
func (t Timers) draw(prefix int, from, to topology.Node, nth int32) (delay, mrai time.Duration) {
	r := t.random(prefix, from, to, nth)
	delay, mrai = between(t.MinDelay, t.MaxDelay, uint32(r)), between(t.MinMRAI, t.MaxMRAI, uint32(r>>32))
	if t.Running {
		mrai = min(mrai, 1) // the update waits for the timer's next expiry instead
	}
	return delay, mrai
}

// due returns when the MRAI timer of a session first expires, at or after the given time.
// Unless [Timers.Running] is set, it returns that time itself.
func (t Timers) due(from, to topology.Node, earliest time.Duration) time.Duration {
	if !t.Running || t.MaxMRAI == 0 {
		return earliest
	}
	r := t.random(0, from, to, 0)
	period := max(1, between(t.MinMRAI, t.MaxMRAI, uint32(r>>32)))
	first := between(0, period, uint32(r))
	return first + (earliest-first+period-1)/period*period
}

func between(low, high time.Duration, random uint32) time.Duration {
	part, _ := bits.Mul64(uint64(high-low), uint64(random)<<32)
	return low + time.Duration(part)
}
