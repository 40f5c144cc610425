package thesis

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/bgptest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

var withMesh = dtia.Options{Tier1Mesh: true}

func randomGraph(t *rapid.T, maxASes int) *topology.Graph {
	return graphtest.Random(t, graphtest.Shape{MaxASes: maxASes, Siblings: rapid.Bool().Draw(t, "siblings"), Backups: rapid.Bool().Draw(t, "backups"), Mesh: true})
}

// keepLinks returns g with only the links that keep accepts, and with the same node numbers.
func keepLinks(g *topology.Graph, keep func(a, b topology.Node) bool) *topology.Graph {
	var dropped [][2]topology.Node
	for _, a := range g.Nodes() {
		for _, b := range g.Neighbors(a) {
			if !keep(a, b) {
				dropped = append(dropped, [2]topology.Node{a, b})
			}
		}
	}
	return g.Without(dropped...)
}

func reaches(net *dtia.Network, src, dst topology.Node) bool {
	return slices.ContainsFunc(net.Table(src), func(e dtia.Entry) bool { return e.Destination == dst })
}

// slowStage builds the whole table of every AS, and finds the islands by relabelling.
func slowStage(g *topology.Graph, adopters []topology.Node, pairs [][2]topology.Node) (row adoptionRow, entries int64) {
	among := keepLinks(g, func(a, b topology.Node) bool { return slices.Contains(adopters, a) && slices.Contains(adopters, b) })
	lowest, sizes := make(map[topology.Node]topology.Node), make(map[topology.Node]int64)
	for _, n := range adopters {
		lowest[n] = n
	}
	for range adopters {
		for _, n := range adopters {
			for _, neighbor := range among.Neighbors(n) {
				lowest[n] = min(lowest[n], lowest[neighbor])
			}
		}
	}
	whole, inner, regional := dtia.New(g, withMesh), dtia.New(among, withMesh), dtia.NewRegional(g, regions.Deployment(g, adopters), withMesh)
	for _, n := range adopters {
		sizes[lowest[n]]++
		size := int64(len(inner.Table(n)) + len(regional.RemoteTable(n)))
		entries, row.MostEntries, row.Largest = entries+size, max(row.MostEntries, size), max(row.Largest, sizes[lowest[n]])
	}
	row.Adopters, row.Islands = int64(len(adopters)), int64(len(sizes))
	for _, pair := range stats.Where(pairs, func(p [2]topology.Node) bool { return reaches(whole, p[0], p[1]) }) {
		row.Pairs++
		if reaches(inner, pair[0], pair[1]) {
			row.Inside++
		} else if slices.Contains(adopters, pair[0]) && slices.Contains(adopters, pair[1]) && lowest[pair[0]] == lowest[pair[1]] {
			row.Stranded++
		}
	}
	return row, entries
}

func TestStagesEqualBruteForce(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := randomGraph(t, 14)
		order := adoptionOrder(g, rapid.Uint64().Draw(t, "seed"))
		for i, n := range order {
			if slices.ContainsFunc(g.Customers(n), func(c topology.Node) bool { return !slices.Contains(order[:i], c) }) {
				t.Fatalf("AS %d converts before a customer", g.ASN(n))
			}
		}
		adopters := order[:rapid.IntRange(0, g.Len()).Draw(t, "adopters")]
		pairs, _ := (&study.World{Graph: g, Settings: settings.Default()}).Pairs("", settings.Selection[[2]topology.ASN]{All: true})
		got, err := describeStage(t.Context(), g, regions.Deployment(g, adopters), pairs)
		want, entries := slowStage(g, adopters, pairs)
		if mean := got.MeanEntries; (mean == nil) != (len(adopters) == 0) || mean != nil && *mean != float64(entries)/float64(len(adopters)) {
			t.Fatalf("the mean is %v, but %d tables have %d entries", stats.OrNaN(mean), len(adopters), entries)
		}
		if got.MeanEntries = nil; got != want || err != nil {
			t.Fatalf("got %+v (error %v), want %+v", got, err, want)
		}
	})
}

// A shared customer joins two providers into one island, but gives them no transit.
func TestASharedCustomerStrandsItsProviders(t *testing.T) {
	g := graphtest.Parse(t, "1>2 1>3 2>4 3>4", 1)
	a, b, customer := graphtest.Node(t, g, 2), graphtest.Node(t, g, 3), graphtest.Node(t, g, 4)
	got, err := describeStage(t.Context(), g, regions.Deployment(g, []topology.Node{a, b, customer}), [][2]topology.Node{{a, b}, {a, customer}})
	// AS 4 has an entry for each provider, and two for the BGP region.
	if err != nil || got.Islands != 1 || got.Stranded != 1 || got.Inside != 1 || got.MostEntries != 4 {
		t.Errorf("got %+v, error %v", got, err)
	}
}

func TestAddedProviders(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g, studySeed := randomGraph(t, 14), rapid.Uint64().Draw(t, "seed")
		before := g
		for count := range mostAdded + 1 {
			after, err := addProviders(t.Context(), g, count, studySeed)
			if err != nil || len(after.Broken()) > len(g.Broken()) {
				t.Fatalf("error %v, cycles broken at %v", err, after.Broken())
			}
			for _, l := range before.Links() {
				if !slices.Contains(after.Links(), l) {
					t.Fatalf("step %d lacks the link %v", count, l)
				}
			}
			for _, n := range g.Nodes() {
				m, _ := after.Node(g.ASN(n))
				if added := len(after.Providers(m)) - len(g.Providers(n)); added > count || added > 0 && len(g.Providers(n)) == 0 {
					t.Fatalf("AS %d got %d providers at step %d", g.ASN(n), added, count)
				}
			}
			before = after
		}
	})
	g := graphtest.Parse(t, "1>5 2>6 3>7 4>8", 1, 2, 3, 4)
	for count := range mostAdded + 1 {
		if after, err := addProviders(t.Context(), g, count, 1); err != nil || len(after.Links()) != 4+4*count {
			t.Errorf("step %d has the links %v (error %v)", count, after.Links(), err)
		}
	}
}

// slowWarnedBGP passes BGP's messages for every destination, with and without a link.
func slowWarnedBGP(g *topology.Graph, link [2]topology.Node) int64 {
	warned := make(map[topology.Node]bool)
	for _, dst := range g.Nodes() {
		before, after := bgptest.Run(g, dst), bgptest.Run(g.Without(link), dst)
		for _, n := range stats.Where(g.Nodes(), func(n topology.Node) bool { return !slices.Contains(link[:], n) }) {
			for _, from := range g.Neighbors(n) {
				if !slices.Equal(before.Heard[n][from].Path, after.Heard[n][from].Path) {
					warned[n] = true
				}
			}
		}
	}
	return int64(len(warned))
}

// Package sweep tests its count for DTIA against message passing.
func TestMultihomingFailsTheOriginalLinksInTheNewGraph(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		w, added := &study.World{Graph: randomGraph(t, 8), Settings: settings.Default()}, rapid.IntRange(0, mostAdded).Draw(t, "added")
		g, _ := addProviders(t.Context(), w.Graph, added, w.Settings.Seed)
		rows, err := multihomingRows(t.Context(), w, g, added)
		if err != nil || len(rows) != len(w.Graph.Links()) {
			t.Fatalf("%d rows, error %v", len(rows), err)
		}
		for _, r := range rows {
			a, _ := g.Node(r.A)
			b, _ := g.Node(r.B)
			warnedDTIA, _ := sweep.DTIA(t.Context(), g, withMesh, []sweep.Failure{sweep.Link(a, b)})
			if warnedBGP := slowWarnedBGP(g, [2]topology.Node{a, b}); r.WarnedBGP != warnedBGP || r.WarnedDTIA != int64(warnedDTIA[0]) {
				t.Fatalf("got %+v, want %d and %d", r, warnedBGP, warnedDTIA[0])
			}
		}
	})
}

// Package converge tests its count of updates against a plain simulation.
func TestUpdatesWithAnAddedProvider(t *testing.T) {
	w := &study.World{Graph: graphtest.Parse(t, "1-2 1>3 1>4", 1, 2), Settings: settings.Default()}
	for links, want := range map[string][2]int64{
		"1-2 1>3 1>4":     {2, 2}, // AS 1 withdraws from AS 2 and AS 4
		"1-2 1>3 1>4 2>3": {2, 4}, // AS 1 withdraws from AS 2, and gives AS 4 the route of AS 2; if that goes too, two withdrawals follow
		"1-2 1>3 1>4 2>4": {3, 3}, // AS 2 also withdraws from AS 4
	} {
		rows, err := updateRows(t.Context(), w, graphtest.Parse(t, links, 1, 2), 0)
		if err != nil || len(rows) != 2 || rows[0] != (updateRow{0, 1, 3, want[0], want[1]}) {
			t.Errorf("%s: got %v (error %v), want %d updates for the link 1>3", links, rows, err, want)
		}
	}
}

func TestListsAndHopsEqualBruteForce(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := randomGraph(t, 12)
		p, err := regions.Random(g, min(2, regions.Limit(g)), rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)))
		if err != nil {
			t.Fatal(err)
		}
		network := dtia.NewRegional(g, p, withMesh)
		inner := dtia.New(keepLinks(g, func(a, b topology.Node) bool { return p.Region(a) == p.Region(b) }), withMesh)
		rows, lists := listRows(g, p, network), 0
		for _, c := range network.Count(g.Nodes()) {
			lists += c.Lists
		}
		if len(rows) != lists {
			t.Fatalf("%d rows for %d strict links", len(rows), lists)
		}
		for _, r := range rows {
			sender, _ := g.Node(r.Neighbor)
			if want := stats.Where(g.Nodes(), func(n topology.Node) bool { return n == sender || reaches(inner, sender, n) }); int(r.Listed) != len(want) {
				t.Fatalf("got %+v, want %d destinations", r, len(want))
			}
		}

		// Follow every choice of next hops with one region.
		want, delivered := make(map[int64]float64), 0.0
		var walk func(at, dst topology.Node, phase dtia.Phase, hops int64, share float64)
		walk = func(at, dst topology.Node, phase dtia.Phase, hops int64, share float64) {
			if at == dst {
				want[hops], delivered = want[hops]+share, delivered+share
			}
			next := network.Whole().NextHops(at, phase, dst)
			for _, hop := range next {
				label, _ := network.Whole().Label(at, hop)
				after, _ := phase.After(label)
				walk(hop, dst, after, hops+1, share/float64(len(next)))
			}
		}
		for _, src := range g.Nodes() {
			for _, dst := range stats.Where(g.Nodes(), func(n topology.Node) bool { return p.Region(n) != p.Region(src) }) {
				walk(src, dst, dtia.Climbing, 0, 1)
			}
		}
		for _, r := range hopRows(g, p, network) {
			if math.Abs(r.Single-want[r.Hops]/delivered) > 1e-9 {
				t.Fatalf("got %+v, want %v", r, want[r.Hops]/delivered)
			}
		}
	})
}

func TestLongestPathEqualsRepeatedDraws(t *testing.T) {
	const draws = 20000
	shares, packets := []float64{0, 0.5, 0.47, 0.02, 0.01}, slices.Concat(slices.Repeat([]int{1}, 50), slices.Repeat([]int{2}, 47), []int{3, 3, 4})
	rng, longest := rand.New(rand.NewPCG(1, 1)), make([]int, draws)
	for i := range draws * packetsPerDraw {
		longest[i%draws] = max(longest[i%draws], packets[rng.IntN(len(packets))])
	}
	for hops := range 7 {
		if got, want := longestAtMost(shares, hops), stats.Share(longest, func(h int) bool { return h <= hops }); math.Abs(got-want) > 0.01 {
			t.Errorf("at most %d hops: got %v, drew %v", hops, got, want)
		}
	}
}
