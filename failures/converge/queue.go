package converge

import (
	"math/bits"

	"github.com/valleyfree-project/valleyfree/topology"
)

// An event happens at one end of a session. It is either the arrival of an update, or the
// expiry of an MRAI timer that has delayed an announcement.
type event struct {
	at          instant
	advert      advert
	node        topology.Node
	arc         arcID
	moment      momentID // set only if the engine has followers
	process     uint8
	failureInfo causes
	isTimer     bool
}

const (
	digitBits = 6
	digits    = 1 << digitBits
	levels    = 64/digitBits + 1
	batchSize = 64
)

// queue is a priority queue of events, ordered by time. Simultaneous events come out in the
// order in which they were pushed. The earliest events are kept in a sorted batch, so that
// the engine can prefetch their state together.
//
// Later events are kept in a radix heap. An event's level is the position of the highest
// digit in which its time differs from the horizon, and its bucket is the value of that
// digit. Each event is therefore moved at most once per level.
//
// For example, with decimal digits and the horizon at 120, an event at 125 is at level 0,
// and events at 342 and 347 share bucket 3 of level 2. When that bucket becomes the
// earliest, the horizon moves to 300, and both events move to bucket 4 of level 1. See
// Ahuja, Mehlhorn, Orlin and Tarjan, "Faster algorithms for the shortest path problem", J.
// ACM 37(2), 1990.
type queue struct {
	now    instant
	span   instant // the target time span of a batch; short enough that few new events fall inside it
	batch  []event // the earliest events, sorted by time
	served int     // the number of events of the batch that have been popped

	horizon  instant // events in the batch are at or before this time, and those in the heap at or after it
	buckets  [levels][digits]struct{ first, last *block }
	occupied [levels]uint64 // by level: a bitmask of the buckets that are not empty
	spare    *block
}

// A block is a fixed-size chunk of events. Each bucket is a linked list of blocks.
type block struct {
	next   *block
	used   int
	events [31]event
}

// push adds an event, whose time must not be before q.now.
func (q *queue) push(ev *event) {
	if ev.at < q.horizon {
		q.insert(ev)
	} else {
		q.pushToHeap(ev)
	}
}

// insert adds an event to the batch, and keeps the batch sorted.
func (q *queue) insert(ev *event) {
	i := len(q.batch)
	q.batch = append(q.batch, *ev)
	for ; i > q.served && q.batch[i-1].at > ev.at; i-- {
		q.batch[i] = q.batch[i-1]
	}
	q.batch[i] = *ev
}

// pushToHeap adds an event to the radix heap.
func (q *queue) pushToHeap(ev *event) {
	level := uint(bits.Len64(uint64(ev.at^q.horizon)|1)-1) / digitBits
	digit := uint64(ev.at) >> (level * digitBits) % digits
	bucket := &q.buckets[level][digit]
	b := bucket.last
	switch {
	case b == nil:
		b = q.newBlock()
		bucket.first, bucket.last = b, b
		q.occupied[level] |= 1 << digit
	case b.used == len(b.events):
		b.next = q.newBlock()
		b, bucket.last = b.next, b.next
	}
	b.events[b.used] = *ev
	b.used++
}

func (q *queue) newBlock() *block {
	b := q.spare
	if b == nil {
		return new(block)
	}
	q.spare, b.next, b.used = b.next, nil, 0
	return b
}

// pop returns the next event of the batch and advances q.now to its time. It returns false
// if the batch is exhausted.
func (q *queue) pop() (event, bool) {
	if q.served == len(q.batch) {
		return event{}, false
	}
	ev := q.batch[q.served]
	q.served++
	q.now = ev.at
	return ev, true
}

// refill replaces an exhausted batch with the next one, and returns it. The new batch is
// empty if no event is left.
func (q *queue) refill() []event {
	q.batch, q.served = q.batch[:0], 0
	for level := 0; level < levels && len(q.batch) < batchSize; {
		if q.occupied[level] == 0 {
			level++
			continue
		}
		digit, shift := bits.TrailingZeros64(q.occupied[level]), level*digitBits
		start := (q.horizon>>shift&^(digits-1) | instant(digit)) << shift
		if len(q.batch) > 0 && start > q.batch[0].at+q.span {
			break
		}
		q.horizon = start
		q.empty(level, digit)
		level = 0
	}
	return q.batch
}

// empty redistributes the events of the earliest bucket to lower levels. If the events are
// simultaneous, or few and close together in time, it moves them straight to the batch.
func (q *queue) empty(level, digit int) {
	bucket := &q.buckets[level][digit]
	b := bucket.first
	bucket.first, bucket.last = nil, nil
	q.occupied[level] &^= 1 << digit
	toBatch := level == 0 || b.next == nil && 1<<(level*digitBits) <= q.span
	for b != nil {
		for i := range b.used {
			if ev := &b.events[i]; toBatch {
				q.insert(ev)
				q.horizon = max(q.horizon, ev.at)
			} else {
				q.pushToHeap(ev)
			}
		}
		rest := b.next
		b.next, q.spare = q.spare, b
		b = rest
	}
}
