package repair

import (
	"time"

	"github.com/valleyfree-project/valleyfree/internal/kernel/twopath"
	"github.com/valleyfree-project/valleyfree/topology/router"
)

// never is the notification time of a router that is never notified.
const never = twopath.Never

// failedArcs returns the arcs that the failure takes down, each directed toward a
// working router that detects the failure.
func (s *Simulator) failedArcs(f Failure) []router.Arc {
	if f.Router {
		return s.net.Arcs(f.Arc.To)
	}
	return []router.Arc{f.Arc, {From: f.Arc.To, To: f.Arc.From, Link: f.Arc.Link}}
}

// An interior describes how interior routing reconverges in the AS that contains a
// failure. It is empty for the failure of an inter-domain link.
type interior struct {
	routers   []router.ID   // the routers that learn of the failure
	converged time.Duration // when the last of them has new routes
}

// floodInside simulates the flooding of link-state updates inside the AS that contains
// the failure.
func (s *Simulator) floodInside(f Failure) interior {
	routers := s.net.Routers(s.net.Router(f.Arc.To).AS)
	flood := twopath.NewDijkstra(len(routers))
	for _, a := range s.failedArcs(f) {
		if !s.net.IsInterDomain(a) {
			flood.Offer(int32(a.To-routers[0]), int64(s.timers.Detect))
		}
	}
	var in interior
	for v, at := range flood.Settle() {
		in.routers, in.converged = append(in.routers, routers[v]), time.Duration(at)+s.timers.SPF
		for _, a := range s.net.Arcs(routers[v]) {
			if !s.net.IsInterDomain(a) && !f.Hits(a) {
				flood.Offer(int32(a.To-routers[0]), at+int64(s.net.Links()[a.Link].Delay+s.timers.Relay))
			}
		}
	}
	return in
}

// floodBorders simulates the flooding of a failure notification among border routers,
// as in the paper's figure 5. A border router forwards the first copy that it receives
// over its inter-domain links. Unless that copy arrived over iBGP, the router also
// forwards it to the other border routers of its AS.
//
// Flooding starts at the working ends of failed inter-domain links. If the failure is
// inside an AS, flooding also starts at that AS's border routers once the AS has
// reconverged, and that AS's iBGP sessions are not used.
//
// floodBorders returns the time at which each router is notified, and the number of
// notified routers, including those that interior routing notifies.
func (s *Simulator) floodBorders(f Failure, in interior) (notifiedAt []int64, notified int) {
	flood := twopath.NewDijkstra(s.net.Len())
	for _, a := range s.failedArcs(f) {
		if s.net.IsInterDomain(a) {
			flood.Offer(int32(a.To), int64(s.timers.Detect))
		}
	}
	for _, id := range in.routers {
		flood.Offer(int32(id), int64(in.converged))
	}
	viaIBGP := make([]bool, s.net.Len()) // whether a router's first copy arrived over iBGP
	reconverging := func(id router.ID) bool {
		return (f.Router || !s.net.IsInterDomain(f.Arc)) && s.net.Router(id).AS == s.net.Router(f.Arc.To).AS
	}
	for v, at := range flood.Settle() {
		notified++
		at += int64(s.timers.Flood)
		for _, a := range s.net.Arcs(router.ID(v)) {
			if s.net.IsInterDomain(a) && !f.Hits(a) && flood.Offer(int32(a.To), at+int64(s.net.Links()[a.Link].Delay)) {
				viaIBGP[a.To] = false
			}
		}
		if viaIBGP[v] || reconverging(router.ID(v)) {
			continue
		}
		for _, peer := range s.mesh[v] {
			if flood.Offer(int32(peer.to), at+int64(peer.delay)) {
				viaIBGP[peer.to] = true
			}
		}
	}
	return flood.Costs, notified
}
