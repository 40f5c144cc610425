package converge

import "github.com/valleyfree-project/valleyfree/topology"

// A protocol defines how every AS selects, announces and uses routes. The engine provides
// the sessions, timers and BGP processes.
type protocol interface {
	// reset clears all routes except the destination's own, and returns the processes that
	// the protocol runs.
	reset() []*process
	// initialize sets up the protocol's additional state, once the stable routes are in place.
	initialize()
	// simulate runs the scenario. It returns false if that takes more than maxUpdates
	// updates, or is cancelled.
	simulate(maxUpdates int) (Result, bool)

	// update reruns n's route selection after the advert on one arc has changed, or the
	// arc's link has gone down. It sends nothing, and returns the neighbours that may need
	// an update.
	update(p *process, n topology.Node, on arcID, old advert, failureInfo causes) audience
	// announce sends n's updates to the given neighbours. It is called after update has reported a
	// change.
	announce(p *process, n topology.Node, who audience)
	// offer returns the advert that n should currently be advertising on an arc. If the
	// neighbour is not a provider and plain BGP would export a route to it, offer must
	// return that route, because the engine skips the call in that case.
	offer(p *process, n topology.Node, to arcID) advert
	// failureInfo returns the information about the failure that n attaches to its updates.
	failureInfo(p *process, n topology.Node) causes
	// prefetch loads the protocol's state for a batch of events into the CPU cache; see engine.next.
	prefetch(batch []event) int32

	// modes returns the number of packet modes that the protocol uses.
	modes() mode
	// forward returns where n sends a packet that is in mode m. n is never the destination.
	forward(n topology.Node, m mode) vertex
}
