package converge

import (
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/topology"
)

// The modes of a packet in transit under R-BGP.
const (
	onPrimary mode = fresh + 1 + iota
	onFailover
	rbgpModes
)

// rbgp is R-BGP (N. Kushman, S. Kandula, D. Katabi and B. Maggs, "R-BGP:
// Staying Connected In a Connected World", NSDI 2007). It adds to BGP:
//
//   - An AS offers its next hop a failover path: of all that it has heard, the
//     one most disjoint from its primary path, whatever the policy.
//   - Updates name the root cause, and paths that contain it are discarded.
//   - An AS without a route forwards on its old primary path or, if that link
//     is down, on its failover path.
//   - An AS delays a withdrawal while a neighbour may yet give it a route to
//     offer, and stops its own packets only when none may.
//
// Say that AS 1 reaches AS 9 through its customer 3, and has also heard 2 4 9 from
// its peer. Under BGP it tells AS 3 nothing, so AS 3 drops packets when its link to
// 9 fails. Here AS 3 holds 1 2 4 9, and sends them back up, marked for that path.
type rbgp struct {
	*engine
	rootCauses bool
	main       *process
	ases       []rbgpAS
	holding    []arcID           // memory for heardOn
	byHops     [][]topology.Node // memory for settle
}

type rbgpAS struct {
	// The latest routes, which forwarding keeps when nothing replaces them.
	primary, failover route
	overlap           int32 // of the two; noFailover once that path is gone
	offeredOn         arcID // the next hop when the AS last announced
	// The neighbours that have not withdrawn, and so may yet send a route.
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

// settle hands on the failover paths. They travel toward the destination, so
// the stubs are first, and then the farthest ASes.
func (r *rbgp) settle() {
	for hops := range r.byHops {
		r.byHops[hops] = r.byHops[hops][:0]
	}
	for _, n := range r.members {
		switch best := &r.main.best[n]; {
		case best.arc == noArc:
		case r.isStub(n):
			r.settleAS(n)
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
			r.settleAS(n)
		}
	}
}

func (r *rbgp) settleAS(n topology.Node) {
	as := &r.ases[n]
	as.primary, as.offeredOn = r.main.best[n], r.main.best[n].arc
	holding := r.heardOn(n)
	for _, a := range holding {
		as.count(r.main.sessions[a].heard, 1)
	}
	r.chooseFailover(n, holding)
	if as.overlap != noFailover {
		r.main.publish(as.offeredOn, r.offer(r.main, n, as.offeredOn))
	}
}

// count enters an advert in the open neighbours, or with -1 takes it out.
//
// Waiting must not go round in a circle. Plain valley-free paths cannot, so no
// AS waits on a path that crosses a sibling link. Of those that offer failover
// paths, only a provider may export whatever it ends up with.
func (as *rbgpAS) count(heard advert, delta int32) {
	if heard == withdrawal || heard.is(viaSibling) || heard.is(failover) && heard.class() != bgp.ViaProvider {
		return
	}
	as.openNeighbors += delta
	if heard.class() == bgp.ViaCustomer {
		as.openCustomers += delta
	}
}

func (r *rbgp) update(p *process, n topology.Node, on arcID, old advert, news causes) audience {
	as := &r.ases[n]
	if r.rootCauses {
		as.known |= news
	}
	waitedAbove, waitedBelow := r.unsure(n, topology.Provider), r.unsure(n, topology.Customer)
	as.count(old, -1)
	as.count(p.sessions[on].heard, 1)

	who := p.decide(n, on, as.known)
	if who != unchanged && p.best[n].exists() {
		as.primary = p.best[n]
	}
	if who != unchanged {
		r.chooseFailover(n, r.heardOn(n))
	} else if r.reviseFailover(n, on) {
		who = nextHop
	}

	switch {
	case waitedAbove && !r.unsure(n, topology.Provider):
		return everyone
	case waitedBelow && !r.unsure(n, topology.Customer):
		return max(who, below)
	default:
		return who
	}
}

// unsure reports whether n has no route for neighbours of a role, but may get one.
func (r *rbgp) unsure(n topology.Node, role topology.Role) bool {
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
	p.tell(n, as.primary.arc)
	if old := as.offeredOn; old != as.primary.arc {
		as.offeredOn = as.primary.arc
		r.refreshFailover(as.offeredOn)
		if old != noArc {
			p.tell(n, old)
			r.refreshFailover(old)
		}
	}
}

// refreshFailover refreshes a neighbour whose failover path is over an arc, since
// what becomes of its packets depends on whether it is the next hop.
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
	if sent != withdrawal && (!sent.is(failover) || link.role == topology.Customer) && r.unsure(n, link.role) {
		return sent
	}
	if as := &r.ases[n]; to == p.best[n].arc && as.overlap != noFailover && !r.paths.contains(as.failover.own, link.to) {
		return newAdvert(as.failover.own, bgp.Origin.Export(link.role)) | failover
	}
	return withdrawal
}

func (r *rbgp) news(_ *process, n topology.Node) causes { return r.ases[n].known }

func (r *rbgp) fetch(batch []event) (sum int32) {
	for i := range batch {
		n := batch[i].node
		sum += r.ases[n].openNeighbors + int32(r.ranges[n].first) + int32(r.graph.ASN(n)) + r.paths[batch[i].advert.path()].hops
	}
	for i := range batch { // and what those lead to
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
	case m == fresh && !r.main.best[n].exists() && as.openNeighbors == 0:
		return discarded
	case m != onFailover && r.usable(&as.primary):
		return r.along(&as.primary, onPrimary)
	case !r.usable(&as.failover):
		return discarded
	case as.failover.is(failover) && r.leadsTo(&r.ases[r.paths[as.failover.path()].head].primary, n):
		// The neighbour keeps a failover path for its next hop alone.
		return r.along(&as.failover, onFailover)
	default:
		return r.along(&as.failover, onPrimary)
	}
}

// usable reports whether packets can be sent on a route, which may be an old one.
func (r *rbgp) usable(old *route) bool { return old.exists() && !r.arcs[old.arc].down }

func (r *rbgp) leadsTo(primary *route, n topology.Node) bool {
	return primary.exists() && r.paths[primary.path()].head == n
}
