package bgptest

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Choice is the route that a kernel has selected for one AS.
type Choice struct {
	Class uint8         // a bgp.Class: 0 origin, 1 customer, 2 peer, 3 provider, 4 no route
	Hops  int           // ignored without a route
	Next  topology.Node // ignored at the destination and without a route; may be Unknown
}

// Unknown is the next hop of a kernel that finds only classes and lengths.
const Unknown topology.Node = -2

const origin, noRoute = 0, 4

// CheckKernel is the test that every implementation of BGP's route selection must
// pass. On random graphs, choose must return the same route for each node, toward
// each destination, as [Run] does.
func CheckKernel(t *testing.T, choose func(g *topology.Graph, dst topology.Node) []Choice) {
	t.Helper()
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 14, Siblings: true, Backups: true})
		for _, dst := range g.Nodes() {
			chosen := choose(g, dst)
			for n, route := range Run(g, dst).Best {
				got, want := chosen[n], route.choice()
				if want.Class == noRoute {
					got.Hops = 0
				}
				if want.Class == origin || want.Class == noRoute || got.Next == Unknown {
					got.Next = want.Next
				}
				if got != want {
					t.Fatalf("AS %d toward AS %d: got %+v, want %+v", g.ASN(topology.Node(n)), g.ASN(dst), got, want)
				}
			}
		}
	})
}

func (r Route) choice() Choice {
	switch len(r.Path) {
	case 0:
		return Choice{Class: noRoute, Next: topology.None}
	case 1:
		return Choice{Class: origin, Next: topology.None}
	default:
		return Choice{Class: uint8(1 + preference[r.From]), Hops: len(r.Path) - 1, Next: r.Path[1]}
	}
}
