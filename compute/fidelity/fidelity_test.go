package fidelity

import (
	"context"
	"errors"
	"iter"
	"maps"
	"regexp"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/synth"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

type path struct {
	asns   []topology.ASN
	routes int
}

func sequence(paths []path) iter.Seq2[[]topology.ASN, int] {
	return func(yield func([]topology.ASN, int) bool) {
		for _, p := range paths {
			if !yield(p.asns, p.routes) {
				return
			}
		}
	}
}

var valleyFreeRoles = regexp.MustCompile(`^(provider |sibling )*(peer |backup )?(customer |sibling )*$`)

// measureByDefinition is the slow oracle for Measure. It computes routes on the whole
// graph.
func measureByDefinition(g *topology.Graph, paths []path) (counts []Counts) {
	best := make(map[[2]topology.ASN]path)
	for _, p := range paths {
		ends := [2]topology.ASN{p.asns[0], p.asns[len(p.asns)-1]}
		if held := best[ends]; len(p.asns) > 1 && (p.routes > held.routes || p.routes == held.routes && slices.Compare(p.asns, held.asns) < 0) {
			best[ends] = p
		}
	}
	byVantage := make(map[topology.ASN]Counts)
	for ends, p := range best {
		c := byVantage[ends[0]]
		var route []topology.ASN
		var routes *bgp.Routes
		vantage, hasVantage := g.Node(ends[0])
		if origin, ok := g.Node(ends[1]); ok && hasVantage {
			routes = bgp.Toward(g, origin)
			route = g.ASNs(routes.Path(vantage))
		}
		roles, tied := "", route != nil
		for i, asn := range p.asns[1:] {
			at, hasAt := g.Node(p.asns[i])
			next, hasNext := g.Node(asn)
			if !hasAt || !hasNext || !slices.Contains(g.Neighbors(at), next) {
				roles, tied = "none", false
				break
			}
			role, _ := g.Role(at, next)
			roles += role.String() + " "
			tied = tied && routes.Class(next).Export(role.Reverse()) == routes.Class(at) && routes.Hops(next)+1 == routes.Hops(at)
		}
		for count, holds := range map[*int]bool{
			&c.Pairs: true, &c.Routed: route != nil, &c.ValleyFree: valleyFreeRoles.MatchString(roles),
			&c.SameLength: len(route) == len(p.asns), &c.Tied: tied, &c.Exact: slices.Equal(route, p.asns),
		} {
			if holds {
				*count++
			}
		}
		c.Vantage = ends[0]
		byVantage[ends[0]] = c
	}
	for _, asn := range slices.Sorted(maps.Keys(byVantage)) {
		counts = append(counts, byVantage[asn])
	}
	return counts
}

// randomWalk returns a path that follows links of any kind. Occasionally the path jumps
// to an AS that is not a neighbour, or includes an AS that is not in the graph.
func randomWalk(t *rapid.T, g *topology.Graph) path {
	at := rapid.SampledFrom(g.Nodes()).Draw(t, "start")
	asns := []topology.ASN{g.ASN(at)}
	for range rapid.IntRange(0, 5).Draw(t, "hops") {
		choices := g.Neighbors(at)
		if rapid.IntRange(0, 19).Draw(t, "jump") == 19 {
			choices = g.Nodes()
		}
		at = rapid.SampledFrom(choices).Draw(t, "next")
		if slices.Contains(asns, g.ASN(at)) {
			break
		}
		asns = append(asns, g.ASN(at))
	}
	if i := rapid.IntRange(-30, len(asns)-1).Draw(t, "stranger"); i > 0 && i%2 == 0 {
		asns[i-2] = 4_000_000_000
	} else if i == len(asns)-1 && i > 2 {
		asns[i] = 4_000_000_000
	}
	return path{asns, rapid.IntRange(1, 2).Draw(t, "routes")}
}

func TestMeasureEqualsTheDefinitions(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 12, Siblings: true, Backups: true})
		var paths []path
		for range rapid.IntRange(0, 30).Draw(t, "paths") {
			p := randomWalk(t, g)
			if !slices.ContainsFunc(paths, func(q path) bool { return slices.Equal(p.asns, q.asns) }) {
				paths = append(paths, p)
			}
		}
		got, err := Measure(context.Background(), g, sequence(paths))
		if want := measureByDefinition(g, paths); err != nil || !slices.Equal(got, want) {
			t.Fatalf("paths %v:\n got %+v, %v\nwant %+v", paths, got, err, want)
		}
	})
}

func TestMeasureStopsWithItsContext(t *testing.T) {
	const paths = 10
	for _, cancelAfter := range []int{3, paths} { // while the paths are read, and afterwards
		ctx, cancel := context.WithCancel(t.Context())
		read := 0
		_, err := Measure(ctx, graphtest.Parse(t, "1>2"), func(yield func([]topology.ASN, int) bool) {
			for read < paths && yield([]topology.ASN{1, topology.ASN(2 + read)}, 1) {
				read++
				if read == cancelAfter {
					cancel()
				}
			}
		})
		cancel()
		if !errors.Is(err, context.Canceled) || read != cancelAfter {
			t.Errorf("cancelled after %d paths: read %d, and got the error %v", cancelAfter, read, err)
		}
	}
}

// The expected sums come from a separate, slow implementation.
func TestRealDumps(t *testing.T) {
	for date, c := range map[string]struct {
		dumps []string
		want  [4]int
	}{
		"20080701": {[]string{"rib.20080501.0644_firstMB.bz2"}, [4]int{37_970, 16_093, 27_198, 30_223}},
		"20140701": {[]string{"rib.20140523.0600_firstMB.bz2", "route-views.jinx.rib.20140530.2200.bz2"}, [4]int{109_589, 41_814, 60_871, 76_215}},
	} {
		var files []string
		for _, name := range c.dumps {
			files = append(files, graphtest.Data(t, "data/mrt/"+name))
		}
		paths, _, err := ingest.ReadPaths(t.Context(), files, ingest.Options{AllowTruncated: true, Family: ingest.IPv4})
		if err != nil {
			t.Fatal(err)
		}
		counts, err := Measure(t.Context(), graphtest.Real(t, date), paths.All())
		var got [4]int
		for _, c := range counts {
			got = [4]int{got[0] + c.Pairs, got[1] + c.Exact, got[2] + c.Tied, got[3] + c.SameLength}
		}
		if err != nil || got != c.want {
			t.Errorf("%s: pairs, exact, tied and same length are %v, %v; want %v", date, got, err, c.want)
		}
	}
}

// BenchmarkMeasure evaluates synthetic paths from 40 vantage points.
func BenchmarkMeasure(b *testing.B) {
	g := graphtest.Real(b, "20250901")
	var paths []path
	for _, feeds := range synth.Feeds(g, synth.VantagePoints(g, 1, 40)) {
		for _, asns := range feeds {
			paths = append(paths, path{slices.Clone(asns), 1})
		}
	}
	graphtest.Cost(b, g, g.Len(), func() {
		if _, err := Measure(b.Context(), g, sequence(paths)); err != nil {
			b.Fatal(err)
		}
	})
}
