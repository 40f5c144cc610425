package bgp_test

import (
	"fmt"
	"log"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/topology"
)

func Example() {
	g, err := topology.New([]topology.Link{
		{A: 1, B: 2, Rel: topology.P2P},
		{A: 1, B: 3, Rel: topology.P2C},
		{A: 2, B: 4, Rel: topology.P2C},
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	src, _ := g.Node(3)
	dst, _ := g.Node(4)

	routes := bgp.Toward(g, dst)
	fmt.Println(routes.Class(src), g.ASNs(routes.Path(src)))
	fmt.Printf("%+v\n", bgp.NewCounter(g).Count([]topology.Node{dst})[0])
	// Output:
	// provider [3 1 2 4]
	// {ViaCustomer:1 ViaPeer:1 ViaProvider:1 Hops:6}
}
