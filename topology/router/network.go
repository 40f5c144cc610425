// Package router holds an immutable network of routers in one or more ASes,
// and the shortest paths that an interior routing protocol finds inside each.
package router

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/valleyfree-project/valleyfree/topology"
)

// ID is the index of a router in one [Network], from 0 to Len()-1, in order of
// AS and then name.
type ID int32

// Arc is a link in one direction.
type Arc struct {
	From, To ID
	Link     int32 // the index in [Network.Links]
}

// Path is a sequence of arcs, each of which starts where the last one ends.
type Path []Arc

// Revisits returns how often the path returns to a router that it has passed.
func (p Path) Revisits() int {
	revisits := 0
	for i, a := range p {
		if slices.ContainsFunc(p[:i+1], func(b Arc) bool { return b.From == a.To }) {
			revisits++
		}
	}
	return revisits
}

// Network is a set of routers and links. It is safe for concurrent use. The
// slices that its methods return are shared with the network and must not be modified.
type Network struct {
	routers []Router
	links   []Link
	units   []int64 // per link: its cost in multiples of MinCost
	arcs    [][]Arc // per router
	ases    []topology.ASN
	domains map[topology.ASN]*domain
}

type domain struct{ routers, borders []ID }

// New builds the network of the given links, whose order does not matter. Several
// links between the same two routers are all kept, as parallel links. It returns an
// error if a link fails [Link.Check].
func New(links []Link) (*Network, error) {
	n := &Network{links: slices.Clone(links), domains: make(map[topology.ASN]*domain)}
	for i, l := range links {
		if err := l.Check(); err != nil {
			return nil, err
		}
		if compareRouters(l.A, l.B) > 0 {
			n.links[i].A, n.links[i].B = l.B, l.A
		}
		n.routers = append(n.routers, l.A, l.B)
	}
	slices.SortFunc(n.links, compareLinks)
	// CompactFunc keeps the first copy of each router, so copies without a city are sorted last.
	slices.SortFunc(n.routers, func(a, b Router) int {
		if c := compareRouters(a, b); c != 0 {
			return c
		}
		return strings.Compare(b.City, a.City)
	})
	n.routers = slices.CompactFunc(n.routers, func(a, b Router) bool { return compareRouters(a, b) == 0 })

	n.arcs = make([][]Arc, n.Len())
	for i, l := range n.links {
		a, _ := n.ID(l.A)
		b, _ := n.ID(l.B)
		n.arcs[a] = append(n.arcs[a], Arc{a, b, int32(i)})
		n.arcs[b] = append(n.arcs[b], Arc{b, a, int32(i)})
		n.units = append(n.units, int64(math.Round(l.Cost*unitsPerCost)))
	}
	for id := range ID(n.Len()) {
		as := n.routers[id].AS
		if n.domains[as] == nil {
			n.ases, n.domains[as] = append(n.ases, as), new(domain)
		}
		d := n.domains[as]
		d.routers = append(d.routers, id)
		if slices.ContainsFunc(n.arcs[id], n.IsInterDomain) {
			d.borders = append(d.borders, id)
		}
	}
	return n, nil
}

const unitsPerCost = 1 / MinCost

// Len returns the number of routers.
func (n *Network) Len() int { return len(n.routers) }

// Router returns the router with an ID.
func (n *Network) Router(id ID) Router { return n.routers[id] }

// ID returns the ID of the router with r's AS and name, and whether there is one.
func (n *Network) ID(r Router) (ID, bool) {
	i, ok := slices.BinarySearchFunc(n.routers, r, compareRouters)
	return ID(i), ok
}

// ASes returns the ASes that have routers, in ascending order.
func (n *Network) ASes() []topology.ASN { return n.ases }

// Routers returns the routers of an AS, whose IDs are consecutive. It returns nil for an unknown AS.
func (n *Network) Routers(as topology.ASN) []ID {
	if d := n.domains[as]; d != nil {
		return d.routers
	}
	return nil
}

// Borders returns the routers of an AS that have an inter-domain link, in
// ascending order.
func (n *Network) Borders(as topology.ASN) []ID {
	if d := n.domains[as]; d != nil {
		return d.borders
	}
	return nil
}

// Links returns all links, sorted by their ends.
func (n *Network) Links() []Link { return n.links }

// Arcs returns the arcs that leave a router, inter-domain ones included.
func (n *Network) Arcs(id ID) []Arc { return n.arcs[id] }

// IsInterDomain reports whether an arc joins two ASes.
func (n *Network) IsInterDomain(a Arc) bool { return n.routers[a.From].AS != n.routers[a.To].AS }

// Cost returns the sum of the costs of a path's links.
func (n *Network) Cost(path Path) float64 {
	var units int64
	for _, a := range path {
		units += n.units[a.Link]
	}
	return float64(units) / unitsPerCost
}

// Delay returns the sum of the delays of a path's links.
func (n *Network) Delay(path Path) time.Duration {
	var delay time.Duration
	for _, a := range path {
		delay += n.links[a.Link].Delay
	}
	return delay
}
