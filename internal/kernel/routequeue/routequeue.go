// Package routequeue is the priority queue of Dijkstra's algorithm for BGP.
//
// Routes are ordered by class and then by length. Exporting a route always makes it
// worse: it gains a hop, and its class stays the same or gets worse. So the queue needs
// only one bucket per class and length, and empties the buckets in order. An AS's route is
// final when its bucket is reached. For example, if 3 is the destination, 1 is its provider
// and 2 is a peer of 1, the order is 3 (origin, 0 hops), 1 (customer, 1), 2 (peer, 2).
//
// The contents of a route and the export rules differ between BGP, STAMP, failures and
// split ASes, so each caller implements the export step itself.
package routequeue

import (
	"iter"

	"github.com/valleyfree-project/valleyfree/topology"
)

// classes is the number of route classes: origin, customer, peer and provider.
const classes = 4

// Queue holds the ASes that have yet to export their routes. Class is the type of a
// route's class, with 0 as the most preferred. The zero value is an empty queue. A drained
// queue keeps its memory for reuse.
type Queue[Class ~uint8] struct {
	buckets [classes][][]topology.Node // by class and hops
	waiting int
}

// Turn is a queue entry: an AS, with the class and length of the route for which it was queued.
// If the AS has since got a better route, the entry is stale and the caller must skip it.
type Turn[Class ~uint8] struct {
	Node  topology.Node
	Class Class
	Hops  int
}

// Push queues an AS. During [Queue.Drain], its route must be worse than the route
// of the entry that is being processed.
func (q *Queue[Class]) Push(n topology.Node, class Class, hops int) {
	byHops := &q.buckets[class]
	for len(*byHops) <= hops {
		*byHops = append(*byHops, nil)
	}
	(*byHops)[hops] = append((*byHops)[hops], n)
	q.waiting++
}

// Drain yields the queued ASes, best route first, until the queue is empty. The loop body
// may push more ASes. It must not break out of the loop.
func (q *Queue[Class]) Drain() iter.Seq[Turn[Class]] {
	return func(yield func(Turn[Class]) bool) {
		for class := range Class(classes) {
			for hops := 0; q.waiting > 0 && hops < len(q.buckets[class]); hops++ {
				bucket := q.buckets[class][hops]
				for _, n := range bucket {
					if !yield(Turn[Class]{n, class, hops}) {
						return
					}
				}
				q.waiting -= len(bucket)
				q.buckets[class][hops] = bucket[:0]
			}
		}
	}
}
