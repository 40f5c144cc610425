package heal

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Timers sets the timing of BGP updates for [Healer.Recover]. The rules for the minimum
// route advertisement interval (MRAI) are those of package converge.
type Timers struct {
	// MinDelay and MaxDelay are the range from which each update's delay is drawn
	// uniformly. Updates on one session arrive in the order in which they were sent.
	MinDelay, MaxDelay time.Duration
	// MinMRAI and MaxMRAI are the range from which the MRAI is drawn after each update.
	MinMRAI, MaxMRAI time.Duration
	// DelayWithdrawals applies the MRAI to withdrawals as well as to announcements.
	DelayWithdrawals bool
	// Running gives each session one MRAI timer that runs all the time, with a random
	// period and phase. Otherwise each prefix has its own timer, which starts idle.
	Running bool
	// Seed seeds the random delays and intervals.
	Seed uint64
}

// Recovery describes how routing converges after a split under [Tags]. Times are measured
// from the moment at which the sides detect the split. A flow has recovered when it loses
// packets for the last time.
type Recovery struct {
	// Healed reports whether every side can send packets to every other side in the end.
	Healed bool
	// Sides is the time until all flows between the sides have recovered. It is 0 if Healed
	// is false.
	Sides time.Duration
	// Delivered counts the inbound flows that are delivered in the end. MeanInbound and
	// MaxInbound are the mean and the longest of their recovery times.
	Delivered               int
	MeanInbound, MaxInbound time.Duration
	// Announcing is the cost of announcing the sides' prefixes, and Withdrawing is the cost
	// of withdrawing the aggregate.
	Announcing, Withdrawing Churn
}

// Churn is the BGP traffic that a change causes.
type Churn struct {
	Updates int           // announcements and withdrawals
	Last    time.Duration // when the last of them arrives
}

// forever is later than every event.
const forever = time.Duration(math.MaxInt64)

// Recover simulates a split under [Tags] one update at a time. At time 0, each side
// announces its own prefix and withdraws the aggregate. The other schemes need no
// simulation, because they send no update for the AS's prefixes.
//
// Recover takes time linear in the number of updates, and memory linear in the number of
// links and updates. It returns an error if the split does not match the graph, if routing
// does not converge, or if ctx is cancelled.
func (h *Healer) Recover(ctx context.Context, s Split, t Timers) (Recovery, error) {
	if t.MinDelay < 0 || t.MinDelay > t.MaxDelay || t.MinMRAI < 0 || t.MinMRAI > t.MaxMRAI || max(t.MaxDelay, t.MaxMRAI) > time.Hour {
		return Recovery{}, errors.New("the delays and the MRAI of Timers must each satisfy 0 <= min <= max <= 1h")
	}
	if err := h.net.load(s); err != nil {
		return Recovery{}, err
	}
	x, sides := newExchange(h.net, t), h.net.sides
	h.whole.announce(wholeAS, sides...)
	x.startFrom(h.whole)
	aggregate, churn, err := x.run(ctx, rules{madeByNeighbors: true}, MaxSides, sides)
	if err != nil {
		return Recovery{}, err
	}
	r, seconds := Recovery{Healed: true, Withdrawing: churn}, 0.0
	for side, dst := range sides {
		x.startFrom(h.empty)
		specific, churn, err := x.run(ctx, rules{specific: true}, side, sides[side:side+1])
		if err != nil {
			return Recovery{}, err
		}
		r.Announcing = Churn{r.Announcing.Updates + churn.Updates, max(r.Announcing.Last, churn.Last)}
		f := forwarding{h.net, dst, specific, aggregate, make([]bool, len(specific))}
		for _, src := range sides {
			r.Sides = max(r.Sides, f.lastLoss(src, 0, forever))
		}
		for src := range topology.Node(h.net.g.Len()) {
			if src%1024 == 0 && ctx.Err() != nil {
				return Recovery{}, ctx.Err()
			}
			if src == s.AS || !h.whole.has(src) {
				continue
			}
			if end := f.lastLoss(src, 0, forever); end != forever {
				r.Delivered++
				r.MaxInbound, seconds = max(r.MaxInbound, end), seconds+end.Seconds()
			}
		}
	}
	if r.Sides == forever {
		r.Healed, r.Sides = false, 0
	}
	r.MeanInbound = time.Duration(seconds / float64(max(r.Delivered, 1)) * float64(time.Second))
	return r, nil
}

// A hop is a node's next hop toward a prefix, from a given time until the node's next change.
type hop struct {
	since time.Duration
	next  topology.Node // None at an origin, and without a route
}

// A history lists a node's next hops in order of time.
type history []hop

// before returns the hop that is in use just before the given time.
func (h history) before(t time.Duration) hop {
	for i := len(h) - 1; i >= 0; i-- {
		if h[i].since < t {
			return h[i]
		}
	}
	return hop{next: topology.None}
}

// forwarding traces packets toward one side at any time during convergence. Packets take
// no time to travel, and are forwarded as in [longestMatch].
type forwarding struct {
	*network
	dst                 topology.Node
	specific, aggregate []history // by node
	onPath              []bool    // by node
}

// lastLoss returns the end of the last period between from and until in which packets
// that reach n are dropped or loop. It returns 0 if there is no such period.
func (f forwarding) lastLoss(n topology.Node, from, until time.Duration) (end time.Duration) {
	switch {
	case n == f.dst:
		return 0
	case n == topology.None || f.onPath[n]:
		return until
	}
	f.onPath[n] = true
	for end == 0 && until > from {
		h := f.specific[n].before(until)
		if h.next == topology.None && f.traits[n]&aggregates == 0 {
			fallback := f.aggregate[n].before(until)
			h = hop{max(h.since, fallback.since), fallback.next}
		}
		end, until = f.lastLoss(h.next, max(from, h.since), until), h.since
	}
	f.onPath[n] = false
	return end
}
