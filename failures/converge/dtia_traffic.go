package converge

// Under DTIA each next hop gets an equal share of an AS's packets. So the traffic that an
// AS loses in a span of time is the mean of the traffic lost at its next hops. A follower
// changes its next hops at most once, and therefore needs no history of its own.
//
// For example, AS 5 has the providers 3 and 4. AS 3 loses half of its packets for 20 ms,
// which is 10 ms of traffic, and AS 4 loses none. So AS 5 loses 5 ms of traffic.

// lostTraffic is the share of the packets at an AS that is never delivered, integrated over
// time from the failure or repair, in microseconds.
type lostTraffic struct {
	shares []shareChange // of a leader; empty for a follower

	hops     [2][]*lossHistory // of a follower: its next hops, by map
	first    uint8             // the map that it starts with
	switchAt instant           // when its next hops change
	offset   float64           // from then on, its lost traffic minus that of its new next hops

	// total is the lost traffic at the end of the simulation. cached is that at another time.
	total, cached float64
	cachedAt      instant
}

// A shareChange gives the share of packets that is lost from this time until the next change.
type shareChange struct {
	at    instant
	share float64
}

func (t *lostTraffic) recordShare(at instant, share float64) {
	if len(t.shares) == 0 || t.shares[len(t.shares)-1].share != share {
		t.shares = append(t.shares, shareChange{at, share})
	}
}

// sumTraffic computes an AS's total, which requires the totals of its next hops.
func (m *multipath) sumTraffic(t *lostTraffic) {
	t.total, t.cachedAt = m.integrate(t, m.end), never.at
}

// lostUntil returns the traffic lost up to the given time, once sumTraffic has been called.
func (m *multipath) lostUntil(t *lostTraffic, at instant) float64 {
	if at == m.end || t.total == 0 {
		return t.total
	}
	if at != t.cachedAt { // many paths can lead to one AS
		t.cached, t.cachedAt = m.integrate(t, at), at
	}
	return t.cached
}

func (m *multipath) integrate(t *lostTraffic, until instant) (sum float64) {
	switch {
	case len(t.shares) > 0:
		for i := len(t.shares) - 1; i >= 0; i-- {
			if change := t.shares[i]; change.at < until {
				sum, until = sum+change.share*float64(until-change.at), change.at
			}
		}
		return sum
	case until <= t.switchAt:
		return m.meanLost(t.hops[t.first], until)
	default:
		return t.offset + m.meanLost(t.hops[1-t.first], until)
	}
}

// meanLost returns the traffic that is lost up to the given time with a fixed set of next hops.
func (m *multipath) meanLost(hops []*lossHistory, until instant) (sum float64) {
	if len(hops) == 0 {
		return float64(until + m.detection)
	}
	for _, hop := range hops {
		sum += m.lostUntil(&hop.lostTraffic, until)
	}
	return sum / float64(len(hops))
}
