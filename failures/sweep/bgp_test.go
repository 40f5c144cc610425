package sweep

import (
	"context"
	"slices"
	"testing"

	"pgregory.net/rapid"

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

// bgpImpact has the warned twice, since they are counted with a shortcut and without.
type bgpImpact struct{ warned, warnedToo, withdrawn int }

func bothCounts(ctx context.Context, s *Sweeper, failures []Failure) []bgpImpact {
	warnedToo, withdrawn, err := s.BGPWithdrawals(ctx, failures)
	var impacts []bgpImpact
	for i, warned := range must(s.BGP(ctx, failures)) {
		impacts = append(impacts, bgpImpact{warned, must(warnedToo, err)[i], withdrawn[i]})
	}
	return impacts
}

// slowBGP passes messages toward every destination, and compares what each AS
// has heard and what it reaches with the states before the failure.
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

func TestBGPEqualsMessagePassing(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := randomGraph(t, 14)
		s, failures, before := New(g, Options{}), everyFailure(t, g), runAll(g)
		impacts, pairs := bothCounts(t.Context(), s, failures), must(s.Disconnected(t.Context(), failures))
		for i, f := range failures {
			want, wantPairs := slowBGP(g, before, f)
			alone := failures[i : i+1] // twins then stay together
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

// Random graphs seldom have an AS that changes its path without having used the
// failed link, and hardly ever a chain of them. In each case 8-9 fails.
func TestBGPFollowsRoutesThatImprove(t *testing.T) {
	// 1 reaches 9 over 2 in three hops, and falls back on 3 with two. 4 leaves 5 for it
	// on a tie. 10 and 11 keep their next hops and lengths, but have new paths to tell.
	const chain = " 2>8 8>9 3>9 3>1 1>4 5>4 6>5 6>9 4>10 10>11 11>12"
	for _, c := range []struct {
		name, links string
		warned      int
	}{
		{"a peer route gives way to a shorter one", "1-2" + chain, 6},
		{"a customer route does", "1>2" + chain, 7},
		{"another peer keeps the route long", "1-2 1-7 7>13 13>9" + chain, 3},
		{
			// 5 loses its route over the peer 1. Its provider 6 has a shorter one, which would
			// win 10 by way of 7. But its peer 3 finds a longer one, and so 14 hears nothing.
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
