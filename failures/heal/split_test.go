package heal

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/routertest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// describe returns the ASNs of each side's neighbours as text, with the sides sorted.
func describe(g *topology.Graph, s Split) string {
	var sides []string
	for _, side := range s.AllSides() {
		sides = append(sides, fmt.Sprint(g.ASNs(side)))
	}
	slices.Sort(sides)
	return strings.Join(sides, "")
}

// countSplits draws 600 splits and counts them by their sides.
func countSplits(t *testing.T, g *topology.Graph, draw func() (Split, bool)) map[string]int {
	counts := make(map[string]int)
	for range 600 {
		s, ok := draw()
		if !ok {
			t.Fatal("got no split")
		}
		counts[describe(g, s)]++
	}
	return counts
}

func TestRandomSplitIsUniform(t *testing.T) {
	g, rng := graphtest.Parse(t, "1>2 1>3 1>4"), seed.Rand(1, "test")
	counts := countSplits(t, g, func() (Split, bool) { return RandomSplit(g, graphtest.Node(t, g, 1), rng) })
	if len(counts) != 3 || slices.Min(slices.Collect(maps.Values(counts))) < 160 {
		t.Errorf("got %v, want three splits about 200 times each", counts)
	}
	if s, ok := RandomSplit(g, graphtest.Node(t, g, 2), rng); ok {
		t.Errorf("got %v for an AS with one link", s)
	}
	g = graphtest.Parse(t, "1>2 1>3 1>4 1>5")
	counts = countSplits(t, g, func() (Split, bool) { return RandomSplitInto(3, g, graphtest.Node(t, g, 1), rng) })
	if len(counts) != 6 || slices.Min(slices.Collect(maps.Values(counts))) < 70 {
		t.Errorf("got %v, want six splits about 100 times each", counts)
	}
}

func TestCutSplitFollowsTheMap(t *testing.T) {
	// AS 1 is a line of three routers. AS 2 meets it at both ends.
	g, rng := graphtest.Parse(t, "1>2 1>3 1>4 1>5"), seed.Rand(1, "test")
	net := routertest.Parse(t, `1:a 1:b 1, 1:b 1:c 2,
		1:a 2:x 1, 1:c 2:x 1, 1:a 3:x 1, 1:b 4:x 1, 1:c 5:x 1`)
	counts := countSplits(t, g, func() (Split, bool) { return CutSplit(g, graphtest.Node(t, g, 1), net, rng) })
	if got, want := slices.Sorted(maps.Keys(counts)), []string{"[2 3 4][2 5]", "[2 3][2 4 5]"}; !slices.Equal(got, want) {
		t.Errorf("got the cuts %v, want %v", got, want)
	}
	if s, _ := CutSplitInto(3, g, graphtest.Node(t, g, 1), net, rng); describe(g, s) != "[2 3][2 5][4]" || s.BorderRouters != 3 {
		t.Errorf("got %s with %d border routers, want a side for each of the three", describe(g, s), s.BorderRouters)
	}
}

func TestCutSplitOfPoorMaps(t *testing.T) {
	g, rng := graphtest.Parse(t, "1>2 1>3"), seed.Rand(1, "test")
	for links, want := range map[string]bool{
		"1:a 2:x 1":                       false, // one router
		"1:a 1:b 1, 1:a 2:x 1, 1:a 3:x 1": false, // all links at one router
		"1:a 2:x 1, 1:b 3:x 1":            true,  // in two pieces already
		"1:a 1:b 1":                       true,  // no neighbour is mapped
	} {
		if _, got := CutSplit(g, graphtest.Node(t, g, 1), routertest.Parse(t, links), rng); got != want {
			t.Errorf("%s: got %v, want %v", links, got, want)
		}
	}
}
