package routing

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/internal/feeds"
	"github.com/valleyfree-project/valleyfree/internal/kernel/twins"
	"github.com/valleyfree-project/valleyfree/internal/synth"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/synthtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A world is a random model with what its oracle needs.
type world struct {
	*Model
	paths  []feeds.Path
	owners map[topology.ASN][]topology.ASN
}

func randomWorld(t *rapid.T, tb testing.TB) world {
	g := graphtest.Random(t, graphtest.Shape{MaxASes: 7, Siblings: true, Backups: true})
	asn := rapid.SampledFrom(g.ASNs(g.Nodes()))
	w := world{paths: randomPaths(t, g), owners: rapid.MapOfN(asn, rapid.SliceOfN(asn, 1, 4), 0, 4).Draw(t, "cones")}
	w.Model = New(g, Evidence{Paths: setOf(tb, w.paths), Cones: feeds.NewCones(w.owners)})
	if rapid.Bool().Draw(t, "other costs") {
		for _, p := range parameters(&w.costs) {
			*p = float64(25 * rapid.IntRange(0, 8).Draw(t, "cost"))
		}
	}
	return w
}

func (w world) failSomeLinks(t *rapid.T) world {
	g := w.intact.g
	if len(g.Links()) == 0 || rapid.Bool().Draw(t, "intact") {
		return w
	}
	var failed [][2]topology.Node
	for _, l := range rapid.SliceOfN(rapid.SampledFrom(g.Links()), 1, 2).Draw(t, "failed") {
		failed = append(failed, [2]topology.Node{w.intact.nodes[l.A], w.intact.nodes[l.B]})
	}
	w.Model = w.After(g.Without(failed...))
	return w
}

func (w world) oracle(dst topology.Node) *oracle {
	o := &oracle{intact: w.intact.g, g: w.current.g, costs: w.costs, dst: w.intact.g.ASN(dst)}
	o.paths = slices.DeleteFunc(slices.Clone(w.paths), func(p feeds.Path) bool { return p.Origin() != o.dst })
	if len(o.paths) == 0 {
		o.owners = w.owners[o.dst]
	}
	return o
}

func (o *oracle) mainRoute(src topology.ASN) (main asPath) {
	from, hasSource := o.g.Node(src)
	to, hasDestination := o.g.Node(o.dst)
	if hasSource && hasDestination && bgp.Toward(o.g, to).Class(from) != bgp.NoRoute {
		o.each(asPath{src}, false, 1, func(path asPath, _ float64) {
			if main == nil {
				main = path
			}
		})
	}
	return main
}

func TestRoutesEqualTheOracles(t *testing.T) {
	graphtest.Check(t, func(rt *rapid.T) {
		w := randomWorld(rt, t).failSomeLinks(rt)
		g := w.current.g
		err := w.Toward(t.Context(), g.Nodes(), func(dst topology.Node, routes []Route) {
			o := w.oracle(dst)
			for n, route := range routes {
				src := g.ASN(topology.Node(n))
				want := o.mainRoute(src)
				if got := g.ASNs(route.Path); !slices.Equal(got, want) || route.Observed != (want != nil && len(o.routes(g, src)) > 0) {
					rt.Fatalf("AS %d to AS %d: got %v (observed: %v), want %v", src, o.dst, got, route.Observed, want)
				}
			}
		})
		if err != nil {
			rt.Fatal(err)
		}
	})
}

func randomOptions(t *rapid.T, g *topology.Graph) (opts exposure.Options) {
	weight := rapid.SampledFrom([]float64{0, 1, 2, 5})
	if rapid.Bool().Draw(t, "weigh sources") {
		opts.Sources = rapid.SliceOfN(weight, g.Len(), g.Len()).Draw(t, "sources")
	}
	if rapid.Bool().Draw(t, "weigh destinations") {
		opts.Destinations = rapid.SliceOfN(weight, g.Len(), g.Len()).Draw(t, "destinations")
	}
	node := rapid.SampledFrom(g.Nodes())
	for range 2 {
		opts.Countries = append(opts.Countries, exposure.Country{
			ASes: rapid.SliceOfNDistinct(node, 0, 2, rapid.ID).Draw(t, "homes"), Destinations: rapid.MapOfN(node, weight, 0, 2).Draw(t, "targets"),
		})
	}
	return opts
}

// slowLoads follows every path of every pair.
func (w world) slowLoads(t *rapid.T, opts exposure.Options) *Loads {
	g := w.current.g
	weightOf := func(weights []float64, n topology.Node) float64 {
		if weights == nil {
			return 1
		}
		return weights[n]
	}
	l := &Loads{Links: make([]Load, len(g.Links())), ASes: make([]Load, g.Len()), Hegemony: make([]float64, g.Len()), Transit: make([][]exposure.Transit, 2)}
	transit, inbound, total := []map[topology.Node]float64{{}, {}}, [2]float64{}, 0.0
	for _, dst := range g.Nodes() {
		o, textbook := w.oracle(dst), bgp.Toward(g, dst)
		for _, src := range g.Nodes() {
			if src == dst || textbook.Class(src) == bgp.NoRoute {
				continue
			}
			weight, sent := weightOf(opts.Sources, src)*weightOf(opts.Destinations, dst), 0.0
			var abroad [2]float64
			for i, c := range opts.Countries {
				if !slices.Contains(c.ASes, src) {
					abroad[i] = weightOf(opts.Sources, src) * c.Destinations[dst]
					inbound[i] += abroad[i]
				}
			}
			total += weight
			o.each(asPath{g.ASN(src)}, false, 1, func(path asPath, share float64) {
				if len(slices.Compact(slices.Sorted(slices.Values(path)))) < len(path) || path[len(path)-1] != o.dst {
					t.Fatalf("the path %v to AS %d loops or ends elsewhere", path, o.dst)
				}
				sent += share
				for i := 1; i < len(path); i++ {
					link := &l.Links[slices.IndexFunc(g.Links(), func(l topology.Link) bool {
						return l.A == path[i-1] && l.B == path[i] || l.B == path[i-1] && l.A == path[i]
					})]
					*link = Load{link.Load + share, link.Share + share*weight}
					n := w.current.nodes[path[i]]
					l.Hegemony[n] += share * weight
					if n != dst {
						l.ASes[n] = Load{l.ASes[n].Load + share, l.ASes[n].Share + share*weight}
						transit[0][n] += share * abroad[0]
						transit[1][n] += share * abroad[1]
					}
				}
			})
			if math.Abs(sent-1) > 1e-9 {
				t.Fatalf("%v of the traffic from AS %d to AS %d arrives", sent, g.ASN(src), o.dst)
			}
		}
	}
	for i := range l.Links {
		l.Links[i].Share = ratio(l.Links[i].Share, total)
	}
	for n := range topology.Node(g.Len()) {
		l.ASes[n].Share, l.Hegemony[n] = ratio(l.ASes[n].Share, total), ratio(l.Hegemony[n], total)
		for i := range transit {
			l.Transit[i] = append(l.Transit[i], exposure.Transit{AS: n, Share: ratio(transit[i][n], inbound[i])})
		}
	}
	return l
}

func TestLoadsEqualFollowingEveryPath(t *testing.T) {
	graphtest.Check(t, func(rt *rapid.T) {
		w := randomWorld(rt, t).failSomeLinks(rt)
		opts := randomOptions(rt, w.current.g)
		got, err := w.Loads(t.Context(), opts, nil)
		if err != nil {
			rt.Fatal(err)
		}
		want := w.slowLoads(rt, opts)
		checkLoads(rt, got, want)
		order := rapid.Permutation(w.current.g.Nodes()).Draw(rt, "order")
		checkLoads(rt, w.loadsInBatches(opts, order, rapid.IntRange(1, 3).Draw(rt, "batch size")), want)
	})
}

// Toward AS 1, AS 5 can descend through its customer 3 or its sibling 4, and only the
// first pays the cost of a customer's route. Few random graphs have this case.
func TestDescendingThroughASibling(t *testing.T) {
	w := world{Model: New(graphtest.Parse(t, "3>1 4>1 5>3 4=5 5-6"), Evidence{})}
	w.costs.Customer.NoFeeds = hopCost
	graphtest.Check(t, func(rt *rapid.T) {
		opts := randomOptions(rt, w.current.g)
		checkLoads(rt, w.loadsInBatches(opts, w.current.g.Nodes(), batchSize), w.slowLoads(rt, opts))
	})
}

// The oracle is too slow for graphs that fill a batch, but it has checked batches of one destination.
func TestFullBatchesEqualSingleDestinations(t *testing.T) {
	graphtest.Check(t, func(rt *rapid.T) {
		w := randomWorld(rt, t)
		g := w.current.g
		links, paths := slices.Clone(g.Links()), slices.Clone(w.paths)
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(rt, "seed"), 0))
		relationships := []topology.Relationship{topology.P2C, topology.P2C, topology.P2C, topology.P2P, topology.P2P, topology.S2S}
		relationships = relationships[:rapid.IntRange(5, 6).Draw(rt, "relationships")]
		asns := g.ASNs(g.Nodes())
		for asn := slices.Max(asns) + 1; len(asns) < batchSize+10; asn++ { // the new ASes are below the old
			for _, i := range random.Perm(len(asns))[:1+random.IntN(min(3, len(asns)))] {
				links = append(links, topology.Link{A: asns[i], B: asn, Rel: relationships[random.IntN(len(relationships))]})
				paths = append(paths, feeds.Path{ASes: asPath{asns[i], asn}, Routes: 1, Weight: 1})
			}
			asns = append(asns, asn)
		}
		g, err := topology.New(links, nil)
		if err != nil {
			rt.Fatal(err)
		}
		w.intact, w.evidence.Paths = newNetwork(g, nil), setOf(t, slices.DeleteFunc(paths, func(feeds.Path) bool { return random.IntN(3) == 0 }))
		w.current = w.intact
		opts := randomOptions(rt, g)
		got, err := w.Loads(t.Context(), opts, nil)
		if err != nil {
			rt.Fatal(err)
		}
		checkLoads(rt, got, w.loadsInBatches(opts, g.Nodes(), 1))
	})
}

func (m *Model) loadsInBatches(opts exposure.Options, dsts []topology.Node, size int) *Loads {
	total, l := NewLoadSum(m.current.g, len(opts.Countries)), m.newLoader(newDemand(m.current.g, opts))
	for batch := range slices.Chunk(dsts, size) {
		l.add(batch)
		_ = total.Add(l.part.drain()) // after an error, the loads would be wrong
	}
	return total.Loads()
}

func checkLoads(t *rapid.T, got, want *Loads) {
	near := func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }
	sameLoad := func(a, b Load) bool { return near(a.Load, b.Load) && near(a.Share, b.Share) }
	if !slices.EqualFunc(got.Links, want.Links, sameLoad) || !slices.EqualFunc(got.ASes, want.ASes, sameLoad) || !slices.EqualFunc(got.Hegemony, want.Hegemony, near) {
		t.Fatalf("got %v, want %v", got, want)
	}
	byNode := func(list []exposure.Transit) []float64 {
		shares := make([]float64, len(want.ASes))
		for _, transit := range list {
			shares[transit.AS] = transit.Share
		}
		return shares
	}
	for i := range want.Transit {
		if !slices.EqualFunc(byNode(got.Transit[i]), byNode(want.Transit[i]), near) {
			t.Fatalf("country %d has the transit %v, want %v", i, got.Transit[i], want.Transit[i])
		}
	}
}

func TestScoresLeaveOutEachThird(t *testing.T) {
	graphtest.Check(t, func(rt *rapid.T) {
		w := randomWorld(rt, t)
		judged := w.evidence.Paths
		got, err := w.Score(t.Context(), judged, judged.Vantages())
		if err != nil {
			rt.Fatal(err)
		}
		want := make([]Score, len(got))
		for v, vantage := range judged.Vantages() {
			for _, origin := range judged.Origins() {
				o := &oracle{intact: w.intact.g, g: w.intact.g, costs: w.costs, dst: origin}
				var observed feeds.Path
				isSeen := make(map[topology.ASN]bool)
				for _, p := range judged.Toward(nil, origin) {
					if slices.Index(judged.Vantages(), p.Vantage())%3 != v%3 {
						o.paths = append(o.paths, p)
					}
					if p.Vantage() == vantage && (p.Routes > observed.Routes || p.Routes == observed.Routes && slices.Compare(p.ASes, observed.ASes) < 0) {
						observed = p
					}
					for _, asn := range p.ASes {
						isSeen[asn] = true
					}
				}
				if len(o.paths) == 0 {
					o.owners = w.owners[origin]
				}
				if len(observed.ASes) > 1 {
					want[v].add(observed.ASes, o.mainRoute(vantage), isSeen)
				}
			}
		}
		if !slices.Equal(got, want) {
			rt.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestThePackagesExample(t *testing.T) {
	g := graphtest.Parse(t, "1>3 2>3 1>4 2>4")
	m := New(g, Evidence{Paths: setOf(t, []feeds.Path{{ASes: asPath{2, 3}, Routes: 1, Weight: 1}})})
	err := m.Toward(t.Context(), []topology.Node{graphtest.Node(t, g, 3)}, func(_ topology.Node, routes []Route) {
		if got := routes[graphtest.Node(t, g, 4)]; !slices.Equal(g.ASNs(got.Path), asPath{4, 2, 3}) || got.Observed {
			t.Errorf("AS 4 has the route %v (observed: %v)", g.ASNs(got.Path), got.Observed)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
}

// syntheticModel has the textbook's routes of some vantage points as its evidence.
func syntheticModel(tb testing.TB, g *topology.Graph, vantages int) *Model {
	var paths []feeds.Path
	for _, feed := range synth.Feeds(g, synth.VantagePoints(g, 1, vantages)) {
		for _, ases := range feed {
			if len(ases) > 0 {
				paths = append(paths, feeds.Path{ASes: slices.Clone(ases), Routes: 1, Weight: 256})
			}
		}
	}
	return New(g, Evidence{Paths: setOf(tb, paths)})
}

// syntheticDemand weighs sources and destinations, and puts each block of 1,024 ASNs in one of 200 countries.
func syntheticDemand(g *topology.Graph) exposure.Options {
	weights, countries := make([]float64, g.Len()), make([]exposure.Country, 200)
	for n := range topology.Node(g.Len()) {
		weights[n] = float64(1 + n%7)
		c := &countries[int(g.ASN(n))/1024%len(countries)]
		if c.Destinations == nil {
			c.Destinations = make(map[topology.Node]float64)
		}
		c.ASes, c.Destinations[n] = append(c.ASes, n), weights[n]
	}
	return exposure.Options{Sources: weights, Destinations: weights, Countries: countries, Workers: 1}
}

func TestLoadsDoNotDependOnTheWorkers(t *testing.T) {
	m := syntheticModel(t, synthtest.Graph(t, 2*partSize), 10)
	opts := syntheticDemand(m.current.g)
	one, err := m.Loads(t.Context(), opts, nil)
	opts.Workers = 3
	three, err3 := m.Loads(t.Context(), opts, nil)
	if err != nil || err3 != nil || !reflect.DeepEqual(one, three) {
		t.Errorf("the loads differ (errors: %v, %v)", err, err3)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var done int64
	if _, err := m.Loads(ctx, exposure.Options{}, func(n int64) { done += n; cancel() }); !errors.Is(err, context.Canceled) || done != batchSize {
		t.Errorf("when cancelled after the first batch: error %v after %d destinations", err, done)
	}
}

// BenchmarkLoads has the synthetic feeds of 100 vantage points, and synthetic weights and
// countries. It times every tenth batch of destinations.
func BenchmarkLoads(b *testing.B) {
	g := graphtest.Real(b, "20250901")
	m := syntheticModel(b, g, 100)
	all := syntheticDemand(g)
	var sample []topology.Node
	for i, n := range twins.Order(g) {
		if i/batchSize%10 == 0 {
			sample = append(sample, n)
		}
	}
	for _, c := range []struct {
		name string
		opts exposure.Options
	}{
		{"plain", exposure.Options{}},
		{"countries", exposure.Options{Destinations: all.Destinations, Countries: all.Countries}},
		{"countries and sources", all},
	} {
		b.Run(c.name, func(b *testing.B) {
			l := m.newLoader(newDemand(g, c.opts))
			graphtest.Cost(b, g, len(sample), func() {
				for chunk := range slices.Chunk(sample, partSize) {
					for batch := range slices.Chunk(chunk, batchSize) {
						l.add(batch)
					}
					l.part.drain()
				}
			})
		})
	}
}
