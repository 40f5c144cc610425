package stamp_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/stamp"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

var allLabels = graphtest.Shape{MaxASes: 16, Siblings: true, Backups: true}

// randomGraph draws a graph, and sometimes declares arbitrary ASes to be tier-1, as a study file may.
func randomGraph(t *rapid.T) *topology.Graph {
	g := graphtest.Random(t, allLabels)
	if rapid.IntRange(0, 3).Draw(t, "odd tier 1") > 0 {
		return g
	}
	extra := rapid.SliceOfN(rapid.SampledFrom(g.Nodes()), 1, 3).Draw(t, "more tier 1")
	g, err := topology.New(g.Links(), g.ASNs(slices.Concat(g.Tier1(), extra)))
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// denseGraph draws a deep hierarchy under two tier-1 ASes, in which the counter's shortcuts seldom apply.
func denseGraph(t *rapid.T) *topology.Graph {
	links := []topology.Link{{A: 0, B: 2}, {A: 1, B: 3}}
	for n := 3; n < 11; n++ {
		for _, gap := range rapid.SliceOfN(rapid.IntRange(1, 3), 1, 4).Draw(t, "providers") {
			links = append(links, topology.Link{A: topology.ASN(n - gap), B: topology.ASN(n)})
		}
	}
	g, err := topology.New(links, []topology.ASN{0, 1})
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func uphillPaths(g *topology.Graph, n topology.Node) (paths [][]topology.Node) {
	if g.IsTier1(n) {
		return [][]topology.Node{{n}}
	}
	for _, p := range g.Providers(n) {
		for _, rest := range uphillPaths(g, p) {
			paths = append(paths, append([]topology.Node{n}, rest...))
		}
	}
	return paths
}

func usableProviders(g *topology.Graph, n topology.Node) []topology.Node {
	return slices.DeleteFunc(slices.Clone(g.Providers(n)), func(p topology.Node) bool {
		return g.IsTier1(n) || uphillPaths(g, p) == nil
	})
}

// isGood reports whether any path in all shares only its first AS with the given path.
func isGood(path []topology.Node, all [][]topology.Node) bool {
	return slices.ContainsFunc(all, func(other []topology.Node) bool {
		return !slices.ContainsFunc(other[1:], func(n topology.Node) bool { return slices.Contains(path, n) })
	})
}

// slowOdds computes the odds by enumerating every uphill path.
func slowOdds(g *topology.Graph, dest topology.Node) stamp.Odds {
	odds := stamp.Odds{UphillPaths: float64(len(uphillPaths(g, dest))), Split: dest}
	for len(usableProviders(g, odds.Split)) == 1 {
		odds.Split = usableProviders(g, odds.Split)[0]
	}
	paths := uphillPaths(g, odds.Split)
	if g.IsTier1(odds.Split) || paths == nil {
		odds.Split = topology.None
		return odds
	}
	goodVia := map[topology.Node]float64{}
	for _, path := range paths {
		if isGood(path, paths) {
			chance := 1.0
			for _, n := range path[:len(path)-1] {
				chance /= float64(len(usableProviders(g, n)))
			}
			odds.Phi += 1 / float64(len(paths))
			odds.PhiWalk += chance
			goodVia[path[1]]++
		}
	}
	for p, good := range goodVia {
		odds.PhiBest = max(odds.PhiBest, good/float64(len(uphillPaths(g, p))))
	}
	return odds
}

func near(a, b stamp.Odds, tolerance float64) bool {
	return a.UphillPaths == b.UphillPaths && a.Split == b.Split &&
		max(math.Abs(a.Phi-b.Phi), math.Abs(a.PhiWalk-b.PhiWalk), math.Abs(a.PhiBest-b.PhiBest)) <= tolerance
}

func TestOddsEqualBruteForce(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := rapid.OneOf(rapid.Custom(randomGraph), rapid.Custom(denseGraph)).Draw(t, "graph")
		for _, dest := range g.Nodes() {
			want := slowOdds(g, dest)
			// Use the smallest ExactLimit that still guarantees an exact answer.
			got := stamp.New(g, stamp.Options{ExactLimit: int(want.UphillPaths)}).Odds(dest)
			if !near(got, want, 1e-12) || got.Error != 0 {
				t.Fatalf("AS %d: got %+v, want %+v", g.ASN(dest), got, want)
			}
		}
	})
}

func TestSampledOdds(t *testing.T) {
	sampled := 0
	graphtest.Check(t, func(t *rapid.T) {
		g := denseGraph(t)
		options := stamp.Options{Seed: 5, ExactLimit: 1}
		used := stamp.New(g, options)
		for _, dest := range g.Nodes() {
			got, tolerance := used.Odds(dest), 1e-12
			if got.Error > 0 {
				sampled++
				tolerance = 0.045 // over four standard errors
			}
			if want := slowOdds(g, dest); !near(got, want, tolerance) || got.Error > 0.02 {
				t.Fatalf("AS %d: got %+v, want %+v", g.ASN(dest), got, want)
			}
			if fresh := stamp.New(g, options).Odds(dest); fresh != got {
				t.Fatalf("AS %d: %+v after other ASes, but %+v alone", g.ASN(dest), got, fresh)
			}
		}
	})
	if sampled < 20 {
		t.Errorf("only %d destinations were sampled", sampled)
	}
}

// ladder returns the links of a hierarchy with two ASes per level, each a customer of both
// ASes of the level above. The top two, ASes 0 and 1, are tier-1.
func ladder(levels int) string {
	var links strings.Builder
	for n := 2; n < 2*levels; n++ {
		fmt.Fprintf(&links, "%d>%d %d>%d ", n/2*2-2, n, n/2*2-1, n)
	}
	return links.String()
}

func TestSamplingIsUnbiased(t *testing.T) {
	// AS 99 has eight equivalent providers, so the maximum of their eight estimates would
	// be well above the true value.
	links := "1>3 2>3 1>4 3>4 3>5 4>5 3>6 4>6 "
	for p := 10; p < 18; p++ {
		links += fmt.Sprintf("5>%d 6>%d %d>99 ", p, p, p)
	}
	g := graphtest.Parse(t, links, 1, 2)
	dest := graphtest.Node(t, g, 99)
	want := slowOdds(g, dest)
	const runs = 60
	mean, outside := stamp.Odds{UphillPaths: want.UphillPaths, Split: want.Split}, 0
	for s := range uint64(runs) {
		got := stamp.New(g, stamp.Options{Seed: s, ExactLimit: 1}).Odds(dest)
		if got.Error == 0 {
			t.Fatalf("not sampled: %+v", got)
		}
		if math.Abs(got.Phi-want.Phi) > got.Error {
			outside++
		}
		mean.Phi += got.Phi / runs
		mean.PhiWalk += got.PhiWalk / runs
		mean.PhiBest += got.PhiBest / runs
	}
	if want.PhiBest == 0 || want.PhiBest == 1 || !near(mean, want, 0.004) || outside > runs/8 {
		t.Errorf("mean %+v, want %+v; %d runs were outside their error", mean, want, outside)
	}
}

func TestMorePathsThanAFloatHolds(t *testing.T) {
	// Every path of 9003 passes 9000.
	g := graphtest.Parse(t, ladder(1500)+"2998>9000 2999>9000 9000>9001 9001>9002 9000>9003 9002>9003", 0, 1)
	a := stamp.New(g, stamp.Options{})
	for asn, phi := range map[topology.ASN]float64{2999: 1, 9003: 0} {
		got := a.Odds(graphtest.Node(t, g, asn))
		want := stamp.Odds{UphillPaths: math.Inf(1), Split: graphtest.Node(t, g, asn), Phi: phi, PhiWalk: phi, PhiBest: phi}
		if got != want {
			t.Errorf("AS %d: got %+v, want %+v", asn, got, want)
		}
	}
}

func TestExpectedRows(t *testing.T) {
	for _, date := range []string{"20080701", "20250901"} {
		rows, g := graphtest.Expected(t, date+".stamp.csv"), graphtest.Real(t, date)
		exact, rough := stamp.New(g, stamp.Options{}), stamp.New(g, stamp.Options{ExactLimit: 1})
		for _, row := range rows {
			asn, err := topology.ParseASN(row["asn"])
			if err != nil {
				t.Fatal(err)
			}
			dest := graphtest.Node(t, g, asn)
			odds := exact.Odds(dest)
			got := []string{strconv.FormatFloat(odds.UphillPaths, 'f', -1, 64), "", "", ""}
			for i, share := range []float64{odds.Phi, odds.PhiWalk, odds.PhiBest} {
				if odds.Defined() {
					got[i+1] = fmt.Sprintf("%.6f", share)
				}
			}
			if want := []string{row["uphill_paths"], row["phi"], row["phi_walk"], row["phi_best"]}; !slices.Equal(got, want) || odds.Error != 0 {
				t.Errorf("%s, AS %d: got %v with error %g, want %v", date, asn, got, odds.Error, want)
			}
			if estimate := rough.Odds(dest); math.Abs(estimate.Phi-odds.Phi) > 2*estimate.Error {
				t.Errorf("%s, AS %d: estimate %+v, exact %+v", date, asn, estimate, odds)
			}
		}
	}
}

// searchedPhi computes phi by enumerating every uphill path of split and searching for a
// disjoint path for each.
func searchedPhi(g *topology.Graph, split topology.Node, closed []bool) float64 {
	var escapes func(n topology.Node) bool
	var tried []topology.Node
	escapes = func(n topology.Node) bool {
		return g.IsTier1(n) || slices.ContainsFunc(g.Providers(n), func(p topology.Node) bool {
			if closed[p] {
				return false
			}
			closed[p], tried = true, append(tried, p)
			return escapes(p)
		})
	}
	var good, all float64
	var climb func(n topology.Node)
	climb = func(n topology.Node) {
		closed[n] = true
		defer func() { closed[n] = false }()
		if !g.IsTier1(n) {
			for _, p := range g.Providers(n) {
				climb(p)
			}
			return
		}
		all++
		tried = tried[:0]
		if escapes(split) {
			good++
		}
		for _, p := range tried {
			closed[p] = false
		}
	}
	climb(split)
	return good / all
}

// This test enumerates all 31 million uphill paths. Phi is over 0.9 for 21,927 ASes, or
// 82.747%. One more AS, which a sampled phi could add, would round that to 82.8%.
func TestWholeGraphOf2008(t *testing.T) {
	g := graphtest.Real(t, "20080701")
	a := stamp.New(g, stamp.Options{})
	closed := make([]bool, g.Len())
	var defined, low, high, phi, walk, best float64
	for _, dest := range g.Nodes() {
		odds := a.Odds(dest)
		if !odds.Defined() {
			continue
		}
		if want := searchedPhi(g, odds.Split, closed); odds.Phi != want || odds.Error != 0 {
			t.Fatalf("AS %d: got %+v, want phi %g", g.ASN(dest), odds, want)
		}
		defined++
		phi, walk, best = phi+odds.Phi, walk+odds.PhiWalk, best+odds.PhiBest
		if odds.Phi <= 0.7 {
			low++
		} else if odds.Phi > 0.9 {
			high++
		}
	}
	got := fmt.Sprintf("%.0f %.4f %.1f%% %.1f%% %.4f %.4f",
		defined, phi/defined, 100*low/defined, 100*high/defined, walk/defined, best/defined)
	if want := "26499 0.9433 6.6% 82.7% 0.9698 0.9894"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func BenchmarkAllASes(b *testing.B) {
	g := graphtest.Real(b, "20250901")
	graphtest.Cost(b, g, g.Len(), func() {
		a := stamp.New(g, stamp.Options{})
		for _, dest := range g.Nodes() {
			a.Odds(dest)
		}
	})
}
