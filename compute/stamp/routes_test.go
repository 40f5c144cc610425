package stamp_test

import (
	"cmp"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/compute/stamp"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

type slowRoute struct {
	path        []topology.Node
	class       bgp.Class
	unlocked    int  // 0 with the Lock attribute, else 1
	sharesLinks bool // the route is at or below the split AS, so its links carry both colours
}

// slowRoutes lets every AS apply the announcement rules until nothing changes.
func slowRoutes(g *topology.Graph, a *stamp.Analyzer, dest topology.Node, choice stamp.Choice) [][2]slowRoute {
	held := make([][2]slowRoute, g.Len())
	for n := range held {
		held[n] = [2]slowRoute{{class: bgp.NoRoute, unlocked: 1}, {class: bgp.NoRoute, unlocked: 1}}
	}
	own := slowRoute{path: []topology.Node{dest}, class: bgp.Origin, sharesLinks: true}
	held[dest] = [2]slowRoute{own, own}
	offer := func(from, to topology.Node, color stamp.Color) slowRoute {
		role, _ := g.Role(from, to)
		blue, red := held[from][stamp.Blue], held[from][stamp.Red]
		r := slowRoute{path: append([]topology.Node{to}, held[from][color].path...), class: held[from][color].class.Export(role), unlocked: 1}
		allowed := !slices.Contains(r.path[1:], to)
		if role == topology.Provider {
			candidates := a.BlueProviders(dest, from, choice)
			locks := blue.unlocked == 0 && len(candidates) > 0 && candidates[0] == to
			switch sharesLinks := blue.sharesLinks && len(candidates) == 1; {
			case locks && color == stamp.Blue:
				r.unlocked, r.sharesLinks = 0, sharesLinks
			case locks:
				allowed = allowed && sharesLinks
			case color == stamp.Blue:
				allowed = allowed && red.class > bgp.ViaCustomer
			}
		}
		if !allowed || r.class == bgp.NoRoute {
			return slowRoute{class: bgp.NoRoute, unlocked: 1}
		}
		return r
	}
	for changed := true; changed; {
		changed = false
		for n := range topology.Node(g.Len()) {
			for color := stamp.Blue; color <= stamp.Red && n != dest; color++ {
				best := slowRoute{class: bgp.NoRoute, unlocked: 1}
				for _, from := range g.Neighbors(n) {
					if r := offer(from, n, color); r.path != nil && (best.path == nil || cmp.Or(cmp.Compare(r.class, best.class),
						r.unlocked-best.unlocked, len(r.path)-len(best.path), cmp.Compare(g.ASN(from), g.ASN(best.path[1]))) < 0) {
						best = r
					}
				}
				old := held[n][color]
				changed = changed || !slices.Equal(old.path, best.path) || old.unlocked != best.unlocked
				held[n][color] = best
			}
		}
	}
	return held
}

func slowDisjoint(g *topology.Graph, blue, red []topology.Node) bool {
	if blue == nil || red == nil {
		return false
	}
	exempt := []topology.Node{blue[0], blue[len(blue)-1]}
	for n := exempt[1]; len(uphillPaths(g, n)) > 1 && len(usableProviders(g, n)) == 1; {
		n = usableProviders(g, n)[0]
		exempt = append(exempt, n)
	}
	downhill := func(path []topology.Node) []topology.Node {
		for ; len(path) > 1; path = path[1:] {
			if role, _ := g.Role(path[0], path[1]); role == topology.Customer {
				return path
			}
		}
		return nil
	}
	return !slices.ContainsFunc(downhill(blue), func(n topology.Node) bool {
		return slices.Contains(downhill(red), n) && !slices.Contains(exempt, n)
	})
}

// checkCoverage checks that NextHop, Disjoint and Coverage agree with the paths of r.
func checkCoverage(t *rapid.T, g *topology.Graph, dest topology.Node, r *stamp.Routes) {
	var want stamp.Coverage
	for _, n := range g.Nodes() {
		blue, red := r.Path(stamp.Blue, n), r.Path(stamp.Red, n)
		for color, path := range [][]topology.Node{blue, red} {
			if got := r.NextHop(stamp.Color(color), n); got != slices.Concat(path, []topology.Node{topology.None, topology.None})[1] {
				t.Fatalf("next hop %d on path %v", got, path)
			}
		}
		if n == dest || blue == nil && red == nil {
			continue
		}
		want.Routed++
		if blue != nil && red != nil {
			want.Both++
		}
		disjoint := slowDisjoint(g, blue, red)
		if disjoint {
			want.Disjoint++
		}
		if r.Disjoint(n) != disjoint {
			t.Fatalf("%v and %v: Disjoint is not %t", g.ASNs(blue), g.ASNs(red), disjoint)
		}
	}
	if got := r.Coverage(); got != want {
		t.Fatalf("coverage %+v, want %+v", got, want)
	}
}

func TestRoutesEqualTheAnnouncementRules(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := randomGraph(t)
		a := stamp.New(g, stamp.Options{Seed: rapid.Uint64().Draw(t, "seed")})
		choice := rapid.SampledFrom([]stamp.Choice{stamp.Random, stamp.Best}).Draw(t, "choice")
		for _, dest := range g.Nodes() {
			r, plain := a.Routes(dest, choice), bgp.Toward(g, dest)
			for n, want := range slowRoutes(g, a, dest, choice) {
				n := topology.Node(n)
				for color := stamp.Blue; color <= stamp.Red; color++ {
					if got := r.Path(color, n); !slices.Equal(got, want[color].path) {
						t.Fatalf("%s to %d: got %v, want %v", color, g.ASN(dest), g.ASNs(got), g.ASNs(want[color].path))
					}
				}
				if routed := want[stamp.Blue].path != nil || want[stamp.Red].path != nil; routed != (plain.Path(n) != nil) {
					t.Fatalf("%d to %d: STAMP and BGP differ on whether there is a route", g.ASN(n), g.ASN(dest))
				}
			}
			checkCoverage(t, g, dest, r)
		}
	})
}

// If all tier-1 ASes peer with each other, blue reaches every AS that has an uphill path.
// Red does too, if the locked path has a disjoint alternative.
func TestColorsReachAllUnderAFullMesh(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		shape := allLabels
		shape.Mesh = true
		g := graphtest.Random(t, shape)
		a := stamp.New(g, stamp.Options{Seed: rapid.Uint64().Draw(t, "seed")})
		rooted := slices.DeleteFunc(slices.Clone(g.Nodes()), func(n topology.Node) bool { return uphillPaths(g, n) == nil })
		for _, dest := range rooted {
			r, locked, odds := a.Routes(dest, stamp.Best), a.LockedPath(dest, stamp.Best), a.Odds(dest)
			good := odds.Defined() && isGood(locked[slices.Index(locked, odds.Split):], uphillPaths(g, odds.Split))
			if odds.PhiBest == 1 && !good {
				t.Fatalf("the best choice locked the bad path %v", g.ASNs(locked))
			}
			for _, n := range rooted {
				if r.Path(stamp.Blue, n) == nil || good && r.Path(stamp.Red, n) == nil {
					t.Fatalf("%d lacks a colour toward %d, locked along %v", g.ASN(n), g.ASN(dest), g.ASNs(locked))
				}
			}
		}
	})
}

// This is a counterexample to the STAMP paper's claim that an AS's red and blue routes are
// always disjoint downhill.
func TestDiamondBelowOneProvider(t *testing.T) {
	g := graphtest.Parse(t, "1>2 1>3 2>4 3>4 1>5", 1)
	r := stamp.New(g, stamp.Options{}).Routes(graphtest.Node(t, g, 4), stamp.Random)
	// Both paths of AS 5 descend through AS 1.
	if got, want := r.Coverage(), (stamp.Coverage{Routed: 4, Both: 4, Disjoint: 3}); got != want || r.Disjoint(graphtest.Node(t, g, 5)) {
		t.Errorf("got %+v, want %+v without AS 5", got, want)
	}
}

func TestTier1Routes(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := randomGraph(t)
		a := stamp.New(g, stamp.Options{})
		for _, dest := range g.Nodes() {
			r, plain := a.Tier1Routes(dest), bgp.Toward(g, dest)
			for _, n := range g.Nodes() {
				blue := plain.Path(n)
				if got := r.Path(stamp.Blue, n); !slices.Equal(got, blue) {
					t.Fatalf("blue is %v, but BGP has %v", g.ASNs(got), g.ASNs(blue))
				}
				if !slices.ContainsFunc(blue, g.IsTier1) && r.Path(stamp.Red, n) != nil {
					t.Fatalf("%v passes no tier-1 AS, yet has a red path", g.ASNs(blue))
				}
				if !g.IsTier1(n) || n == dest {
					continue
				}
				possible := slices.ContainsFunc(g.Neighbors(n), func(next topology.Node) bool {
					role, _ := g.Role(next, n)
					return next != plain.NextHop(n) && plain.Class(next).Export(role) != bgp.NoRoute &&
						!slices.Contains(plain.Path(next), n) && slowDisjoint(g, blue, append([]topology.Node{n}, plain.Path(next)...))
				})
				if possible && !r.Disjoint(n) {
					t.Fatalf("%v has a disjoint partner, but red is %v", g.ASNs(blue), g.ASNs(r.Path(stamp.Red, n)))
				}
			}
			checkCoverage(t, g, dest, r)
		}
	})
}

func BenchmarkRoutes(b *testing.B) {
	g := graphtest.Real(b, "20250901")
	const destinations = 50
	graphtest.Cost(b, g, destinations, func() {
		a := stamp.New(g, stamp.Options{})
		for i := range destinations {
			a.Routes(g.Nodes()[i*g.Len()/destinations], stamp.Random).Coverage()
		}
	})
}
