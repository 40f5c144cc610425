package bgp_test

import (
	"fmt"
	"testing"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/caida"
	"github.com/valleyfree-project/valleyfree/internal/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/seed"
	"github.com/valleyfree-project/valleyfree/internal/synth"
	"github.com/valleyfree-project/valleyfree/topology"
)

// BenchmarkSample counts 1,024 destinations on two synthetic graphs, one ten
// times the other.
func BenchmarkSample(b *testing.B) {
	for _, ases := range []int{80_000, 800_000} {
		b.Run(fmt.Sprint(ases), func(b *testing.B) {
			g := syntheticGraph(b, ases)
			dsts := seed.Sample(seed.Rand(1, "benchmark"), g.Nodes(), 1024)
			b.ReportAllocs()
			graphtest.Cost(b, g, len(dsts), func() { bgp.NewCounter(g).Count(dsts) })
			b.ReportMetric(float64(len(g.Links())), "links")
		})
	}
}

func syntheticGraph(b *testing.B, ases int) *topology.Graph {
	b.Helper()
	check := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	paths, err := synth.WriteWorld(b.Context(), b.TempDir(), synth.Options{Seed: 1, ASes: ases})
	check(err)
	f, err := ingest.Open(paths[0])
	check(err)
	defer f.Close()
	file, err := caida.Read(f, f.Name, "")
	check(err)
	g, err := topology.New(file.Links, file.Clique)
	check(err)
	return g
}
