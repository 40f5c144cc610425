// Package twins finds stubs that have the same providers and peers, and so are equivalent for routing.
package twins

import (
	"encoding/binary"

	"github.com/valleyfree-project/valleyfree/topology"
)

// First returns, for each node, the lowest-numbered node among it and its twins. Twins are
// stubs with the same providers and the same peers. A core AS has no twins, and maps to itself.
func First(g *topology.Graph) []topology.Node {
	first := make([]topology.Node, g.Len())
	seen := make(map[string]topology.Node)
	var key []byte
	for n := range topology.Node(g.Len()) {
		first[n] = n
		if int(n) < g.Core() {
			continue
		}
		key = binary.LittleEndian.AppendUint32(key[:0], uint32(len(g.Providers(n))))
		for _, neighbor := range g.Neighbors(n) {
			key = binary.LittleEndian.AppendUint32(key, uint32(neighbor))
		}
		if twin, ok := seen[string(key)]; ok {
			first[n] = twin
		} else {
			seen[string(key)] = n
		}
	}
	return first
}

// Order returns all nodes in an order that keeps together the ASes with similar providers
// and providers of providers. A batch of consecutive destinations then shares most of
// its routing work.
func Order(g *topology.Graph) []topology.Node {
	order := make([]topology.Node, 0, g.Len())
	var visit func(n topology.Node)
	visit = func(n topology.Node) {
		order = append(order, n)
		for _, c := range g.Customers(n) {
			if above := g.Providers(c); above[len(above)-1] == n { // the deepest provider
				visit(c)
			}
		}
	}
	for n := range topology.Node(g.Len()) {
		if len(g.Providers(n)) == 0 {
			visit(n)
		}
	}
	return order
}
