package dtia

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/components"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A component is a strongly connected component of the graph of p2c and p2patt links.
// It is a single transit AS, a group of siblings, or all the ASes on cycles that
// consist of sibling and p2c links.
type component struct {
	members []topology.Node
	inner   []arc // the p2c and p2patt links between members
}

type arc struct {
	from, to topology.Node
	label    Label
}

// hierarchy holds precomputed facts about the descending paths from each AS.
type hierarchy struct {
	components  []component   // in topological order, from the top down
	componentOf []int32       // per node: the ID of its component, or 0 if it is not a transit AS
	transitEnd  topology.Node // all transit ASes have lower node numbers than this
	// smallCone marks the ASes that have few descending paths, all of which use only p2c
	// links.
	smallCone  []bool
	backupEnds []topology.Node // the ASes with a backup link
	// overBackup marks the ASes from which a descending packet can reach a backup link. It
	// is nil if the graph has no backup links.
	overBackup []bool
}

// smallConePaths is roughly the number of paths at which walking a customer cone
// becomes slower than using a lane of a flood.
const smallConePaths = 1000

func (n *Network) analyseHierarchy() {
	n.findComponents()
	n.smallCone = make([]bool, n.g.Len())
	paths := make([]int32, n.g.Len())
	for v := topology.Node(n.g.Len()) - 1; v >= 0; v-- { // customers first
		paths[v] = 1
		for _, c := range n.over(v, LabelP2C) {
			paths[v] = min(paths[v]+paths[c], smallConePaths)
		}
		if len(n.span(v, LabelP2Patt, LabelP2Pbkp)) > 0 {
			paths[v] = smallConePaths
		}
		n.smallCone[v] = paths[v] < smallConePaths
		if len(n.over(v, LabelP2Pbkp)) > 0 {
			n.backupEnds = append(n.backupEnds, v)
		}
	}
	if len(n.backupEnds) > 0 {
		n.overBackup = make([]bool, n.g.Len())
		n.climb(n.backupEnds, n.overBackup)
	}
}

// climb marks the given ASes and all that they reach over c2p, p2patt and
// p2pbkp links, and returns those that were not marked before.
func (n *Network) climb(from []topology.Node, marked []bool) []topology.Node {
	var found []topology.Node
	mark := func(nodes []topology.Node) {
		for _, v := range nodes {
			if !marked[v] {
				marked[v] = true
				found = append(found, v)
			}
		}
	}
	mark(from)
	for i := 0; i < len(found); i++ { //nolint:intrange // found grows
		mark(n.span(found[i], LabelC2P, LabelP2Pbkp))
	}
	return found
}

// findComponents lists the components of the transit ASes. It searches along upward
// links, so the components at the top of the hierarchy are listed first.
func (n *Network) findComponents() {
	n.componentOf = make([]int32, n.g.Len())
	for v := range topology.Node(n.g.Len()) {
		if n.isTransit(v) {
			n.transitEnd = v + 1
		}
	}
	above := func(v topology.Node) []topology.Node { return n.span(v, LabelC2P, LabelP2Patt) }
	components.Strong(int(n.transitEnd), above, func(members []topology.Node) {
		if n.isTransit(members[0]) {
			n.addComponent(slices.Clone(members))
		}
	})
}

func (n *Network) addComponent(members []topology.Node) {
	slices.Sort(members)
	k, id := component{members: members}, int32(len(n.components)+1)
	for _, v := range members {
		n.componentOf[v] = id
	}
	for _, v := range members {
		for _, s := range n.over(v, LabelP2Patt) {
			k.inner = append(k.inner, arc{s, v, LabelP2Patt})
		}
		for _, p := range n.over(v, LabelC2P) {
			if n.componentOf[p] == id {
				k.inner = append(k.inner, arc{p, v, LabelP2C})
			}
		}
	}
	n.components = append(n.components, k)
}

// onCycle reports whether a link is a p2patt link, or lies on a cycle of p2patt and p2c
// links.
func (n *Network) onCycle(from, to topology.Node, l Label) bool {
	return l != LabelP2P && l != LabelP2Pbkp && n.componentOf[from] != 0 && n.componentOf[from] == n.componentOf[to]
}
