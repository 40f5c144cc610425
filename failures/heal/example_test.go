package heal_test

import (
	"fmt"
	"log"

	"github.com/valleyfree-project/valleyfree/failures/heal"
	"github.com/valleyfree-project/valleyfree/topology"
)

// AS 2 breaks in two, with one of its providers on each side.
func Example() {
	g, err := topology.New([]topology.Link{
		{A: 3, B: 2, Rel: topology.P2C},
		{A: 4, B: 2, Rel: topology.P2C},
		{A: 3, B: 4, Rel: topology.P2P},
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	as, _ := g.Node(2)
	providers := g.Providers(as)
	split := heal.Split{AS: as, Sides: [2][]topology.Node{providers[:1], providers[1:]}}

	outcomes, err := heal.New(g, heal.Options{}).Heal(split, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, o := range outcomes {
		fmt.Printf("%v: healed %v, %d of %d flows in %d hops\n", o.Scheme, o.Healed, o.Inbound.Delivered, o.Inbound.Flows, o.Hops)
	}
	// Output:
	// bgp: healed false, 2 of 4 flows in 2 hops
	// tags: healed true, 4 of 4 flows in 6 hops
	// tunnel: healed true, 4 of 4 flows in 10 hops
}
