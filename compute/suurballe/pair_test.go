package suurballe_test

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/suurballe"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

var kinds = []suurballe.Kind{suurballe.LinkDisjoint, suurballe.ASDisjoint, suurballe.ValleyFree}

func checkFind(t *rapid.T, g *topology.Graph, f *suurballe.Finder, src, dst topology.Node, kind suurballe.Kind, want lengths) {
	pair := f.Find(src, dst, kind)
	if err := checkPair(g, src, dst, kind, pair); err != nil {
		t.Fatal(err)
	}
	if got := lengthsOf(pair); got != want || pair.Status == suurballe.Unresolved {
		t.Fatalf("%v from %d to %d: %v, %+v, want %+v", kind, g.ASN(src), g.ASN(dst), pair.Status, got, want)
	}
}

func TestFindEqualsMinCostFlow(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := anyGraph(t, 25)
		f, src := suurballe.NewFinder(g), anyNode(t, g)
		for _, dst := range g.Nodes() {
			if dst != src {
				checkFind(t, g, f, src, dst, suurballe.LinkDisjoint, byFlow(g, src, dst, 2))
				checkFind(t, g, f, src, dst, suurballe.ASDisjoint, byFlow(g, src, dst, 1))
			}
		}
	})
}

func TestValleyFreeEqualsEnumeration(t *testing.T) {
	branched := 0
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 11, Siblings: true, Backups: true})
		f, limited := suurballe.NewFinder(g), suurballe.NewFinder(g)
		limited.SearchLimit = 1
		for _, src := range g.Nodes() {
			for _, dst := range g.Nodes() {
				checkFind(t, g, f, src, dst, suurballe.ValleyFree, byEnumeration(g, src, dst))
				if limited.Find(src, dst, suurballe.ValleyFree).Status == suurballe.Unresolved {
					branched++
				}
			}
		}
	})
	if branched == 0 {
		t.Error("no case needed more than one flow problem")
	}
}

func TestFind(t *testing.T) {
	const (
		trap   = "1-2 2-3 3-9 1-4 4-5 5-3 2-6 6-7 7-9"
		bowtie = "2>1 3>1 2-3 3-4 4>9 3>9"
		// In the layered network, one path can cross the link 2=3 while climbing and the
		// other while descending.
		siblings = "2>1 4>1 4>2 2=3 3>9 5>3 5>9"
	)
	for _, c := range []struct {
		links string
		kind  suurballe.Kind
		limit int
		want  string
	}{
		{trap, suurballe.LinkDisjoint, 1, "protected 3 8"},
		{trap, suurballe.ValleyFree, 1, "unreachable 0 0"},
		{bowtie, suurballe.LinkDisjoint, 1, "protected 2 6"},
		{bowtie, suurballe.ASDisjoint, 1, "unprotected 2 0"},
		{siblings, suurballe.ValleyFree, 1, "unresolved 3 0"},
		{siblings, suurballe.ValleyFree, 3, "unprotected 3 0"},
		{"1-2 8-9", suurballe.ASDisjoint, 1, "unreachable 0 0"},
	} {
		g := graphtest.Parse(t, c.links)
		f := suurballe.NewFinder(g)
		f.SearchLimit = c.limit
		p := f.Find(graphtest.Node(t, g, 1), graphtest.Node(t, g, 9), c.kind)
		if got := fmt.Sprint(p.Status, p.Shortest, p.Hops()); got != c.want {
			t.Errorf("%v in %s: %s, want %s", c.kind, c.links, got, c.want)
		}
	}
}

func TestBranchAndBoundStopsWhenCancelled(t *testing.T) {
	g := graphtest.Parse(t, "2>1 4>1 4>2 2=3 3>9 5>3 5>9")
	ctx := graphtest.CancelledAt(t.Context(), 2)
	if _, err := suurballe.NewFinder(g).FindContext(ctx, graphtest.Node(t, g, 1), graphtest.Node(t, g, 9), suurballe.ValleyFree); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
}

func TestExpectedPairs(t *testing.T) {
	g := graphtest.Real(t, "20250901")
	s, f := suurballe.NewSolver(g), suurballe.NewFinder(g)
	asPairs, asHops := 0, 0
	for i, row := range graphtest.Expected(t, "20250901.pairs.csv") {
		src, dst := nodeNamed(t, g, row["src"]), nodeNamed(t, g, row["dst"])
		check := func(kind suurballe.Kind, p suurballe.Pair) {
			if err := checkPair(g, src, dst, kind, p); err != nil {
				t.Error(err)
			}
			if kind == suurballe.LinkDisjoint && (strconv.Itoa(p.Shortest) != row["shortest_hops"] || strconv.Itoa(p.Hops()) != row["pair_hops"]) {
				t.Errorf("%+v, want %v", lengthsOf(p), row)
			}
		}
		for _, kind := range kinds {
			p := f.Find(src, dst, kind)
			check(kind, p)
			if kind == suurballe.ASDisjoint && p.Status == suurballe.Protected {
				asPairs, asHops = asPairs+1, asHops+p.Hops()
			}
		}
		if i%100 == 0 {
			for n, p := range s.Table(src) {
				if n == dst {
					check(suurballe.LinkDisjoint, p)
					break
				}
			}
		}
	}
	if asPairs != 486 || asHops != 3401 {
		t.Errorf("%d AS-disjoint pairs of %d hops, but LEMON finds 486 of 3401", asPairs, asHops)
	}
}

func BenchmarkFind(b *testing.B) {
	g := graphtest.Real(b, "20250901")
	for _, kind := range kinds {
		b.Run(kind.String(), func(b *testing.B) {
			const pairs = 500
			graphtest.Cost(b, g, pairs, func() {
				f, rng := suurballe.NewFinder(g), seed.Rand(1, "benchmark")
				for range pairs {
					f.Find(topology.Node(rng.IntN(g.Len())), topology.Node(rng.IntN(g.Len())), kind)
				}
			})
		})
	}
}
