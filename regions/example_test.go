package regions_test

import (
	"fmt"
	"log"

	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

func ExampleRepair() {
	g, err := topology.New([]topology.Link{
		{A: 1, B: 2, Rel: topology.P2P},
		{A: 1, B: 10, Rel: topology.P2C},
		{A: 2, B: 20, Rel: topology.P2C},
	}, []topology.ASN{1, 2})
	if err != nil {
		log.Fatal(err)
	}
	// The home region of AS 10 is the west, but its only provider is in the east.
	homeOf := map[topology.ASN]string{1: "east", 2: "west", 10: "west", 20: "west"}
	homes := make([]string, g.Len())
	for _, n := range g.Nodes() {
		homes[n] = homeOf[g.ASN(n)]
	}
	p, err := regions.Repair(g, homes, 0)
	if err != nil {
		log.Fatal(err)
	}
	for _, n := range g.Nodes() {
		fmt.Println(g.ASN(n), p.Name(p.Region(n)))
	}
	// Output:
	// 1 east
	// 2 west
	// 10 east
	// 20 west
}
