package converge

import (
	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/topology"
)

// chooseFailover selects n's failover path among the paths received on the given arcs. It
// prefers the least overlap with the primary path, and then BGP's ranking.
func (r *rbgp) chooseFailover(n topology.Node, withRoutes []arcID) {
	as := &r.ases[n]
	via, top := noArc, rank.None
	as.overlap = noFailover
	for _, a := range withRoutes {
		overlap := r.overlapOn(as, a)
		if overlap == noFailover || overlap > as.overlap {
			continue
		}
		if offered := r.paths.rank(r.main.sessions[a].received); overlap < as.overlap || offered < top {
			via, top, as.overlap = a, offered, overlap
		}
	}
	if via != noArc {
		as.failover = r.failoverVia(n, via)
	}
}

// arcsWithRoutes returns the arcs on which n has received a path. The slice is valid until
// the next call. It also prefetches those paths into the CPU cache; see [engine.next].
func (r *rbgp) arcsWithRoutes(n topology.Node) []arcID {
	first, end := r.arcsTo(n, everyone)
	arcs, count := resize(r.withRoutes, int(end-first)), 0
	var sum int32
	for i, s := range r.main.sessions[first:end] {
		sum += r.paths[s.received.path()].hops
		arcs[count] = first + arcID(i)
		if s.received != withdrawal {
			count++
		}
	}
	r.withRoutes, r.prefetched = arcs, sum
	return arcs[:count]
}

// failoverVia returns the route that n has received on an arc. Unlike process.adopt, it
// sets the field own for stubs too, because stubs advertise failover paths.
func (r *rbgp) failoverVia(n topology.Node, via arcID) route {
	received := r.main.sessions[via].received
	return route{advert: received, arc: via, own: r.main.extend(n, received.path())}
}

// reviseFailover updates n's failover path after a change on one arc that did not affect
// the primary path. It reports whether the failover path may have changed.
func (r *rbgp) reviseFailover(n topology.Node, on arcID) bool {
	as := &r.ases[n]
	overlap := r.overlapOn(as, on)
	switch {
	case overlap < as.overlap,
		overlap == as.overlap && overlap != noFailover && r.paths.rank(r.main.sessions[on].received) <= r.paths.rank(as.failover.advert):
		as.failover, as.overlap = r.failoverVia(n, on), overlap
	case on == as.failover.arc, as.overlap != noFailover && as.known != 0 && r.paths[as.failover.path()].broken&as.known != 0:
		r.chooseFailover(n, r.arcsWithRoutes(n))
	default:
		return false
	}
	return true
}

// overlapOn returns the length of the common suffix of the primary path and the path
// received on an arc. A result above as.overlap may be inexact. It returns noFailover if
// the received path cannot be used for failover.
func (r *rbgp) overlapOn(as *rbgpAS, on arcID) int32 {
	id := r.main.sessions[on].received.path()
	if id == noPath || !as.primary.exists() || on == as.primary.arc || r.paths[id].broken&as.known != 0 {
		return noFailover
	}
	return r.paths.commonEnd(id, as.primary.path(), as.overlap)
}
