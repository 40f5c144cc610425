package converge

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/testkit/bgptest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

func sample(t fataler, g *topology.Graph, kind Kind, runs int) []Sampled {
	t.Helper()
	all, err := Sample(t.Context(), g, kind, 1, runs)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return all
}

func TestSampleHasTheRunsAndWeightsAskedFor(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 12, Siblings: true})
		kind, runs := Kind(rapid.IntRange(0, int(CoreLink)).Draw(t, "kind")), rapid.IntRange(0, 25).Draw(t, "runs")
		all := sample(t, g, kind, runs)
		if _, ok := Draw(g, kind, 1, 0); !ok {
			runs = 0
		}
		weight, sizes := 0.0, make(map[int]int)
		for _, s := range all {
			weight += s.Weight
			sizes[s.Stratum]++
		}
		if len(all) != runs || runs > 0 && math.Abs(weight-1) > 1e-9 {
			t.Fatalf("%d scenarios of %d weigh %g", len(all), runs, weight)
		}
		for stratum := range len(sizes) {
			if sizes[stratum] < min(runs, fewestRuns) {
				t.Fatalf("the strata have %v runs", sizes)
			}
		}
	})
}

func TestSampleOutlastsSmallChanges(t *testing.T) {
	today := graphtest.Real(t, "20000101")
	var links []topology.Link
	for i, link := range today.Links() {
		if i%200 != 0 {
			links = append(links, link)
		}
	}
	tomorrow, err := topology.New(links, today.ASNs(today.Tier1()))
	if err != nil {
		t.Fatal(err)
	}
	names := func(g *topology.Graph, kind Kind) (names []string) {
		for _, s := range sample(t, g, kind, 50) {
			names = append(names, fmt.Sprint(g.ASN(s.Destination), g.ASNs(s.sites()), s.Seed))
		}
		return names
	}
	for _, kind := range []Kind{Link, TwoLinksApart, CoreLink} {
		later := names(tomorrow, kind)
		if gone := slices.DeleteFunc(names(today, kind), func(name string) bool { return slices.Contains(later, name) }); len(gone) > 6 {
			t.Errorf("%v: %d of 50 scenarios are gone", kind, len(gone))
		}
	}
}

func TestSampleSTAMPDoesNotDependOnTheWorkers(t *testing.T) {
	s := newSimulator(t, graphtest.Real(t, "20000101"), DefaultOptions())
	one, errOne := s.SampleSTAMP(t.Context(), Link, 1, 20, 1)
	three, errThree := s.SampleSTAMP(t.Context(), Link, 1, 20, 3)
	if errOne != nil || errThree != nil || len(one) != 20 || !reflect.DeepEqual(one, three) {
		t.Errorf("one worker gives %v and %v, but three give %v and %v", one, errOne, three, errThree)
	}
}

func TestForecastOfWorkedNetworks(t *testing.T) {
	for links, want := range map[string]int{
		"1-2 1>3 2>4 3>9 4>9 3>5":     3, // AS 3 has no alternative route, and ASes 1 and 5 route through it
		"1-2 1>3 2>4 3>9 4>9 3>5 3-4": 0, // ASes 3 and 1 each have an alternative route from a peer
		"1>3 2>4 3>9 4>9 3>5 3-4 1>6": 2, // AS 1 has no route once AS 3 withdraws, and AS 6 routes through AS 1
		// AS 3 has a peer route, but prefers its sibling's customer route, which it still exports to AS 1.
		"1>3 3>9 4>9 3=4 3-5 5>9 1>6 2>4": 0,
	} {
		g := graphtest.Parse(t, links, 1, 2)
		if got := newPopulation(g).forecast(linkFailure(t, g, 9, 3, 1)); got != want {
			t.Errorf("%s: got %d, want %d", links, got, want)
		}
	}
}

// The slow version lists the whole path that each neighbour advertises.
func TestBestLeftEqualsComparingEveryPath(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 14, Siblings: true, Backups: true})
		scenario := randomScenario(t, g)
		remaining, oracle := without(g, scenario), bgptest.Run(g, scenario.Destination).Best
		isIntact := func(path []topology.Node) bool {
			for i := 1; i < len(path); i++ {
				if _, ok := remaining.Role(path[i-1], path[i]); !ok {
					return false
				}
			}
			return true
		}
		f := forecaster{graph: g, routes: bgp.Toward(g, scenario.Destination), scenario: scenario}
		for _, n := range g.Nodes() {
			if isIntact(oracle[n].Path) {
				continue
			}
			want := bgp.NoRoute
			for _, neighbor := range g.Neighbors(n) {
				if path := oracle[neighbor].Path; !slices.Contains(path, n) && isIntact(append([]topology.Node{n}, path...)) {
					role, _ := g.Role(neighbor, n)
					want = min(want, f.routes.Class(neighbor).Export(role))
				}
			}
			if got := f.bestLeft(n); got != want {
				t.Fatalf("%+v: AS %d is left with class %v, want %v", scenario, g.ASN(n), got, want)
			}
		}
	})
}
