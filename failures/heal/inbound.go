package heal

import "github.com/valleyfree-project/valleyfree/topology"

// announceSides sets up Tags: each side's own prefix, and the aggregate that
// some neighbours make of them. It leaves every packet's fate in h.tagged.
func (h *Healer) announceSides(o *Outcome) {
	sides, updated := h.net.sides, h.audiences[Tags]
	updated.reset()
	h.split.announce(rules{madeByNeighbors: true}, sides[:]...)
	updated.add(h.whole, h.split)
	o.ExtraPrefixes = len(sides) - 1
	o.ExtraRoutes = h.split.outsideRoutes() - h.whole.outsideRoutes()
	for side, origin := range sides {
		// All routes to this prefix carry its side's tag, so tags decide no preference.
		h.specific.announce(rules{specific: true, acceptsOwnAS: [2]bool{true, true}}, origin)
		updated.add(h.nowhere, h.specific)
		o.ExtraRoutes += h.specific.outsideRoutes()

		h.tagged[side].reset(longestMatch(h.specific, h.split))
		for n := range topology.Node(len(h.net.traits)) {
			h.tagged[side].from(n)
		}
		h.sendAcross(o, h.tagged[side], side)
	}
	o.Inbound.Updated = updated.size
}

// announceAggregate sets up BGP, and points h.landing along its routes.
func (h *Healer) announceAggregate(o *Outcome) {
	h.split.announce(rules{}, h.net.sides[:]...)
	updated := h.audiences[BGP]
	updated.reset()
	updated.add(h.whole, h.split)
	o.Inbound.Updated = updated.size
	o.ExtraRoutes = h.split.outsideRoutes() - h.whole.outsideRoutes()
	h.landing.reset(h.split.nextHop)
	for side := range h.net.sides {
		h.sendAcross(o, h.landing, side)
	}
}

// announceLoopbacks sets up Tunnel on top of plain BGP. Each side announces its
// loopback while the AS is whole too, so the split causes no update for them.
func (h *Healer) announceLoopbacks(o *Outcome, plain Outcome) {
	o.Inbound.Updated, o.ExtraRoutes = plain.Inbound.Updated, plain.ExtraRoutes
	for side, origin := range h.net.sides {
		r := rules{specific: true}
		r.acceptsOwnAS[1-side], r.silent[1-side] = true, true
		h.specific.announce(r, origin)
		o.ExtraPrefixes++
		o.ExtraRoutes += h.specific.outsideRoutes()
		h.probe.reset(h.specific.nextHop)
		h.sendAcross(o, h.probe, side)
	}
}

// sendAcross walks a packet to one side from the other.
func (h *Healer) sendAcross(o *Outcome, w *walker, to int) {
	if end := w.from(h.net.sides[1-to]); end.at == h.net.sides[to] {
		o.SideHops[1-to] = int(end.hops)
	}
	o.Healed = o.SideHops[0] > 0 && o.SideHops[1] > 0
}

// sendInbound walks a packet to each side from every AS that reached the whole AS.
func (h *Healer) sendInbound(outcomes *[3]Outcome) {
	sides, tunnel := h.net.sides, &outcomes[Tunnel]
	for src := range topology.Node(h.net.g.Len()) {
		if src == sides[0] || !h.whole.has(src) {
			continue
		}
		landed := h.landing.from(src)
		for side, dst := range sides {
			tagged := h.tagged[side].from(src)
			ends := [...]arrival{BGP: landed, Tags: tagged, Tunnel: landed}
			if tunnel.Healed && landed.at == sides[1-side] {
				ends[Tunnel] = arrival{dst, landed.hops + int32(tunnel.SideHops[1-side])}
			}
			for scheme, end := range ends {
				o := &outcomes[scheme]
				o.Inbound.count(end, dst)
				if end.at == dst && tagged.at == dst {
					o.Hops += int(end.hops)
					o.TagsHops += int(tagged.hops)
				}
			}
		}
	}
}

func (t *Traffic) count(end arrival, dst topology.Node) {
	t.Flows++
	switch end.at {
	case dst:
		t.Delivered++
	case looping:
		t.Looped++
	}
}
