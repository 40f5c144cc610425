package sweep

import (
	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/topology"
)

// route packs a BGP route's class, its hops and the place of its next hop in
// the order of ASNs, so that the lower route is the preferred one.
type route uint64

const (
	classShift        = 61
	hopsShift         = 32
	oneHop      route = 1 << hopsShift
	hopsMask    route = 1<<classShift - oneHop
	viaProvider route = route(bgp.ViaProvider) << classShift
	noRoute     route = route(bgp.NoRoute) << classShift
)

func (r route) class() bgp.Class { return bgp.Class(r >> classShift) }
func (r route) hops() int        { return int(r & hopsMask >> hopsShift) }
func (r route) place() uint32    { return uint32(r) }

// coreRoutes holds the BGP routes of the core toward one destination, in the
// intact graph and after one failure. Stubs are left out: they advertise their
// own prefix alone, whatever routes they hold.
type coreRoutes struct {
	g            *topology.Graph
	links        *adjacency // to the core
	place        []uint32   // by node: its index in g.Nodes
	withSiblings []topology.Node
	descents     []descent // the provider links of the core, customers in node order

	dst       topology.Node
	failed    cut
	before    []route         // by node, in the intact graph
	after     []route         // by node
	changed   []topology.Node // the ASes whose path differs after the failure
	isChanged []bool
	queue     [bgp.NoRoute][][]topology.Node // by class and hops
	queued    int
}

// descent is a link by which a provider advertises to a customer.
type descent struct {
	provider, customer topology.Node
	place              uint32 // the provider's
}

func newCoreRoutes(g *topology.Graph) *coreRoutes {
	r := &coreRoutes{
		g: g, place: make([]uint32, g.Len()),
		before: make([]route, g.Len()), after: make([]route, g.Len()), isChanged: make([]bool, g.Len()),
	}
	for i, n := range g.Nodes() {
		r.place[n] = uint32(i)
	}
	r.links = newAdjacency(g, func(_, neighbor topology.Node, role topology.Role) (topology.Role, bool) {
		return role, int(neighbor) < g.Core()
	})
	for n := range topology.Node(g.Core()) {
		if len(g.ByRole(n, topology.Sibling)) > 0 {
			r.withSiblings = append(r.withSiblings, n)
		}
		for _, p := range g.Providers(n) {
			r.descents = append(r.descents, descent{p, n, r.place[p]})
		}
	}
	return r
}

// offer returns n's present route as a neighbour of the given role learns it.
func (r *coreRoutes) offer(n topology.Node, to topology.Role) route {
	held := r.after[n]
	class := held.class().Export(to)
	if class == bgp.NoRoute {
		return noRoute
	}
	return route(class)<<classShift | (held&hopsMask + oneHop) | route(r.place[n])
}

// appendPath appends the ASes that follow n on its route, out of the given routes.
func (r *coreRoutes) appendPath(path []topology.Node, routes []route, n topology.Node) []topology.Node {
	for n != r.dst {
		n = r.g.Nodes()[routes[n].place()]
		path = append(path, n)
	}
	return path
}

// solve finds the routes toward dst in the intact graph. Most routes need no
// queue, since nodes are in hierarchy order; siblings upset that order, so each
// class is put right from them afterwards.
func (r *coreRoutes) solve(dst topology.Node) {
	r.dst, r.failed = dst, nil
	core := r.after[:r.g.Core()]
	for n := range core {
		core[n] = noRoute
	}
	r.adopt(dst, route(bgp.Origin)<<classShift|route(r.place[dst]))
	r.settle(topology.Sibling)
	for _, n := range r.changed {
		offer := r.offer(n, topology.Peer)
		for _, role := range [...]topology.Role{topology.BackupPeer, topology.Peer} {
			for _, peer := range r.links.of(n, role) {
				core[peer] = min(core[peer], offer)
			}
		}
	}
	r.shareWithSiblings(bgp.ViaPeer, topology.Sibling)
	for _, d := range r.descents {
		// This is offer without its branches: the bit of noRoute stays set, and loses.
		longer := core[d.provider]&(noRoute|hopsMask) + oneHop
		core[d.customer] = min(core[d.customer], viaProvider|longer|route(d.place))
	}
	r.shareWithSiblings(bgp.ViaProvider, topology.Customer)
	copy(r.before, core)
	r.before[dst] = r.after[dst]
	r.restore()
}

func (r *coreRoutes) shareWithSiblings(class bgp.Class, last topology.Role) {
	for _, n := range r.withSiblings {
		if r.after[n].class() == class {
			r.adopt(n, r.after[n])
		}
	}
	r.settle(last)
}

// uses reports whether from's next hop in the intact graph is to.
func (r *coreRoutes) uses(from, to topology.Node) bool {
	return r.before[from].place() == r.place[to] && r.before[from] != noRoute
}

// repair finds the routes after a failure, given the core ASes whose next hop
// is across a failed link. The caller must restore the routes afterwards.
func (r *coreRoutes) repair(failed cut, orphans []topology.Node) {
	r.failed = failed
	for _, n := range orphans {
		r.withdraw(n)
	}
	for i := 0; i < len(r.changed); i++ { //nolint:intrange // the list grows
		r.withdrawBehind(r.changed[i])
	}
	for _, n := range r.changed {
		if best := r.reselect(n); best != noRoute {
			r.adopt(n, best)
		}
	}
	r.settle(topology.Customer)
}

// restore goes back to the routes of the intact graph.
func (r *coreRoutes) restore() {
	for _, n := range r.changed {
		r.after[n], r.isChanged[n] = r.before[n], false
	}
	r.changed = r.changed[:0]
}

func (r *coreRoutes) withdraw(n topology.Node) {
	if !r.isChanged[n] {
		r.after[n], r.isChanged[n] = noRoute, true
		r.changed = append(r.changed, n)
	}
}

// withdrawBehind withdraws the routes whose next hop is n.
func (r *coreRoutes) withdrawBehind(n topology.Node) {
	for role := range topology.Role(roles) {
		if r.before[n].class().Export(role) == bgp.NoRoute {
			continue
		}
		for _, behind := range r.links.of(n, role) {
			if r.uses(behind, n) {
				r.withdraw(behind)
			}
		}
	}
}

// reselect returns the best route on offer to n. A failure never improves the
// class of a route, so neighbours that could only do that are not asked.
func (r *coreRoutes) reselect(n topology.Node) route {
	best, had := noRoute, r.before[n].class()
	if had <= bgp.ViaPeer && int(r.dst) >= r.g.Core() {
		if role, ok := r.g.Role(r.dst, n); ok && !r.failed.severs(r.dst, n) {
			best = r.offer(r.dst, role)
		}
	}
	best = r.bestOffer(n, topology.Sibling, best)
	if had == bgp.ViaCustomer {
		best = r.bestOffer(n, topology.Customer, best)
	}
	if had <= bgp.ViaPeer && best.class() >= bgp.ViaPeer {
		best = r.bestOffer(n, topology.Peer, r.bestOffer(n, topology.BackupPeer, best))
	}
	if best.class() >= bgp.ViaProvider {
		best = r.bestOffer(n, topology.Provider, best)
	}
	return best
}

// bestOffer returns the better of best and what n's neighbours of a role offer.
func (r *coreRoutes) bestOffer(n topology.Node, role topology.Role, best route) route {
	reverse := role.Reverse()
	for _, from := range r.links.of(n, role) {
		if offer := r.offer(from, reverse); offer < best && !r.failed.severs(n, from) {
			best = offer
		}
	}
	return best
}

// adopt gives n a route and queues n to advertise it.
func (r *coreRoutes) adopt(n topology.Node, best route) {
	if !r.isChanged[n] {
		r.isChanged[n] = true
		r.changed = append(r.changed, n)
	}
	r.after[n] = best
	buckets := &r.queue[best.class()]
	for len(*buckets) <= best.hops() {
		*buckets = append(*buckets, nil)
	}
	(*buckets)[best.hops()] = append((*buckets)[best.hops()], n)
	r.queued++
}

// settle is Dijkstra's algorithm from the queued ASes, which advertise to their
// neighbours of the roles up to last.
func (r *coreRoutes) settle(last topology.Role) {
	for class := range bgp.NoRoute {
		for hops := 0; hops < len(r.queue[class]) && r.queued > 0; hops++ {
			bucket := r.queue[class][hops]
			for _, n := range bucket {
				if held := r.after[n]; held.class() == class && held.hops() == hops {
					r.advertise(n, last)
				}
			}
			r.queued -= len(bucket)
			r.queue[class][hops] = bucket[:0]
		}
	}
}

// advertise offers n's new route. It may win over an AS that the failure did
// not touch: a provider that falls back to a worse class may get a shorter path.
func (r *coreRoutes) advertise(n topology.Node, last topology.Role) {
	for role := range last + 1 {
		offer := r.offer(n, role)
		if offer == noRoute {
			continue
		}
		for _, to := range r.links.of(n, role) {
			held := r.after[to]
			newPath := offer == held && !r.isChanged[to] // the same next hop, which has moved
			if (offer < held || newPath) && !r.failed.severs(n, to) {
				r.adopt(to, offer)
			}
		}
	}
}
