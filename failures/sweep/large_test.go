package sweep

import (
	"context"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/failures/sweep/internal/reach"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

// The property tests use graphs whose destinations fit in one batch of 64. These graphs
// need several batches.
func TestLargerGraphs(t *testing.T) {
	for i, shape := range []graphtest.Shape{
		{MaxASes: 160, Mesh: true},
		{MaxASes: 160, Mesh: true, Siblings: true},
		{MaxASes: 160, Mesh: true, Siblings: true, Backups: true},
	} {
		graphs := rapid.Custom(func(t *rapid.T) *topology.Graph { return graphtest.Random(t, shape) })
		g := graphs.Example(i)
		for try := 0; g.Len() <= 2*reach.Width || regions.Limit(g) < 2; try++ {
			g = graphs.Example(1000*i + try)
		}
		compareAll(t, g, Options{DTIA: withMesh, Regions: must(regions.Auto(g, 2))})
	}
}

// compareAll sweeps all failures, which also need several batches, and compares a few of
// the results with the slow implementations.
func compareAll(t *testing.T, g *topology.Graph, opts Options) {
	t.Helper()
	ctx, before := t.Context(), runAll(g)
	s, failures := New(g, opts), slices.Concat(linkFailures(g), asFailures(g))
	underBGP, pairs := bothCounts(ctx, s, failures), must(s.Disconnected(ctx, failures))
	underDTIA, regional := must(s.DTIA(ctx, failures)), must(s.DTIARegions(ctx, failures))
	for i := len(failures) - 1; i >= 0; i -= len(failures) / 7 {
		f := failures[i]
		if want, cutOff := slowBGP(g, before, f); underBGP[i] != want || pairs[i] != cutOff {
			t.Errorf("links %v: %+v under BGP and %d pairs cut off, want %+v and %d", describe(g, f), underBGP[i], pairs[i], want, cutOff)
		}
		if want := countIndirect(slowDTIA(g, opts, f), failedLinks(g, f)); underDTIA[i] != want {
			t.Errorf("links %v: DTIA warns %d, want %d", describe(g, f), underDTIA[i], want)
		}
		if want := slowRegions(g, opts, f); regional[i] != want {
			t.Errorf("links %v: %+v with regions, want %+v", describe(g, f), regional[i], want)
		}
	}
}

// Some loops stop early and leave it to their caller to return the error. Wherever
// the cancellation comes, the call must fail instead of returning partial counts.
func TestSweepsStopAtEveryCheckOfTheirContext(t *testing.T) {
	g := graphtest.Parse(t, "1-2 1>3 2>3 1-4 2-4 3>5 5=6 6=7 4>7 6~8 2>8", 1, 2)
	failures := slices.Concat(linkFailures(g), asFailures(g))
	s := New(g, Options{DTIA: withMesh, Notify: NotifyComplete, Regions: must(regions.Auto(g, 2))})
	for name, call := range map[string]func(context.Context) error{
		"BGP":            func(ctx context.Context) error { _, err := s.BGP(ctx, failures); return err },
		"BGPWithdrawals": func(ctx context.Context) error { _, _, err := s.BGPWithdrawals(ctx, failures); return err },
		"Disconnected":   func(ctx context.Context) error { _, err := s.Disconnected(ctx, failures); return err },
		"DTIA":           func(ctx context.Context) error { _, err := s.DTIA(ctx, failures); return err },
		"DTIARegions":    func(ctx context.Context) error { _, err := s.DTIARegions(ctx, failures); return err },
		"Audit":          func(ctx context.Context) error { _, err := s.Audit(ctx, failures); return err },
		"Floods":         func(ctx context.Context) error { _, err := s.Floods(ctx, failures); return err },
	} {
		t.Run(name, func(t *testing.T) { graphtest.CancelAtEveryCheck(t, 2*len(failures), call) })
	}
}

// The order of the candidates decides how they are batched. In this graph, one failure
// can have candidates both on a cycle and among the backup paths.
func TestCandidatesHaveAFixedOrder(t *testing.T) {
	g := graphtest.Parse(t, "1-2 1>3 2>3 1-4 2-4 3>5 5=6 6=7 4>7 6~8 2>8", 1, 2)
	s, failures := New(g, Options{DTIA: withMesh}), slices.Concat(linkFailures(g), asFailures(g))
	candidates := func() (order [][2]int) {
		for _, c := range must(s.watchTables(t.Context(), s.dtia(), failures, true)).candidates {
			order = append(order, [2]int{c.failure, int(c.destination.at[0])})
		}
		return order
	}
	want := candidates()
	for range 20 {
		if got := candidates(); len(got) == 0 || !slices.Equal(got, want) {
			t.Fatalf("one run finds the candidates %v, and another %v", want, got)
		}
	}
}
