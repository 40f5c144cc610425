package sweep

import (
	"context"

	"github.com/valleyfree-project/valleyfree/topology"
)

// spread floods the control packets of 64 failures at once, one failure in each lane.
//
// A control packet travels backward along a valid path toward a failed link. It therefore
// has the state of that path, and the flood is a search of the product. An AS may receive
// packets in several states. For example, it may forward a packet from a peer only to its
// customers, but a later packet from a customer to all neighbours. The search visits only
// transit ASes. Stubs are marked at the end, with one pass over the neighbours of each
// sending AS.
type spread struct {
	*reactions
	rule     Notify
	batch    *laneBatch
	notified []lanes // by node: the lanes in which it receives a packet; endpoints are not excluded

	// toAll, extra and states are indexed by transit node.
	toAll    []lanes
	extra    [roles][]lanes
	states   []floodState
	informed []topology.Node // the nodes whose floodState is not zero
	queue    []nodeState
}

// maxStates is an upper bound on the number of states of the local algebra.
const maxStates = 16

// floodState records the lanes in which a transit AS has received and sent control
// packets.
type floodState struct {
	knows            lanes // the lanes in which it has learned of a failed link that DTIA reports
	received, unsent [maxStates]lanes
	sent             [roles]lanes
}

func newSpread(r *reactions, rule Notify) *spread {
	s := &spread{
		reactions: r, rule: rule, batch: newLaneBatch(r.g, r.cuts), notified: make([]lanes, r.g.Len()),
		toAll: make([]lanes, r.transitEnd), states: make([]floodState, r.transitEnd),
	}
	for role := range s.extra {
		s.extra[role] = make([]lanes, r.transitEnd)
	}
	return s
}

// each floods all failures, 64 at a time, and calls visit after each group.
func (s *spread) each(ctx context.Context, visit func()) error {
	return s.batch.eachFailure(ctx, func() {
		s.reset()
		s.flood()
		visit()
	})
}

func (s *spread) reset() {
	for _, n := range s.informed {
		s.states[n] = floodState{}
	}
	s.informed, s.queue = s.informed[:0], s.queue[:0]
	clear(s.notified)
	clear(s.toAll)
	s.rankChanged.transpose(s.batch.active, s.toAll)
	s.otherChange.transpose(s.batch.active, s.toAll)
	if s.rule == NotifyComplete {
		for role, extra := range s.extra {
			clear(extra)
			s.extraSenders[role].transpose(s.batch.active, extra)
		}
	}
}

func (s *spread) flood() {
	for _, t := range s.batch.active {
		for _, a := range s.cuts[t.failure].arcs {
			if !isTransit(s.g, a.to()) {
				continue
			}
			if seen := s.initialPacket(a); seen.state != emptyPath {
				s.receive(seen, t.lanes)
			}
		}
	}
	for i := 0; i < len(s.queue); i++ { //nolint:intrange // the queue grows
		s.forward(s.queue[i])
	}
	for _, n := range s.informed {
		for role, sent := range s.states[n].sent {
			if sent == 0 {
				continue
			}
			for _, neighbor := range s.inside.of(n, topology.Role(role)) {
				s.notified[neighbor] |= sent
			}
		}
	}
}

func (s *spread) receive(at nodeState, in lanes) {
	h := &s.states[at.node]
	in &^= h.received[at.state]
	if in == 0 {
		return
	}
	if h.knows == 0 {
		s.informed = append(s.informed, at.node)
	}
	if h.unsent[at.state] == 0 {
		s.queue = append(s.queue, at)
	}
	h.knows |= in
	h.received[at.state] |= in
	h.unsent[at.state] |= in
}

func (s *spread) forward(at nodeState) {
	h := &s.states[at.node]
	pending := h.unsent[at.state]
	h.unsent[at.state] = 0
	for role, longer := range localAlgebra.next[at.state] {
		send := pending & (s.toAll[at.node] | s.extra[role][at.node])
		if longer == invalid || send == 0 {
			continue
		}
		h.sent[role] |= send
		for _, neighbor := range s.transit.of(at.node, topology.Role(role)) {
			s.receive(nodeState{neighbor, longer}, send&^s.batch.severed(at.node, neighbor, send))
		}
	}
}
