package dtia_test

import (
	"slices"
	"testing"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

const batch = 256

func BenchmarkAllASes(b *testing.B) {
	g := graphtest.Real(b, "20250901")
	graphtest.Cost(b, g, g.Len(), func() {
		n := dtia.New(g, mesh)
		for sources := range slices.Chunk(g.Nodes(), batch) {
			n.Count(sources)
		}
	})
}

// BenchmarkTable builds a new Network, and then the table of the AS with the most
// links.
func BenchmarkTable(b *testing.B) {
	g := graphtest.Real(b, "20250901")
	src := graphtest.Node(b, g, 6939)
	graphtest.Cost(b, g, 1, func() { dtia.New(g, mesh).Table(src) })
}

func fiveRegions(b *testing.B) (*topology.Graph, *regions.Partition) {
	g := graphtest.Real(b, "20250901")
	p, err := regions.Auto(g, 5)
	if err != nil {
		b.Fatal(err)
	}
	return g, p
}

func BenchmarkRegionalAllASes(b *testing.B) {
	g, p := fiveRegions(b)
	graphtest.Cost(b, g, g.Len(), func() {
		r := dtia.NewRegional(g, p, mesh)
		for sources := range slices.Chunk(g.Nodes(), batch) {
			r.Count(sources)
		}
	})
}

// BenchmarkPaths forwards packets between random pairs, with one region and with five.
func BenchmarkPaths(b *testing.B) {
	const pairs = 1000
	g, p := fiveRegions(b)
	r := dtia.NewRegional(g, p, mesh)
	graphtest.Cost(b, g, pairs, func() {
		rng := seed.Rand(1, "benchmark")
		for range pairs {
			src, dst := topology.Node(rng.IntN(g.Len())), topology.Node(rng.IntN(g.Len()))
			r.Whole().Path(src, dst)
			r.Paths(src, dst)
		}
	})
}
