package converge

import (
	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/topology"
)

// chooseFailover picks n's failover path from the arcs on which it holds any.
func (r *rbgp) chooseFailover(n topology.Node, holding []arcID) {
	as := &r.ases[n]
	via, top := noArc, rank.None
	as.overlap = noFailover
	for _, a := range holding {
		overlap := r.overlapOn(as, a)
		if overlap == noFailover || overlap > as.overlap {
			continue
		}
		if offered := r.paths.rank(r.main.sessions[a].heard); overlap < as.overlap || offered < top {
			via, top, as.overlap = a, offered, overlap
		}
	}
	if via != noArc {
		as.failover = r.failoverVia(n, via)
	}
}

// heardOn lists, until the next call, the arcs on which n holds a path. It reads
// those paths too, so that the waits for memory overlap; see [engine.next].
func (r *rbgp) heardOn(n topology.Node) []arcID {
	first, end := r.arcsTo(n, everyone)
	arcs, count := resize(r.holding, int(end-first)), 0
	var sum int32
	for i, s := range r.main.sessions[first:end] {
		sum += r.paths[s.heard.path()].hops
		arcs[count] = first + arcID(i)
		if s.heard != withdrawal {
			count++
		}
	}
	r.holding, r.fetched = arcs, sum
	return arcs[:count]
}

// failoverVia returns n's route over an arc, with a path that even a stub passes on.
func (r *rbgp) failoverVia(n topology.Node, via arcID) route {
	heard := r.main.sessions[via].heard
	return route{advert: heard, arc: via, own: r.main.extend(n, heard.path())}
}

// reviseFailover is chooseFailover after a change on one arc that leaves the
// primary path as it was. It reports whether the failover path may be another.
func (r *rbgp) reviseFailover(n topology.Node, on arcID) bool {
	as := &r.ases[n]
	overlap := r.overlapOn(as, on)
	switch {
	case overlap < as.overlap,
		overlap == as.overlap && overlap != noFailover && r.paths.rank(r.main.sessions[on].heard) <= r.paths.rank(as.failover.advert):
		as.failover, as.overlap = r.failoverVia(n, on), overlap
	case on == as.failover.arc, as.overlap != noFailover && as.known != 0 && r.paths[as.failover.path()].broken&as.known != 0:
		r.chooseFailover(n, r.heardOn(n))
	default:
		return false
	}
	return true
}

// overlapOn counts the ASes in which the path heard on an arc ends like the
// primary path, exactly up to the overlap that the AS has. It returns noFailover
// if that path cannot serve.
func (r *rbgp) overlapOn(as *rbgpAS, on arcID) int32 {
	id := r.main.sessions[on].heard.path()
	if id == noPath || !as.primary.exists() || on == as.primary.arc || r.paths[id].broken&as.known != 0 {
		return noFailover
	}
	return r.paths.commonEnd(id, as.primary.path(), as.overlap)
}
