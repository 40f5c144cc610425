// Package sweep measures, for each of many failures, how many ASes a routing
// scheme warns and how many pairs of ASes are cut off.
//
// Each function takes a whole batch of failures. It solves the intact graph
// once and then repairs, for each failure, only what that failure touches. A
// call therefore costs about as much for a thousand failures as for one, and
// its results do not depend on how the failures are batched. Memory is linear
// in the size of the graph, plus a few bits for each AS and failure.
//
// All counts are exact. The functions may run concurrently on one graph, and
// fail only when their context ends.
//
// The measures follow sections 3.3.3, 3.4.4, 4.3.3 and 5.3.2 of the DTIA thesis.
package sweep

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// A Failure is a set of links that fail together. The ASes at the ends of those
// links see the failure directly, and are never counted as warned.
type Failure struct {
	Links [][2]topology.Node // in either direction; a pair without a link is ignored
	ASes  []topology.Node    // each loses all its links
}

// Link returns the failure of the link between a and b.
func Link(a, b topology.Node) Failure { return Failure{Links: [][2]topology.Node{{a, b}}} }

// AS returns the failure of all links of n.
func AS(n topology.Node) Failure { return Failure{ASes: []topology.Node{n}} }

// arc is one direction of a link.
type arc uint64

func newArc(from, to topology.Node) arc { return arc(from)<<32 | arc(to) }

func (a arc) ends() (from, to topology.Node) { return topology.Node(a >> 32), topology.Node(uint32(a)) }

// cut holds both arcs of each failed link, in ascending order.
type cut []arc

func newCut(g *topology.Graph, f Failure) cut {
	var c cut
	for _, l := range f.Links {
		if _, ok := g.Role(l[0], l[1]); ok {
			c = append(c, newArc(l[0], l[1]), newArc(l[1], l[0]))
		}
	}
	for _, n := range f.ASes {
		for _, neighbor := range g.Neighbors(n) {
			c = append(c, newArc(n, neighbor), newArc(neighbor, n))
		}
	}
	slices.Sort(c)
	return slices.Compact(c)
}

func newCuts(g *topology.Graph, failures []Failure) []cut {
	cuts := make([]cut, len(failures))
	for i, f := range failures {
		cuts[i] = newCut(g, f)
	}
	return cuts
}

// severs reports whether the link between a and b has failed.
func (c cut) severs(a, b topology.Node) bool {
	_, found := slices.BinarySearch(c, newArc(a, b))
	return found
}

// addWitnesses adds to a set the ASes that see the failure directly.
func (c cut) addWitnesses(set bitset) {
	for _, a := range c {
		from, _ := a.ends()
		set.add(from)
	}
}

// countWitnesses returns the number of ASes that see the failure directly.
func (c cut) countWitnesses() int {
	count, last := 0, topology.None
	for _, a := range c {
		if from, _ := a.ends(); from != last {
			count, last = count+1, from
		}
	}
	return count
}
