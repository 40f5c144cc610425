package sweep

import (
	"slices"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

func BenchmarkEveryLink(b *testing.B) { benchmarkParts(b, linkFailures) }
func BenchmarkEveryAS(b *testing.B)   { benchmarkParts(b, asFailures) }

// benchmarkParts benchmarks each measure on 8 of the 64 parts into which a study splits
// all links or all ASes. In a real study, a worker takes about that many parts of the
// links in one call, and more parts of the ASes. The sum of the four costs estimates the
// cost of the whole analysis.
func benchmarkParts(b *testing.B, every func(*topology.Graph) []Failure) {
	g := graphtest.Real(b, "20250901")
	all := every(g)
	var failures []Failure
	for i, part := range slices.Collect(slices.Chunk(all, (len(all)+63)/64)) {
		if i%8 == 3 {
			failures = append(failures, part...)
		}
	}
	ctx, s := b.Context(), New(g, Options{DTIA: withMesh, Regions: must(regions.Auto(g, 5))})
	for _, m := range []struct {
		name string
		take func([]Failure)
	}{
		{"pairs", func(f []Failure) { must(s.Disconnected(ctx, f)) }},
		{"bgp", func(f []Failure) { must(s.BGP(ctx, f)) }},
		{"dtia", func(f []Failure) { must(s.DTIA(ctx, f)) }},
		{"regions", func(f []Failure) { must(s.DTIARegions(ctx, f)) }},
	} {
		b.Run(m.name, func(b *testing.B) {
			m.take(nil) // build the shared data structures first, as a study does only once
			graphtest.Cost(b, g, len(failures), func() { m.take(failures) })
		})
	}
}
