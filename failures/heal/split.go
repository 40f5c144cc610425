package heal

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
	"github.com/valleyfree-project/valleyfree/topology/router"
)

// Split is an AS whose interior has broken in two, and how its neighbours behave.
type Split struct {
	AS topology.Node
	// Sides lists the neighbours that each side is linked to. Neither list is
	// empty, and every neighbour is on at least one.
	Sides [2][]topology.Node

	// Aggregating lists the neighbours that announce only the aggregate of the
	// AS's prefixes to other ASes, and drop packets that match nothing longer.
	Aggregating []topology.Node
	// LoopChecking lists the neighbours that practise sender-side loop
	// detection: they send the AS no route that has it on its path.
	LoopChecking []topology.Node
}

// RandomSplit draws uniformly from the ways to put each link of an AS on one
// of two sides, leaving neither empty. It returns false for fewer than two links.
func RandomSplit(g *topology.Graph, as topology.Node, rng *rand.Rand) (Split, bool) {
	for g.Degree(as) >= 2 {
		s := Split{AS: as}
		for _, n := range g.Neighbors(as) {
			side := rng.IntN(2)
			s.Sides[side] = append(s.Sides[side], n)
		}
		if s.hasTwoSides() {
			return s, true
		}
	}
	return Split{}, false
}

// cutAttempts bounds the search for a cut that leaves a link on each side.
const cutAttempts = 100

// CutSplit splits an AS along a cut of its router map. It draws two routers, and
// every other joins the one that is nearer by link cost, which keeps each side
// connected if the map is.
//
// A neighbour that the map links to the AS is on the side of each such link, so
// it may be on both. Any other neighbour is placed at a random router. CutSplit
// returns false if the map has under two routers of the AS, or if none of a
// hundred cuts leaves a link on each side.
func CutSplit(g *topology.Graph, as topology.Node, maps *router.Network, rng *rand.Rand) (Split, bool) {
	routers := maps.Routers(g.ASN(as))
	if len(routers) < 2 {
		return Split{}, false
	}
	mapped := make(map[topology.ASN][]router.ID)
	for _, id := range routers {
		for _, a := range maps.Arcs(id) {
			mapped[maps.Router(a.To).AS] = append(mapped[maps.Router(a.To).AS], id)
		}
	}
	for range cutAttempts {
		centers := rng.Perm(len(routers))
		first, second := maps.Tree(routers[centers[0]], nil), maps.Tree(routers[centers[1]], nil)
		onSecond := func(id router.ID) bool { return second.Cost(id) < first.Cost(id) }
		onFirst := func(id router.ID) bool { return !onSecond(id) }
		s := Split{AS: as}
		for _, n := range g.Neighbors(as) {
			at := mapped[g.ASN(n)]
			if len(at) == 0 {
				at = []router.ID{routers[rng.IntN(len(routers))]}
			}
			for side, isOn := range [2]func(router.ID) bool{onFirst, onSecond} {
				if slices.ContainsFunc(at, isOn) {
					s.Sides[side] = append(s.Sides[side], n)
				}
			}
		}
		if s.hasTwoSides() {
			return s, true
		}
	}
	return Split{}, false
}

func (s Split) hasTwoSides() bool { return len(s.Sides[0]) > 0 && len(s.Sides[1]) > 0 }

// traits says how an AS stands to the split one.
type traits uint8

const (
	onSide0 traits = 1 << iota
	onSide1
	aggregates
	checksLoops

	onEitherSide = onSide0 | onSide1
)

func onSide(side int) traits { return onSide0 << side }

// A network is a graph in which one AS is two nodes. Side 0 keeps the AS's node,
// and side 1 takes the one after the graph's last.
type network struct {
	g      *topology.Graph
	sides  [2]topology.Node
	traits []traits // by node
}

// load replaces the network's split by s.
func (net *network) load(s Split) error {
	g := net.g
	if !net.inGraph(s.AS) {
		return fmt.Errorf("node %d is not in the graph", s.AS)
	}
	if !s.hasTwoSides() {
		return errors.New("a split needs a link on each side")
	}
	net.sides = [2]topology.Node{s.AS, topology.Node(g.Len())}
	clear(net.traits)
	for bit, nodes := range [...][]topology.Node{s.Sides[0], s.Sides[1], s.Aggregating, s.LoopChecking} {
		for _, n := range nodes {
			if _, linked := g.Role(s.AS, n); !linked {
				return fmt.Errorf("node %d is no neighbour of AS %d", n, g.ASN(s.AS))
			}
			net.traits[n] |= 1 << bit
		}
	}
	for _, n := range g.Neighbors(s.AS) {
		if net.traits[n]&onEitherSide == 0 {
			return fmt.Errorf("the link from AS %d to AS %d is on neither side", g.ASN(s.AS), g.ASN(n))
		}
	}
	return nil
}

func (net *network) inGraph(n topology.Node) bool { return n >= 0 && int(n) < net.g.Len() }

func (net *network) isSide(n topology.Node) bool { return n == net.sides[0] || n == net.sides[1] }

// side returns the side that n is; n must be one.
func (net *network) side(n topology.Node) int {
	if n == net.sides[1] {
		return 1
	}
	return 0
}

// as returns the graph's node for a node of the network.
func (net *network) as(n topology.Node) topology.Node {
	if n == net.sides[1] {
		return net.sides[0]
	}
	return n
}
