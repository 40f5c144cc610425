// Package synthtest supplies synthetic graphs to benchmarks.
package synthtest

import (
	"testing"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/caida"
	"github.com/valleyfree-project/valleyfree/internal/synth"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Graph returns a synthetic graph with the given number of ASes.
func Graph(tb testing.TB, ases int) *topology.Graph {
	tb.Helper()
	check := func(err error) {
		if err != nil {
			tb.Fatal(err)
		}
	}
	paths, err := synth.WriteWorld(tb.Context(), tb.TempDir(), synth.Options{Seed: 1, ASes: ases})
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
