package sweep

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// A Failure is a set of links that fail together. The ASes at the ends of those links (the
// endpoints) detect the failure directly, and are never counted as warned.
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

func (a arc) from() topology.Node { return topology.Node(a >> 32) }
func (a arc) to() topology.Node   { return topology.Node(uint32(a)) }

// cut is a Failure resolved against a graph, in a form that allows fast lookups. All its
// slices are sorted.
type cut struct {
	ases      []topology.Node // the ASes that lose all their links
	links     []arc           // both directions of each link in Failure.Links
	arcs      []arc           // both directions of every failed link, including the links of failed ASes
	endpoints []topology.Node // the ASes at the ends of the failed links
}

func newCut(g *topology.Graph, f Failure) cut {
	c := cut{ases: slices.Compact(slices.Sorted(slices.Values(f.ASes)))}
	for _, l := range f.Links {
		if _, ok := g.Role(l[0], l[1]); ok {
			c.links = append(c.links, newArc(l[0], l[1]), newArc(l[1], l[0]))
		}
	}
	slices.Sort(c.links)
	c.arcs = slices.Clone(c.links)
	for _, n := range f.ASes {
		for _, neighbor := range g.Neighbors(n) {
			c.arcs = append(c.arcs, newArc(n, neighbor), newArc(neighbor, n))
		}
	}
	slices.Sort(c.arcs)
	c.arcs = slices.Compact(c.arcs)
	for _, a := range c.arcs {
		c.endpoints = append(c.endpoints, a.from())
	}
	c.endpoints = slices.Compact(c.endpoints)
	return c
}

func newCuts(ctx context.Context, g *topology.Graph, failures []Failure) ([]cut, error) {
	cuts := make([]cut, len(failures))
	for i, f := range failures {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		cuts[i] = newCut(g, f)
	}
	return cuts, nil
}

// severs reports whether the link between a and b has failed.
func (c *cut) severs(a, b topology.Node) bool {
	return hasSorted(c.links, newArc(a, b)) || hasSorted(c.ases, a) || hasSorted(c.ases, b)
}

func (c *cut) isOneLink() bool { return len(c.arcs) == 2 }

func hasSorted[T arc | topology.Node](sorted []T, x T) bool {
	if len(sorted) <= 2 { // the usual case: one link or one AS
		return slices.Contains(sorted, x)
	}
	_, found := slices.BinarySearch(sorted, x)
	return found
}
