package suurballe_test

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/suurballe"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// checkSource compares a source's table and summary with an oracle.
func checkSource(t rapid.TB, g *topology.Graph, s *suurballe.Solver, src topology.Node, oracle func(dst topology.Node) lengths) {
	var want suurballe.Summary
	rows := 0
	for dst, pair := range s.Table(src) {
		rows++
		if err := checkPair(g, src, dst, suurballe.LinkDisjoint, pair); err != nil {
			t.Fatal(err)
		}
		l := oracle(dst)
		if got := lengthsOf(pair); got != l {
			t.Fatalf("from %d to %d: %+v, want %+v", g.ASN(src), g.ASN(dst), got, l)
		}
		want.Reachable += min(1, l.shortest)
		if l.pair > 0 {
			want.Protected++
			want.ShortestHops += int64(l.shortest)
			want.PairHops += int64(l.pair)
		}
	}
	if got := s.Summary(src); got != want || rows != g.Len()-1 {
		t.Fatalf("AS %d: %+v with %d rows, want %+v with %d", g.ASN(src), got, rows, want, g.Len()-1)
	}
}

func TestSolverEqualsMinCostFlow(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := anyGraph(t, 30)
		s := suurballe.NewSolver(g)
		for range 2 {
			src := anyNode(t, g)
			checkSource(t, g, s, src, func(dst topology.Node) lengths { return byFlow(g, src, dst, 2) })
		}
	})
}

// The Finder shares no code with the Solver's search, and is fast enough for
// graphs with hubs and many levels.
func TestSolverEqualsFinder(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := anyGraph(t, 120)
		s, f, src := suurballe.NewSolver(g), suurballe.NewFinder(g), anyNode(t, g)
		checkSource(t, g, s, src, func(dst topology.Node) lengths { return lengthsOf(f.Find(src, dst, suurballe.LinkDisjoint)) })
	})
}

func TestSolverEqualsFinderOnRealGraph(t *testing.T) {
	g := graphtest.Real(t, "20000101")
	s, f := suurballe.NewSolver(g), suurballe.NewFinder(g)
	for _, asn := range []topology.ASN{1, 7664} {
		src := graphtest.Node(t, g, asn)
		checkSource(t, g, s, src, func(dst topology.Node) lengths { return lengthsOf(f.Find(src, dst, suurballe.LinkDisjoint)) })
	}
}

func checkSummaries(t rapid.TB, g *topology.Graph, sources []topology.Node) {
	got, err := suurballe.NewSolver(g).Summaries(context.Background(), sources)
	if err != nil {
		t.Fatal(err)
	}
	single := suurballe.NewSolver(g)
	for i, n := range sources {
		if want := single.Summary(n); got[i] != want {
			t.Fatalf("AS %d: %+v, want %+v", g.ASN(n), got[i], want)
		}
	}
}

func TestSummariesEqualSummary(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := anyGraph(t, 120)
		checkSummaries(t, g, append(slices.Clone(g.Nodes()), anyNode(t, g)))
	})
}

func TestSummariesEqualSummaryOnRealGraph(t *testing.T) {
	g := graphtest.Real(t, "20000101")
	checkSummaries(t, g, g.Nodes())
}

func TestSummariesOfARingCanBeCancelled(t *testing.T) {
	const size = 21
	var links string
	for i := range size {
		links += fmt.Sprintf("%d-%d ", i+1, (i+1)%size+1)
	}
	g := graphtest.Parse(t, links)
	checkSummaries(t, g, g.Nodes())
	graphtest.CheckCancellation(t, size, func(ctx context.Context) error {
		_, err := suurballe.NewSolver(g).Summaries(ctx, g.Nodes())
		return err
	})
}

func TestSummary(t *testing.T) {
	for _, c := range []struct {
		name, links string
		want        suurballe.Summary
	}{
		{"one link", "1>2", suurballe.Summary{Reachable: 1}},
		{"triangle, tail and island", "1-2 2-3 3-1 3>4 5-6", suurballe.Summary{Reachable: 3, Protected: 2, ShortestHops: 2, PairHops: 6}},
		{"behind a bridge", "2>1 2-3 3-4 4-2", suurballe.Summary{Reachable: 3}},
		{"ring", "1-2 2-3 3-4 4-5 5-6 6-7 7-1", suurballe.Summary{Reachable: 6, Protected: 6, ShortestHops: 12, PairHops: 42}},
		{"four twins", "8>1 8>2 8>3 8>4 9>1 9>2 9>3 9>4", suurballe.Summary{Reachable: 5, Protected: 5, ShortestHops: 8, PairHops: 20}},
	} {
		g := graphtest.Parse(t, c.links)
		if got := suurballe.NewSolver(g).Summary(graphtest.Node(t, g, 1)); got != c.want {
			t.Errorf("%s: %+v, want %+v", c.name, got, c.want)
		}
	}
}

func TestExpectedSummaries(t *testing.T) {
	g := graphtest.Real(t, "20000101")
	s := suurballe.NewSolver(g)
	var workers sync.WaitGroup
	for _, row := range graphtest.Expected(t, "20000101.disjoint.csv") {
		src := nodeNamed(t, g, row["asn"])
		want := fmt.Sprintf("{%s %s %s %s}", row["reachable"], row["protected"], row["shortest_hops_sum"], row["pair_hops_sum"])
		for range 2 {
			workers.Go(func() {
				if got := fmt.Sprint(s.Summary(src)); got != want {
					t.Errorf("AS %s: %s, want %s", row["asn"], got, want)
				}
			})
		}
	}
	workers.Wait()
}

func nodeNamed(t *testing.T, g *topology.Graph, name string) topology.Node {
	t.Helper()
	asn, err := topology.ParseASN(name)
	if err != nil {
		t.Fatal(err)
	}
	return graphtest.Node(t, g, asn)
}

func BenchmarkAllASes(b *testing.B) {
	g := graphtest.Real(b, "20250901")
	benchmarkSummaries(b, g, g.Nodes())
}

// BenchmarkSample costs more per AS than BenchmarkAllASes: a sample has few twins, and
// the set-up time is divided among fewer ASes.
func BenchmarkSample(b *testing.B) {
	g := graphtest.Real(b, "20250901")
	benchmarkSummaries(b, g, seed.Sample(seed.Rand(1, "benchmark"), g.Nodes(), 2000))
}

func benchmarkSummaries(b *testing.B, g *topology.Graph, sources []topology.Node) {
	b.ReportAllocs()
	graphtest.Cost(b, g, len(sources), func() {
		s := suurballe.NewSolver(g)
		for some := range slices.Chunk(sources, 16384) { // as in the analysis disjoint
			if _, err := s.Summaries(b.Context(), some); err != nil {
				b.Fatal(err)
			}
		}
	})
}
