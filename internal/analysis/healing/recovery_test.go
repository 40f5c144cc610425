package healing

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/failures/heal"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// In figure 1, a prefix crosses three links to the other side.
func TestRecoveryOfFigure1(t *testing.T) {
	graph, routers := figure1(t)
	shown := studytest.Run(t, catalog, "healing", graph, routers, "healing={ases: [2], recovery: true}", "convergence={min_delay: 1s, max_delay: 1s}")
	for name, want := range map[string]float64{"recovery_tags": 3, "recovery_tunnel": 0, "updates_tunnel": 0, "healable": 1} {
		if got := studytest.Finding(t, shown, "healing", name).Value; got != want {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
	for _, name := range []string{"recovery_tags", "healable_tags", "healable_tunnel"} {
		if f := studytest.Finding(t, shown, "healing", name); f.Verdict != study.Holds {
			t.Errorf("got %+v, want a claim that holds", f)
		}
	}
}

// relays tries every simple path on which the export rules pass a route from the end of
// the given path to one of the neighbours in to, and from there to the split AS.
func relays(g *topology.Graph, s heal.Split, path []topology.Node, class bgp.Class, from, to []topology.Node) bool {
	at, aggregates := path[len(path)-1], func(n topology.Node) bool { return slices.Contains(s.Aggregating, n) }
	return slices.ContainsFunc(g.Neighbors(at), func(n topology.Node) bool {
		role, _ := g.Role(at, n)
		switch next := class.Export(role); {
		case next == bgp.NoRoute || at == s.AS && !slices.Contains(from, n):
			return false
		case n == s.AS:
			return slices.Contains(to, at) && (len(path) == 2 || !slices.ContainsFunc(path, aggregates))
		default:
			return !slices.Contains(path, n) && relays(g, s, append(path, n), next, from, to)
		}
	})
}

func TestPreconditionsEqualASearchOfAllPaths(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 9, Siblings: true, Backups: true})
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		for _, as := range g.Nodes() {
			s, ok := heal.RandomSplitInto(2+rng.IntN(2), g, as, rng)
			if !ok {
				continue
			}
			if n := s.Sides[0][0]; rng.IntN(3) == 0 {
				s.Sides[1] = append(s.Sides[1], n)
			}
			s.Aggregating = slices.DeleteFunc(slices.Clone(g.Neighbors(as)), func(topology.Node) bool { return rng.IntN(5) > 0 })
			want := true
			for i, from := range s.AllSides() {
				for _, to := range s.AllSides()[:i] {
					want = want && relays(g, s, []topology.Node{as}, bgp.Origin, from, to)
				}
			}
			if got := meetsPreconditions(g, s); got != want {
				t.Fatalf("%+v: got %v, want %v", s, got, want)
			}
			if s.LoopChecking = s.Sides[0][:1]; meetsPreconditions(g, s) {
				t.Fatalf("%+v meets the preconditions", s)
			}
		}
	})
}
