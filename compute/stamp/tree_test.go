package stamp

import (
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/testkit/bgptest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A process that has no locked path and advertises to every provider is plain BGP.
func TestRouteSelectionEqualsTheOracle(t *testing.T) {
	bgptest.CheckKernel(t, func(g *topology.Graph, dest topology.Node) (choices []bgptest.Choice) {
		for _, r := range stableRoutes(g, []topology.Node{dest}, func(_, _ topology.Node) bool { return true }) {
			choices = append(choices, bgptest.Choice{Class: r.rank.Class(), Hops: r.rank.Hops(), Next: r.next})
		}
		return choices
	})
}
