package sweep_test

import (
	"context"
	"fmt"
	"log"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/topology"
)

func Example() {
	// AS 1 is the provider of ASes 2, 3 and 5. AS 4 is a customer of both 2 and 3.
	g, err := topology.New([]topology.Link{
		{A: 1, B: 2}, {A: 1, B: 3}, {A: 1, B: 5}, {A: 2, B: 4}, {A: 3, B: 4},
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	node := func(asn topology.ASN) topology.Node { n, _ := g.Node(asn); return n }
	failures := []sweep.Failure{sweep.Link(node(2), node(4)), sweep.AS(node(1))}

	ctx := context.Background() // never cancelled, so the calls cannot fail
	underBGP, _ := sweep.BGP(ctx, g, failures)
	underDTIA, _ := sweep.DTIA(ctx, g, dtia.Options{}, failures)
	pairs, _ := sweep.Disconnected(ctx, g, failures)
	fmt.Println("warned by BGP: ", underBGP)
	fmt.Println("warned by DTIA:", underDTIA)
	fmt.Println("pairs cut off: ", pairs)
	// Output:
	// warned by BGP:  [3 1]
	// warned by DTIA: [1 1]
	// pairs cut off:  [0 16]
}

func ExampleSweeper_Audit() {
	// The tier-1 ASes 1 and 2 are both providers of AS 3 and peers of AS 4.
	g, err := topology.New([]topology.Link{
		{A: 1, B: 2, Rel: topology.P2P}, {A: 1, B: 3}, {A: 2, B: 3},
		{A: 1, B: 4, Rel: topology.P2P}, {A: 2, B: 4, Rel: topology.P2P},
	}, []topology.ASN{1, 2})
	if err != nil {
		log.Fatal(err)
	}
	node := func(asn topology.ASN) topology.Node { n, _ := g.Node(asn); return n }

	for _, rule := range []sweep.Notify{sweep.NotifyThesis, sweep.NotifyComplete} {
		s := sweep.New(g, sweep.Options{DTIA: dtia.Options{Tier1Mesh: true}, Notify: rule})
		audits, _ := s.Audit(context.Background(), []sweep.Failure{sweep.Link(node(1), node(3))})
		fmt.Println(audits[0].Warned, "warned,", audits[0].BlackHoled, "black-holed")
	}
	// Output:
	// 0 warned, 1 black-holed
	// 2 warned, 0 black-holed
}
