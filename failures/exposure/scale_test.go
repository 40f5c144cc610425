package exposure

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/synthtest"
)

// BenchmarkScale runs both kernels on a synthetic graph of the Internet's size, and
// on one ten times as large. All of that one would take hours, so it takes evenly
// spaced batches, and leaves out the work that is done once for a graph.
func BenchmarkScale(b *testing.B) {
	const batches = 8
	for _, ases := range []int{80_000, 800_000} {
		g := synthtest.Graph(b, ases)
		w, _ := newWeights(g, Options{})
		f := fold(g, w)
		countries, _ := newCountries(f, nil)
		router, cutter := newRouter(newTraffic(f, countries), countries), newCutter(b.Context(), newCuts(f))
		dsts, sources := slices.Collect(slices.Chunk(f.related(), lanes)), slices.Collect(slices.Chunk(f.robustFirst(), lanes))
		sum := func(i int) {
			if err := errors.Join(router.sum(dsts[i]), cutter.sum(sources[i])); err != nil {
				b.Fatal(err)
			}
		}
		sum(0) // which allocates
		b.Run(fmt.Sprint(ases), func(b *testing.B) {
			graphtest.Cost(b, g, g.Len()*batches/len(dsts), func() {
				for i := range batches {
					sum((2*i + 1) * len(dsts) / (2 * batches))
				}
			})
		})
	}
}
