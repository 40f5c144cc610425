package stamp_test

import (
	"fmt"
	"log"

	"github.com/valleyfree-project/valleyfree/compute/stamp"
	"github.com/valleyfree-project/valleyfree/topology"
)

func Example() {
	g, err := topology.New([]topology.Link{
		{A: 1, B: 2, Rel: topology.P2P},
		{A: 1, B: 3, Rel: topology.P2C},
		{A: 1, B: 4, Rel: topology.P2C},
		{A: 2, B: 4, Rel: topology.P2C},
		{A: 3, B: 5, Rel: topology.P2C},
		{A: 4, B: 5, Rel: topology.P2C},
		{A: 2, B: 6, Rel: topology.P2C},
	}, []topology.ASN{1, 2})
	if err != nil {
		log.Fatal(err)
	}
	src, _ := g.Node(6)
	dest, _ := g.Node(5)
	analyzer := stamp.New(g, stamp.Options{Seed: 1})

	odds := analyzer.Odds(dest)
	fmt.Printf("%g paths, phi %.2f, walk %.2f, best %.2f\n", odds.UphillPaths, odds.Phi, odds.PhiWalk, odds.PhiBest)
	fmt.Println("locked", g.ASNs(analyzer.LockedPath(dest, stamp.Best)))

	routes := analyzer.Routes(dest, stamp.Best)
	fmt.Println("blue", g.ASNs(routes.Path(stamp.Blue, src)))
	fmt.Println("red", g.ASNs(routes.Path(stamp.Red, src)))
	fmt.Println("disjoint", routes.Disjoint(src))
	// Output:
	// 3 paths, phi 0.67, walk 0.75, best 1.00
	// locked [5 3 1]
	// blue [6 2 1 3 5]
	// red [6 2 4 5]
	// disjoint true
}
