package converge

import (
	"cmp"
	"math"

	"github.com/valleyfree-project/valleyfree/topology"
)

// The engine handles simultaneous events in the order in which they were scheduled. With
// fixed delays many events are simultaneous, so that order affects the results. Followers
// are simulated without the queue, and must reconstruct the same order. Of two simultaneous
// events, the first is the one whose cause came first. If both have the same cause, the
// first is the one that was scheduled first.
//
// For example, every delay is 1 s, and at time 0 AS 1 sends an update to AS 2 and then one
// to AS 3. At 1 s both send an update to AS 4, and both updates arrive at 2 s. Their causes
// are simultaneous too, but those have a common cause, in which AS 1 sent to AS 2 first. So
// AS 4 handles the update from AS 2 first.

// A momentID is the index of an event in a [lineage].
type momentID int32

// A moment is the time of an event together with its ID, which orders simultaneous events.
type moment struct {
	at instant
	id momentID
}

var never = moment{at: math.MaxInt64}

// An origin records which earlier event caused an event to be scheduled.
type origin struct {
	cause moment
	order uint64 // the position among the events that have the same cause
}

// A lineage holds the origin of each event, by momentID. Entry 0 is the failure or repair
// that started the convergence.
type lineage []origin

// pushOrder returns a sort key for events that have the same cause. It orders them by the
// sequence number of the announcement, and then by receiver in the order of
// Graph.Neighbors.
func pushOrder(sequence int32, role topology.Role, to topology.Node) uint64 {
	return uint64(sequence)<<32 | uint64(role)<<29 | uint64(to)
}

func (l *lineage) add(at instant, cause moment, order uint64) moment {
	*l = append(*l, origin{cause, order})
	return moment{at, momentID(len(*l) - 1)}
}

func (l lineage) before(a, b moment) bool {
	if a.at != b.at {
		return a.at < b.at
	}
	return l.compare(a, b) < 0
}

func (l lineage) compare(a, b moment) int {
	for a.at == b.at && a.id != 0 && b.id != 0 {
		x, y := &l[a.id], &l[b.id]
		if x.cause.id == y.cause.id {
			return cmp.Compare(x.order, y.order)
		}
		a, b = x.cause, y.cause
	}
	if a.at != b.at {
		return cmp.Compare(a.at, b.at)
	}
	return cmp.Compare(a.id, b.id)
}
