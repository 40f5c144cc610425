package heal

import "github.com/valleyfree-project/valleyfree/topology"

// An arrival says where a packet stops, and after how many links.
type arrival struct {
	at   topology.Node // or looping
	hops int32
}

const (
	looping  topology.Node = -2
	unwalked topology.Node = -3
)

// A walker forwards packets hop by hop, and remembers where each hop leads.
type walker struct {
	next     func(topology.Node) topology.Node // None where a packet stops
	arrivals []arrival                         // by node
}

func newWalker(net *network) *walker { return &walker{arrivals: make([]arrival, len(net.traits))} }

func (w *walker) reset(next func(topology.Node) topology.Node) {
	w.next = next
	for n := range w.arrivals {
		w.arrivals[n].at = unwalked
	}
}

// from returns the fate of a packet that starts at n.
func (w *walker) from(n topology.Node) arrival {
	if w.arrivals[n].at != unwalked {
		return w.arrivals[n]
	}
	w.arrivals[n].at = looping // if the packet comes back
	end := arrival{at: n}
	if next := w.next(n); next != topology.None {
		end = w.from(next)
		end.hops++
	}
	w.arrivals[n] = end
	return end
}

func (t *table) nextHop(n topology.Node) topology.Node { return t.routes[n].next }

// longestMatch forwards on a specific prefix where there is a route to it, and
// else on the aggregate, which ends at the neighbours that made it.
func longestMatch(specific, aggregate *table) func(topology.Node) topology.Node {
	return func(n topology.Node) topology.Node {
		if specific.has(n) || specific.traits[n]&aggregates != 0 {
			return specific.nextHop(n)
		}
		return aggregate.nextHop(n)
	}
}
