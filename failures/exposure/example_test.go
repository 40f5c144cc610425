package exposure_test

import (
	"context"
	"fmt"
	"log"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/topology"
)

func Example() {
	// AS 1 is the provider of ASes 2, 3 and 5. AS 4 is a customer of both 2 and 3.
	g, err := topology.New([]topology.Link{
		{A: 1, B: 2}, {A: 1, B: 3}, {A: 1, B: 5}, {A: 2, B: 4}, {A: 3, B: 4},
	}, []topology.ASN{1})
	if err != nil {
		log.Fatal(err)
	}
	r, err := exposure.Analyze(context.Background(), g, exposure.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for i, link := range g.Links() {
		fmt.Println(link, "carries", r.Links[i].Load, "and cuts off", r.Links[i].DisconnectedPairs)
	}
	n, _ := g.Node(4)
	e, uplinks := r.Exposure[n], exposure.NewUplinks(g)
	fmt.Println("AS 4 loses", e.WorstASLoss.ASes, "of", e.Reachable, "ASes with AS", g.ASN(e.WorstAS))
	fmt.Println("It has", uplinks.Cut(n), "chains to tier 1, all through", g.ASNs(uplinks.ASes(n)))
	// Output:
	// 1-2 p2c carries 8 and cuts off 6
	// 1-3 p2c carries 8 and cuts off 6
	// 1-5 p2c carries 8 and cuts off 8
	// 2-4 p2c carries 4 and cuts off 0
	// 3-4 p2c carries 4 and cuts off 0
	// AS 4 loses 1 of 4 ASes with AS 1
	// It has 2 chains to tier 1, all through [1]
}
