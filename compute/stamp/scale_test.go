package stamp_test

import (
	"bytes"
	"os"
	"strconv"
	"testing"

	"github.com/valleyfree-project/valleyfree/compute/stamp"
	"github.com/valleyfree-project/valleyfree/ingest/caida"
	"github.com/valleyfree-project/valleyfree/internal/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/seed"
	"github.com/valleyfree-project/valleyfree/internal/synth"
	"github.com/valleyfree-project/valleyfree/topology"
)

// BenchmarkSynthetic takes 10,000 ASes from a synthetic graph of the Internet's
// size, and from one ten times as large.
func BenchmarkSynthetic(b *testing.B) {
	for _, ases := range []int{80_000, 800_000} {
		b.Run(strconv.Itoa(ases), func(b *testing.B) {
			g := syntheticGraph(b, ases)
			sample := seed.Sample(seed.Rand(1, "benchmark"), g.Nodes(), 10_000)
			b.ReportAllocs()
			sampled := 0
			graphtest.Cost(b, g, len(sample), func() {
				a := stamp.New(g, stamp.Options{})
				for _, dest := range sample {
					if a.Odds(dest).Error > 0 {
						sampled++
					}
				}
			})
			b.ReportMetric(float64(sampled)/float64(b.N), "inexact")
		})
	}
}

func syntheticGraph(b *testing.B, ases int) *topology.Graph {
	paths, err := synth.WriteWorld(b.Context(), b.TempDir(), synth.Options{Seed: 1, ASes: ases, Prefixes: 1})
	if err != nil {
		b.Fatal(err)
	}
	text, err := os.ReadFile(paths[0]) // the relationships
	if err != nil {
		b.Fatal(err)
	}
	file, err := caida.Read(bytes.NewReader(text), paths[0], "")
	if err != nil {
		b.Fatal(err)
	}
	g, err := topology.New(file.Links, file.Clique)
	if err != nil {
		b.Fatal(err)
	}
	return g
}
