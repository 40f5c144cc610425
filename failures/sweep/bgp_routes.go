package sweep

import (
	"math/bits"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/bitset"
	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/topology"
)

// This file computes BGP's stable routes toward 64 destinations at once.
//
// An AS prefers routes in the order of package rank: by class, then by hops, then by the
// ASN of the next hop. The search makes all offers in that order, so each AS can accept
// the first offer that it gets in a lane, without any comparison. There are three rounds,
// for customer, peer and provider routes. Each round visits the ASes that have a route in
// order of hops, and then of ASN.
//
// For example, let AS 1 be the provider of 2 and 3, let 2 and 3 be providers of 4, and let
// 5 be a peer of 3. The destination of lane a is AS 4, and that of lane b is AS 2.
//
//	customer routes   one hop    2 and 3 learn a from 4; 1 learns b from 2
//	                  two hops   1 learns a from 2, and ignores the later offer from 3
//	peer routes       two hops   5 learns a from 3
//	provider routes   two hops   3 learns b from 1
//
// No routes are stored for stubs, because a stub advertises only its own prefix. The
// search cannot use package routequeue, because it needs each bucket in ASN order and
// reads each bucket again in every round.

// bgpNetwork holds the data that all BGP searches of one graph share.
type bgpNetwork struct {
	g        *topology.Graph
	core     *adjacency      // the links that lead to the core
	byASN    []topology.Node // the core ASes in ASN order, and then the stubs
	asnOrder []uint32        // by node: its index in byASN, which stands for the next hop in a rank.Rank
	relays   bitset.Set      // the ASes that have a sibling, or a customer in the core
	cycles   cycles
}

func newBGPNetwork(g *topology.Graph) *bgpNetwork {
	net := &bgpNetwork{g: g, core: newAdjacency(g, toCore(g)), asnOrder: make([]uint32, g.Len()), relays: bitset.New(g.Core())}
	net.cycles = net.core.cycles(g.Core(), new(cut))
	var stubs []topology.Node
	for _, n := range g.Nodes() {
		if int(n) >= g.Core() {
			stubs = append(stubs, n)
			continue
		}
		net.byASN = append(net.byASN, n)
		if len(net.core.of(n, topology.Customer)) > 0 || net.core.hasSiblings(n) {
			net.relays.Add(n)
		}
	}
	net.byASN = append(net.byASN, stubs...) // a route through a stub has one hop, so it never ties with another
	for i, n := range net.byASN {
		net.asnOrder[n] = uint32(i)
	}
	return net
}

// A route is one AS's selected route, in those lanes in which it has the same rank.
type route struct {
	lanes lanes
	rank.Rank
	node  topology.Node
	older int32 // the index of the node's previous route, or 0
}

func (r *route) class() bgp.Class { return bgp.Class(r.Class()) }

// routeLists holds a list of routes for each core AS, newest first.
type routeLists struct {
	routes []route // index 0 is unused
	newest []int32 // by node: the index of its most recent route, or 0
}

func newRouteLists(core int) routeLists { return routeLists{make([]route, 1), make([]int32, core)} }

func (l *routeLists) push(n topology.Node, p rank.Rank, in lanes) {
	l.routes = append(l.routes, route{in, p, n, l.newest[n]})
	l.newest[n] = int32(len(l.routes) - 1)
}

// inLane returns n's route in a lane. If there is none, the result has no lanes set.
func (l *routeLists) inLane(n topology.Node, lane int) *route {
	i := l.newest[n]
	for i != 0 && l.routes[i].lanes>>lane&1 == 0 {
		i = l.routes[i].older
	}
	return &l.routes[i]
}

// A childRange lists the routes that neighbours learned from one offer of an AS. These
// routes are the AS's children in the routing tree.
type childRange struct {
	lanes      lanes
	start, end int32 // a range of routeLists.routes
	older      int32 // the index of the same AS's previous childRange, or 0
}

// bgpRoutes holds the routes of the core ASes in the intact graph. Routes are added from
// best to worst, so an AS's newest route is its worst.
type bgpRoutes struct {
	*bgpNetwork
	routeLists
	newestExport     []int32      // by core node: the index of its most recent customer route, or 0
	childRanges      []childRange // index 0 is unused
	newestChildRange []int32      // by core node

	// These hold, by node, the lanes in which it has a customer route, a peer route or better,
	// and any route. A destination counts as having a customer route to itself. Only
	// viaCustomer has elements for stubs.
	viaCustomer, viaPeer, routed []lanes
	exporters                    []topology.Node // the nodes whose viaCustomer mask is not zero
	peerOfStub                   []lanes         // by core node: the lanes whose destination is a stub that peers with it

	buckets [][]int32  // by hops: the indexes of the routes that may be exported
	offers  []lanes    // by core node: the lanes that it offers from the current bucket
	senders bitset.Set // by asnOrder: the nodes that have an offer in the current bucket
}

func newBGPRoutes(net *bgpNetwork) *bgpRoutes {
	core := net.g.Core()
	return &bgpRoutes{
		bgpNetwork: net, routeLists: newRouteLists(core), newestExport: make([]int32, core),
		childRanges: make([]childRange, 1), newestChildRange: make([]int32, core),
		viaCustomer: make([]lanes, net.g.Len()), viaPeer: make([]lanes, core), routed: make([]lanes, core), peerOfStub: make([]lanes, core),
		offers: make([]lanes, core), senders: bitset.New(core),
	}
}

// solve computes the routes toward up to 64 destinations, one in each lane.
func (r *bgpRoutes) solve(chunk []*destination) {
	r.reset()
	for lane, dst := range chunk {
		r.originate(dst.at[0], 1<<lane)
	}
	origins := r.exporters
	for class := bgp.ViaCustomer; class <= bgp.ViaProvider; class++ {
		for _, n := range origins {
			r.offer(class, n, r.originated(n, chunk), 1)
		}
		for hops := 1; hops < len(r.buckets); hops++ {
			r.drain(class, hops)
		}
		switch class {
		case bgp.ViaCustomer:
			copy(r.newestExport, r.newest)
		case bgp.ViaPeer:
			copy(r.viaPeer, r.routed)
		}
	}
}

func (r *bgpRoutes) reset() {
	for _, n := range r.exporters {
		r.viaCustomer[n] = 0
	}
	r.routes, r.childRanges, r.exporters = r.routes[:1], r.childRanges[:1], r.exporters[:0]
	clear(r.newest)
	clear(r.newestChildRange)
	clear(r.routed)
	clear(r.peerOfStub)
	for hops := range r.buckets {
		r.buckets[hops] = r.buckets[hops][:0]
	}
}

func (r *bgpRoutes) originate(n topology.Node, in lanes) {
	r.export(n, in)
	if int(n) < r.g.Core() {
		r.routed[n] |= in
		r.push(n, rank.New(bgp.Origin, 0, r.asnOrder[n]), in)
		return
	}
	for _, peer := range r.core.of(n, topology.Peer) {
		r.peerOfStub[peer] |= in
	}
}

func (r *bgpRoutes) originated(n topology.Node, chunk []*destination) lanes {
	var in lanes
	for lane, dst := range chunk {
		if dst.at[0] == n {
			in |= 1 << lane
		}
	}
	return in
}

func (r *bgpRoutes) export(n topology.Node, in lanes) {
	if r.viaCustomer[n] == 0 {
		r.exporters = append(r.exporters, n)
	}
	r.viaCustomer[n] |= in
}

// drain exports all routes of the given length, in the ASN order of the ASes that hold
// them.
func (r *bgpRoutes) drain(class bgp.Class, hops int) {
	if len(r.buckets[hops]) == 0 {
		return
	}
	for _, i := range r.buckets[hops] {
		held := &r.routes[i]
		r.offers[held.node] |= held.lanes
		r.senders.Add(topology.Node(r.asnOrder[held.node]))
	}
	for i, word := range r.senders {
		for ; word != 0; word &= word - 1 {
			n := r.byASN[64*i+bits.TrailingZeros64(word)]
			r.offer(class, n, r.offers[n], hops+1)
			r.offers[n] = 0
		}
	}
	clear(r.senders)
}

// offer gives n's neighbours a route of the given class and length, in the lanes in which
// they have no route yet.
func (r *bgpRoutes) offer(class bgp.Class, n topology.Node, held lanes, hops int) {
	start, p := len(r.routes), rank.New(class, hops, r.asnOrder[n])
	for _, role := range receivers[class] {
		offered := held
		if !getsAllRoutes[role] {
			offered &= r.viaCustomer[n]
		}
		if offered != 0 {
			r.offerTo(r.core.of(n, role), p, offered)
		}
	}
	if start == len(r.routes) {
		return
	}
	for len(r.buckets) <= hops {
		r.buckets = append(r.buckets, nil)
	}
	for i, won := range r.routes[start:] {
		if class == bgp.ViaCustomer {
			r.export(won.node, won.lanes)
		}
		if class == bgp.ViaCustomer || r.relays.Has(won.node) {
			r.buckets[hops] = append(r.buckets[hops], int32(start+i))
		}
	}
	if int(n) < r.g.Core() {
		r.childRanges = append(r.childRanges, childRange{held, int32(start), int32(len(r.routes)), r.newestChildRange[n]})
		r.newestChildRange[n] = int32(len(r.childRanges) - 1)
	}
}

// offerTo is the search's inner loop.
func (r *bgpRoutes) offerTo(neighbors []topology.Node, p rank.Rank, offered lanes) {
	routed := r.routed
	for _, to := range neighbors {
		if won := offered &^ routed[to]; won != 0 {
			routed[to] |= won
			r.push(to, p, won)
		}
	}
}
