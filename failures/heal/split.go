package heal

import (
	"math/rand/v2"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
	"github.com/valleyfree-project/valleyfree/topology/router"
)

// MaxSides is the maximum number of sides into which an AS can be split.
const MaxSides = 8

// Split describes an AS whose internal network has broken into sides, and how the AS's
// neighbours behave.
type Split struct {
	AS topology.Node
	// Sides lists the neighbours that each of the first two sides is linked to. Every
	// side must have a neighbour, and every neighbour of the AS must be on at least one
	// side.
	Sides [2][]topology.Node
	// MoreSides lists the neighbours of the third and later sides.
	MoreSides [][]topology.Node
	// BorderRouters is the number of the AS's routers that have a link to another AS, or
	// 0 if that is unknown. [CutSplit] sets it for information; it does not affect any
	// outcome.
	BorderRouters int

	// Aggregating lists the neighbours that announce only the aggregate of the AS's
	// prefixes to other ASes. Such a neighbour drops a packet for the AS if it has no
	// route to a more specific prefix that matches.
	Aggregating []topology.Node
	// LoopChecking lists the neighbours that use sender-side loop detection: they do not
	// send the split AS any route whose AS path already contains that AS.
	LoopChecking []topology.Node
}

// AllSides returns Sides and MoreSides in one list.
func (s Split) AllSides() [][]topology.Node { return slices.Concat(s.Sides[:], s.MoreSides) }

// newSplit returns the split with the given neighbours per side. It returns false if a
// side has no neighbour.
func newSplit(as topology.Node, sides [][]topology.Node) (Split, bool) {
	if slices.ContainsFunc(sides, isEmpty) {
		return Split{}, false
	}
	s := Split{AS: as, Sides: [2][]topology.Node(sides)}
	s.MoreSides = append(s.MoreSides, sides[2:]...)
	return s, true
}

func isEmpty(side []topology.Node) bool { return len(side) == 0 }

// RandomSplit is [RandomSplitInto] for two sides.
func RandomSplit(g *topology.Graph, as topology.Node, rng *rand.Rand) (Split, bool) {
	return RandomSplitInto(2, g, as, rng)
}

// RandomSplitInto assigns each link of an AS to a random side, choosing uniformly among
// the assignments that leave no side empty. It returns false if the AS has fewer links
// than sides, or if sides is not between 2 and [MaxSides].
func RandomSplitInto(sides int, g *topology.Graph, as topology.Node, rng *rand.Rand) (Split, bool) {
	if sides < 2 || sides > min(MaxSides, g.Degree(as)) {
		return Split{}, false
	}
	for {
		links := make([][]topology.Node, sides)
		for _, n := range g.Neighbors(as) {
			side := rng.IntN(sides)
			links[side] = append(links[side], n)
		}
		if s, ok := newSplit(as, links); ok {
			return s, true
		}
	}
}

// cutAttempts bounds the search for a cut that leaves a link on each side.
const cutAttempts = 100

// CutSplit is [CutSplitInto] for two sides.
func CutSplit(g *topology.Graph, as topology.Node, maps *router.Network, rng *rand.Rand) (Split, bool) {
	return CutSplitInto(2, g, as, maps, rng)
}

// CutSplitInto splits an AS by cutting its router map. It picks a random router as the
// centre of each side, and assigns every other router to the nearest centre by link
// cost. If the map is connected, so is each side.
//
// Each link to a neighbouring AS belongs to the side of the router at which it ends, so
// a neighbour with several links may be on several sides. A neighbour that has no link
// in the map is attached to a random router.
//
// CutSplitInto returns false if the AS has fewer routers than sides, if sides is not
// between 2 and [MaxSides], or if 100 random cuts all leave some side without a link.
func CutSplitInto(sides int, g *topology.Graph, as topology.Node, maps *router.Network, rng *rand.Rand) (Split, bool) {
	routers := maps.Routers(g.ASN(as))
	if sides < 2 || sides > min(MaxSides, len(routers)) {
		return Split{}, false
	}
	mapped := make(map[topology.ASN][]router.ID)
	for _, id := range routers {
		for _, a := range maps.Arcs(id) {
			mapped[maps.Router(a.To).AS] = append(mapped[maps.Router(a.To).AS], id)
		}
	}
	for range cutAttempts {
		var centers []*router.Tree
		for _, i := range rng.Perm(len(routers))[:sides] {
			centers = append(centers, maps.Tree(routers[i], nil))
		}
		links, borders := make([][]topology.Node, sides), make(map[router.ID]bool)
		for _, n := range g.Neighbors(as) {
			at := mapped[g.ASN(n)]
			if len(at) == 0 {
				at = []router.ID{routers[rng.IntN(len(routers))]}
			}
			for _, id := range at {
				borders[id] = true
				side := nearest(centers, id)
				links[side] = append(links[side], n)
			}
		}
		for side := range links {
			links[side] = slices.Compact(links[side])
		}
		if s, ok := newSplit(as, links); ok {
			s.BorderRouters = len(borders)
			return s, true
		}
	}
	return Split{}, false
}

// nearest returns the index of the tree whose root is nearest to a router. Ties go to
// the lowest index.
func nearest(trees []*router.Tree, id router.ID) (first int) {
	for i, t := range trees {
		if t.Cost(id) < trees[first].Cost(id) {
			first = i
		}
	}
	return first
}
