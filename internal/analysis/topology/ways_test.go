package topology

import (
	"math/bits"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

func climbs(g *topology.Graph, from, to topology.Node) bool {
	role, linked := g.Role(from, to)
	return linked && !g.IsTier1(from) && (role == topology.Provider || role == topology.Sibling)
}

// fewestToCut tries every set of ASes. By Menger's theorem, the smallest set that cuts n off
// from its goal has as many members as there are independent ways. A direct link to meet is
// a way that no set cuts.
func fewestToCut(g *topology.Graph, n, meet topology.Node) int {
	var reaches func(at topology.Node, barred *uint) bool
	reaches = func(at topology.Node, barred *uint) bool {
		*barred |= 1 << at
		return g.IsTier1(at) || slices.ContainsFunc(g.Nodes(), func(next topology.Node) bool {
			return climbs(g, at, next) && (next == meet && at != n || next != meet && *barred>>next&1 == 0 && reaches(next, barred))
		})
	}
	fewest := g.Len()
	for failed := range uint(1) << g.Len() {
		if size := bits.OnesCount(failed); size < fewest && !reaches(n, &failed) {
			fewest = size
		}
	}
	if meet != topology.None && climbs(g, n, meet) {
		fewest++
	}
	return fewest
}

func checkWays(t interface{ Fatalf(string, ...any) }, g *topology.Graph) {
	up, uplinks := newUpstreams(g, nil), exposure.NewUplinks(g)
	for _, n := range g.Nodes() {
		meet, ways := append(uplinks.ASes(n), topology.None)[0], up.allWays(n)
		if g.IsTier1(n) && len(ways) > 0 || !g.IsTier1(n) && len(ways) != fewestToCut(g, n, meet) {
			t.Fatalf("AS %d has the ways %v, want %d", g.ASN(n), ways, fewestToCut(g, n, meet))
		}
		used := make(map[topology.Node]bool)
		for _, way := range ways {
			at := n
			for _, next := range way {
				if !climbs(g, at, next) || used[next] && next != meet {
					t.Fatalf("the ways %v of AS %d do not climb, or share an AS", ways, g.ASN(n))
				}
				at, used[next] = next, true
			}
			if meet != topology.None && at != meet || meet == topology.None && !g.IsTier1(at) {
				t.Fatalf("the way %v of AS %d ends too soon", way, g.ASN(n))
			}
		}
	}
}

func TestWaysEqualTheSmallestCut(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		checkWays(t, graphtest.Random(t, graphtest.Shape{MaxASes: 10, Siblings: true, Backups: true}))
	})
	// The shortest way, 9 3 4 1, blocks both others. The second search must take AS 4 out of it,
	// and in the second graph also the AS 10 before that.
	checkWays(t, graphtest.Parse(t, "3>9 4>3 1>4 5>9 6>5 4>6 7>3 8>7 2>8", 1, 2))
	checkWays(t, graphtest.Parse(t, "3>9 10>3 4>10 1>4 5>9 6>5 11>6 4>11 7>3 8>7 12>8 2>12", 1, 2))
}
