package heal

import "github.com/valleyfree-project/valleyfree/topology"

// announceLoopbacks computes the routes to the loopbacks of Tunnel, and from them
// h.overlay. The sides also announce their loopbacks before the split, so the split causes
// no updates for the loopbacks.
func (h *Healer) announceLoopbacks(o *Outcome) {
	var direct distances
	for side, origin := range h.net.sides {
		t := h.toSide[side]
		t.announce(rules{specific: true, originOnly: true, maxTags: oneTag}, origin)
		o.ExtraPrefixes++
		o.ExtraRoutes += t.outsideRoutes()
		h.toPrefix.reset(t.nextHop, topology.None)
		direct.measure(h.toPrefix, h.net, side)
	}
	h.overlay, o.SideHops = direct.throughTunnels(), direct.sideHops()
	o.LongestHops, o.Healed = h.overlay.longest(len(h.net.sides))
}

// announceSides computes the routes of Tags: those to each side's prefix, and those to
// the aggregate that aggregating neighbours create. It also traces the inbound traffic to
// each side, for all three schemes.
//
// The routes to a side's prefix differ from those to its loopback only if another side
// passes them on, which a stub never does.
func (h *Healer) announceSides(outcomes *[3]Outcome) {
	o, sides, updated := &outcomes[Tags], h.net.sides, h.updates[Tags]
	updated.reset()
	h.byNeighbors.announce(rules{madeByNeighbors: true}, sides...)
	// If the neighbours create no aggregate, every AS that had a route gets a withdrawal. No
	// other AS can get a route to a side, so the tables need not be compared.
	routed, aggregated := h.whole.outsideRoutes(), h.byNeighbors.outsideRoutes()
	if aggregated > 0 {
		updated.add(h.whole, h.byNeighbors)
	}
	o.ExtraPrefixes, o.ExtraRoutes, o.Inbound.Updated = len(sides)-1, aggregated-routed, routed
	var between distances
	for side, origin := range sides {
		t := h.toSide[side]
		if int(sides[0]) < h.net.g.Core() {
			t.announce(rules{specific: true, maxTags: oneTag}, origin)
			t.preferFewestTags(origin)
		}
		if aggregated > 0 {
			updated.add(h.empty, t)
			o.Inbound.Updated = updated.size
		}
		o.ExtraRoutes += t.outsideRoutes()
		h.toPrefix.reset(longestMatch(t, h.byNeighbors), topology.None)
		between.measure(h.toPrefix, h.net, side)
		h.sendInbound(outcomes, side, h.toPrefix)
	}
	o.SideHops = between.sideHops()
	o.LongestHops, o.Healed = between.longest(len(sides))
}

// sendInbound traces a packet to one side, under each scheme, from every AS that had a
// route to the AS before the split.
func (h *Healer) sendInbound(outcomes *[3]Outcome, side int, underTags *walker) {
	// Flows that stop at the same two places are counted together.
	var tally [stops][stops]struct{ flows, plainHops, taggedHops int }
	for src := range topology.Node(h.net.g.Len()) {
		if src == h.net.sides[0] || !h.whole.has(src) {
			continue
		}
		plain, tagged := h.toAggregate.from(src), underTags.from(src)
		t := &tally[plain.stop][tagged.stop]
		t.flows, t.plainHops, t.taggedHops = t.flows+1, t.plainHops+int(plain.hops), t.taggedHops+int(tagged.hops)
	}
	dst := stop(side)
	for plain := range stops {
		tunneled, further := plain, 0
		if plain < MaxSides && h.overlay[plain][side] > 0 {
			tunneled, further = dst, h.overlay[plain][side]
		}
		for tagged := range stops {
			t := tally[plain][tagged]
			hops := [...]int{BGP: t.plainHops, Tags: t.taggedHops, Tunnel: t.plainHops + further*t.flows}
			for scheme, end := range [...]stop{BGP: plain, Tags: tagged, Tunnel: tunneled} {
				o := &outcomes[scheme]
				o.Inbound.count(t.flows, end, dst)
				if end == dst && tagged == dst {
					o.Hops += hops[scheme]
					o.TagsHops += t.taggedHops
				}
			}
		}
	}
}

func (t *Traffic) count(flows int, end, dst stop) {
	t.Flows += flows
	switch end {
	case dst:
		t.Delivered += flows
	case looping:
		t.Looped += flows
	}
}
