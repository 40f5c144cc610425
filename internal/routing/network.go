package routing

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// arc numbers a link. A provider link has one arc, from the customer. A sibling or
// peer link has one from each end.
type arc = int32

// A network is a graph in the layout that the solver reads fastest.
type network struct {
	g                          *topology.Graph
	providers, siblings, peers adjacency // backup links count as peer links
	heads                      []topology.Node
	nodes                      map[topology.ASN]topology.Node
	ranks                      []uint32 // by node: its position in the order of ASNs

	// core and stubs are the ASes whose routes are computed, in node order.
	core, stubs []topology.Node
	hasSiblings bool
}

// adjacency holds, by node, the first arc of one role.
type adjacency []arc

func (a adjacency) of(n topology.Node) (begin, end arc) { return a[n], a[n+1] }

// newNetwork lays a graph out. If wanted is not nil, routes are computed only for the
// nodes that it marks, which must include their providers and siblings.
func newNetwork(g *topology.Graph, wanted []bool) *network {
	net := &network{g: g, nodes: make(map[topology.ASN]topology.Node, g.Len()), ranks: make([]uint32, g.Len())}
	for rank, n := range g.Nodes() {
		net.nodes[g.ASN(n)], net.ranks[n] = n, uint32(rank)
	}
	isUnwanted := func(n topology.Node) bool { return wanted != nil && !wanted[n] }
	list := func(neighbours func(topology.Node) []topology.Node) adjacency {
		first := make(adjacency, 0, g.Len()+1)
		for n := range topology.Node(g.Len()) {
			first = append(first, arc(len(net.heads)))
			net.heads = append(net.heads, neighbours(n)...)
		}
		return append(first, arc(len(net.heads)))
	}
	net.providers = list(g.Providers)
	net.siblings = list(func(n topology.Node) []topology.Node { return g.ByRole(n, topology.Sibling) })
	net.peers = list(func(n topology.Node) []topology.Node {
		peers := slices.DeleteFunc(slices.Concat(g.ByRole(n, topology.BackupPeer), g.Peers(n)), isUnwanted)
		slices.Sort(peers)
		return peers
	})
	net.hasSiblings = net.siblings[0] < net.siblings[g.Len()]
	for n := range topology.Node(g.Len()) {
		switch {
		case isUnwanted(n):
		case int(n) < g.Core():
			net.core = append(net.core, n)
		default:
			net.stubs = append(net.stubs, n)
		}
	}
	return net
}

func (net *network) neighbours(a adjacency, n topology.Node) []topology.Node {
	return net.heads[a[n]:a[n+1]]
}

// link returns what to is to from, and an arc of their link. It gives a backup peer as a peer.
func (net *network) link(from, to topology.Node) (role topology.Role, a arc, ok bool) {
	if a, ok := net.find(net.providers, from, to); ok {
		return topology.Provider, a, true
	}
	if a, ok := net.find(net.providers, to, from); ok {
		return topology.Customer, a, true
	}
	if a, ok := net.find(net.siblings, from, to); ok {
		return topology.Sibling, a, true
	}
	a, ok = net.find(net.peers, from, to)
	return topology.Peer, a, ok
}

func (net *network) find(a adjacency, from, to topology.Node) (arc, bool) {
	i, ok := slices.BinarySearch(net.neighbours(a, from), to)
	return a[from] + arc(i), ok
}

// above returns, by node, the given ASes and all that they reach over providers and siblings.
func above(g *topology.Graph, ases []topology.Node) []bool {
	marked := make([]bool, g.Len())
	for todo := slices.Clone(ases); len(todo) > 0; {
		n := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if !marked[n] {
			marked[n] = true
			todo = append(append(todo, g.Providers(n)...), g.ByRole(n, topology.Sibling)...)
		}
	}
	return marked
}

// reachability sets bit i of reaches[n] if n has a valley-free path to dsts[i].
// There are at most 64 destinations. The result holds for the nodes of core and stubs.
func (net *network) reachability(reaches, descends []uint64, dsts []topology.Node) {
	clear(descends)
	for i, dst := range dsts {
		descends[dst] |= 1 << i
	}
	for changed := true; changed; changed = changed && net.hasSiblings {
		changed = false
		for n, mask := range slices.Backward(descends) {
			if mask == 0 {
				continue
			}
			for _, a := range [...]adjacency{net.providers, net.siblings} {
				for _, up := range net.neighbours(a, topology.Node(n)) {
					changed = changed || mask&^descends[up] != 0
					descends[up] |= mask
				}
			}
		}
	}
	copy(reaches, descends)
	for n, mask := range descends {
		if mask != 0 {
			for _, peer := range net.neighbours(net.peers, topology.Node(n)) {
				reaches[peer] |= mask
			}
		}
	}
	inherit := func(n topology.Node) (changed bool) {
		mask := reaches[n]
		for _, provider := range net.neighbours(net.providers, n) {
			mask |= reaches[provider]
		}
		for _, sibling := range net.neighbours(net.siblings, n) {
			mask |= reaches[sibling]
		}
		changed, reaches[n] = mask != reaches[n], mask
		return changed
	}
	for changed := true; changed; changed = changed && net.hasSiblings {
		changed = false
		for _, n := range net.core {
			changed = inherit(n) || changed
		}
	}
	for _, n := range net.stubs {
		inherit(n)
	}
}
