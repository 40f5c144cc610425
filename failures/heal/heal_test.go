package heal

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/testkit/bgptest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

func nodes(tb testing.TB, g *topology.Graph, asns ...topology.ASN) (found []topology.Node) {
	for _, asn := range asns {
		found = append(found, graphtest.Node(tb, g, asn))
	}
	return found
}

func mustHeal(tb rapid.TB, h *Healer, s Split, transitTo []topology.Node) [3]Outcome {
	tb.Helper()
	outcomes, err := h.Heal(s, transitTo)
	if err != nil {
		tb.Fatal(err)
	}
	return outcomes
}

// figure1 returns the network of the paper's figure 1. AS 2 has router A, linked to
// ASes 1 and 3, and router B, linked to ASes 4 and 5. The paper gives no business
// relationships, so the tests choose them.
func figure1(t *testing.T, links string) (*topology.Graph, Split) {
	g := graphtest.Parse(t, "2>1 2>5 "+links)
	return g, Split{AS: graphtest.Node(t, g, 2), Sides: [2][]topology.Node{nodes(t, g, 1, 3), nodes(t, g, 4, 5)}}
}

func TestFigure1(t *testing.T) {
	g, split := figure1(t, "3>2 4>2 3-4")
	// Under plain BGP, ASes 1 and 5 can no longer reach each other, and ASes 3 and 4
	// each need a new route to the customer on the other side.
	want := [3]Outcome{
		{Scheme: BGP, Inbound: Traffic{8, 4, 0, 0}, Transit: Traffic{6, 4, 0, 4}, Hops: 4, TagsHops: 4},
		{
			Scheme: Tags, Healed: true, SideHops: [2]int{3, 3}, LongestHops: 3, Inbound: Traffic{8, 8, 0, 4}, Transit: Traffic{6, 6, 0, 4},
			Hops: 16, TagsHops: 16, ExtraPrefixes: 1, ExtraRoutes: 4,
		},
		{
			Scheme: Tunnel, Healed: true, SideHops: [2]int{3, 3}, LongestHops: 3, Inbound: Traffic{8, 8, 0, 0}, Transit: Traffic{6, 4, 0, 4},
			Hops: 20, TagsHops: 16, ExtraPrefixes: 2, ExtraRoutes: 6,
		},
	}
	if got := mustHeal(t, New(g, Options{}), split, nodes(t, g, 1, 5)); got != want {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
	want[Tunnel].Transit = Traffic{Flows: 6, Delivered: 6}
	if got := mustHeal(t, New(g, Options{TunnelTransit: true}), split, nodes(t, g, 1, 5)); got != want {
		t.Errorf("with transit through the tunnel\ngot  %+v\nwant %+v", got, want)
	}
}

func TestWhatPreventsHealing(t *testing.T) {
	for name, c := range map[string]struct {
		links                     string
		aggregating, loopChecking []topology.ASN
	}{
		"the way round has a valley":   {links: "3>2 4-2 3-4"},
		"a neighbour aggregates":       {links: "3>2 4>2 3-4", aggregating: []topology.ASN{3}},
		"a neighbour checks for loops": {links: "3>2 4>2 3-4", loopChecking: []topology.ASN{3}},
	} {
		g, split := figure1(t, c.links)
		split.Aggregating, split.LoopChecking = nodes(t, g, c.aggregating...), nodes(t, g, c.loopChecking...)
		for _, o := range mustHeal(t, New(g, Options{}), split, nil) {
			if o.Healed || o.Inbound.Delivered == o.Inbound.Flows {
				t.Errorf("%s: got %+v", name, o)
			}
		}
	}
}

// Section II of the paper allows aggregation by a neighbour that is linked to both
// sides.
func TestANeighborOfBothSidesMayAggregate(t *testing.T) {
	g := graphtest.Parse(t, "9>3 3>2 2>1")
	provider := nodes(t, g, 3)
	split := Split{AS: graphtest.Node(t, g, 2), Sides: [2][]topology.Node{nodes(t, g, 1, 3), provider}, Aggregating: provider}
	outcomes := mustHeal(t, New(g, Options{}), split, nil)
	for _, o := range outcomes[Tags:] {
		if !o.Healed || o.Inbound.Delivered != 6 {
			t.Errorf("got %+v, want all 6 flows delivered", o)
		}
	}
	if got := outcomes[Tags].Inbound.Updated; got != 2 {
		t.Errorf("tags update %d ASes, want 2: AS 9 keeps the aggregate", got)
	}
}

// Sides 0 and 2 can reach each other only through side 1: by a route with two tags, or
// by two tunnels.
func TestHealingThroughAThirdSide(t *testing.T) {
	g := graphtest.Parse(t, "2=3 2=4")
	split := Split{AS: graphtest.Node(t, g, 2), Sides: [2][]topology.Node{nodes(t, g, 3), nodes(t, g, 3, 4)}, MoreSides: [][]topology.Node{nodes(t, g, 4)}}
	outcomes := mustHeal(t, New(g, Options{}), split, nil)
	for _, o := range outcomes[Tags:] {
		if !o.Healed || o.LongestHops != 4 || o.Inbound != (Traffic{Flows: 6, Delivered: 6, Updated: o.Inbound.Updated}) {
			t.Errorf("got %+v, want all 6 flows delivered and 4 hops from side 0 to side 2", o)
		}
	}
}

func TestSplitsThatDoNotFit(t *testing.T) {
	g, good := figure1(t, "3>2 4>2 3-4 3>9")
	h := New(g, Options{})
	for want, s := range map[string]Split{
		"not in the graph":         {AS: topology.None},
		"a link on each side":      {AS: good.AS, Sides: [2][]topology.Node{g.Neighbors(good.AS)}},
		"not a neighbour":          {AS: good.AS, Sides: good.Sides, Aggregating: nodes(t, g, 9)},
		"at most 8 sides":          {AS: good.AS, Sides: good.Sides, MoreSides: slices.Repeat(good.Sides[:1], 7)},
		"not assigned to any side": {AS: good.AS, Sides: [2][]topology.Node{nodes(t, g, 1), nodes(t, g, 5)}},
		"cannot be a destination":  good,
	} {
		if _, err := h.Heal(s, []topology.Node{good.AS}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTransitStopsWhenCancelled(t *testing.T) {
	g, split := figure1(t, "3>2 4>2 3-4")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := New(g, Options{}).HealContext(ctx, split, nodes(t, g, 1, 5)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
}

func TestWalkerSeesALoop(t *testing.T) {
	w := walker{arrivals: make([]arrival, 3)}
	w.reset(func(n topology.Node) topology.Node { return 1 + n%2 }, 0)
	var traffic Traffic
	traffic.count(1, w.from(0).stop, atDestination)
	if traffic != (Traffic{Flows: 1, Looped: 1}) {
		t.Errorf("got %+v, want one flow that loops", traffic)
	}
}

var anyGraph = graphtest.Shape{MaxASes: 12, Siblings: true, Backups: true}

// randomSplit makes two to four sides, and may put a neighbour on several.
func randomSplit(t *rapid.T, g *topology.Graph) Split {
	s := Split{AS: rapid.SampledFrom(slices.DeleteFunc(slices.Clone(g.Nodes()), func(n topology.Node) bool {
		return g.Degree(n) == 1 && g.Len() > 2 && len(g.Links()) >= g.Len()
	})).Draw(t, "as")}
	sides := make([][]topology.Node, rapid.IntRange(2, 4).Draw(t, "sides"))
	for _, n := range g.Neighbors(s.AS) {
		side := rapid.IntRange(0, len(sides)-1).Draw(t, "side")
		sides[side] = append(sides[side], n)
		switch rapid.IntRange(0, 11).Draw(t, "trait") {
		case 4, 5:
			other := (side + 1) % len(sides)
			sides[other] = append(sides[other], n)
		case 6:
			s.Aggregating = append(s.Aggregating, n)
		case 7:
			s.LoopChecking = append(s.LoopChecking, n)
		}
	}
	for side := range sides {
		if len(sides[side]) == 0 {
			sides[side] = []topology.Node{rapid.SampledFrom(g.Neighbors(s.AS)).Draw(t, "link")}
		}
	}
	s.Sides, s.MoreSides = [2][]topology.Node(sides), sides[2:]
	return s
}

func others(g *topology.Graph, as topology.Node) []topology.Node {
	return slices.DeleteFunc(slices.Clone(g.Nodes()), func(n topology.Node) bool { return n == as })
}

// This test can fail with other seeds. In rare cases, transit routes under Tags have two
// stable states (see docs/healing.md), and the oracle reaches another one than Heal does.
func TestOutcomesEqualMessagePassing(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, anyGraph)
		options := Options{TunnelTransit: rapid.Bool().Draw(t, "transit")}
		h := New(g, options)
		mustHeal(t, h, randomSplit(t, g), nil) // an earlier split must not affect the next one
		s := randomSplit(t, g)
		destinations := rapid.SliceOfNDistinct(rapid.SampledFrom(others(g, s.AS)), 1, 3, rapid.ID).Draw(t, "destinations")
		got, want := mustHeal(t, h, s, destinations), oracle{t: t, g: g, Split: s}.outcomes(options, destinations)
		if got != want {
			t.Fatalf("AS %d, sides %s\ngot  %+v\nwant %+v", g.ASN(s.AS), describe(g, s), got, want)
		}
	})
}

// checkNoLoops checks the paper's proposition that a scheme creates no forwarding loop,
// for every prefix. The oracle itself fails the test if one of its packets loops.
func checkNoLoops(t *rapid.T, scheme Scheme) {
	g := graphtest.Random(t, anyGraph)
	s := randomSplit(t, g)
	transit := rapid.Bool().Draw(t, "transit")
	got := mustHeal(t, New(g, Options{TunnelTransit: transit}), s, others(g, s.AS))[scheme]
	if got.Inbound.Looped+got.Transit.Looped > 0 {
		t.Fatalf("packets loop: %+v", got)
	}
	o := oracle{t: t, g: g, Split: s, scheme: scheme}
	_, _, between := o.inbound()
	if scheme == Tunnel && transit {
		o.ibgp = between
	}
	o.transit(others(g, s.AS))
}

func TestProposition1TagsMakeNoLoops(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) { checkNoLoops(t, Tags) })
}

func TestProposition2TunnelsMakeNoLoops(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) { checkNoLoops(t, Tunnel) })
}

func TestNoRouteChangesWhileTheASIsWhole(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, anyGraph)
		o := oracle{t: t, g: g, Split: randomSplit(t, g)}.joinAll()
		dst := rapid.SampledFrom(g.Nodes()).Draw(t, "destination")
		kind, origins := foreign, []speaker{{dst, 0}}
		if dst == o.AS {
			kind, origins = aggregate, o.sides()
		}
		want := bgp.Toward(g, dst)
		for _, o.scheme = range []Scheme{BGP, Tags, Tunnel} {
			got := o.run(kind, origins...)
			for _, at := range o.speakers() {
				if !slices.Equal(got.best[at].path, want.Path(at.as)) {
					t.Fatalf("%v: got %v, want %v", o.scheme, g.ASNs(got.best[at].path), g.ASNs(want.Path(at.as)))
				}
			}
		}
	})
}

// While its sides share their routes, a split AS must route as a whole one does.
func TestTableSelectsBGPRoutes(t *testing.T) {
	bgptest.CheckKernel(t, func(g *topology.Graph, dst topology.Node) []bgptest.Choice {
		as := (dst + 1) % topology.Node(g.Len())
		links, net := g.Neighbors(as), newNetwork(g)
		if err := net.load(Split{AS: as, Sides: [2][]topology.Node{links[:1], links[min(1, len(links)-1):]}}); err != nil {
			t.Fatal(err)
		}
		table := newTable(net)
		table.announce(wholeAS, dst)
		choices := make([]bgptest.Choice, g.Len())
		for _, n := range g.Nodes() {
			choices[n] = bgptest.Choice{Class: table.routes[n].rank.Class(), Hops: table.routes[n].rank.Hops()}
			if path := table.appendPath(nil, n); len(path) > 1 {
				choices[n].Next = path[1]
			}
		}
		return choices
	})
}

// BenchmarkHeal splits 100 ASes, and follows transit to up to four customers of each.
func BenchmarkHeal(b *testing.B) {
	g := graphtest.Real(b, "20250901")
	rng := seed.Rand(1, "benchmark")
	ases := seed.Sample(rng, slices.DeleteFunc(slices.Clone(g.Nodes()), func(n topology.Node) bool { return g.Degree(n) < 2 }), 100)
	graphtest.Cost(b, g, len(ases), func() {
		h := New(g, Options{})
		for _, as := range ases {
			split, _ := RandomSplit(g, as, rng)
			mustHeal(b, h, split, seed.Sample(rng, g.Customers(as), 4))
		}
	})
}
