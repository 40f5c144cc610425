// Package heal measures what happens to traffic when the internal network of an AS
// breaks into disconnected parts, called sides. It compares plain BGP with the two
// healing schemes of A. Keith and V. Ramachandran, "Dynamic partition healing in
// Internet routing", Colgate University TR-CS-2011-01.
//
// Routes follow the policies of package bgp and each scheme's own loop detection, and
// packets are traced hop by hop along the routes. Unlike in the paper's emulation, a
// path between two sides must therefore be valley-free.
//
// The aggregate is the prefix that covers the whole AS. A flow is the traffic from one
// AS to one destination.
package heal

import (
	"context"
	"fmt"
	"strconv"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Scheme is the routing scheme that a split AS uses.
type Scheme uint8

// The routing schemes that are compared.
const (
	// BGP is plain BGP: every side announces the aggregate, and drops routes whose AS
	// path contains its own AS.
	BGP Scheme = iota
	// Tags makes each side announce its own prefix instead of the aggregate, and add its
	// tag to the routes that it advertises. A side drops only the routes that carry its
	// own tag, and prefers routes that have passed through fewer other sides.
	Tags
	// Tunnel is plain BGP plus one loopback prefix per side. The other sides accept a
	// route to that prefix but never advertise it. Two sides are joined by a tunnel if
	// each can reach the other's loopback, and a packet takes the fewest tunnels to the
	// side that it is addressed to.
	Tunnel
)

// String returns bgp, tags or tunnel.
func (s Scheme) String() string {
	if s > Tunnel {
		return "Scheme(" + strconv.Itoa(int(s)) + ")"
	}
	return [...]string{"bgp", "tags", "tunnel"}[s]
}

// Options configures a [Healer].
type Options struct {
	// TunnelTransit runs iBGP through the tunnels, so that they also carry transit
	// traffic between other ASes.
	TunnelTransit bool
}

// Traffic counts what happens to a set of flows after a split, and the ASes that
// receive a BGP update about the flows' destinations.
type Traffic struct {
	Flows     int // flows that were delivered before the split
	Delivered int // of Flows, the number still delivered after the split
	Looped    int // of Flows, the number that enter a forwarding loop
	// Updated counts the ASes, other than the split AS, that receive a different
	// advertisement from at least one neighbour once routing is stable again.
	Updated int
}

// Outcome is the stable state of one scheme after a split.
type Outcome struct {
	Scheme Scheme
	// Healed reports whether every side can send packets to every other side.
	Healed bool
	// SideHops holds the path lengths from side 0 to side 1 and from side 1 to side 0,
	// or 0 where there is no path. Under Tunnel, these are the paths to the other side's
	// loopback.
	SideHops [2]int
	// LongestHops is the length of the longest path from one side to another. It is 0 if
	// Healed is false.
	LongestHops int

	// Inbound has one flow from each other AS to each side.
	Inbound Traffic
	// Transit covers the flows toward the destinations given to [Healer.Heal] that
	// crossed the AS before the split.
	Transit Traffic

	// Hops and TagsHops are the total path lengths of the inbound flows under this
	// scheme and under Tags. Both count only the flows that both schemes deliver.
	Hops, TagsHops int

	// ExtraPrefixes is the number of additional prefixes that the AS announces under
	// this scheme. It assumes that the AS has one prefix before the split, and one
	// border router per side.
	ExtraPrefixes int
	// ExtraRoutes is the number of additional routes to the AS's prefixes in the routing
	// tables of all other ASes together, compared with plain BGP before the split.
	ExtraRoutes int
}

// A Healer evaluates splits of one graph. It holds about 140 bytes of scratch
// space for each AS, and must not be used by two goroutines at once.
type Healer struct {
	options Options
	net     *network

	// Scratch routing tables, each for one prefix at a time.
	empty       *table           // has no routes
	whole       *table           // before the split
	split       *table           // after the split
	byNeighbors *table           // for the aggregate that aggregating neighbours create under Tags
	tunneled    *table           // for transit through tunnels
	toSide      [MaxSides]*table // for each side's loopback, and then for its prefix

	toAggregate, toPrefix *walker
	updates               [3]*updateSet
	overlay               distances // path lengths between the sides, through the tunnels
}

// New returns a Healer for g.
func New(g *topology.Graph, o Options) *Healer {
	net := newNetwork(g)
	return &Healer{
		options: o, net: net,
		empty: newTable(net), whole: newTable(net), split: newTable(net), byNeighbors: newTable(net), tunneled: newTable(net),
		toAggregate: newWalker(net), toPrefix: newWalker(net),
		updates: [3]*updateSet{newUpdateSet(net), newUpdateSet(net), newUpdateSet(net)},
	}
}

// Heal returns the outcome of a split under each scheme, indexed by [Scheme]. transitTo
// lists the destinations for which transit traffic is measured. It may be empty, and
// must not contain the split AS. Heal returns an error if the split does not match the
// AS's links in the graph.
//
// Heal computes the routes to two prefixes, plus up to two per side and about two per
// destination. Each takes time linear in the size of the graph.
func (h *Healer) Heal(s Split, transitTo []topology.Node) ([3]Outcome, error) {
	return h.HealContext(context.Background(), s, transitTo)
}

// HealContext is like [Healer.Heal], but stops and returns ctx.Err() if ctx is
// cancelled. It checks ctx before each destination of transitTo.
func (h *Healer) HealContext(ctx context.Context, s Split, transitTo []topology.Node) ([3]Outcome, error) {
	outcomes := [3]Outcome{{Scheme: BGP}, {Scheme: Tags}, {Scheme: Tunnel}}
	if err := h.net.load(s); err != nil {
		return outcomes, err
	}
	for _, dst := range transitTo {
		if !h.net.inGraph(dst) || dst == s.AS {
			return outcomes, fmt.Errorf("node %d cannot be a destination of transit through AS %d: it is that AS, or it is not in the graph", dst, h.net.g.ASN(s.AS))
		}
	}
	for side := range h.net.sides {
		if h.toSide[side] == nil {
			h.toSide[side] = newTable(h.net)
		}
	}
	// Every side originates the aggregate, so the split does not change the routes to it.
	// It causes no updates under BGP and Tunnel, and no side forwards a packet to another.
	h.whole.announce(wholeAS, h.net.sides...)
	h.toAggregate.reset(h.whole.nextHop, topology.None)
	h.announceLoopbacks(&outcomes[Tunnel])
	h.announceSides(&outcomes)
	err := h.sendTransit(ctx, &outcomes, transitTo)
	return outcomes, err
}
