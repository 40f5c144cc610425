package dtia_test

import (
	"slices"
	"testing"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/internal/graphtest"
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

// BenchmarkTable builds the table of the AS with the most links, from a cold start.
func BenchmarkTable(b *testing.B) {
	g := graphtest.Real(b, "20250901")
	src := graphtest.Node(b, g, 6939)
	graphtest.Cost(b, g, 1, func() { dtia.New(g, mesh).Table(src) })
}
