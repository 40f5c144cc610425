package exposure_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// randomGraph draws a graph that may have every kind of link, ASes without a chain to
// tier 1, tier-1 ASes that do not all peer, and stubs with identical neighbours.
func randomGraph(t *rapid.T, ases int) *topology.Graph {
	exposure.DrawBatches(t)
	g := graphtest.Random(t, graphtest.Shape{
		MaxASes: ases, Siblings: rapid.Bool().Draw(t, "siblings"), Backups: true, Mesh: rapid.Bool().Draw(t, "mesh"),
	})
	links, tier1 := slices.Clone(g.Links()), g.ASNs(g.Tier1())
	for i := range rapid.IntRange(0, 4).Draw(t, "twins") {
		if g.Core() == g.Len() {
			break
		}
		stub, twin := g.ASN(node(rapid.IntRange(g.Core(), g.Len()-1).Draw(t, "stub"))), topology.ASN(100+i)
		if i == 0 {
			twin = 0 // the lowest ASN, so that this twin wins ties
		}
		for _, l := range g.Links() {
			if l.A == stub {
				links = append(links, topology.Link{A: twin, B: l.B, Rel: l.Rel})
			} else if l.B == stub {
				links = append(links, topology.Link{A: l.A, B: twin, Rel: l.Rel})
			}
		}
	}
	if rapid.IntRange(0, 4).Draw(t, "odd tier 1") == 4 {
		tier1 = append(tier1, g.ASN(node(rapid.IntRange(0, g.Len()-1).Draw(t, "tier-1 AS"))))
	}
	g, err := topology.New(links, tier1)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// randomWeights returns weights for the Options, which may be nil, and the weight that
// each node then has.
func randomWeights(t *rapid.T, g *topology.Graph) (given, values []float64) {
	if rapid.Bool().Draw(t, "equal") {
		return nil, slices.Repeat([]float64{1}, g.Len())
	}
	values = rapid.SliceOfN(rapid.SampledFrom([]float64{3, 0, 0.1, 1, 256}), g.Len(), g.Len()).Draw(t, "weights")
	return values, values
}

func analyze(t interface{ Fatal(...any) }, g *topology.Graph, opts exposure.Options) *exposure.Result {
	r, err := exposure.Analyze(context.Background(), g, opts)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func near(got, want float64) bool {
	return math.Abs(got-want) <= 1e-9*math.Abs(want)+1e-10 && (want != 0 || got == 0)
}

func ratio(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}

func TestLoadAgainstSimulation(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := randomGraph(t, 14)
		var opts exposure.Options
		var src, dst []float64
		opts.Sources, src = randomWeights(t, g)
		opts.Destinations, dst = randomWeights(t, g)
		r := analyze(t, g, opts)

		links, ases := make([][2]float64, len(g.Links())), make([][2]float64, g.Len())
		ending, total := make([]float64, g.Len()), 0.0
		eachStep(g, func(s, d, from, to node, part float64) {
			weight := part * src[s] * dst[d]
			i := linkIndex(g, from, to)
			links[i] = [2]float64{links[i][0] + part, links[i][1] + weight}
			if to == d {
				ending[d] += weight
				total += weight
			} else {
				ases[to] = [2]float64{ases[to][0] + part, ases[to][1] + weight}
			}
		})
		for i, want := range links {
			if got := r.Links[i]; !near(got.Load, want[0]) || !near(got.LoadShare, ratio(want[1], total)) {
				t.Fatalf("link %v: %+v, want load %v and share %v", g.Links()[i], got, want[0], ratio(want[1], total))
			}
		}
		for n, want := range ases {
			if got := r.ASes[n]; !near(got.Load, want[0]) || !near(got.LoadShare, ratio(want[1], total)) {
				t.Fatalf("AS %d: %+v, want load %v and share %v", g.ASN(node(n)), got, want[0], ratio(want[1], total))
			}
			if hegemony := ratio(want[1]+ending[n], total); !near(r.Hegemony[n], hegemony) {
				t.Fatalf("AS %d: hegemony %v, want %v", g.ASN(node(n)), r.Hegemony[n], hegemony)
			}
		}
	})
}

// lostBy returns the number and the weight of the destinations of one source that
// were reached before and are not after.
func lostBy(before, after []bool, weights []float64) (count int, weight float64) {
	for d := range before {
		if before[d] && !after[d] {
			count, weight = count+1, weight+weights[d]
		}
	}
	return count, weight
}

func TestCutsAgainstFailingEach(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := randomGraph(t, 20)
		var opts exposure.Options
		var src, dst []float64
		opts.Sources, src = randomWeights(t, g)
		opts.Destinations, dst = randomWeights(t, g)
		r := analyze(t, g, opts)

		before, nothing := reachable(g, intact), make([]bool, g.Len())
		want, reached, total := make([]exposure.Exposure, g.Len()), make([]float64, g.Len()), 0.0
		for s := range want {
			want[s].WorstAS = topology.None
			want[s].Reachable, reached[s] = lostBy(before[s], nothing, dst)
			total += src[s] * reached[s]
		}
		check := func(what any, got exposure.Impact, after [][]bool) {
			pairs, weight := 0, 0.0
			for s := range after {
				count, lost := lostBy(before[s], after[s], dst)
				pairs, weight = pairs+count, weight+src[s]*lost
			}
			if got.DisconnectedPairs != int64(pairs) || !near(got.DisconnectedShare, ratio(weight, total)) {
				t.Fatalf("%v: %+v, want %d pairs and share %v", what, got, pairs, ratio(weight, total))
			}
		}
		// survive clears the destinations of s in alive that this failure disconnects, and
		// returns how many destinations s has lost in all the failures so far.
		survive := func(alive [][]bool, s int, after []bool) int {
			for d := range after {
				alive[s][d] = alive[s][d] && after[d]
			}
			gone, _ := lostBy(before[s], alive[s], dst)
			return gone
		}

		alive, aliveInBoth := reachable(g, intact), reachable(g, intact)
		for i, link := range g.Links() {
			after := reachable(g, linkDown(g, link))
			check(link, r.Links[i], after)
			for s := range want {
				want[s].LinkFragile, want[s].Fragile = survive(alive, s, after[s]), survive(aliveInBoth, s, after[s])
				if count, lost := lostBy(before[s], after[s], dst); count > want[s].WorstLinkLoss.ASes {
					want[s].WorstLink, want[s].WorstLinkLoss = link, exposure.Loss{ASes: count, Share: ratio(lost, reached[s])}
				}
			}
		}
		alive = reachable(g, intact)
		for _, n := range g.Nodes() {
			after := reachable(g, asDown(n))
			check(g.ASN(n), r.ASes[n], after)
			after[n] = before[n]
			for s := range want {
				after[s][n] = before[s][n]
				want[s].ASFragile, want[s].Fragile = survive(alive, s, after[s]), survive(aliveInBoth, s, after[s])
				if count, lost := lostBy(before[s], after[s], dst); count > want[s].WorstASLoss.ASes {
					want[s].WorstAS, want[s].WorstASLoss = n, exposure.Loss{ASes: count, Share: ratio(lost, reached[s])}
				}
			}
		}
		for s, got := range r.Exposure {
			if near(got.WorstLinkLoss.Share, want[s].WorstLinkLoss.Share) && near(got.WorstASLoss.Share, want[s].WorstASLoss.Share) {
				got.WorstLinkLoss.Share, got.WorstASLoss.Share = want[s].WorstLinkLoss.Share, want[s].WorstASLoss.Share
			}
			if got != want[s] {
				t.Fatalf("AS %d:\n got %+v\nwant %+v", g.ASN(node(s)), got, want[s])
			}
		}
	})
}

// AS 5 reaches AS 3 either by climbing or by descending from its peer 2. So AS 3 lies
// on all paths to 4 and 6, although neither of its two search states does.
func TestASOnAllPathsInTwoStates(t *testing.T) {
	g := graphtest.Parse(t, "3>5 5-2 2>3 3=4 4>6 3-7 7>6")
	got := analyze(t, g, exposure.Options{}).Exposure[graphtest.Node(t, g, 5)]
	if got.WorstAS != graphtest.Node(t, g, 3) || got.WorstASLoss.ASes != 3 || got.WorstLinkLoss.ASes != 1 {
		t.Errorf("%+v, want AS 3 to take away 4, 6 and 7, and no link more than one AS", got)
	}
}

func TestTransitAgainstSimulation(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := randomGraph(t, 14)
		opts := exposure.Options{Countries: make([]exposure.Country, 3)}
		var src []float64
		opts.Sources, src = randomWeights(t, g)
		homes := rapid.SliceOfN(rapid.IntRange(0, 3), g.Len(), g.Len()).Draw(t, "homes") // 3 is unknown
		for c := range opts.Countries {
			country := &opts.Countries[c]
			country.Destinations = make(map[node]float64)
			_, weights := randomWeights(t, g)
			for n, home := range homes {
				if home == c {
					country.ASes = append(country.ASes, node(n))
				}
				if home == c || n%3 == c {
					country.Destinations[node(n)] = weights[n]
				}
			}
		}
		r := analyze(t, g, opts)

		var totals [3]float64
		passing := [3][]float64{make([]float64, g.Len()), make([]float64, g.Len()), make([]float64, g.Len())}
		eachStep(g, func(s, d, _, to node, part float64) {
			for c, country := range opts.Countries {
				switch weight := part * src[s] * country.Destinations[d]; {
				case homes[s] == c:
				case to == d:
					totals[c] += weight
				default:
					passing[c][to] += weight
				}
			}
		})
		for c, list := range r.Transit {
			got := make([]float64, g.Len())
			for i, transit := range list {
				got[transit.AS] = transit.Share
				if last := list[max(i-1, 0)]; last.Share < transit.Share || last.Share == transit.Share && g.ASN(last.AS) > g.ASN(transit.AS) {
					t.Fatalf("country %d: %v is out of order", c, list)
				}
			}
			for n := range got {
				if want := ratio(passing[c][n], totals[c]); !near(got[n], want) {
					t.Fatalf("country %d, AS %d: share %v, want %v", c, g.ASN(node(n)), got[n], want)
				}
			}
		}
	})
}

func TestFailAgainstSimulation(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := randomGraph(t, 10)
		var opts exposure.Options
		var dst []float64
		opts.Destinations, dst = randomWeights(t, g)
		link := rapid.SampledFrom(g.Links()).Draw(t, "link")
		a, _ := g.Node(link.A)
		b, _ := g.Node(link.B)
		failure := sweep.Link(b, a)
		failure.ASes = rapid.SliceOfN(rapid.SampledFrom(g.Nodes()), 0, 2).Draw(t, "ases")
		got, err := analyze(t, g, opts).Fail(context.Background(), failure)
		if err != nil {
			t.Fatal(err)
		}

		down := [][2]node{{a, b}}
		for _, n := range failure.ASes {
			for _, other := range g.Nodes() {
				down = append(down, [2]node{n, other})
			}
		}
		rest := g.Without(down...)
		links, ases := make([]float64, len(g.Links())), make([]float64, g.Len())
		eachStep(rest, func(_, d, from, to node, part float64) {
			links[linkIndex(g, from, to)] += part
			if to != d {
				ases[to] += part
			}
		})
		if !slices.EqualFunc(got.LinkLoad, links, near) || !slices.EqualFunc(got.ASLoad, ases, near) {
			t.Fatalf("loads %v and %v, want %v and %v", got.LinkLoad, got.ASLoad, links, ases)
		}
		before, after := reachable(g, intact), reachable(rest, intact)
		for s, lost := range got.Lost {
			_, reached := lostBy(before[s], make([]bool, g.Len()), dst)
			if count, weight := lostBy(before[s], after[s], dst); lost.ASes != count || math.Abs(lost.Share-ratio(weight, reached)) > 1e-12 {
				t.Fatalf("AS %d loses %+v, want %d ASes and share %v", g.ASN(node(s)), lost, count, ratio(weight, reached))
			}
		}
	})
}

func TestUplinksAgainstFailingEach(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 11, Siblings: true, Backups: true})
		u := exposure.NewUplinks(g)
		for _, n := range g.Nodes() {
			chained := hasChain(g, n, intact)
			var links, ases []string
			for _, l := range g.Links() {
				if chained && !hasChain(g, n, linkDown(g, l)) {
					links = append(links, l.String())
				}
			}
			for _, other := range g.Nodes() {
				if chained && other != n && !hasChain(g, n, asDown(other)) {
					ases = append(ases, fmt.Sprint(other))
				}
			}
			cut := 0
			if !g.IsTier1(n) {
				cut = smallestCut(g, n)
			}
			if u.HasChain(n) != chained || u.Cut(n) != cut || !sameItems(u.Links(n), links) || !sameItems(u.ASes(n), ases) {
				t.Fatalf("AS %d: chain %v, cut %d, links %v, nodes %v; want %v, %d, %v, %v",
					g.ASN(n), u.HasChain(n), u.Cut(n), u.Links(n), u.ASes(n), chained, cut, links, ases)
			}
		}
	})
}

func sameItems[T any](got []T, want []string) bool {
	return len(got) == len(want) && !slices.ContainsFunc(got, func(item T) bool { return !slices.Contains(want, fmt.Sprint(item)) })
}

// The first chain that is found (6, 4, 1) blocks the second chain until it is rerouted
// through 2.
func TestCutReroutes(t *testing.T) {
	g := graphtest.Parse(t, "9-8 9>1 8>2 1>4 2>4 1>5 4>6 5>6", 8, 9)
	if got := exposure.NewUplinks(g).Cut(graphtest.Node(t, g, 6)); got != 2 {
		t.Errorf("cut %d, want 2", got)
	}
}

// 300 tied next hops and a chain of 300 links would overflow an 8-bit counter.
func TestManyTiesAndLongChains(t *testing.T) {
	const size = 300
	var text strings.Builder
	for i := range size {
		fmt.Fprintf(&text, "1>%d %d>2 %d>%d ", 1000+i, 1000+i, 2000+i, 2001+i)
	}
	g := graphtest.Parse(t, text.String())
	r := analyze(t, g, exposure.Options{})
	if got := r.ASes[graphtest.Node(t, g, 1007)].Load; !near(got, 2.0/size) {
		t.Errorf("one of the ties carries %v, want %v", got, 2.0/size)
	}
	if got := r.ASes[graphtest.Node(t, g, 2100)].Load; got != 2*100*200 {
		t.Errorf("an AS of the chain carries %v, want %d", got, 2*100*200)
	}
}

func TestBadOptions(t *testing.T) {
	g := graphtest.Parse(t, "1>2")
	for want, opts := range map[string]exposure.Options{
		"1 source weights for 2 ASes":  {Sources: []float64{1}},
		"destination weights: -1 is":   {Destinations: []float64{1, -1}},
		"source weights: NaN is":       {Sources: []float64{1, math.NaN()}},
		"the graph has no node 2":      {Countries: []exposure.Country{{ASes: []node{2}}}},
		"weights of country 0: +Inf i": {Countries: []exposure.Country{{Destinations: map[node]float64{0: math.Inf(1)}}}},
	} {
		if _, err := exposure.Analyze(t.Context(), g, opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	huge := []float64{math.MaxFloat64, math.MaxFloat64}
	if got := analyze(t, g, exposure.Options{Sources: huge, Destinations: huge}).Links[0].LoadShare; got != 1 {
		t.Errorf("huge weights give the only link a share of %v", got)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := exposure.Analyze(ctx, g, exposure.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}
