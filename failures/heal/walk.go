package heal

import "github.com/valleyfree-project/valleyfree/topology"

// A stop says where a packet stops. The values below MaxSides are the sides of the split AS.
type stop int32

const (
	atDestination stop = MaxSides + iota // a destination of transit traffic
	elsewhere
	looping
	stops // the number of stops

	unwalked = stops
)

// An arrival says where a packet stops, and after how many links.
type arrival struct {
	stop stop
	hops int32
}

// A walker traces packets hop by hop toward one destination, and caches the result for
// every node that it passes.
type walker struct {
	net      *network
	dst      topology.Node                     // None if the destination is in the split AS
	next     func(topology.Node) topology.Node // returns the next hop, or None if the packet stops
	arrivals []arrival                         // by node
}

func newWalker(net *network) *walker {
	return &walker{net: net, arrivals: make([]arrival, len(net.traits))}
}

func (w *walker) reset(next func(topology.Node) topology.Node, dst topology.Node) {
	w.next, w.dst = next, dst
	for n := range w.arrivals {
		w.arrivals[n].stop = unwalked
	}
}

// from returns where a packet that starts at n stops.
func (w *walker) from(n topology.Node) arrival {
	if w.arrivals[n].stop == unwalked {
		w.walk(n)
	}
	return w.arrivals[n]
}

func (w *walker) walk(n topology.Node) {
	w.arrivals[n].stop = looping // the recursion reads this value if the packet returns to n
	end := arrival{stop: elsewhere}
	switch next := w.next(n); {
	case next != topology.None:
		end = w.from(next)
		end.hops++
	case n == w.dst:
		end.stop = atDestination
	case w.net.isSide(n):
		end.stop = stop(w.net.side(n))
	}
	w.arrivals[n] = end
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
