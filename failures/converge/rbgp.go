package converge

import (
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/topology"
)

// The modes of a packet in transit under R-BGP.
const (
	onPrimary mode = atSource + 1 + iota
	onFailover
	rbgpModes
)

// rbgp is R-BGP (N. Kushman, S. Kandula, D. Katabi and B. Maggs, "R-BGP: Staying Connected
// In a Connected World", NSDI 2007). It adds four things to BGP:
//
//   - An AS advertises a failover path to its next hop. Of all paths that it has received,
//     this is the one most disjoint from its primary path, regardless of the export policy.
//   - Updates name the failure that caused them (the root cause), and paths that contain
//     that failure are discarded.
//   - An AS without a route keeps forwarding on its old primary path or, if the link to
//     that next hop is down, on its failover path.
//   - An AS delays a withdrawal as long as a neighbour may still send it a route that it
//     could export instead. It stops sending its own packets only when no neighbour may
//     still send a route.
//
// For example, AS 1 reaches AS 9 through its customer AS 3, and has also received the path
// 2 4 9 from its peer. Under BGP it advertises nothing to AS 3, so AS 3 drops packets when
// its link to AS 9 fails. Under R-BGP, AS 3 has the failover path 1 2 4 9, and sends the
// packets back up to AS 1, marked to use that path.
type rbgp struct {
	*engine
	rootCauses bool
	main       *process
	ases       []rbgpAS
	withRoutes []arcID           // scratch space for arcsWithRoutes
	byHops     [][]topology.Node // scratch space for initialize
}

type rbgpAS struct {
	// The most recent primary and failover routes. They stay in use for forwarding after
	// they are withdrawn, until new routes replace them.
	primary, failover route
	overlap           int32 // the length of their common suffix; noFailover if there is no valid failover path
	offeredOn         arcID // the arc to the next hop at the time of the AS's last announcement
	// The numbers of customers, and of all neighbours, that have not withdrawn their path
	// and so may still send a usable route.
	openCustomers, openNeighbors int32
	known                        causes
}

const noFailover = math.MaxInt32

func (r *rbgp) reset() []*process {
	r.main.originate(unlocked)
	r.ases = resize(r.ases, r.graph.Len())
	for n := range r.ases {
		r.ases[n] = rbgpAS{primary: noRoute, failover: noRoute, overlap: noFailover, offeredOn: noArc}
	}
	return r.processes[:1]
}

// initialize computes and installs the initial failover paths. Each AS advertises its
// failover path to its next hop, so stubs are processed first, and then the other ASes from
// the farthest to the nearest.
func (r *rbgp) initialize() {
	for hops := range r.byHops {
		r.byHops[hops] = r.byHops[hops][:0]
	}
	for _, n := range r.members {
		switch best := &r.main.best[n]; {
		case best.arc == noArc:
		case r.isStub(n):
			r.initFailover(n)
		default:
			hops := int(r.paths[best.path()].hops)
			for len(r.byHops) <= hops {
				r.byHops = append(r.byHops, nil)
			}
			r.byHops[hops] = append(r.byHops[hops], n)
		}
	}
	for _, ases := range slices.Backward(r.byHops) {
		for _, n := range ases {
			r.initFailover(n)
		}
	}
}

func (r *rbgp) initFailover(n topology.Node) {
	as := &r.ases[n]
	as.primary, as.offeredOn = r.main.best[n], r.main.best[n].arc
	withRoutes := r.arcsWithRoutes(n)
	for _, a := range withRoutes {
		as.count(r.main.sessions[a].received, 1)
	}
	r.chooseFailover(n, withRoutes)
	if as.overlap != noFailover {
		r.main.publish(as.offeredOn, r.offer(r.main, n, as.offeredOn))
	}
}

// count adds delta to openNeighbors and openCustomers, if the advert is one whose sender
// the AS should wait for.
//
// ASes must never wait for each other in a cycle. Valley-free paths without sibling links
// cannot form one, so paths that cross a sibling link are not counted. A failover path is
// counted only if it comes from a provider, since only a provider exports every route that
// it may end up with.
func (as *rbgpAS) count(received advert, delta int32) {
	if received == withdrawal || received.is(viaSibling) || received.is(failover) && received.class() != bgp.ViaProvider {
		return
	}
	as.openNeighbors += delta
	if received.class() == bgp.ViaCustomer {
		as.openCustomers += delta
	}
}

func (r *rbgp) update(p *process, n topology.Node, on arcID, old advert, failureInfo causes) audience {
	as := &r.ases[n]
	if r.rootCauses {
		as.known |= failureInfo
	}
	waitedAbove, waitedBelow := r.isAwaitingRoute(n, topology.Provider), r.isAwaitingRoute(n, topology.Customer)
	as.count(old, -1)
	as.count(p.sessions[on].received, 1)

	who := p.decide(n, on, as.known)
	if who != unchanged && p.best[n].exists() {
		as.primary = p.best[n]
	}
	if who != unchanged {
		r.chooseFailover(n, r.arcsWithRoutes(n))
	} else if r.reviseFailover(n, on) {
		who = nextHop
	}

	switch {
	case waitedAbove && !r.isAwaitingRoute(n, topology.Provider):
		return everyone
	case waitedBelow && !r.isAwaitingRoute(n, topology.Customer):
		return max(who, downstream)
	default:
		return who
	}
}

// isAwaitingRoute reports whether n has no route that it may export to neighbours of the
// given role, but may still receive one.
func (r *rbgp) isAwaitingRoute(n topology.Node, role topology.Role) bool {
	switch class := r.main.best[n].class(); role {
	case topology.Sibling:
		return false
	case topology.Customer:
		return class == bgp.NoRoute && r.ases[n].openNeighbors > 0
	default:
		return !isExportedToAll(class) && r.ases[n].openCustomers > 0
	}
}

func (r *rbgp) announce(p *process, n topology.Node, who audience) {
	p.announce(n, who)
	as := &r.ases[n]
	if as.primary.arc == noArc {
		return
	}
	p.updateNeighbor(n, as.primary.arc)
	if old := as.offeredOn; old != as.primary.arc {
		as.offeredOn = as.primary.arc
		r.refreshFailover(as.offeredOn)
		if old != noArc {
			p.updateNeighbor(n, old)
			r.refreshFailover(old)
		}
	}
}

// refreshFailover updates the data plane for the neighbour on an arc, if that neighbour's
// failover path uses the arc's link. How its packets are forwarded depends on whether it is
// this AS's next hop.
func (r *rbgp) refreshFailover(a arcID) {
	if link := &r.arcs[a]; r.ases[link.to].failover.arc == link.back {
		r.refresh(link.to)
	}
}

func (r *rbgp) offer(p *process, n topology.Node, to arcID) advert {
	if primary := p.export(n, to); primary != withdrawal {
		return primary
	}
	link, sent := &r.arcs[to], p.sessions[to].sent
	if sent != withdrawal && (!sent.is(failover) || link.role == topology.Customer) && r.isAwaitingRoute(n, link.role) {
		return sent
	}
	if as := &r.ases[n]; to == p.best[n].arc && as.overlap != noFailover && !r.paths.contains(as.failover.own, link.to) {
		return newAdvert(as.failover.own, bgp.Origin.Export(link.role)) | failover
	}
	return withdrawal
}

func (r *rbgp) failureInfo(_ *process, n topology.Node) causes { return r.ases[n].known }

func (r *rbgp) prefetch(batch []event) (sum int32) {
	for i := range batch {
		n := batch[i].node
		sum += r.ases[n].openNeighbors + int32(r.ranges[n].first) + int32(r.graph.ASN(n)) + r.paths[batch[i].advert.path()].hops
	}
	for i := range batch { // second pass: the state that the values just read point to
		if as := &r.ases[batch[i].node]; as.primary.exists() {
			up := as.primary.arc
			sum += int32(r.arcs[up].to) + int32(r.main.clocks[up].ready) + r.paths[as.primary.path()].hops + r.paths[as.failover.path()].hops
		}
	}
	return sum
}

func (r *rbgp) modes() mode { return rbgpModes }

func (r *rbgp) forward(n topology.Node, m mode) vertex {
	as := &r.ases[n]
	switch {
	case m == atSource && !r.main.best[n].exists() && as.openNeighbors == 0:
		return discarded
	case m != onFailover && r.usable(&as.primary):
		return r.along(&as.primary, onPrimary)
	case !r.usable(&as.failover):
		return discarded
	case as.failover.is(failover) && r.leadsTo(&r.ases[r.paths[as.failover.path()].head].primary, n):
		// The neighbour only forwards on its failover path for packets from its own next hop.
		return r.along(&as.failover, onFailover)
	default:
		return r.along(&as.failover, onPrimary)
	}
}

// usable reports whether packets can be sent on a route, even if it has been withdrawn: it
// exists and its first link is up.
func (r *rbgp) usable(old *route) bool { return old.exists() && !r.arcs[old.arc].down }

func (r *rbgp) leadsTo(primary *route, n topology.Node) bool {
	return primary.exists() && r.paths[primary.path()].head == n
}
