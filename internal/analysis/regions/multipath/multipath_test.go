package multipath

import (
	"cmp"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/internal/testkit/bgptest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

type route struct {
	class bgp.Class
	ases  []topology.Node
}

// exchange lets each AS choose from its neighbours' tables until none changes.
func exchange(g *topology.Graph, dst topology.Node, limit int) [][]route {
	tables := make([][]route, g.Len())
	tables[dst] = []route{{bgp.Origin, []topology.Node{dst}}}
	for changed := true; changed; {
		changed = false
		for _, n := range g.Nodes() {
			if n == dst {
				continue
			}
			var heard []route
			for _, from := range g.Neighbors(n) {
				role, _ := g.Role(from, n)
				for _, r := range tables[from] {
					if class := r.class.Export(role); class != bgp.NoRoute && !slices.Contains(r.ases, n) {
						heard = append(heard, route{class, append([]topology.Node{n}, r.ases...)})
					}
				}
			}
			slices.SortStableFunc(heard, func(a, b route) int {
				return cmp.Or(cmp.Compare(a.class, b.class), len(a.ases)-len(b.ases), cmp.Compare(g.ASN(a.ases[1]), g.ASN(b.ases[1])))
			})
			heard = heard[:min(limit, len(heard))]
			changed = changed || !slices.EqualFunc(heard, tables[n], func(a, b route) bool { return slices.Equal(a.ases, b.ases) })
			tables[n] = heard
		}
	}
	tables[dst] = nil
	return tables
}

func TestCountEqualsMessagePassing(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 14, Siblings: true, Backups: true})
		limit := rapid.IntRange(1, 6).Draw(t, "limit")
		s := NewSolver(g, limit)
		for _, dst := range g.Nodes() {
			got := s.Count(dst)
			for n, want := range exchange(g, dst, limit) {
				if int(got[n]) != len(want) {
					t.Fatalf("AS %d keeps %d paths to AS %d, want %v", g.ASN(topology.Node(n)), got[n], g.ASN(dst), want)
				}
			}
		}
	})
}

// With a limit of one path, the solver is plain BGP.
func TestOnePathIsBGP(t *testing.T) {
	bgptest.CheckKernel(t, func(g *topology.Graph, dst topology.Node) []bgptest.Choice {
		s := NewSolver(g, 1)
		kept := s.Count(dst)
		stored := func(n topology.Node) (p path, ok bool) {
			if n == dst {
				return s.paths[len(s.paths)-1], true
			}
			if int(n) < g.Core() && kept[n] > 0 {
				return s.paths[n], true
			}
			return p, false
		}
		choices := make([]bgptest.Choice, g.Len())
		for _, n := range g.Nodes() {
			choices[n] = bgptest.Choice{Class: uint8(bgp.NoRoute)}
			if p, ok := stored(n); ok {
				choices[n] = bgptest.Choice{Class: uint8(p.class), Hops: int(p.hops), Next: s.paths[max(0, p.rest)].at}
			} else if kept[n] > 0 { // a stub's paths are only counted, so take its neighbours' best offer
				best := rank.None
				for _, from := range g.Neighbors(n) {
					role, _ := g.Role(from, n)
					if p, ok := stored(from); ok {
						best = min(best, rank.New(p.class.Export(role), int(p.hops)+1, g.ASN(from)))
					}
				}
				choices[n] = bgptest.Choice{Class: best.Class(), Hops: best.Hops(), Next: bgptest.Unknown}
			}
		}
		return choices
	})
}

func BenchmarkCount(b *testing.B) {
	const destinations = 20
	g := graphtest.Real(b, "20250901")
	graphtest.Cost(b, g, destinations, func() {
		s := NewSolver(g, 14)
		for i := range destinations {
			s.Count(g.Nodes()[i*g.Len()/destinations])
		}
	})
}
