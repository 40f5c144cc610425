package suurballe_test

import (
	"fmt"
	"slices"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/suurballe"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A flowNetwork solves minimum-cost flow by the textbook method: Bellman-Ford in the
// residual network. Arc i^1 is the reverse of arc i.
type flowNetwork []flowArc

type flowArc struct {
	from, to, room int
	cost           float64
}

func (f *flowNetwork) add(from, to, room int, cost float64) {
	*f = append(*f, flowArc{from, to, room, cost}, flowArc{to, from, 0, -cost})
}

// costs returns the minimum costs of sending one unit and two units of flow. It omits a
// cost if the network lacks the capacity.
func (f flowNetwork) costs(from, to int) (costs []float64) {
	total := 0.0
	for range 2 {
		cost, via := map[int]float64{from: 0}, map[int]int{}
		for changed := true; changed; {
			changed = false
			for i, a := range f {
				start, reached := cost[a.from]
				if old, ok := cost[a.to]; reached && a.room > 0 && (!ok || start+a.cost < old) {
					cost[a.to], via[a.to], changed = start+a.cost, i, true
				}
			}
		}
		if _, ok := cost[to]; !ok {
			break
		}
		for v := to; v != from; v = f[via[v]].from {
			f[via[v]].room--
			f[via[v]^1].room++
		}
		total += cost[to]
		costs = append(costs, total)
	}
	return costs
}

// lengths holds the length of the shortest path and of the best pair, or 0 where there
// is none.
type lengths struct{ shortest, pair int }

func lengthsOf(p suurballe.Pair) lengths { return lengths{p.Shortest, p.Hops()} }

// byFlow computes the lengths by minimum-cost flow, with at most throughAS paths
// passing through each AS.
func byFlow(g *topology.Graph, src, dst topology.Node, throughAS int) lengths {
	var f flowNetwork
	for n := range g.Len() {
		f.add(2*n, 2*n+1, throughAS, 0)
		for _, m := range g.Neighbors(topology.Node(n)) {
			f.add(2*n+1, 2*int(m), 1, 1)
		}
	}
	costs := append(f.costs(2*int(src)+1, 2*int(dst)), 0, 0)
	return lengths{int(costs[0]), int(costs[1])}
}

// byEnumeration computes the valley-free lengths by trying every combination of two
// valley-free paths.
func byEnumeration(g *topology.Graph, src, dst topology.Node) lengths {
	var paths [][]topology.Node
	var extend func(path []topology.Node)
	extend = func(path []topology.Node) {
		last := path[len(path)-1]
		if last == dst {
			paths = append(paths, path)
			return
		}
		for _, n := range g.Neighbors(last) {
			if longer := append(slices.Clone(path), n); !slices.Contains(path, n) && isValleyFree(g, longer) {
				extend(longer)
			}
		}
	}
	extend([]topology.Node{src})
	var best lengths
	for i, a := range paths {
		if best.shortest == 0 || len(a)-1 < best.shortest {
			best.shortest = len(a) - 1
		}
		for _, b := range paths[:i] {
			if hops := len(a) + len(b) - 2; (best.pair == 0 || hops < best.pair) && !shareLink(a, b) {
				best.pair = hops
			}
		}
	}
	return best
}

func isValleyFree(g *topology.Graph, path []topology.Node) bool {
	descending := false
	for i := 1; i < len(path); i++ {
		role, _ := g.Role(path[i-1], path[i])
		if descending && role != topology.Customer && role != topology.Sibling {
			return false
		}
		descending = descending || role != topology.Provider && role != topology.Sibling
	}
	return true
}

func shareLink(a, b []topology.Node) bool {
	for i := 1; i < len(a); i++ {
		for j := 1; j < len(b); j++ {
			if a[i-1] == b[j-1] && a[i] == b[j] || a[i-1] == b[j] && a[i] == b[j-1] {
				return true
			}
		}
	}
	return false
}

// checkPair returns an error if the paths of p are invalid. It does not check that they
// are optimal.
func checkPair(g *topology.Graph, src, dst topology.Node, kind suurballe.Kind, p suurballe.Pair) error {
	fail := func(why string) error {
		return fmt.Errorf("%v pair from %d to %d, %v, %v and %v: %s",
			kind, g.ASN(src), g.ASN(dst), p.Status, g.ASNs(p.Primary), g.ASNs(p.Backup), why)
	}
	if (p.Primary == nil) != (p.Status == suurballe.Unreachable) || (p.Backup != nil) != (p.Status == suurballe.Protected) {
		return fail("the paths do not fit the status")
	}
	for _, path := range [][]topology.Node{p.Primary, p.Backup} {
		for i, n := range path {
			if i == 0 && n != src || i == len(path)-1 && n != dst || slices.Contains(path[:i], n) {
				return fail("a path has a loop or a wrong end")
			}
			if _, linked := g.Role(path[max(0, i-1)], n); i > 0 && !linked {
				return fail("a link does not exist")
			}
		}
		if kind == suurballe.ValleyFree && !isValleyFree(g, path) {
			return fail("a path has a valley")
		}
	}
	switch {
	case p.Backup == nil:
		if p.Primary != nil && len(p.Primary)-1 != p.Shortest {
			return fail("the only path is not the shortest")
		}
	case len(p.Backup) < len(p.Primary):
		return fail("the backup is shorter")
	case shareLink(p.Primary, p.Backup):
		return fail("they share a link")
	case kind == suurballe.ASDisjoint &&
		slices.ContainsFunc(p.Primary[1:len(p.Primary)-1], func(n topology.Node) bool { return slices.Contains(p.Backup, n) }):
		return fail("they share an AS")
	}
	return nil
}

// anyGraph draws either a provider hierarchy, or a graph built by adding long paths
// between existing nodes (ears) and copies of existing nodes (twins). Hierarchies
// rarely have those shapes.
func anyGraph(t *rapid.T, maxASes int) *topology.Graph {
	if rapid.Bool().Draw(t, "hierarchy") {
		return graphtest.Random(t, graphtest.Shape{MaxASes: maxASes, Siblings: true, Backups: true})
	}
	links := []topology.Link{{A: 0, B: 1, Rel: topology.P2P}}
	join := func(a, b int) {
		if a != b {
			links = append(links, topology.Link{A: topology.ASN(a), B: topology.ASN(b), Rel: topology.P2P})
		}
	}
	size := maxASes - rapid.IntRange(0, maxASes-2).Draw(t, "fewer")
	for n := 2; n < size; {
		from, to := rapid.IntRange(0, n-1).Draw(t, "from"), n-1-rapid.IntRange(0, n-1).Draw(t, "to")
		if rapid.Bool().Draw(t, "twin") {
			for _, l := range links {
				if int(l.A) == to || int(l.B) == to {
					join(n, int(l.A+l.B)-to)
				}
			}
			n++
			continue
		}
		for range rapid.IntRange(0, 6).Draw(t, "ear") {
			join(from, n)
			from, n = n, n+1
		}
		join(from, to)
	}
	g, err := topology.New(links, nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("links %v", g.Links())
	return g
}

func anyNode(t *rapid.T, g *topology.Graph) topology.Node {
	return rapid.SampledFrom(g.Nodes()).Draw(t, "node")
}
