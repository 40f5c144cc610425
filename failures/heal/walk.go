package heal

import "github.com/valleyfree-project/valleyfree/topology"

// An arrival says where a packet stops, and after how many links.
type arrival struct {
	at   topology.Node // the node at which it stops, or looping or unwalked
	hops int32
}

const (
	looping  topology.Node = -2
	unwalked topology.Node = -3
)

// A walker traces packets hop by hop toward one destination, and caches the result for
// every node that it passes.
type walker struct {
	next     func(topology.Node) topology.Node // returns the next hop, or None if the packet stops
	arrivals []arrival                         // by node
}

func newWalker(net *network) *walker { return &walker{arrivals: make([]arrival, len(net.traits))} }

func (w *walker) reset(next func(topology.Node) topology.Node) {
	w.next = next
	for n := range w.arrivals {
		w.arrivals[n].at = unwalked
	}
}

// from returns where a packet that starts at n stops.
func (w *walker) from(n topology.Node) arrival {
	if w.arrivals[n].at != unwalked {
		return w.arrivals[n]
	}
	w.arrivals[n].at = looping // the recursion reads this value if the packet returns to n
	end := arrival{at: n}
	if next := w.next(n); next != topology.None {
		end = w.from(next)
		end.hops++
	}
	w.arrivals[n] = end
	return end
}

func (t *table) nextHop(n topology.Node) topology.Node { return t.routes[n].next }

// longestMatch returns the next-hop function of longest-prefix matching. A node uses
// its route to the specific prefix if it has one, and otherwise its route to the
// aggregate. An aggregating neighbour without a specific route drops the packet.
func longestMatch(specific, aggregate *table) func(topology.Node) topology.Node {
	return func(n topology.Node) topology.Node {
		if specific.has(n) || specific.traits[n]&aggregates != 0 {
			return specific.nextHop(n)
		}
		return aggregate.nextHop(n)
	}
}
