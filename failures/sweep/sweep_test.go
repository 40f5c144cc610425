package sweep

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// randomGraph draws a random graph, with or without sibling and backup links.
func randomGraph(t *rapid.T, maxASes int) *topology.Graph {
	return graphtest.Random(t, graphtest.Shape{
		MaxASes:  maxASes,
		Siblings: rapid.Bool().Draw(t, "siblings"),
		Backups:  rapid.Bool().Draw(t, "backups"),
		Mesh:     rapid.Bool().Draw(t, "full mesh"),
	})
}

// chain returns a graph in which the ASes 3 to last form a chain of links of one kind,
// such as "=". Its two ends are customers of the tier-1 ASes 1 and 2.
func chain(t *testing.T, kind string, last int, more ...string) *topology.Graph {
	links := append(more, fmt.Sprintf("1-2 1>3 2>%d", last))
	for asn := 3; asn < last; asn++ {
		links = append(links, fmt.Sprint(asn, kind, asn+1))
	}
	return graphtest.Parse(t, strings.Join(links, " "), 1, 2)
}

var (
	withMesh     = dtia.Options{Tier1Mesh: true}
	meshForPeers = dtia.Options{Tier1Mesh: true, MeshForPeers: true}
)

func randomOptions(t *rapid.T) Options {
	return Options{
		DTIA:   dtia.Options{Tier1Mesh: rapid.Bool().Draw(t, "tier1_mesh")},
		Notify: rapid.SampledFrom([]Notify{NotifyThesis, NotifyThesis, NotifyThesis, NotifyComplete}).Draw(t, "notify"),
	}
}

func linkFailures(g *topology.Graph) []Failure {
	var failures []Failure
	for _, l := range g.Links() {
		a, _ := g.Node(l.A)
		b, _ := g.Node(l.B)
		failures = append(failures, Link(a, b))
	}
	return failures
}

func asFailures(g *topology.Graph) []Failure {
	var failures []Failure
	for _, n := range g.Nodes() {
		failures = append(failures, AS(n))
	}
	return failures
}

// everyFailure returns the failure of each link and of each AS, and a few random
// combinations of those.
func everyFailure(t *rapid.T, g *topology.Graph) []Failure {
	single := slices.Concat(linkFailures(g), asFailures(g))
	failures := single
	for range 3 {
		var set Failure
		for _, f := range rapid.SliceOfN(rapid.SampledFrom(single), 2, 4).Draw(t, "set") {
			set.Links, set.ASes = append(set.Links, f.Links...), append(set.ASes, f.ASes...)
		}
		failures = append(failures, set)
	}
	return failures
}

// failedLinks lists the links of a failure without using the code under test.
func failedLinks(g *topology.Graph, f Failure) [][2]topology.Node {
	links := slices.Clone(f.Links)
	for _, n := range f.ASes {
		for _, neighbor := range g.Neighbors(n) {
			links = append(links, [2]topology.Node{n, neighbor})
		}
	}
	return links
}

// countIndirect counts the ASes that have learned of a failure and are not at the end of a
// failed link.
func countIndirect(knows map[topology.Node]bool, links [][2]topology.Node) int {
	count := 0
	for n := range knows {
		if !slices.ContainsFunc(links, func(l [2]topology.Node) bool { return l[0] == n || l[1] == n }) {
			count++
		}
	}
	return count
}

func describe(g *topology.Graph, f Failure) [][]topology.ASN {
	var links [][]topology.ASN
	for _, l := range failedLinks(g, f) {
		links = append(links, g.ASNs(l[:]))
	}
	return links
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
