// Package bgptest runs BGP the slow, obvious way, as the oracle of tests. It
// shares no code with the packages that it checks.
package bgptest

import (
	"cmp"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Route is a path to the destination and the kind of neighbour it came from.
type Route struct {
	Path []topology.Node // starts at the AS that holds the route; nil for no route
	From topology.Role   // Customer (also for the destination), Peer or Provider
}

// State is a stable state of BGP toward one destination.
type State struct {
	Best  []Route                   // per node: its selected route
	Heard []map[topology.Node]Route // per node: each neighbour's last advertisement
}

type update struct {
	from, to topology.Node
	route    Route
}

// Run passes updates and withdrawals between the ASes until none is left.
func Run(g *topology.Graph, dst topology.Node) State {
	s := State{Best: make([]Route, g.Len()), Heard: make([]map[topology.Node]Route, g.Len())}
	for n := range s.Heard {
		s.Heard[n] = make(map[topology.Node]Route)
	}
	var pending []update
	adopt := func(n topology.Node, r Route) {
		s.Best[n] = r
		for _, to := range g.Neighbors(n) {
			pending = append(pending, update{n, to, export(g, r, n, to)})
		}
	}
	adopt(dst, Route{Path: []topology.Node{dst}, From: topology.Customer})
	for len(pending) > 0 {
		u := pending[0]
		pending = pending[1:]
		delete(s.Heard[u.to], u.from)
		if u.route.Path != nil {
			s.Heard[u.to][u.from] = u.route
		}
		best, held := choose(g, s.Heard[u.to]), s.Best[u.to]
		if u.to != dst && !slices.Equal(best.Path, held.Path) {
			adopt(u.to, best)
		}
	}
	return s
}

// export returns the route that the AS to learns from the AS from, whose best route is r.
func export(g *topology.Graph, r Route, from, to topology.Node) Route {
	if r.Path == nil || slices.Contains(r.Path, to) {
		return Route{}
	}
	sender, _ := g.Role(to, from)
	switch {
	case sender == topology.Sibling:
		sender = r.From
	case sender != topology.Provider && r.From != topology.Customer:
		return Route{}
	case sender == topology.BackupPeer:
		sender = topology.Peer
	}
	return Route{Path: append([]topology.Node{to}, r.Path...), From: sender}
}

var preference = map[topology.Role]int{topology.Customer: 0, topology.Peer: 1, topology.Provider: 2}

func choose(g *topology.Graph, heard map[topology.Node]Route) Route {
	var best Route
	for _, r := range heard {
		if best.Path == nil || cmp.Or(
			cmp.Compare(preference[r.From], preference[best.From]),
			cmp.Compare(len(r.Path), len(best.Path)),
			cmp.Compare(g.ASN(r.Path[1]), g.ASN(best.Path[1])),
		) < 0 {
			best = r
		}
	}
	return best
}
