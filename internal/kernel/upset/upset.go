// Package upset extracts the subgraph that routes between a few ASes can use. The up-set of
// an AS is the AS itself and all ASes above it: those it reaches over providers and siblings.
//
// A valley-free path climbs from its source, crosses at most one peering, and
// descends to its destination, so it stays among the ASes above its two ends. With
// the links 1>3, 2>4, 1-2, 1>5 and 5-4, the ASes above 3 are {3, 1} and those above
// 4 are {4, 2}; no route from 3 to 4 can use AS 5. On the Internet, the up-set of
// a few hundred ASes is a few percent of all ASes.
package upset

import "github.com/valleyfree-project/valleyfree/topology"

// Batch is a good number of destinations per call of [Between]. Smaller batches need more
// calls, and larger batches give larger subgraphs.
const Batch = 512

// A Set holds some ASes and all that they reach over providers and siblings.
type Set struct {
	nodes []topology.Node
	has   []bool // per node
}

// Above returns the up-set of the given ASes.
func Above(g *topology.Graph, ases []topology.Node) Set {
	s := Set{has: make([]bool, g.Len())}
	s.add(ases)
	for done := 0; done < len(s.nodes); {
		n := s.nodes[done]
		done++
		s.add(g.Providers(n))
		s.add(g.ByRole(n, topology.Sibling))
	}
	return s
}

func (s *Set) add(nodes []topology.Node) {
	for _, n := range nodes {
		if !s.has[n] {
			s.has[n], s.nodes = true, append(s.nodes, n)
		}
	}
}

// Between returns the subgraph that contains every valley-free path from one set to the
// other. The subgraph has its own node numbers, and omits ASes that are left without links.
//
// For a destination in the set to, BGP selects the same route on the subgraph as on g at each
// AS of the set from, and at each AS that has a customer route.
func Between(g *topology.Graph, from, to Set) *topology.Graph {
	var links []topology.Link
	add := func(n topology.Node, role topology.Role, rel topology.Relationship, within Set) {
		for _, m := range g.ByRole(n, role) {
			if within.has[m] {
				links = append(links, topology.Link{A: g.ASN(m), B: g.ASN(n), Rel: rel})
			}
		}
	}
	for _, side := range [2]Set{from, to} {
		for _, n := range side.nodes {
			add(n, topology.Provider, topology.P2C, side)
			add(n, topology.Sibling, topology.S2S, side)
		}
	}
	for _, n := range from.nodes {
		add(n, topology.Peer, topology.P2P, to)
		add(n, topology.BackupPeer, topology.Backup, to)
	}
	part, err := topology.New(links, nil)
	if err != nil {
		panic(err) // the links of a graph cannot contradict each other
	}
	return part
}
