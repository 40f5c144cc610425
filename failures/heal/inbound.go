package heal

import "github.com/valleyfree-project/valleyfree/topology"

// announceAggregate computes the routes of plain BGP after the split, and makes
// h.toAggregate follow them. Every side originates the aggregate, so a side never
// forwards a packet for the AS to another side.
func (h *Healer) announceAggregate(o *Outcome) {
	h.split.announce(rules{}, h.net.sides...)
	updated := h.updates[BGP]
	updated.reset()
	updated.add(h.whole, h.split)
	o.Inbound.Updated = updated.size
	o.ExtraRoutes = h.split.outsideRoutes() - h.whole.outsideRoutes()
	h.toAggregate.reset(h.split.nextHop)
}

// announceLoopbacks computes the routes to the loopbacks of Tunnel, and from them
// h.overlay. plain is the outcome of plain BGP. The sides also announce their loopbacks
// before the split, so the split causes no updates for the loopbacks.
func (h *Healer) announceLoopbacks(o *Outcome, plain Outcome) {
	o.Inbound.Updated, o.ExtraRoutes = plain.Inbound.Updated, plain.ExtraRoutes
	var direct distances
	for side, origin := range h.net.sides {
		h.specific.announce(rules{specific: true, originOnly: true, maxTags: oneTag}, origin)
		o.ExtraPrefixes++
		o.ExtraRoutes += h.specific.outsideRoutes()
		h.toPrefix.reset(h.specific.nextHop)
		direct.measure(h.toPrefix, h.net, side)
	}
	h.overlay, o.SideHops = direct.throughTunnels(), direct.sideHops()
	o.LongestHops, o.Healed = h.overlay.longest(len(h.net.sides))
}

// announceSides computes the routes of Tags: those to each side's prefix, and those to
// the aggregate that aggregating neighbours create. The routes to a side are
// overwritten by the next side's, so the same loop also traces the inbound traffic to
// that side, for all three schemes.
func (h *Healer) announceSides(outcomes *[3]Outcome) {
	o, sides, updated := &outcomes[Tags], h.net.sides, h.updates[Tags]
	updated.reset()
	h.byNeighbors.announce(rules{madeByNeighbors: true}, sides...)
	updated.add(h.whole, h.byNeighbors)
	o.ExtraPrefixes = len(sides) - 1
	o.ExtraRoutes = h.byNeighbors.outsideRoutes() - h.whole.outsideRoutes()
	var between distances
	for side, origin := range sides {
		h.specific.announce(rules{specific: true, maxTags: oneTag}, origin)
		h.specific.preferFewestTags(origin)
		updated.add(h.empty, h.specific)
		o.ExtraRoutes += h.specific.outsideRoutes()
		h.toPrefix.reset(longestMatch(h.specific, h.byNeighbors))
		between.measure(h.toPrefix, h.net, side)
		h.sendInbound(outcomes, side, h.toPrefix)
	}
	o.Inbound.Updated, o.SideHops = updated.size, between.sideHops()
	o.LongestHops, o.Healed = between.longest(len(sides))
}

// sendInbound traces a packet to one side, under each scheme, from every AS that had a
// route to the AS before the split.
func (h *Healer) sendInbound(outcomes *[3]Outcome, side int, underTags *walker) {
	dst := h.net.sides[side]
	for src := range topology.Node(h.net.g.Len()) {
		if src == h.net.sides[0] || !h.whole.has(src) {
			continue
		}
		plain, tagged := h.toAggregate.from(src), underTags.from(src)
		ends := [...]arrival{BGP: plain, Tags: tagged, Tunnel: plain}
		if further := h.overlay[h.net.side(plain.at)][side]; further > 0 && h.net.isSide(plain.at) {
			ends[Tunnel] = arrival{dst, plain.hops + int32(further)}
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

func (t *Traffic) count(end arrival, dst topology.Node) {
	t.Flows++
	switch end.at {
	case dst:
		t.Delivered++
	case looping:
		t.Looped++
	}
}
