// Package graphtest gives tests and benchmarks their graphs, their real data, and
// helpers for measuring cost and checking cancellation.
package graphtest

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Parse builds a graph from links separated by blanks: 1>2 (1 is the provider
// of 2), 1-2 (peers), 1=2 (siblings) and 1~2 (backup).
func Parse(tb testing.TB, text string, tier1 ...topology.ASN) *topology.Graph {
	tb.Helper()
	const marks = ">-=~" // in the order of topology.Relationship
	var links []topology.Link
	for field := range strings.FieldsSeq(text) {
		i := strings.IndexAny(field, marks)
		if i < 0 {
			tb.Fatalf("link %q has none of %s", field, marks)
		}
		links = append(links, topology.Link{
			A:   must(topology.ParseASN(field[:i])),
			B:   must(topology.ParseASN(field[i+1:])),
			Rel: topology.Relationship(strings.IndexByte(marks, field[i])),
		})
	}
	return must(topology.New(links, tier1))
}

// Node returns the node of an AS that g must have.
func Node(tb testing.TB, g *topology.Graph, asn topology.ASN) topology.Node {
	tb.Helper()
	n, ok := g.Node(asn)
	if !ok {
		tb.Fatalf("AS %d is not in the graph", asn)
	}
	return n
}

// Shape describes a family of random graphs.
type Shape struct {
	MaxASes  int  // at least 2
	Siblings bool // S2S links occur
	Backups  bool // Backup links occur
	Mesh     bool // all tier-1 ASes peer; otherwise only some may
}

// Random draws a graph with one to four tier-1 ASes, which have no providers.
// It may be disconnected, and may hold ASes that reach no tier-1 AS. ASNs bear
// no relation to the hierarchy.
func Random(t *rapid.T, shape Shape) *topology.Graph {
	n := rapid.IntRange(2, shape.MaxASes).Draw(t, "ases")
	asns := make([]topology.ASN, n)
	for i := range asns {
		asns[i] = topology.ASN(i + 1)
	}
	asns = rapid.Permutation(asns).Draw(t, "order")
	top := rapid.IntRange(1, min(4, n)).Draw(t, "tier1")

	rels := []topology.Relationship{topology.P2C, topology.P2C, topology.P2P, topology.P2C}
	if shape.Siblings {
		rels = append(rels, topology.S2S)
	}
	if shape.Backups {
		rels = append(rels, topology.Backup)
	}
	var links []topology.Link
	for i := 1; i < n; i++ {
		if i < top {
			for j := range i {
				if shape.Mesh || j == 0 || rapid.Bool().Draw(t, "meshed") {
					links = append(links, topology.Link{A: asns[j], B: asns[i], Rel: topology.P2P})
				}
			}
			continue
		}
		fewest := min(1, rapid.IntRange(0, 7).Draw(t, "attached")^7) // mostly 1
		if i == 1 {
			fewest = 1
		}
		for _, j := range rapid.SliceOfNDistinct(rapid.IntRange(0, i-1), fewest, min(4, i), rapid.ID).Draw(t, "above") {
			if rapid.Bool().Draw(t, "near") { // rapid favours small numbers, which would keep hierarchies flat
				j = i - 1 - j
			}
			if !linked(links, asns[j], asns[i]) {
				links = append(links, topology.Link{A: asns[j], B: asns[i], Rel: rapid.SampledFrom(rels).Draw(t, "rel")})
			}
		}
	}
	t.Logf("links %v, tier-1 %v", links, asns[:top])
	return must(topology.New(links, asns[:top]))
}

func linked(links []topology.Link, a, b topology.ASN) bool {
	for _, l := range links {
		if l.A == a && l.B == b {
			return true
		}
	}
	return false
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
