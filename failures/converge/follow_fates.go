package converge

import "github.com/valleyfree-project/valleyfree/topology"

// deadEnd is the history that is used when an AS has no next hop: every packet is dropped.
var deadEnd = history{fates: []fateChange{{fates: [maxModes]fate{dropped, dropped, dropped, dropped, dropped}}}, losing: 1<<maxModes - 1}

func (f *followers) ahead(next topology.Node) *history {
	if next == topology.None {
		return &deadEnd
	}
	return f.historyOf(next)
}

// endOf returns the moment at which one of the follower's periods ends.
func (f *follower) endOf(period int) moment {
	if period+1 == len(f.periods) {
		return never
	}
	return f.periods[period+1].moment
}

// evaluateOwnPackets adds up the loss of the packets that the follower itself sends, from
// the histories of its next hops.
func (f *followers) evaluateOwnPackets() {
	harm := &f.outcomes[f.node].harm
	for i := range f.periods {
		s := &f.periods[i]
		selection := f.selections[s.health[0]][s.health[1]][atSource]
		next := f.ahead(s.next[selection.process])
		if next.losing&(1<<selection.mode) == 0 {
			continue
		}
		changes, end := next.fates, f.endOf(i)
		for now := s.moment; now != end; {
			until := f.skipTo(now, &changes, end)
			// A loss that never ends is not transient: the AS is left without a route.
			if fate := changes[0].fates[selection.mode]; fate != delivered && until != never {
				harm.fates, harm.outage = harm.fates|fate, harm.outage+until.at-now.at
			}
			now = until
		}
	}
}

// evaluateTransit records in the follower's history the fates of the packets that its
// customers send through it.
func (f *followers) evaluateTransit() {
	h := f.historyOf(f.node)
	h.fates, h.losing = h.fates[:0], 0
	for i := range f.periods {
		s, end := &f.periods[i], f.endOf(i)
		selections := &f.selections[s.health[0]][s.health[1]]
		ahead := [2][]fateChange{f.ahead(s.next[0]).fates, f.ahead(s.next[1]).fates}
		for now := s.moment; now != end; {
			until := f.skipTo(now, &ahead[1], f.skipTo(now, &ahead[0], end))
			change := fateChange{moment: now}
			for m, selection := range selections[:f.modes] {
				change.fates[m] = ahead[selection.process][0].fates[selection.mode]
			}
			if len(h.fates) == 0 || h.fates[len(h.fates)-1].fates != change.fates {
				h.addFates(change, f.modes)
			}
			now = until
		}
	}
}

// skipTo drops entries from the front of changes until the first is the one in effect at
// now. It returns the moment of the following change, or limit if that is earlier.
func (f *followers) skipTo(now moment, changes *[]fateChange, limit moment) moment {
	for len(*changes) > 1 {
		switch next := (*changes)[1].moment; {
		case !f.lineage.before(now, next):
			*changes = (*changes)[1:]
		case f.lineage.before(next, limit):
			return next
		default:
			return limit
		}
	}
	return limit
}
