package exposure

import (
	"fmt"
	"slices"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/synthtest"
)

// BenchmarkScale runs the load and cut computations on a synthetic graph of the
// Internet's size, and on a graph ten times as large. A full run on the larger graph
// would take hours, so the benchmark times evenly spaced batches, and excludes the
// setup that is done once per graph.
func BenchmarkScale(b *testing.B) {
	const batches = 8
	for _, ases := range []int{80_000, 800_000} {
		g := synthtest.Graph(b, ases)
		w, _ := newWeights(g, Options{})
		f := fold(g, w, nil)
		countries, _ := newCountries(f, nil)
		router, counter := newRouter(newTraffic(f, countries), countries), newCutCounter(b.Context(), newCuts(f))
		dsts, sources := slices.Collect(slices.Chunk(f.inRelatedOrder(), lanes)), slices.Collect(slices.Chunk(f.robustFirst(), lanes))
		sum := func(i int) {
			router.add(dsts[i])
			if err := counter.add(sources[i]); err != nil {
				b.Fatal(err)
			}
		}
		sum(0) // allocates the buffers before timing starts
		b.Run(fmt.Sprint(ases), func(b *testing.B) {
			graphtest.Cost(b, g, g.Len()*batches/len(dsts), func() {
				for i := range batches {
					sum((2*i + 1) * len(dsts) / (2 * batches))
				}
			})
		})
	}
}
