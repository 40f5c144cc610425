package exposure

import (
	"cmp"
	"slices"
	"testing"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/testkit/bgptest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// tiedNextHops translates the moves of a flood toward dst into the next hops of AS n.
func tiedNextHops(f *flood, n, dst topology.Node) (tied []topology.Node) {
	v, end := f.vertexOf[n], f.vertexOf[dst]
	switch {
	case v == end && v < f.core && !f.isLeaf(n): // n is the provider of the leaf dst
		return []topology.Node{dst}
	case v == end || f.isLeaf(n):
		return f.g.Providers(n)
	}
	for _, c := range f.choices {
		for _, m := range f.moves[c.begin:c.end] {
			switch {
			case c.from != v:
			case m.to >= f.core:
				tied = append(tied, dst)
			default:
				tied = append(tied, f.node(m.to))
			}
		}
	}
	return tied
}

// Of the tied next hops that a flood finds, the one with the lowest ASN must be BGP's choice.
func TestFloodSelectsBGPRoutes(t *testing.T) {
	bgptest.CheckKernel(t, func(g *topology.Graph, dst topology.Node) []bgptest.Choice {
		w, _ := newWeights(g, Options{})
		f := newFlood(fold(g, w, nil))
		f.run([]vertex{f.vertexOf[dst]})
		var choose func(n topology.Node) bgptest.Choice
		choose = func(n topology.Node) bgptest.Choice {
			if n == dst {
				return bgptest.Choice{Class: uint8(bgp.Origin)}
			}
			tied := tiedNextHops(f, n, dst)
			if len(tied) == 0 {
				return bgptest.Choice{Class: uint8(bgp.NoRoute)}
			}
			next := slices.MinFunc(tied, func(a, b topology.Node) int { return cmp.Compare(g.ASN(a), g.ASN(b)) })
			role, _ := g.Role(next, n)
			rest := choose(next)
			return bgptest.Choice{Class: uint8(bgp.Class(rest.Class).Export(role)), Hops: rest.Hops + 1, Next: next}
		}
		chosen := make([]bgptest.Choice, g.Len())
		for _, n := range g.Nodes() {
			chosen[n] = choose(n)
		}
		return chosen
	})
}
