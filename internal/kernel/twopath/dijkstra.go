package twopath

import (
	"iter"
	"slices"
)

// Dijkstra holds the costs and the queue of Dijkstra's algorithm, for callers that want
// the costs of all vertices and follow the arcs themselves:
//
//	d.Offer(start, 0)
//	for v, cost := range d.Settle() {
//		// d.Offer(w, cost+c) for each arc from v to w
//	}
type Dijkstra struct {
	// Costs holds the lowest cost offered so far for each vertex, or Never.
	Costs []int64
	queue queue
}

// NewDijkstra returns a search over the given number of vertices.
func NewDijkstra(vertices int) *Dijkstra {
	return &Dijkstra{Costs: slices.Repeat([]int64{Never}, vertices)}
}

// Offer records cost for v and queues v, if that is lower than v's current cost. It reports whether it did.
func (d *Dijkstra) Offer(v int32, cost int64) bool {
	if cost >= d.Costs[v] {
		return false
	}
	d.Costs[v] = cost
	d.queue.push(entry{total: cost, vertex: v})
	return true
}

// Settle yields each reached vertex once with its final cost, cheapest first.
func (d *Dijkstra) Settle() iter.Seq2[int32, int64] {
	return func(yield func(int32, int64) bool) {
		for len(d.queue) > 0 {
			if e := d.queue.pop(); e.total == d.Costs[e.vertex] && !yield(e.vertex, e.total) {
				return
			}
		}
	}
}
