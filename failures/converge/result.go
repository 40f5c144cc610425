package converge

import "time"

// Result is the outcome of one simulation.
type Result struct {
	// Routed counts the ASes, other than the destination, that have a route both before
	// and after the event. The other counts of ASes are subsets of these.
	Routed int
	// Transient counts the ASes whose own packets would loop or be dropped at some
	// instant, but are delivered in the end. Looped and Dropped count each kind of loss,
	// and an AS can be counted in both.
	Transient, Looped, Dropped int
	// Updates counts the announcements, withdrawals or control packets sent after the event.
	Updates int
	// Events counts the simulation's events: the arrivals of updates, and the expiries of
	// MRAI timers that delayed an announcement.
	Events int
	// Duration is the time from the event to the arrival of the last update.
	Duration time.Duration

	// Outage is the time in seconds for which each Transient AS loses packets, summed over those ASes.
	Outage float64
	// Lost is the share of its packets that each Transient AS loses, integrated over time
	// in seconds and summed over those ASes. It equals Outage unless the protocol spreads
	// packets over several paths, as DTIA does.
	Lost float64
	// Unrecovered counts the Routed ASes that still lose packets after the last update.
	// They are not counted in Transient. It can only be above 0 under DTIA and [Disjoint].
	Unrecovered int
	// BGPOutage is set only under [Disjoint]. It is BGP's Outage in the same scenario, without
	// the ASes that are Unrecovered under Disjoint.
	BGPOutage float64
	// DespiteDisjoint counts the Transient ASes that had disjoint red and blue routes
	// before a failure (see Routes.Disjoint in package stamp), and lose packets before any deferred
	// withdrawal of red routes. It can only be above 0 under STAMP.
	DespiteDisjoint int
	// Relock is the part of Transient, Lost, Updates and Duration that [RedDeferred] adds.
	Relock Relock
}

// Relock is the extra cost of STAMP's deferred withdrawal of red routes from a new locked path.
type Relock struct {
	Transient, Updates int
	Duration           time.Duration
	Lost               float64
}

// harm records the packet loss of one AS.
type harm struct {
	outage instant // the total time for which its packets were lost
	fates  fate
}

// count adds an AS that has a route before and after the event, and whose packets are delivered in the
// end.
func (r *Result) count(h harm) { r.countPartial(h, float64(h.outage)) }

// countPartial is like count for an AS that may lose only some of its packets. traffic is
// the share that it loses, integrated over time in microseconds.
func (r *Result) countPartial(h harm, traffic float64) {
	r.Routed++
	if h.fates&lost == 0 {
		return
	}
	r.Transient++
	r.Outage += float64(h.outage) / 1e6
	r.Lost += traffic / 1e6
	if h.fates&looped != 0 {
		r.Looped++
	}
	if h.fates&dropped != 0 {
		r.Dropped++
	}
}

// traffic counts the updates and events of a simulation, and measures its duration.
type traffic struct {
	updates, events int
	last            instant // the arrival time of the latest update
	duration        instant
}

func (t *traffic) result() Result {
	return Result{Updates: t.updates, Events: t.events, Duration: t.duration.duration()}
}
