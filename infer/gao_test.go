package infer

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

func TestGao(t *testing.T) {
	for name, c := range map[string]struct{ paths, want string }{
		"the larger side of the top may peer": {"10 1 2 20, 11 1 2 20, 10 1 11, 12 1 2 21", "1-2 1>10 1>11 1>12 2>20 2>21"},
		"one route each way makes siblings":   {"5 6 1 2 7, 6 5 1 2 8, 9 1 2", "1-2 1>5 1>6 1>9 2>7 2>8 5=6"},
		"one route against many is noise":     {"5 6 1 2 7 x2, 6 5 1 2 8, 9 1 2", "1-2 1>5 1>6 1>9 2>7 2>8 6>5"},
	} {
		t.Run(name, func(t *testing.T) { checkLabels(t, viewOf(parsePaths(c.paths)).Gao(), c.want) })
	}
}

func TestGaoPeersAreWithinTheRatio(t *testing.T) {
	for degree, want := range map[int]topology.Relationship{gaoPeerRatio - 1: topology.P2P, gaoPeerRatio: topology.P2C} {
		var star []path
		for leaf := range topology.ASN(degree) {
			star = append(star, path{[]topology.ASN{1, 100 + leaf}, 1})
		}
		if got := viewOf(star).Gao()[0]; got.Rel != want {
			t.Errorf("at a ratio of %d got %v, want %v", degree, got, want)
		}
	}
}

func TestGaoEqualsThePlainVersion(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		paths := randomPaths(t)
		if got, want := viewOf(paths).Gao(), plainGao(paths); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

// plainGao is the slow reference version. It omits the degree ratio test, so it suits only small graphs.
func plainGao(paths []path) []topology.Link {
	support, degree := census(paths)
	top := func(p []topology.ASN) int {
		return slices.Index(p, slices.MaxFunc(p, func(a, b topology.ASN) int { return degree[a] - degree[b] }))
	}
	transit := make(map[pair]int)
	for _, p := range paths {
		for i := range len(p.asns) - 1 {
			if i < top(p.asns) {
				transit[pair{p.asns[i+1], p.asns[i]}] += p.routes
			} else {
				transit[pair{p.asns[i], p.asns[i+1]}] += p.routes
			}
		}
	}
	siblings := func(a, b topology.ASN) bool {
		ab, ba := transit[pair{a, b}], transit[pair{b, a}]
		return ab > 1 && ba > 1 || ab == 1 && ba == 1
	}
	notPeers := make(map[pair]bool)
	for _, p := range paths {
		as, j := p.asns, top(p.asns)
		for i := range len(as) - 1 {
			if i != j && i+1 != j {
				notPeers[unordered(as[i], as[i+1])] = true
			}
		}
		if j > 0 && j < len(as)-1 && !siblings(as[j-1], as[j]) && !siblings(as[j], as[j+1]) {
			lower := as[j-1]
			if degree[as[j+1]] < degree[lower] {
				lower = as[j+1]
			}
			notPeers[unordered(as[j], lower)] = true
		}
	}
	var links []topology.Link
	for p, n := range support {
		l := topology.Link{A: p[0], B: p[1], Inferred: true, Support: n}
		switch {
		case !notPeers[p]:
			l.Rel = topology.P2P
		case siblings(l.A, l.B):
			l.Rel = topology.S2S
		case transit[pair{l.B, l.A}] > transit[p]:
			l.A, l.B = l.B, l.A
		}
		links = append(links, l)
	}
	return sortLinks(links)
}
