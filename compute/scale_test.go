// Package compute_test measures the per-AS kernels side by side.
package compute_test

import (
	"fmt"
	"testing"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/compute/stamp"
	"github.com/valleyfree-project/valleyfree/compute/suurballe"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/synthtest"
)

// BenchmarkScale takes 1,000 ASes from a synthetic graph of the Internet's size,
// and from one ten times as large.
func BenchmarkScale(b *testing.B) {
	for _, ases := range []int{80_000, 800_000} {
		g := synthtest.Graph(b, ases)
		sample := seed.Sample(seed.Rand(1, "benchmark"), g.Nodes(), 1000)
		measure := func(name string, work func()) {
			b.Run(fmt.Sprintf("%s/%d", name, ases), func(b *testing.B) {
				b.ReportAllocs()
				graphtest.Cost(b, g, len(sample), work)
				b.ReportMetric(float64(len(g.Links())), "links")
			})
		}
		measure("bgp", func() { bgp.NewCounter(g).Count(sample) })
		measure("dtia", func() { dtia.New(g, dtia.Options{Tier1Mesh: true}).Count(sample) })
		measure("stamp", func() {
			analyzer := stamp.New(g, stamp.Options{})
			for _, n := range sample {
				analyzer.Odds(n)
			}
		})
		measure("disjoint", func() {
			if _, err := suurballe.NewSolver(g).Summaries(b.Context(), sample); err != nil {
				b.Fatal(err)
			}
		})
	}
}
