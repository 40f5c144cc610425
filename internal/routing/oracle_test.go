package routing

import (
	"math"
	"slices"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/feeds"
	"github.com/valleyfree-project/valleyfree/topology"
)

type asPath = []topology.ASN

// oracle is the model toward one destination, written straight from its definition.
type oracle struct {
	intact, g *topology.Graph
	costs     Costs
	dst       topology.ASN
	paths     []feeds.Path // to dst
	owners    []topology.ASN
}

func roleOf(g *topology.Graph, from, to topology.ASN) (topology.Role, bool) {
	a, hasA := g.Node(from)
	b, hasB := g.Node(to)
	if !hasA || !hasB {
		return 0, false
	}
	role, ok := g.Role(a, b)
	if role == topology.BackupPeer {
		role = topology.Peer
	}
	return role, ok
}

func hasLinks(g *topology.Graph, path asPath) bool {
	for i := 1; i < len(path); i++ {
		if _, ok := roleOf(g, path[i-1], path[i]); !ok {
			return false
		}
	}
	return true
}

// routes returns the observed routes of an AS that exist in g, the main one first.
func (o *oracle) routes(g *topology.Graph, asn topology.ASN) (routes []asPath) {
	if asn == o.dst {
		return []asPath{{asn}}
	}
	for _, p := range o.paths {
		if i := slices.Index(p.ASes, asn); i >= 0 && hasLinks(g, p.ASes[i:]) {
			routes = append(routes, p.ASes[i:])
		}
	}
	slices.SortFunc(routes, func(a, b asPath) int {
		if x, y := o.count(a).Routes, o.count(b).Routes; x != y {
			return y - x
		}
		return slices.Compare(a, b)
	})
	return slices.CompactFunc(routes, slices.Equal)
}

// count sums the paths that end with a route. The ASes of the result are their vantage points.
func (o *oracle) count(route asPath) (sum feeds.Path) {
	for _, p := range o.paths {
		if len(p.ASes) >= len(route) && slices.Equal(p.ASes[len(p.ASes)-len(route):], route) {
			sum.Routes, sum.Weight = sum.Routes+p.Routes, sum.Weight+p.Weight
			if !slices.Contains(sum.ASes, p.Vantage()) {
				sum.ASes = append(sum.ASes, p.Vantage())
			}
		}
	}
	return sum
}

func (o *oracle) feeds() int { return len(o.count(asPath{o.dst}).ASes) }

func (o *oracle) class(route asPath) bgp.Class {
	for i := 1; i < len(route); i++ {
		if role, _ := roleOf(o.intact, route[i], route[i-1]); role != topology.Sibling {
			return bgp.Origin.Export(role)
		}
	}
	return bgp.ViaCustomer
}

// uptake counts the observed providers and peers that take a route, and those that refuse it.
func (o *oracle) uptake(route asPath) (taken, refused int) {
	for _, asn := range o.intact.ASNs(o.intact.Nodes()) {
		role, linked := roleOf(o.intact, route[0], asn)
		theirs := o.routes(o.intact, asn)
		if !linked || role != topology.Provider && role != topology.Peer || len(theirs) == 0 || slices.Contains(route, asn) {
			continue
		}
		offered := slices.Concat(asPath{asn}, route)
		if slices.ContainsFunc(theirs, func(r asPath) bool { return slices.Equal(r, offered) }) {
			taken++
		}
		if a, b := o.class(theirs[0]), o.class(offered); a > b || a == b && len(theirs[0]) > len(offered) {
			refused++
		}
	}
	return taken, refused
}

func (o *oracle) mayClimb(route asPath) bool {
	taken, _ := o.uptake(route)
	return o.class(route) == bgp.ViaCustomer || taken > 0
}

const unreachable = math.MaxInt / 2

// offer returns the cost of the route that a neighbour offers to a predicted AS, and whether
// it must then descend. The route avoids the ASes of trail.
func (o *oracle) offer(asn, neighbour topology.ASN, down bool, trail asPath) (int, bool) {
	role, linked := roleOf(o.g, asn, neighbour)
	if !linked || slices.Contains(trail, neighbour) || down && (role == topology.Provider || role == topology.Peer) {
		return unreachable, false
	}
	c, n := o.costs, o.feeds()
	isUpward := role == topology.Customer || role == topology.Peer
	down = down || isUpward
	sum := int(map[topology.Role]Blend{topology.Provider: c.Provider, topology.Peer: c.Peer, topology.Customer: c.Customer}[role].at(n))
	if routes := o.routes(o.g, neighbour); len(routes) > 0 {
		sum += hopCost*len(routes[0]) + int(c.rare(len(o.count(routes[0]).ASes), n))
		node, _ := o.g.Node(neighbour)
		dst, _ := o.g.Node(o.dst)
		switch {
		case !down:
			return sum, down
		case o.mayClimb(routes[0]):
			return sum + int(c.refused(o.uptake(routes[0]))), down
		case bgp.Toward(o.g, dst).Class(node) == bgp.ViaCustomer:
			return sum + valleyCost, down
		}
		return unreachable, false
	}
	sum += hopCost + int(c.Unseen.at(n))
	if role == topology.Peer {
		sum += int(c.UnseenToPeer.at(n))
	}
	if isUpward && len(o.owners) > 0 && !slices.Contains(o.owners, neighbour) {
		sum += int(c.OutsideCone)
	}
	rest := unreachable
	for _, next := range o.g.ASNs(o.g.Nodes()) {
		cost, _ := o.offer(neighbour, next, down, append(slices.Clip(trail), asn))
		rest = min(rest, cost)
	}
	return min(sum+rest, unreachable), down
}

type hop struct {
	to   topology.ASN
	down bool
	cost int
}

// nextHops returns those that get the traffic of a predicted AS, the best first.
func (o *oracle) nextHops(asn topology.ASN, down bool) (hops []hop) {
	for _, next := range o.g.ASNs(o.g.Nodes()) {
		if cost, down := o.offer(asn, next, down, nil); cost < unreachable {
			hops = append(hops, hop{next, down, cost})
		}
	}
	slices.SortStableFunc(hops, func(a, b hop) int { return a.cost - b.cost })
	best := hops[0].cost
	return slices.DeleteFunc(hops, func(h hop) bool { return h.cost > best+margin })
}

// each calls visit with every path that traffic from the end of trail takes, and its
// share. The main route comes first.
func (o *oracle) each(trail asPath, down bool, share float64, visit func(asPath, float64)) {
	asn := trail[len(trail)-1]
	routes := o.routes(o.g, asn)
	if len(routes) == 0 {
		hops := o.nextHops(asn, down)
		for _, h := range hops {
			o.each(append(slices.Clip(trail), h.to), h.down, share/float64(len(hops)), visit)
		}
		return
	}
	if down && o.mayClimb(routes[0]) {
		routes = slices.DeleteFunc(routes, func(r asPath) bool { return !o.mayClimb(r) })
	}
	var total feeds.Path
	for _, r := range routes {
		total.Routes, total.Weight = total.Routes+o.count(r).Routes, total.Weight+o.count(r).Weight
	}
	for _, r := range routes {
		part := 1.0
		if total.Weight > 0 {
			part = o.count(r).Weight / total.Weight
		} else if total.Routes > 0 {
			part = float64(o.count(r).Routes) / float64(total.Routes)
		}
		visit(slices.Concat(trail, r[1:]), share*part)
	}
}

// randomPaths draws walks that ignore all policies and contradict each other. Some
// have links or ASes that the graph lacks.
func randomPaths(t *rapid.T, g *topology.Graph) (paths []feeds.Path) {
	asns := append(g.ASNs(g.Nodes()), 999_999)
	origins := rapid.SliceOfN(rapid.SampledFrom(asns), 1, 3).Draw(t, "origins")
	for range rapid.IntRange(0, 16).Draw(t, "paths") {
		path := asPath{rapid.SampledFrom(origins).Draw(t, "origin")}
		for range rapid.IntRange(0, 4).Draw(t, "hops") {
			candidates := asns
			if n, ok := g.Node(path[0]); ok && g.Degree(n) > 0 && rapid.IntRange(0, 9).Draw(t, "jump") < 9 {
				candidates = g.ASNs(g.Neighbors(n))
			}
			if next := rapid.SampledFrom(candidates).Draw(t, "next"); !slices.Contains(path, next) {
				path = slices.Insert(path, 0, next)
			}
		}
		if !slices.ContainsFunc(paths, func(p feeds.Path) bool { return slices.Equal(p.ASes, path) }) {
			paths = append(paths, feeds.Path{ASes: path, Routes: rapid.IntRange(1, 3).Draw(t, "routes"), Weight: float64(rapid.IntRange(0, 3).Draw(t, "weight"))})
		}
	}
	return paths
}
