// Package repair compares three ways to repair a failure on the path of a flow
// that crosses several ASes, following section VI of Li, Ruepp, Dittmann and
// Manolova, "Survivability-Enhancing Routing Scheme for Multi-Domain Networks"
// (GLOBECOM 2008).
//
// Each method is evaluated as if it were the only one in use. Links have no queues
// and working links lose no packets, so all times follow from the link delays and
// the [Timers]. "Domain" is the paper's word for an AS.
package repair

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/valleyfree-project/valleyfree/topology/router"
)

// Method is a way to repair a failure.
type Method uint8

// The methods of repairing a failure.
const (
	// Neighbor sends packets around a failed intra-domain link, on a strict source route
	// to the link's other end. It cannot repair the failure of a router.
	Neighbor Method = iota
	// Border keeps the source route and waits for the interior routing of the AS to
	// reconverge. It cannot repair the failure of a border router that is listed in the
	// source route.
	Border
	// Domain floods a failure notification to all border routers, and the flow's first
	// border router switches to its backup route. It is the only method that can repair
	// the failure of an inter-domain link.
	Domain
)

// String returns neighbor, border or domain.
func (m Method) String() string {
	if m > Domain {
		return fmt.Sprintf("Method(%d)", uint8(m))
	}
	return [...]string{"neighbor", "border", "domain"}[m]
}

// Failure is the loss of Arc's link in both directions or, if Router is set, the loss
// of the router Arc.To.
type Failure struct {
	Arc    router.Arc
	Router bool
}

// Hits reports whether the failure takes an arc down.
func (f Failure) Hits(a router.Arc) bool {
	if f.Router {
		return a.From == f.Arc.To || a.To == f.Arc.To
	}
	return a.Link == f.Arc.Link
}

// Outcome is the result of applying a method to a failure. Times are measured from the
// moment of the failure. If the flow is not repaired, all fields are zero.
type Outcome struct {
	Repaired bool
	Path     router.Path // the path of the packets after the repair
	// Reconvergence is the time at which the repair is in place.
	Reconvergence time.Duration
	// Packets that the source sends between LostFrom and LostUntil are lost. LostFrom is
	// zero or negative, because packets that were sent before the failure may not have
	// passed the failed link yet.
	LostFrom, LostUntil time.Duration
	// Notified is the number of routers that learn of the failure.
	Notified int
}

// Lost returns the number of lost packets among those sent before the given time. It
// assumes that the source sends rate packets per second at even intervals, one of them
// at time 0.
func (o Outcome) Lost(rate float64, before time.Duration) int64 {
	next := func(t time.Duration) int64 { return int64(math.Ceil(float64(t) * rate / float64(time.Second))) }
	return max(0, next(min(before, o.LostUntil))-next(o.LostFrom))
}

// Repair applies a method to a failure. If the failure is not on the flow's path, the
// path is unchanged and no packets are lost. A call runs a few shortest-path searches
// inside the ASes on the path and, for Domain, one search over all border routers.
func (f *Flow) Repair(failure Failure, method Method) Outcome {
	at := slices.IndexFunc(f.path, failure.Hits)
	if at < 0 {
		return Outcome{Repaired: true, Path: f.path}
	}
	var o Outcome
	diverted := at // the index of the arc at which packets leave the old path
	switch method {
	case Neighbor:
		o = f.detour(failure)
	case Border:
		o = f.reconverge(failure)
	case Domain:
		o, diverted = f.switchOver(failure), min(at, len(f.access.path))
	}
	if o.Repaired {
		o.LostFrom = -f.net.Delay(f.path[:at])
		o.LostUntil = o.Reconvergence - f.net.Delay(f.path[:diverted])
	}
	return o
}

func (f *Flow) detour(failure Failure) Outcome {
	var path router.Path
	for _, a := range f.path {
		if !failure.Hits(a) {
			path = append(path, a)
			continue
		}
		around, ok := f.net.Tree(a.From, failure.Hits).Path(a.To)
		if !ok {
			return Outcome{}
		}
		path = append(path, around...)
	}
	return Outcome{Repaired: true, Path: path, Reconvergence: f.sim.timers.Detect, Notified: 2}
}

func (f *Flow) reconverge(failure Failure) Outcome {
	access := f.accessAfter(failure)
	if len(access.entries) == 0 {
		return Outcome{}
	}
	path, ok := f.follow(access, access.entries[0], failure)
	if !ok {
		return Outcome{}
	}
	inside := f.sim.floodInside(failure)
	return Outcome{Repaired: true, Path: path, Reconvergence: inside.converged, Notified: len(inside.routers)}
}

func (f *Flow) switchOver(failure Failure) Outcome {
	// Normally the flow switches to its head's backup route. If the failure moves the
	// flow to another head, that router's primary route is tried first.
	access := f.accessAfter(failure)
	entries := access.entries
	if len(entries) > 0 && access.head == f.access.head {
		entries = entries[1:]
	}
	for _, e := range entries {
		path, ok := f.follow(access, e, failure)
		if !ok {
			continue
		}
		inside := f.sim.floodInside(failure)
		notifiedAt, notified := f.sim.floodBorders(failure, inside)
		when := notifiedAt[access.head]
		if when == never {
			break
		}
		// If the failure also breaks the path to the head or the path of the new route,
		// the repair must wait for interior routing to reconverge.
		if slices.ContainsFunc(slices.Concat(f.access.path, e.path), failure.Hits) {
			when = max(when, int64(inside.converged))
		}
		return Outcome{Repaired: true, Path: path, Reconvergence: time.Duration(when), Notified: notified}
	}
	return Outcome{}
}
