package converge

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/valleyfree-project/valleyfree/topology"
)

// instant is a simulated time or duration, in microseconds.
type instant int64

func (t instant) duration() time.Duration { return time.Duration(t) * time.Microsecond }

// An interval is a range of durations, with both ends included.
type interval struct{ low, high instant }

func newInterval(name string, low, high time.Duration) (interval, error) {
	if low < 0 || low > high || high > time.Hour {
		return interval{}, fmt.Errorf("the options Min%[1]s (%[2]v) and Max%[1]s (%[3]v) must satisfy 0 <= min <= max <= 1h", name, low, high)
	}
	return interval{instant(low.Microseconds()), instant(high.Microseconds())}, nil
}

// pick maps 32 random bits to a uniformly distributed duration in the interval.
func (i interval) pick(random uint32) instant {
	return i.low + instant(uint64(random)*uint64(i.high-i.low+1)>>32)
}

// timers holds the ranges of the delay and of the MRAI (RFC 4271, section 9.2.1.1), and the
// rules by which the MRAI applies.
type timers struct {
	delay, mrai       interval
	detection         instant
	delaysWithdrawals bool
	keepRunning       bool // see Options.RunningTimers
}

// A clock holds the timing state of the sending side of a session.
type clock struct {
	ready   instant // when the MRAI timer expires; for a running timer, just after the last update
	arrival instant // when the most recently sent update arrives
}

// send sets the arrival time of a new update, which is never before that of the previous
// update, and restarts the MRAI timer unless it keeps running.
func (c *clock) send(now instant, t *timers, random uint64) {
	c.arrival = max(c.arrival, now+t.delay.pick(uint32(random)))
	c.ready = now + t.mrai.pick(uint32(random>>32))
	if t.keepRunning {
		c.ready = now + 1
	}
}

// A sessionID identifies the sending side of one process's session.
type sessionID struct {
	from, to topology.Node
	process  uint8
}

// due returns the earliest time at which a session may send an update that is subject to
// the MRAI. That time may be in the past.
func (e *engine) due(c *clock, now instant, s sessionID) instant {
	if !e.keepRunning {
		return c.ready
	}
	return e.nextExpiry(max(now, c.ready), s)
}

// nextExpiry returns the first expiry of a running timer at or after the given time. The
// timer's period and phase are a hash of the session, so all engines agree on them.
func (e *engine) nextExpiry(from instant, s sessionID) instant {
	var random rand.PCG
	random.Seed(e.scenario.Seed+uint64(s.process), uint64(e.graph.ASN(s.from))<<32|uint64(e.graph.ASN(s.to)))
	bits := random.Uint64()
	period := max(1, e.mrai.pick(uint32(bits)))
	first := e.start + interval{0, period - 1}.pick(uint32(bits>>32))
	return first + (from-first+period-1)/period*period
}
