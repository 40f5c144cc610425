package sweep

import (
	"context"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/failures/sweep/internal/reach"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Disconnected returns, for each failure, the number of ordered pairs of ASes that have a
// valley-free path before the failure and none after it. Pairs that include a failed AS
// are counted. A sibling link may appear anywhere on such a path and a backup link counts
// as a peer link, so these are exactly the pairs that lose their route under BGP.
func Disconnected(ctx context.Context, g *topology.Graph, failures []Failure) ([]int64, error) {
	return New(g, Options{}).Disconnected(ctx, failures)
}

// Disconnected is like the function [Disconnected], for the Sweeper's graph.
func (s *Sweeper) Disconnected(ctx context.Context, failures []Failure) ([]int64, error) {
	cuts, err := newCuts(ctx, s.g, failures)
	if err != nil {
		return nil, err
	}
	c := newPairCounter(newProductSweep(s.valleyFree(), cuts))
	if err := c.runAll(ctx, s.twins().destinations(cuts, oneRegion), c); err != nil {
		return nil, err
	}
	return c.counts, nil
}

// newValleyFree returns the product for the paths that start at a core AS and that BGP's
// export rule allows. All paths have the same rank.
func newValleyFree(g *topology.Graph) *product {
	p, _ := tabulate(bgp.Origin, func(c bgp.Class, to topology.Role) (bgp.Class, bool) {
		longer := c.Export(to)
		if longer == bgp.ViaPeer {
			longer = bgp.ViaProvider // peer and provider routes are exported to the same neighbours
		}
		return longer, longer != bgp.NoRoute
	}, func(bgp.Class) int { return 0 })
	core := newAdjacency(g, toCore(g))
	return newProduct(p, core, core)
}

// pairCounter counts the source ASes that lose each destination. The product contains only
// the sources in the core. A stub is checked by looking at its neighbours, and only in the
// lanes in which one of them has stopped offering it a route. The loss of a peer's offer
// triggers a check only if no provider offered the stub a route. Otherwise the stub is
// checked when a provider's offer is lost.
type pairCounter struct {
	*productSweep
	g       *topology.Graph
	counts  []int64         // by failure
	cutOff  [][]stubLink    // by failure: its failed links that have a stub at one end
	peering []topology.Node // the stubs that have a peer

	offers    []offers // by node
	offering  []topology.Node
	peersOnly []lanes // by stub with a peer: the lanes in which none of its providers had a route

	losses   laneNumbers // by lane: the number of sources that lose the destination
	undo     []nodeOffers
	unsure   []lanes // by stub: the lanes in which it has lost an offer and must be checked
	checking []topology.Node
}

// offers holds the lanes in which an AS has a route that it exports to customers (down),
// and one that it exports to peers (across).
type offers struct{ down, across lanes }

type nodeOffers struct {
	node topology.Node
	offers
}

// stubLink is a failed link of a stub.
type stubLink struct {
	stub, neighbor topology.Node
	isPeer         bool
}

func newPairCounter(s *productSweep) *pairCounter {
	g, cuts := s.last.g, s.batch.cuts
	c := &pairCounter{
		productSweep: s, g: g, counts: make([]int64, len(cuts)), cutOff: make([][]stubLink, len(cuts)),
		offers: make([]offers, g.Len()), peersOnly: make([]lanes, g.Len()), unsure: make([]lanes, g.Len()),
	}
	for n := topology.Node(g.Core()); int(n) < g.Len(); n++ {
		if len(g.Peers(n)) > 0 {
			c.peering = append(c.peering, n)
		}
	}
	for i := range cuts {
		for _, a := range cuts[i].arcs {
			if int(a.from()) >= g.Core() {
				c.cutOff[i] = append(c.cutOff[i], stubLink{a.from(), a.to(), !hasSorted(g.Providers(a.from()), a.to())})
			}
		}
	}
	return c
}

// offersOf computes n's current offers from c.flow.
func (c *pairCounter) offersOf(n topology.Node) offers {
	var o offers
	for st, v := range c.vertices(n) {
		if v == noVertex {
			continue
		}
		o.down |= c.flow.Reached(v)
		if c.policy.next[st][topology.Peer] != invalid {
			o.across |= c.flow.Reached(v)
		}
	}
	return o
}

func (c *pairCounter) afterFill() {
	for _, n := range c.offering {
		c.offers[n] = offers{}
	}
	c.offering = c.offering[:0]
	for _, g := range c.batch.dsts {
		c.offering = append(c.offering, g.at[0])
		c.offers[g.at[0]] = c.offersOf(g.at[0])
	}
	for n := range topology.Node(c.g.Core()) {
		c.offers[n] = c.offersOf(n)
	}
	for _, stub := range c.peering {
		c.peersOnly[stub] = allLanes
		for _, provider := range c.g.Providers(stub) {
			c.peersOnly[stub] &^= c.offers[provider].down
		}
	}
}

func (c *pairCounter) beforeFailures(context.Context) error { return nil }

// carried returns the lanes in which a stub may depend on the route that it gets over the
// link l.
func (c *pairCounter) carried(l stubLink) lanes {
	if l.isPeer {
		return c.offers[l.neighbor].across & c.peersOnly[l.stub]
	}
	return c.offers[l.neighbor].down
}

func (c *pairCounter) extraLanes(failure int) lanes {
	var in lanes
	for _, l := range c.cutOff[failure] {
		in |= c.carried(l)
	}
	return in
}

func (c *pairCounter) afterFailure(dirty []reach.Vertex) {
	for _, t := range c.batch.active {
		for _, l := range c.cutOff[t.failure] {
			c.check(l.stub, t.lanes&c.carried(l))
		}
	}
	for _, v := range dirty {
		if c.flow.Lost(v) != 0 {
			c.lose(c.pairs[v].node)
		}
	}
	for _, stub := range c.checking {
		c.losses.increment(c.unrouted(stub, c.unsure[stub]))
		c.unsure[stub] = 0
	}
	for _, t := range c.batch.active {
		c.counts[t.failure] += c.losses.dot(c.batch.sizes, t.lanes)
	}
	for _, old := range c.undo {
		c.offers[old.node] = old.offers
	}
	c.losses, c.checking, c.undo = c.losses[:0], c.checking[:0], c.undo[:0]
}

// lose updates the offers of core AS n after a failure. It counts n in the lanes in which
// n has no path left, and queues for checking the stubs that have lost an offer from n.
func (c *pairCounter) lose(n topology.Node) {
	old, now := c.offers[n], c.offersOf(n)
	if old == now {
		return
	}
	c.offers[n], c.undo = now, append(c.undo, nodeOffers{n, old})
	if lost := old.across &^ now.across; lost != 0 {
		for _, stub := range c.stubs(n, topology.Peer) {
			c.check(stub, lost&c.peersOnly[stub])
		}
	}
	if lost := old.down &^ now.down; lost != 0 {
		c.losses.increment(lost)
		for _, stub := range c.stubs(n, topology.Customer) {
			c.check(stub, lost)
		}
	}
}

func (c *pairCounter) stubs(n topology.Node, role topology.Role) []topology.Node {
	return c.g.ByRole(n, role)[len(c.rest.of(n, role)):] // core neighbours are listed before stubs
}

func (c *pairCounter) check(stub topology.Node, in lanes) {
	if in == 0 {
		return
	}
	if c.unsure[stub] == 0 {
		c.checking = append(c.checking, stub)
	}
	c.unsure[stub] |= in
}

// unrouted returns those of the given lanes in which no neighbour offers the stub a route.
// A stub that is the lane's destination is not counted as a source. Its twins are, and the
// lane's count is multiplied by the number of twins, which gives the right number of pairs
// among the twins.
func (c *pairCounter) unrouted(stub topology.Node, in lanes) lanes {
	in &^= c.offers[stub].down
	for _, provider := range c.g.Providers(stub) {
		if offered := in & c.offers[provider].down; offered != 0 {
			in &^= offered &^ c.batch.severed(stub, provider, offered)
			if in == 0 {
				return 0
			}
		}
	}
	for _, peer := range c.g.Peers(stub) {
		if offered := in & c.offers[peer].across; offered != 0 {
			in &^= offered &^ c.batch.severed(stub, peer, offered)
		}
	}
	return in
}
