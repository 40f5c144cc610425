package bgp

import (
	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/internal/kernel/routequeue"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Routes holds every AS's route toward one destination. It is safe for concurrent
// reads, but not while [Routes.Reset] is running.
type Routes struct {
	g     *topology.Graph
	dst   topology.Node
	best  []rank.Rank
	next  []topology.Node
	queue routequeue.Queue[Class] // the core ASes that have yet to advertise their route
}

// Toward returns the routes of all ASes of g toward dst. It takes time linear in the
// size of g. On the Internet's graph it is faster than a breadth-first search.
func Toward(g *topology.Graph, dst topology.Node) *Routes {
	r := &Routes{g: g, best: make([]rank.Rank, g.Len()), next: make([]topology.Node, g.Len())}
	r.Reset(dst)
	return r
}

// Reset replaces the routes by those toward dst, and reuses their memory.
func (r *Routes) Reset(dst topology.Node) {
	r.dst = dst
	for n := range r.best {
		r.best[n], r.next[n] = rank.None, topology.None
	}
	r.best[dst] = rank.OfClass(Origin)
	r.advertise(dst)
	r.settleCore()
	r.settleStubs()
}

// settleCore runs Dijkstra's algorithm on the core ASes, which are those that pass
// routes on.
func (r *Routes) settleCore() {
	for turn := range r.queue.Drain() {
		if best := r.best[turn.Node]; Class(best.Class()) == turn.Class && best.Hops() == turn.Hops {
			r.advertise(turn.Node)
		}
	}
}

// advertise offers n's final route to its neighbours. It skips the customers that are
// stubs, which settleStubs handles.
func (r *Routes) advertise(n topology.Node) {
	core := topology.Node(r.g.Core())
	for role := topology.Provider; role <= topology.Customer; role++ {
		class := r.Class(n).Export(role)
		if class == NoRoute {
			continue
		}
		hops := r.best[n].Hops() + 1
		offer := rank.New(class, hops, r.g.ASN(n))
		for _, to := range r.g.ByRole(n, role) {
			if to >= core && role == topology.Customer {
				break
			}
			held := r.best[to]
			if offer >= held {
				continue
			}
			r.best[to], r.next[to] = offer, n
			if to < core && !offer.Ties(held) {
				r.queue.Push(to, class, hops)
			}
		}
	}
}

// settleStubs selects the best provider route for each stub that has no route yet.
func (r *Routes) settleStubs() {
	for n := topology.Node(r.g.Core()); int(n) < len(r.best); n++ {
		if r.best[n] != rank.None {
			continue
		}
		best, next := rank.None, topology.None
		for _, p := range r.g.Providers(n) {
			above := r.best[p]
			if offer := rank.New(ViaProvider, above.Hops()+1, r.g.ASN(p)); above != rank.None && offer < best {
				best, next = offer, p
			}
		}
		r.best[n], r.next[n] = best, next
	}
}

// Destination returns the AS that the routes lead to.
func (r *Routes) Destination() topology.Node { return r.dst }

// Class returns the class of n's route: Origin for the destination, and
// NoRoute if n has none.
func (r *Routes) Class(n topology.Node) Class { return Class(r.best[n].Class()) }

// NextHop returns the neighbour that n forwards to. It returns [topology.None]
// for the destination and for an AS without a route.
func (r *Routes) NextHop(n topology.Node) topology.Node { return r.next[n] }

// Hops returns the number of links on n's route, or -1 if n has none.
func (r *Routes) Hops(n topology.Node) int {
	if r.best[n] == rank.None {
		return -1
	}
	return r.best[n].Hops()
}

// Path returns n's route from n to the destination, both included, or nil if n
// has none.
func (r *Routes) Path(n topology.Node) []topology.Node {
	if r.best[n] == rank.None {
		return nil
	}
	return r.AppendPath(make([]topology.Node, 0, r.Hops(n)+1), n)
}

// AppendPath appends the nodes of Path(n) to path and returns the result.
func (r *Routes) AppendPath(path []topology.Node, n topology.Node) []topology.Node {
	if r.best[n] == rank.None {
		return path
	}
	for ; n != topology.None; n = r.next[n] {
		path = append(path, n)
	}
	return path
}
