package bgp

import (
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/testkit/bgptest"
	"github.com/valleyfree-project/valleyfree/topology"
)

func TestTowardSelectsBGPRoutes(t *testing.T) {
	bgptest.CheckKernel(t, func(g *topology.Graph, dst topology.Node) []bgptest.Choice {
		routes, chosen := Toward(g, dst), make([]bgptest.Choice, g.Len())
		for _, n := range g.Nodes() {
			chosen[n] = bgptest.Choice{Class: uint8(routes.Class(n)), Hops: routes.Hops(n), Next: routes.NextHop(n)}
		}
		return chosen
	})
}

// A flood returns only sums over all sources. The test isolates the route of one
// source by setting the group sizes as if only that source and the destination existed.
func TestFloodSelectsBGPRoutes(t *testing.T) {
	bgptest.CheckKernel(t, func(g *topology.Graph, dst topology.Node) []bgptest.Choice {
		f, chosen := newFlood(fold(g)), make([]bgptest.Choice, g.Len())
		for _, n := range g.Nodes() {
			clear(f.size)
			f.size[f.groupOf[dst]]++
			f.size[f.groupOf[n]]++
			counts, err := f.run(t.Context(), []group{f.groupOf[dst]})
			if err != nil {
				t.Fatal(err)
			}
			c, class := counts[0], NoRoute
			switch {
			case n == dst:
				c.Hops, class = 0, Origin
			case c.ViaCustomer == 1:
				class = ViaCustomer
			case c.ViaPeer == 1:
				class = ViaPeer
			case c.ViaProvider == 1:
				class = ViaProvider
			}
			chosen[n] = bgptest.Choice{Class: uint8(class), Hops: int(c.Hops), Next: bgptest.Unknown}
		}
		return chosen
	})
}
