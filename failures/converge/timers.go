package converge

import (
	"fmt"
	"time"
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

// timers holds the ranges of the delay and of the MRAI (RFC 4271, section 9.2.1.1).
type timers struct{ delay, mrai interval }

// A clock holds the timing state of the sending side of a session.
type clock struct {
	ready   instant // when the MRAI timer expires
	arrival instant // when the most recently sent update arrives
}

// send sets the arrival time of a new update, which is never before that of the previous
// update, and restarts the MRAI timer.
func (c *clock) send(now instant, t *timers, random uint64) {
	c.arrival = max(c.arrival, now+t.delay.pick(uint32(random)))
	c.ready = now + t.mrai.pick(uint32(random>>32))
}
