package dtia_test

import (
	"fmt"
	"log"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/topology"
)

func ExampleNetwork_Routes() {
	g, err := topology.New([]topology.Link{
		{A: 1, B: 2, Rel: topology.P2P},
		{A: 1, B: 10, Rel: topology.P2C},
		{A: 2, B: 10, Rel: topology.P2C},
		{A: 2, B: 20, Rel: topology.P2C},
		{A: 10, B: 20, Rel: topology.P2P},
		{A: 20, B: 30, Rel: topology.P2C},
	}, []topology.ASN{1, 2})
	if err != nil {
		log.Fatal(err)
	}
	src, _ := g.Node(10)
	dst, _ := g.Node(30)
	n := dtia.New(g, dtia.Options{Tier1Mesh: true})
	for _, r := range n.Routes(src, dst) {
		fmt.Println(g.ASNs(r.Path), r.Signature, r.Selected)
	}
	fmt.Println(n.Count([]topology.Node{src})[0].Entries, "entries in all")
	// Output:
	// [10 20 30] P2P true
	// [10 2 20 30] C2P false
	// [10 1 2 20 30] C2P false
	// 10 entries in all
}
