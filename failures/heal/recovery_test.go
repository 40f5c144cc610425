package heal

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A snapshot holds every speaker's route from a given time on.
type snapshot struct {
	since time.Duration
	state
}

func (o oracle) node(s speaker) topology.Node {
	if s.side == 0 {
		return s.as
	}
	return topology.Node(o.g.Len() + s.side - 1)
}

// timed passes the updates of one prefix with the oracle's rules. After every event it
// checks every session for something to send, and copies all routes.
func (o oracle) timed(timers Timers, prefix int, kind prefixKind, before state, origins ...speaker) (snapshots []snapshot, churn Churn) {
	type link struct {
		from, to       speaker
		sent, received announcement // without a path if there is no route
		count          int32
		ready, arrival time.Duration
	}
	type message struct {
		at time.Duration
		on *link
		announcement
	}
	best := make(map[speaker]announcement)
	maps.Copy(best, before.best)
	offer := func(kind prefixKind, l *link) announcement {
		if held, ok := best[l.from]; ok {
			if a, sent := o.send(kind, l.from, l.to, held); sent {
				return a
			}
		}
		return announcement{}
	}
	var links []*link
	for _, from := range o.speakers() {
		for _, to := range o.speakers() {
			l := &link{from: from, to: to}
			l.sent, l.received = offer(aggregate, l), offer(aggregate, l)
			links = append(links, l)
		}
	}
	for _, origin := range origins {
		best[origin] = announcement{class: bgp.Origin, path: []topology.Node{origin.as}, next: origin}
	}
	var inFlight []message
	for now := time.Duration(0); now != forever; {
		snapshots = append(snapshots, snapshot{now, state{best: maps.Clone(best)}})
		next := forever
		for _, l := range links {
			switch a, due := offer(kind, l), timers.due(o.node(l.from), o.node(l.to), max(now, l.ready)); {
			case slices.Equal(a.path, l.sent.path) && slices.Equal(a.tags, l.sent.tags):
			case now < due && (a.path != nil || timers.DelayWithdrawals):
				next = min(next, due)
			default:
				l.count++
				churn.Updates++
				delay, mrai := timers.draw(prefix, o.node(l.from), o.node(l.to), l.count)
				l.sent, l.ready, l.arrival = a, now+mrai, max(l.arrival+1, now+delay)
				inFlight = append(inFlight, message{l.arrival, l, a})
			}
		}
		slices.SortFunc(inFlight, func(a, b message) int { return cmp.Compare(a.at, b.at) })
		if now = next; len(inFlight) == 0 || inFlight[0].at > next {
			continue
		}
		m := inFlight[0]
		inFlight, now, churn.Last, m.on.received = inFlight[1:], m.at, m.at, m.announcement
		if at := m.on.to; !slices.Contains(origins, at) {
			delete(best, at)
			for _, l := range links {
				if held, ok := best[at]; l.to == at && l.received.path != nil && o.accepts(kind, at, l.received) && (!ok || o.compare(at, l.received, held) < 0) {
					best[at] = l.received
				}
			}
		}
	}
	return snapshots, churn
}

// recovered forwards a packet after every event, and returns when the last loss ends.
func (o oracle) recovered(src, dst speaker, own, shared []snapshot) (end time.Duration) {
	for now := time.Duration(0); now != forever; {
		next := forever
		current := func(snapshots []snapshot) map[speaker]announcement {
			i := slices.IndexFunc(snapshots, func(s snapshot) bool { return s.since > now })
			if i < 0 {
				return snapshots[len(snapshots)-1].best
			}
			next = min(next, snapshots[i].since)
			return snapshots[i-1].best
		}
		specific, covering, at := current(own), current(shared), src
		for range o.g.Len() + MaxSides {
			if a, ok := specific[at]; ok {
				at = a.next
			} else if a, ok := covering[at]; ok && !slices.Contains(o.Aggregating, at.as) {
				at = a.next
			}
		}
		if now = next; at != dst {
			end = next
		}
	}
	return end
}

func (o oracle) recovery(timers Timers) Recovery {
	sides := o.sides()
	whole := o.plainAndWhole().run(aggregate, sides...)
	shared, churn := o.timed(timers, MaxSides, byNeighbors, whole, sides...)
	r := Recovery{Withdrawing: churn}
	for side, dst := range sides {
		own, churn := o.timed(timers, side, sidePrefix, state{}, dst)
		r.Announcing.Updates += churn.Updates
		r.Announcing.Last = max(r.Announcing.Last, churn.Last)
		for _, src := range sides {
			r.Sides = max(r.Sides, o.recovered(src, dst, own, shared))
		}
		for _, src := range o.outside(whole) {
			if end := o.recovered(src, dst, own, shared); end != forever {
				r.Delivered++
				r.MeanInbound, r.MaxInbound = r.MeanInbound+end, max(r.MaxInbound, end)
			}
		}
	}
	if r.Healed = r.Sides != forever; !r.Healed {
		r.Sides = 0
	}
	r.MeanInbound /= time.Duration(max(r.Delivered, 1))
	return r
}

// The delays are random to the nanosecond, so the order of simultaneous events does not matter.
func randomTimers(t *rapid.T) Timers {
	mrai := rapid.SampledFrom([]time.Duration{0, 30 * time.Millisecond, 30 * time.Second}).Draw(t, "mrai")
	return Timers{
		MinDelay: 10 * time.Millisecond, MaxDelay: 40 * time.Millisecond, MinMRAI: mrai * 3 / 4, MaxMRAI: mrai,
		DelayWithdrawals: rapid.Bool().Draw(t, "wait"), Running: rapid.Bool().Draw(t, "running"), Seed: rapid.Uint64().Draw(t, "seed"),
	}
}

func TestRecoveryEqualsTimedMessagePassing(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 9, Siblings: true, Backups: true})
		s, timers := randomSplit(t, g), randomTimers(t)
		got, err := New(g, Options{}).Recover(t.Context(), s, timers)
		want := oracle{t: t, g: g, Split: s, scheme: Tags}.recovery(timers)
		if (got.MeanInbound - want.MeanInbound).Abs() < time.Microsecond {
			want.MeanInbound = got.MeanInbound
		}
		if err != nil || got != want {
			t.Fatalf("AS %d, sides %s: %v\ngot  %+v\nwant %+v", g.ASN(s.AS), describe(g, s), err, got, want)
		}
	})
}

func TestAWithdrawalCanShortenTheWaitOfAnAnnouncement(t *testing.T) {
	g := graphtest.Parse(t, "1>2 1~7 2>7 1>4 2>5 1>5 1>6 1>3 6=3", 1)
	one, two := nodes(t, g, 1), nodes(t, g, 2)
	s := Split{AS: graphtest.Node(t, g, 7), Sides: [2][]topology.Node{one, two}, MoreSides: [][]topology.Node{two, two}, Aggregating: one}
	for seed := range uint64(100) {
		timers := Timers{MinDelay: 10 * time.Millisecond, MaxDelay: 40 * time.Millisecond, MinMRAI: 22500 * time.Millisecond, MaxMRAI: 30 * time.Second, Seed: seed}
		got, err := New(g, Options{}).Recover(t.Context(), s, timers)
		if want := (oracle{g: g, Split: s, scheme: Tags}).recovery(timers); err != nil || got.Withdrawing != want.Withdrawing {
			t.Fatalf("seed %d: got %+v and %v, want %+v", seed, got, err, want)
		}
	}
}

func TestUpdatesEndInTheStableRoutes(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, anyGraph)
		h, s, timers := New(g, Options{}), randomSplit(t, g), randomTimers(t)
		tags := mustHeal(t, h, s, nil)[Tags]
		x := newExchange(h.net, timers)
		check := func(before, after *table, origins []topology.Node) {
			x.startFrom(before)
			histories, _, err := x.run(t.Context(), after.rules, 0, origins)
			for n, history := range histories {
				if got, want := history.before(forever).next, after.routes[n].next; got != want {
					t.Fatalf("AS %d, sides %s: node %d ends with next hop %d, want %d", g.ASN(s.AS), describe(g, s), n, got, want)
				}
			}
			if err != nil {
				t.Fatal(err)
			}
		}
		check(h.whole, h.byNeighbors, h.net.sides)
		for side, after := range h.toSide[:len(h.net.sides)] {
			after.originOnly = false // a stub's table was computed for the loopback
			check(h.empty, after, h.net.sides[side:side+1])
		}
		if r, err := h.Recover(t.Context(), s, timers); err != nil || r.Healed != tags.Healed || r.Delivered != tags.Inbound.Delivered {
			t.Fatalf("got %+v and %v, but the stable state is %+v", r, err, tags)
		}
	})
}

func TestRecoveryInFigure1(t *testing.T) {
	g, split := figure1(t, "3>2 4>2 3-4")
	h, timers := New(g, Options{}), Timers{MinDelay: time.Second, MaxDelay: time.Second, MinMRAI: time.Minute, MaxMRAI: time.Minute}
	// A prefix crosses three links to the other side, and a fourth to that side's customer.
	if r, err := h.Recover(t.Context(), split, timers); err != nil || r.Sides != 3*time.Second || r.MaxInbound != 4*time.Second || r.Announcing.Last != 4*time.Second {
		t.Errorf("got %+v and %v", r, err)
	}
	// With running timers of one minute, each of the three updates waits for up to a minute.
	timers.Running = true
	if r, err := h.Recover(t.Context(), split, timers); err != nil || r.Sides <= 3*time.Second || r.Sides > 183*time.Second {
		t.Errorf("with running timers: got %+v and %v", r, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := h.Recover(ctx, split, timers); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
	if _, err := h.Recover(t.Context(), split, Timers{MinDelay: 1}); err == nil {
		t.Error("a MinDelay above MaxDelay is accepted")
	}
}
