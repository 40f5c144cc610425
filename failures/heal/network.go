package heal

import (
	"errors"
	"fmt"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// traits is a bitmask that describes a neighbour of the split AS. Bit i, for i below
// MaxSides, is set if the neighbour is linked to side i. The type is also used for
// plain sets of sides.
type traits uint16

const (
	aggregates traits = 1 << (MaxSides + iota)
	checksLoops

	onAnySide = aggregates - 1
)

func onSide(side int) traits { return 1 << side }

// A network is an AS graph in which the split AS is represented by one node per side.
// Side 0 keeps the AS's own node, and the other sides are numbered from g.Len().
type network struct {
	g      *topology.Graph
	sides  []topology.Node
	traits []traits // by node
	order  []uint32 // for each node of g, its position when the ASes are sorted by ASN
}

func newNetwork(g *topology.Graph) *network {
	net := &network{g: g, traits: make([]traits, g.Len()+MaxSides-1), order: make([]uint32, g.Len())}
	for i, n := range g.Nodes() {
		net.order[n] = uint32(i)
	}
	return net
}

// tieBreak returns the number that stands for next hop n in a route's rank. It sorts
// next hops by ASN, and the sides of the split AS by their index.
func (net *network) tieBreak(n topology.Node) uint32 {
	return net.order[net.as(n)]*MaxSides + uint32(net.side(n))
}

// byTieBreak is the inverse of tieBreak.
func (net *network) byTieBreak(number uint32) topology.Node {
	if side := number % MaxSides; side > 0 {
		return net.sides[side]
	}
	return net.g.Nodes()[number/MaxSides]
}

// load checks that s matches the graph, and makes it the network's current split.
func (net *network) load(s Split) error {
	g, sides := net.g, s.AllSides()
	switch {
	case !net.inGraph(s.AS):
		return fmt.Errorf("node %d is not in the graph", s.AS)
	case slices.ContainsFunc(sides, isEmpty):
		return errors.New("a split needs a link on each side")
	case len(sides) > MaxSides:
		return fmt.Errorf("a split has at most %d sides, not %d", MaxSides, len(sides))
	}
	net.sides = append(net.sides[:0], s.AS)
	for i := range sides[1:] {
		net.sides = append(net.sides, topology.Node(g.Len()+i))
	}
	clear(net.traits)
	lists := make([][]topology.Node, MaxSides, MaxSides+2) // lists[i] holds the neighbours that get bit i
	copy(lists, sides)
	for bit, nodes := range append(lists, s.Aggregating, s.LoopChecking) {
		for _, n := range nodes {
			if _, linked := g.Role(s.AS, n); !linked {
				return fmt.Errorf("node %d is not a neighbour of AS %d", n, g.ASN(s.AS))
			}
			net.traits[n] |= 1 << bit
		}
	}
	for _, n := range g.Neighbors(s.AS) {
		if net.traits[n]&onAnySide == 0 {
			return fmt.Errorf("the link from AS %d to AS %d is not assigned to any side", g.ASN(s.AS), g.ASN(n))
		}
	}
	return nil
}

func (net *network) inGraph(n topology.Node) bool { return n >= 0 && int(n) < net.g.Len() }

func (net *network) isSide(n topology.Node) bool { return n == net.sides[0] || int(n) >= net.g.Len() }

// side returns the index of the side that node n represents, or 0 if n is not a side.
func (net *network) side(n topology.Node) int { return max(0, int(n)-net.g.Len()+1) }

// as returns the node of g for a node of the network. All sides map to the split AS.
func (net *network) as(n topology.Node) topology.Node {
	if net.isSide(n) {
		return net.sides[0]
	}
	return n
}
