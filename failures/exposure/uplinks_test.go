package exposure_test

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// smallestCutExcept tries every set of ASes that contains n and no tier-1 AS, and that no
// safe link leaves. It returns the fewest provider and sibling links that leave such a set.
func smallestCutExcept(g *topology.Graph, n node, safe func(a, b node) bool) (fewest int, found bool) {
	for set := range 1 << g.Len() {
		inside := func(n node) bool { return set>>n&1 == 1 }
		leaving, valid := 0, inside(n)
		for at := range node(g.Len()) {
			valid = valid && (!inside(at) || !g.IsTier1(at))
			for _, role := range []topology.Role{topology.Provider, topology.Sibling} {
				for _, next := range g.ByRole(at, role) {
					if inside(at) && !inside(next) {
						leaving, valid = leaving+1, valid && !safe(at, next)
					}
				}
			}
		}
		if valid && (!found || leaving < fewest) {
			fewest, found = leaving, true
		}
	}
	return fewest, found
}

func TestCutExceptAgainstEverySet(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 10, Siblings: true, Backups: true})
		orgs := rapid.SliceOfN(rapid.IntRange(0, 3), g.Len(), g.Len()).Draw(t, "organisations")
		safe := func(a, b node) bool { return orgs[a] == orgs[b] }
		u := exposure.NewUplinks(g)
		for _, n := range g.Nodes() {
			want, wantPossible := smallestCutExcept(g, n, safe)
			if got, possible := u.CutExcept(n, safe); got != want || possible != wantPossible {
				t.Fatalf("AS %d: got %d, %t; want %d, %t", g.ASN(n), got, possible, want, wantPossible)
			}
		}
	})
}
