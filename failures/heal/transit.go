package heal

import "github.com/valleyfree-project/valleyfree/topology"

// sendTransit follows the flows that crossed the whole AS toward each destination.
func (h *Healer) sendTransit(outcomes *[3]Outcome, destinations []topology.Node) {
	for _, updated := range h.audiences {
		updated.reset()
	}
	for _, dst := range destinations {
		h.whole.announce(rules{joined: true}, dst)
		follow := func(scheme Scheme, t *table) {
			h.followTransit(&outcomes[scheme].Transit, h.audiences[scheme], t, dst)
		}

		h.split.announce(rules{}, dst)
		follow(BGP, h.split)
		if h.options.TunnelTransit && outcomes[Tunnel].Healed {
			follow(Tunnel, h.whole)
		} else {
			follow(Tunnel, h.split)
		}
		h.split.admitTagged(dst)
		follow(Tags, h.split)
	}
}

// admitTagged turns plain BGP's routes toward another AS into those of Tags. A
// side prefers any untagged route, so only one that has none behaves differently.
func (t *table) admitTagged(dst topology.Node) {
	if stranded := [2]bool{!t.has(t.sides[0]), !t.has(t.sides[1])}; stranded[0] != stranded[1] {
		t.announce(rules{acceptsOwnAS: stranded}, dst)
	}
}

func (h *Healer) followTransit(traffic *Traffic, updated *audience, t *table, dst topology.Node) {
	h.probe.reset(t.nextHop)
	for src := range topology.Node(h.net.g.Len()) {
		if src != h.net.sides[0] && h.whole.routes[src].crosses != 0 {
			traffic.count(h.probe.from(src), dst)
		}
	}
	updated.add(h.whole, t)
	traffic.Updated = updated.size
}
