package bgp_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// sum is the slow oracle for Counter: it computes every route toward dst and counts
// them.
func sum(g *topology.Graph, dst topology.Node) bgp.Counts {
	routes := bgp.Toward(g, dst)
	var byClass [bgp.NoRoute + 1]int
	var hops int64
	for _, n := range g.Nodes() {
		byClass[routes.Class(n)]++
		hops += int64(max(0, routes.Hops(n)))
	}
	return bgp.Counts{ViaCustomer: byClass[bgp.ViaCustomer], ViaPeer: byClass[bgp.ViaPeer], ViaProvider: byClass[bgp.ViaProvider], Hops: hops}
}

func TestCountsEqualRoutes(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 200, Siblings: true, Backups: true})
		counter := bgp.NewCounter(g)
		some := rapid.SliceOf(rapid.SampledFrom(g.Nodes())).Draw(t, "first")
		for _, dsts := range [][]topology.Node{some, g.Nodes()} {
			for i, got := range counter.Count(dsts) {
				if want := sum(g, dsts[i]); got != want {
					t.Fatalf("AS %d: %+v, want %+v", g.ASN(dsts[i]), got, want)
				}
			}
		}
	})
}

func TestDeepHierarchyFromManyGoroutines(t *testing.T) {
	const depth = 300
	var links strings.Builder
	for i := 1; i <= depth; i++ {
		fmt.Fprintf(&links, "%d>%d ", i, i+1)
	}
	g := graphtest.Parse(t, links.String())
	counter := bgp.NewCounter(g)
	var workers sync.WaitGroup
	for range 4 {
		workers.Go(func() {
			for above, got := range counter.Count(g.Nodes()) {
				below := depth - above
				want := bgp.Counts{ViaCustomer: above, ViaProvider: below, Hops: int64(above*(above+1)+below*(below+1)) / 2}
				if got != want {
					t.Errorf("AS %d: %+v, want %+v", above+1, got, want)
				}
			}
		})
	}
	workers.Wait()
}

func TestACounterStopsInMidBatchAndCanBeReused(t *testing.T) {
	g := graphtest.Parse(t, "1>2 2>3 3>4 4>5 5>6")
	counter := bgp.NewCounter(g)
	if _, err := counter.CountContext(graphtest.CancelledAt(t.Context(), 4), g.Nodes()); !errors.Is(err, context.Canceled) {
		t.Errorf("got the error %v", err)
	}
	for i, got := range counter.Count(g.Nodes()) {
		if want := sum(g, g.Nodes()[i]); got != want {
			t.Errorf("AS %d: %+v, want %+v", i+1, got, want)
		}
	}
}

func TestExpectedRows(t *testing.T) {
	for _, date := range []string{"20080701", "20250901"} {
		g, rows := graphtest.Real(t, date), graphtest.Expected(t, date+".bgp.csv")
		var dsts []topology.Node
		for _, row := range rows {
			asn, err := topology.ParseASN(row["asn"])
			if err != nil {
				t.Fatal(err)
			}
			dsts = append(dsts, graphtest.Node(t, g, asn))
		}
		for i, counts := range bgp.NewCounter(g).Count(dsts) {
			row := rows[i]
			want := fmt.Sprintf("{%s %s %s %s}", row["via_customer"], row["via_peer"], row["via_provider"], row["hops_sum"])
			if slow := sum(g, dsts[i]); fmt.Sprint(counts) != want || slow != counts {
				t.Errorf("%s, AS %s: counter gives %v and routes give %v, want %s", date, row["asn"], counts, slow, want)
			}
		}
	}
}

func BenchmarkAllASes(b *testing.B) {
	g := graphtest.Real(b, "20250901")
	graphtest.Cost(b, g, g.Len(), func() {
		counter := bgp.NewCounter(g)
		for batch := range slices.Chunk(g.Nodes(), 8192) {
			counter.Count(batch)
		}
	})
}

func BenchmarkRoutes(b *testing.B) {
	g := graphtest.Real(b, "20250901")
	const dsts = 200
	graphtest.Cost(b, g, dsts, func() {
		routes := bgp.Toward(g, 0)
		for i := range dsts {
			routes.Reset(g.Nodes()[i*g.Len()/dsts])
		}
	})
}
