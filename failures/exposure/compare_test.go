package exposure_test

import (
	"context"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/internal/kernel/edit"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// randomChange adds or relabels some links of g, and fails some links and ASes.
func randomChange(t *rapid.T, g *topology.Graph) *topology.Graph {
	var added []topology.Link
	for range rapid.IntRange(0, 2).Draw(t, "added") {
		ends := g.ASNs(rapid.SliceOfNDistinct(rapid.SampledFrom(g.Nodes()), 2, 2, rapid.ID).Draw(t, "ends"))
		added = append(added, topology.Link{A: ends[0], B: ends[1], Rel: topology.Relationship(rapid.IntRange(0, 3).Draw(t, "label"))})
	}
	g, err := edit.Add(context.Background(), g, added)
	if err != nil {
		t.Fatal(err)
	}
	var links [][2]node
	for _, l := range rapid.SliceOfN(rapid.SampledFrom(g.Links()), 0, 2).Draw(t, "failed links") {
		links = append(links, [2]node{same(g, l.A), same(g, l.B)})
	}
	return edit.Fail(g, links, rapid.SliceOfN(rapid.SampledFrom(g.Nodes()), 0, 1).Draw(t, "failed ASes"))
}

func same(g *topology.Graph, asn topology.ASN) node {
	n, _ := g.Node(asn)
	return n
}

func routeChanges(before, after *topology.Graph) []exposure.RouteChange {
	changes := make([]exposure.RouteChange, before.Len())
	for _, dst := range before.Nodes() {
		old, now := bgp.Toward(before, dst), bgp.Toward(after, same(after, before.ASN(dst)))
		for _, src := range before.Nodes() {
			switch c, x, y := &changes[src], old.Hops(src), now.Hops(same(after, before.ASN(src))); {
			case x == y:
			case y < 0:
				c.Lost++
			case x < 0:
				c.Gained++
			case y > x:
				c.Longer, c.AddedHops = c.Longer+1, c.AddedHops+int64(y-x)
			default:
				c.Shorter, c.SavedHops = c.Shorter+1, c.SavedHops+int64(x-y)
			}
		}
	}
	return changes
}

func TestCompareEqualsRoutingBothGraphs(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		before := randomGraph(t, 30)
		after := randomChange(t, before)
		if rapid.Bool().Draw(t, "undo") {
			before, after = after, before
		}
		old, now := analyze(t, before, exposure.Options{}), analyze(t, after, exposure.Options{})
		var done atomic.Int64
		opts := exposure.CompareOptions{SkipLoad: rapid.IntRange(0, 3).Draw(t, "skip") == 3, Workers: 2, Progress: func(n int64) { done.Add(n) }}
		links := make(map[[2]topology.ASN]float64)
		for i, l := range before.Links() {
			links[edit.Ends(l)] -= old.Links[i].Load
			opts.LinkLoad = append(opts.LinkLoad, old.Links[i].Load)
		}
		for i, l := range after.Links() {
			links[edit.Ends(l)] += now.Links[i].Load
		}
		for _, as := range old.ASes {
			opts.ASLoad = append(opts.ASLoad, as.Load)
		}
		if rapid.Bool().Draw(t, "unknown loads") || len(opts.LinkLoad) == 0 {
			opts.LinkLoad, opts.ASLoad = nil, nil
		}
		got, err := exposure.Compare(context.Background(), before, after, opts)
		if err != nil {
			t.Fatal(err)
		}
		if want := routeChanges(before, after); !slices.Equal(got.Routes, want) || done.Load() != int64(before.Len()) {
			t.Fatalf("after %d destinations, got %v, want %v", done.Load(), got.Routes, want)
		}
		if opts.SkipLoad {
			return
		}
		for ends, want := range links {
			if math.Abs(got.LinkShift[ends]-want) > 1e-9 {
				t.Fatalf("link %v: shift %v, want %v", ends, got.LinkShift[ends], want)
			}
		}
		for _, n := range before.Nodes() {
			if want := now.ASes[same(after, before.ASN(n))].Load - old.ASes[n].Load; math.Abs(got.ASShift[n]-want) > 1e-9 {
				t.Fatalf("AS %d: shift %v, want %v", before.ASN(n), got.ASShift[n], want)
			}
		}
	})
}

func TestTrialsEqualAddingTheLink(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := randomGraph(t, 25)
		as := rapid.SampledFrom(g.Nodes()).Draw(t, "AS")
		candidates, want := []node{topology.None}, []exposure.Trial{trialOf(t, g, g.ASN(as))}
		for p := range node(g.Core()) {
			if _, linked := g.Role(as, p); linked || p == as {
				continue
			}
			edited, err := topology.New(append(slices.Clone(g.Links()), topology.Link{A: g.ASN(p), B: g.ASN(as)}), g.ASNs(g.Tier1()))
			if err == nil && len(edited.Broken()) == 0 {
				candidates, want = append(candidates, p), append(want, trialOf(t, edited, g.ASN(as)))
			}
		}
		got, err := exposure.TryProviders(context.Background(), g, as, candidates, exposure.CompareOptions{Workers: 2})
		if err != nil || !slices.Equal(got, want) {
			t.Fatalf("candidates %v: got %v, %v; want %v", candidates, got, err, want)
		}
	})
}

func trialOf(t *rapid.T, g *topology.Graph, asn topology.ASN) exposure.Trial {
	n := same(g, asn)
	e := analyze(t, g, exposure.Options{}).Exposure[n]
	return exposure.Trial{
		Reachable: e.Reachable, Fragile: e.Fragile, WorstLinkLoss: e.WorstLinkLoss.ASes, WorstASLoss: e.WorstASLoss.ASes,
		UplinkCut: exposure.NewUplinks(g).Cut(n), Hops: bgp.NewCounter(g).Count([]node{n})[0].Hops,
	}
}

func TestBadComparisonsAreRefused(t *testing.T) {
	g := graphtest.Parse(t, "1>2 1>3 2>4")
	_, otherASes := exposure.Compare(t.Context(), g, graphtest.Parse(t, "1>2 1>3 2>5"), exposure.CompareOptions{})
	_, fewLoads := exposure.Compare(t.Context(), g, g, exposure.CompareOptions{ASLoad: []float64{1}})
	_, neighbour := exposure.TryProviders(t.Context(), g, same(g, 4), []node{same(g, 2)}, exposure.CompareOptions{})
	_, stub := exposure.TryProviders(t.Context(), g, same(g, 4), []node{same(g, 3)}, exposure.CompareOptions{})
	if otherASes == nil || fewLoads == nil || neighbour == nil || stub == nil {
		t.Errorf("got the errors %v, %v, %v and %v", otherASes, fewLoads, neighbour, stub)
	}
}
