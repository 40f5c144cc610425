// Package heal measures what becomes of traffic when an AS breaks into sides, under
// plain BGP and under the two schemes of A. Keith and V. Ramachandran, "Dynamic
// partition healing in Internet routing", Colgate University TR-CS-2011-01.
//
// Routes follow the policies of package bgp and each scheme's own loop rules,
// and packets are walked along them. Unlike in the paper's emulation, a path
// between the sides must therefore be valley-free.
package heal

import (
	"context"
	"fmt"
	"strconv"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Scheme is the way in which a split AS routes.
type Scheme uint8

// The schemes.
const (
	// BGP has every side announce the aggregate, and drop routes that have
	// their AS on the path.
	BGP Scheme = iota
	// Tags has each side announce its own prefix instead, and drop only routes
	// that it has tagged itself. Routes through fewer other sides rank first.
	Tags
	// Tunnel is BGP with a loopback prefix for each side, which the others
	// accept and never pass on. A tunnel joins each two loopbacks that reach each
	// other, and packets take the fewest tunnels to their side.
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
	// TunnelTransit runs iBGP through the tunnel, so that it also carries the
	// traffic between other ASes.
	TunnelTransit bool
}

// Traffic counts flows, and the ASes that hear of a change in their prefixes.
type Traffic struct {
	Flows     int // those that were delivered while the AS was whole
	Delivered int // those of them that still are
	Looped    int // those of them that meet a forwarding loop
	// Updated counts the other ASes to which a neighbour's stable advertisement
	// differs after the split.
	Updated int
}

// Outcome is the stable state of one scheme after a split.
type Outcome struct {
	Scheme Scheme
	// Healed reports whether each side's packets reach every other.
	Healed bool
	// SideHops holds the length of the path from each of the first two sides to
	// the other, or 0. Under Tunnel it is the path to the other's loopback.
	SideHops [2]int
	// LongestHops is the length of the longest way from a side to another, or 0
	// unless Healed.
	LongestHops int

	// Inbound has one flow from each other AS to each side.
	Inbound Traffic
	// Transit has the flows that crossed the AS on their way to the destinations
	// given to [Healer.Heal].
	Transit Traffic

	// Hops and TagsHops sum the links that inbound flows cross under this scheme
	// and under Tags, over the flows that both deliver.
	Hops, TagsHops int

	// ExtraPrefixes is the number of prefixes that the AS announces, less one,
	// if it has one prefix while whole and each side has one border router.
	ExtraPrefixes int
	// ExtraRoutes is the growth of all other ASes' routing tables together, for
	// the AS's prefixes. It compares with plain BGP on the whole AS.
	ExtraRoutes int
}

// A Healer evaluates splits of one graph. It holds about 120 bytes of scratch
// space for each AS, and must not be used by two goroutines at once.
type Healer struct {
	options Options
	net     *network

	nowhere, whole, split, remade, specific *table

	landing, probe *walker
	audiences      [3]*audience
	overlay        distances // between the sides, through the tunnels
}

// New returns a Healer for g.
func New(g *topology.Graph, o Options) *Healer {
	net := newNetwork(g)
	return &Healer{
		options: o, net: net,
		nowhere: newTable(net), whole: newTable(net), split: newTable(net), remade: newTable(net), specific: newTable(net),
		landing: newWalker(net), probe: newWalker(net),
		audiences: [3]*audience{newAudience(net), newAudience(net), newAudience(net)},
	}
}

// Heal returns the outcome of a split under each scheme, indexed by [Scheme].
// transitTo lists other ASes toward which to follow transit traffic; it may be
// empty. It is an error if the split does not fit the graph.
//
// It computes the routes to three prefixes, two more for each side and about
// two for each destination, each in time linear in the size of the graph.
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
			return outcomes, fmt.Errorf("node %d is no destination of transit through AS %d", dst, h.net.g.ASN(s.AS))
		}
	}
	h.whole.announce(wholeAS, h.net.sides...)
	h.announceAggregate(&outcomes[BGP])
	h.announceLoopbacks(&outcomes[Tunnel], outcomes[BGP])
	h.announceSides(&outcomes)
	err := h.sendTransit(ctx, &outcomes, transitTo)
	return outcomes, err
}
