package suurballe_test

import (
	"fmt"
	"log"

	"github.com/valleyfree-project/valleyfree/compute/suurballe"
	"github.com/valleyfree-project/valleyfree/topology"
)

// exampleGraph has two stubs, 10 and 20, that share the provider 1. Their other
// providers, 2 and 3, are joined only by a common customer.
func exampleGraph() *topology.Graph {
	g, err := topology.New([]topology.Link{
		{A: 1, B: 10}, {A: 1, B: 20}, {A: 2, B: 10}, {A: 3, B: 20}, {A: 2, B: 30}, {A: 3, B: 30}, {A: 3, B: 40},
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	return g
}

func ExampleSolver() {
	g := exampleGraph()
	source, _ := g.Node(10)
	solver := suurballe.NewSolver(g)
	fmt.Printf("%+v\n", solver.Summary(source))
	for dst, pair := range solver.Table(source) {
		if g.ASN(dst) == 2 || g.ASN(dst) == 20 {
			fmt.Println(g.ASNs(pair.Primary), g.ASNs(pair.Backup))
		}
	}
	// Output:
	// {Reachable:6 Protected:5 ShortestHops:9 PairHops:30}
	// [10 2] [10 1 20 3 30 2]
	// [10 1 20] [10 2 30 3 20]
}

func ExampleFinder() {
	g := exampleGraph()
	src, _ := g.Node(10)
	dst, _ := g.Node(20)
	finder := suurballe.NewFinder(g)
	for _, kind := range []suurballe.Kind{suurballe.LinkDisjoint, suurballe.ValleyFree} {
		pair := finder.Find(src, dst, kind)
		fmt.Println(kind, pair.Status, g.ASNs(pair.Primary), g.ASNs(pair.Backup))
	}
	// Output:
	// link protected [10 1 20] [10 2 30 3 20]
	// valley_free unprotected [10 1 20] []
}
