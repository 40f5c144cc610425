package stamp

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/internal/kernel/routequeue"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A route is the route that one AS has selected in one colour.
type route struct {
	rank rank.Rank // includes rank.Demoted unless the route is locked
	next topology.Node
}

var noRoute = route{rank.None, topology.None}

func (r route) class() bgp.Class { return bgp.Class(r.rank.Class()) }

// exportedTo returns the route that a neighbour with the given role receives when
// the AS from, which holds r, advertises it. The result is not locked. Its class is
// bgp.NoRoute if the export rule forbids the advertisement.
func (r route) exportedTo(role topology.Role, from topology.Node, g *topology.Graph) route {
	return route{rank.New(r.class().Export(role), r.rank.Hops()+1, g.ASN(from)) | rank.Demoted, from}
}

// A tree holds the stable routes of one colour, by node.
type tree []route

// stableRoutes returns the stable routes of a BGP process in which a customer announces a
// route to a provider only if announces returns true. locked is a chain of providers that
// starts at the destination. Its ASes always use the route along that chain.
func stableRoutes(g *topology.Graph, locked []topology.Node, announces func(customer, provider topology.Node) bool) tree {
	s := treeBuilder{graph: g, announces: announces, routes: make(tree, g.Len())}
	for n := range s.routes {
		s.routes[n] = noRoute
	}
	s.adopt(locked[0], route{rank.OfClass(bgp.Origin), topology.None})
	for i, n := range locked[1:] {
		s.adopt(n, route{rank.New(bgp.ViaCustomer, i+1, g.ASN(locked[i])), locked[i]})
	}
	for turn := range s.queue.Drain() {
		if r := s.routes[turn.Node]; r.class() == turn.Class && r.rank.Hops() == turn.Hops {
			s.export(turn.Node)
		}
	}
	s.settleStubs()
	return s.routes
}

// treeBuilder holds the state of stableRoutes.
type treeBuilder struct {
	graph     *topology.Graph
	announces func(customer, provider topology.Node) bool
	routes    tree
	queue     routequeue.Queue[bgp.Class] // the ASes that have yet to export their route
}

func (s *treeBuilder) adopt(n topology.Node, r route) {
	old := s.routes[n]
	s.routes[n] = r
	isStub := int(n) >= s.graph.Core() && r.class() != bgp.Origin
	if isStub || old.rank.Ties(r.rank) {
		return
	}
	s.queue.Push(n, r.class(), r.rank.Hops())
}

func (s *treeBuilder) export(from topology.Node) {
	own := s.routes[from]
	for role := topology.Provider; role <= topology.Customer; role++ {
		offer := own.exportedTo(role, from, s.graph)
		if offer.class() == bgp.NoRoute {
			continue
		}
		for _, n := range s.graph.ByRole(from, role) {
			if role == topology.Customer && int(n) >= s.graph.Core() {
				break // see settleStubs
			}
			if offer.rank < s.routes[n].rank && (role != topology.Provider || s.announces(from, n)) {
				s.adopt(n, offer)
			}
		}
	}
}

// settleStubs gives each stub the best of its providers' routes, unless it has a better one.
func (s *treeBuilder) settleStubs() {
	g := s.graph
	offers := slices.Repeat([]route{noRoute}, g.Core())
	for n := range topology.Node(g.Core()) {
		if s.routes[n] != noRoute {
			offers[n] = s.routes[n].exportedTo(topology.Customer, n, g)
		}
	}
	for n := topology.Node(g.Core()); int(n) < g.Len(); n++ {
		best := s.routes[n]
		for _, p := range g.Providers(n) {
			if offer := offers[p]; offer.rank < best.rank {
				best = offer
			}
		}
		s.routes[n] = best
	}
}

// appendPath appends n's route, both ends included, if it has one.
func (t tree) appendPath(path []topology.Node, n topology.Node) []topology.Node {
	if t[n].class() == bgp.NoRoute {
		return path
	}
	for ; n != topology.None; n = t[n].next {
		path = append(path, n)
	}
	return path
}
