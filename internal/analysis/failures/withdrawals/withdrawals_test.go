package withdrawals

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/testkit/bgptest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

func (r *route) path() (path []topology.Node) {
	for ; r != nil; r = r.rest {
		path = append(path, r.at)
	}
	return path
}

func TestRoutesAndLastingWithdrawalsEqualTheOracle(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 12, Siblings: true, Backups: true})
		link := rapid.SampledFrom(g.Links()).Draw(t, "link")
		a, _ := g.Node(link.A)
		b, _ := g.Node(link.B)
		s, rng := New(g), seed.Rand(rapid.Uint64().Draw(t, "seed"), "test")
		for _, dst := range g.Nodes() {
			before, after := bgptest.Run(g, dst), bgptest.Run(g.Without([2]topology.Node{a, b}), dst)
			withdrawn := make(map[topology.Node]bool)
			for i, best := range s.fail(dst, a, b, mostMessages, rng, withdrawn).best {
				n := topology.Node(i)
				if !slices.Equal(best.path(), after.Best[n].Path) {
					t.Fatalf("the route is %v, want %v", best.path(), after.Best[n].Path)
				}
				for from := range before.Heard[n] {
					if after.Heard[n][from].Path == nil && !withdrawn[n] && n != a && n != b {
						t.Fatalf("AS %d loses a route from AS %d without a withdrawal", g.ASN(n), g.ASN(from))
					}
				}
			}
		}
	})
}

func TestCount(t *testing.T) {
	for _, c := range []struct {
		name, links string
		want        int
	}{
		// AS 2 has no other route until AS 1 stops routing through it. It withdraws AS 9 from
		// AS 1, and also from AS 5, which soon gets a new advertisement. AS 1 then withdraws the
		// route from AS 3, which is on its new path.
		{"a transient withdrawal", "1>2 1>3 2>9 3>9 2>5", 3},
		{"a second route at hand", "2>9 2>3 3>9 2>5", 1}, // only AS 3, which is on the new path
	} {
		g := graphtest.Parse(t, c.links)
		if got, _ := New(g).Count(graphtest.Node(t, g, 2), graphtest.Node(t, g, 9), seed.Rand(1, "test")); got != c.want {
			t.Errorf("%s: %d ASes get a withdrawal, want %d", c.name, got, c.want)
		}
	}
}

// When the siblings lose AS 99, they explore the paths through each other.
func TestCountGivesUpOnLongPathExploration(t *testing.T) {
	links := "1>99"
	for a := 1; a <= 30; a++ {
		for b := 1; b < a; b++ {
			links += fmt.Sprintf(" %d=%d", b, a)
		}
	}
	g := graphtest.Parse(t, links)
	if n, ok := New(g).Count(graphtest.Node(t, g, 1), graphtest.Node(t, g, 99), seed.Rand(1, "test")); ok {
		t.Errorf("the simulation ended with %d ASes, want it to give up", n)
	}
}
