package sweep

import (
	"context"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/internal/testkit/bgptest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

func runAll(g *topology.Graph) []bgptest.State {
	states := make([]bgptest.State, g.Len())
	for dst := range states {
		states[dst] = bgptest.Run(g, topology.Node(dst))
	}
	return states
}

// bgpImpact has two counts of warned ASes: one from Sweeper.BGP, which skips some route
// computations, and one from Sweeper.BGPWithdrawals, which does not.
type bgpImpact struct{ warned, warnedToo, withdrawn int }

func bothCounts(ctx context.Context, s *Sweeper, failures []Failure) []bgpImpact {
	warnedToo, withdrawn, err := s.BGPWithdrawals(ctx, failures)
	var impacts []bgpImpact
	for i, warned := range must(s.BGP(ctx, failures)) {
		impacts = append(impacts, bgpImpact{warned, must(warnedToo, err)[i], withdrawn[i]})
	}
	return impacts
}

// slowBGP simulates BGP's messages for every destination after the failure. It compares
// the advertisements that each AS has received, and the destinations that it reaches, with
// those before the failure.
func slowBGP(g *topology.Graph, before []bgptest.State, f Failure) (impact bgpImpact, disconnected int64) {
	links := failedLinks(g, f)
	knows, withdrawn := make(map[topology.Node]bool), make(map[topology.Node]bool)
	for dst, after := range runAll(g.Without(links...)) {
		for _, n := range g.Nodes() {
			for _, from := range g.Neighbors(n) {
				old, now := before[dst].Heard[n][from].Path, after.Heard[n][from].Path
				if !slices.Equal(old, now) {
					knows[n] = true
				}
				if old != nil && now == nil {
					withdrawn[n] = true
				}
			}
			if before[dst].Best[n].Path != nil && after.Best[n].Path == nil {
				disconnected++
			}
		}
	}
	return bgpImpact{countIndirect(knows, links), countIndirect(knows, links), countIndirect(withdrawn, links)}, disconnected
}

// The search keeps no routes for stubs, so the test selects those from their neighbours' routes.
func TestIntactRoutesEqualTheOracle(t *testing.T) {
	bgptest.CheckKernel(t, func(g *topology.Graph, dst topology.Node) []bgptest.Choice {
		var all []*destination // by node, so that the lane of dst is its number
		for n := range topology.Node(g.Len()) {
			all = append(all, &destination{at: []topology.Node{n}, size: 1})
		}
		r := newBGPRoutes(newBGPNetwork(g))
		r.solve(all)
		choices := slices.Repeat([]bgptest.Choice{{Class: uint8(bgp.NoRoute)}}, g.Len())
		for n := range topology.Node(g.Core()) {
			if held := r.inLane(n, int(dst)); held.lanes != 0 {
				choices[n] = bgptest.Choice{Class: held.Class(), Hops: held.Hops(), Next: r.byASN[held.Next()]}
			}
		}
		choices[dst].Class = uint8(bgp.Origin)
		for stub := topology.Node(g.Core()); int(stub) < g.Len(); stub++ {
			best := rank.None
			for _, from := range g.Neighbors(stub) {
				role, _ := g.Role(from, stub)
				class := bgp.Class(choices[from].Class).Export(role)
				if offer := rank.New(class, choices[from].Hops+1, g.ASN(from)); stub != dst && class != bgp.NoRoute && offer < best {
					best, choices[stub] = offer, bgptest.Choice{Class: offer.Class(), Hops: offer.Hops(), Next: from}
				}
			}
		}
		return choices
	})
}

func TestBGPEqualsMessagePassing(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := randomGraph(t, 14)
		s, failures, before := New(g, Options{}), everyFailure(t, g), runAll(g)
		impacts, pairs := bothCounts(t.Context(), s, failures), must(s.Disconnected(t.Context(), failures))
		for i, f := range failures {
			want, wantPairs := slowBGP(g, before, f)
			alone := failures[i : i+1] // with a single failure, more twins are merged into one destination
			if got := bothCounts(t.Context(), s, alone)[0]; impacts[i] != want || got != want {
				t.Fatalf("links %v: %+v (%+v on its own), want %+v", describe(g, f), impacts[i], got, want)
			}
			if got := must(s.Disconnected(t.Context(), alone))[0]; pairs[i] != wantPairs || got != wantPairs {
				t.Fatalf("links %v: %d pairs cut off (%d on its own), want %d", describe(g, f), pairs[i], got, wantPairs)
			}
		}
	})
}

// Paths in random graphs are too short for appendPath to stop early.
func TestBGPOnLongPaths(t *testing.T) {
	for _, g := range []*topology.Graph{
		chain(t, "=", 16),
		chain(t, "=", 16, "4-13 6>12 15>20 15>21 5-20 5-21 8~14"),
		chain(t, ">", 16, "4-13 12=6 3>15 9=20 20>14"),
	} {
		failures, before := slices.Concat(linkFailures(g), asFailures(g)), runAll(g)
		for i, f := range failures {
			want, _ := slowBGP(g, before, f)
			if got := bothCounts(t.Context(), New(g, Options{}), failures[i:i+1])[0]; got != want {
				t.Errorf("links %v: %+v, want %+v", describe(g, f), got, want)
			}
		}
	}
}

// Random graphs rarely have an AS whose path changes although it never used the failed
// link, and almost never a chain of such ASes. In each of these cases the link 8-9 fails.
func TestBGPFollowsRoutesThatImprove(t *testing.T) {
	// AS 1 reaches 9 through 2 in three hops, and falls back to two hops through 3. AS 4 then
	// switches from 5 to 1, which wins the tie. ASes 10 and 11 keep their next hops and path
	// lengths, but have new paths to advertise.
	const chain = " 2>8 8>9 3>9 3>1 1>4 5>4 6>5 6>9 4>10 10>11 11>12"
	for _, c := range []struct {
		name, links string
		warned      int
	}{
		{"a peer route gives way to a shorter one", "1-2" + chain, 6},
		{"a customer route does", "1>2" + chain, 7},
		{"another peer keeps the route long", "1-2 1-7 7>13 13>9" + chain, 3},
		{
			// AS 5 loses its route through its peer 1. Its provider 6 has a shorter route, which AS 10
			// would adopt through 7. But 5 prefers the longer route that its peer 3 finds, so AS 14
			// receives no update.
			"a shorter route is passed over",
			"1>8 8>9 2>1 3>2 3>20 20>21 21>22 22>23 23>9 1-5 3-5 6>5 6>9 5>7 7>10 11>10 12>11 13>12 13>9 10>14", 7,
		},
	} {
		g := graphtest.Parse(t, c.links)
		f := Link(graphtest.Node(t, g, 8), graphtest.Node(t, g, 9))
		want, _ := slowBGP(g, runAll(g), f)
		if got := bothCounts(t.Context(), New(g, Options{}), []Failure{f})[0]; got != want || got.warned != c.warned {
			t.Errorf("%s: %+v, want %+v and %d warned", c.name, got, want, c.warned)
		}
	}
}
