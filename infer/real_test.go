package infer

import (
	"fmt"
	"slices"
	"testing"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/caida"
	"github.com/valleyfree-project/valleyfree/internal/synth"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

var years = []string{"20000101", "20080701", "20140701", "20250901"}

func readRelationships(tb testing.TB, name string) *caida.File {
	f := must(ingest.Open(graphtest.Data(tb, "data/as-rel/"+name)))
	defer f.Close()
	return must(caida.Read(f, name, ""))
}

func TestCliqueOfEqualsTheHeaders(t *testing.T) {
	for _, date := range years {
		g := graphtest.Real(t, date)
		if got, want := CliqueOf(g.Links()), g.ASNs(g.Tier1()); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", date, got, want)
		}
	}
}

func TestCliqueOfFilesWithoutAHeader(t *testing.T) {
	for name, known := range map[string][]topology.ASN{
		"as-caida20071105.txt.gz":       {701, 1239, 3356, 7018},
		"20220601.as-rel.v6-stable.txt": {1299, 3356, 6453, 6939},
	} {
		got := CliqueOf(readRelationships(t, name).Links)
		if len(got) > 25 || slices.ContainsFunc(known, func(asn topology.ASN) bool { return !slices.Contains(got, asn) }) {
			t.Errorf("%s: got %v, want a small set with %v", name, got, known)
		}
	}
}

func ribsOf2014(tb testing.TB) (*ingest.Paths, *caida.File) {
	file := readRelationships(tb, "20140701.as-rel.txt.bz2")
	paths, _, err := ingest.ReadPaths(tb.Context(), []string{
		graphtest.Data(tb, "data/mrt/route-views.jinx.rib.20140530.2200.bz2"),
		graphtest.Data(tb, "data/mrt/rib.20140523.0600_firstMB.bz2"),
	}, ingest.Options{AllowTruncated: true, RouteServers: file.RouteServers})
	if err != nil {
		tb.Fatal(err)
	}
	return paths, file
}

func recalls(reference, inferred []topology.Link) (p2c, p2p float64) {
	agreement := Compare(reference, inferred)
	p2c, _ = agreement[topology.P2C].Recall()
	p2p, _ = agreement[topology.P2P].Recall()
	return p2c, p2p
}

func TestASRankAgreesWithCAIDAAsWellAsItsScript(t *testing.T) {
	paths, file := ribsOf2014(t)
	v := NewView(paths.All())
	p2c, p2p := recalls(file.Links, v.ASRank(v.Clique()))
	t.Logf("recall: p2c %.4f, p2p %.4f", p2c, p2p)
	if p2c < 0.923 || p2p < 0.950 {
		t.Error("the script has 0.923 and 0.950")
	}
}

func BenchmarkASRank(b *testing.B) {
	paths, _ := ribsOf2014(b)
	for b.Loop() {
		v := NewView(paths.All())
		v.ASRank(v.Clique())
	}
}

// A trial is the mean result of inference from some synthetic feeds of a known graph.
type trial struct {
	p2c, p2p, worstP2C float64 // recall
	members, impostors float64 // the size of the inferred clique, and the number of its members that are not tier-1
	rooted             float64 // the share of ASes with a chain of providers to the clique
}

// feedsOf returns the paths that each of eight vantage points has on g.
func feedsOf(g *topology.Graph) [][]path {
	feeds := make([][]path, 8)
	for _, paths := range synth.Feeds(g, synth.VantagePoints(g, 2, len(feeds))) {
		for i, p := range paths {
			feeds[i] = append(feeds[i], path{slices.Clone(p), 1})
		}
	}
	return feeds
}

// tryFeeds splits the feeds into groups of the given size, and runs inference on each group.
func tryFeeds(g *topology.Graph, feeds [][]path, size int, label func(*View, []topology.ASN) []topology.Link) trial {
	mean := trial{worstP2C: 1}
	weight := float64(size) / float64(len(feeds))
	for group := range slices.Chunk(feeds, size) {
		v := viewOf(slices.Concat(group...))
		clique := v.Clique()
		links := label(v, clique)
		p2c, p2p := recalls(g.Links(), links)
		mean.p2c += weight * p2c
		mean.p2p += weight * p2p
		mean.worstP2C = min(mean.worstP2C, p2c)
		mean.rooted += weight * rootedShare(must(topology.New(links, clique)))
		for _, asn := range clique {
			mean.members += weight
			if n, _ := g.Node(asn); !g.IsTier1(n) {
				mean.impostors += weight
			}
		}
	}
	return mean
}

func rootedShare(g *topology.Graph) float64 {
	rooted, count := make([]bool, g.Len()), 0
	for n := range topology.Node(g.Len()) {
		rooted[n] = g.IsTier1(n) || slices.ContainsFunc(g.Providers(n), func(p topology.Node) bool { return rooted[p] })
		if rooted[n] {
			count++
		}
	}
	return float64(count) / float64(g.Len())
}

func TestFewFeedsKeepTheHierarchy(t *testing.T) {
	for _, date := range years[:2] {
		g := graphtest.Real(t, date)
		feeds := feedsOf(g)
		for _, size := range []int{1, 2} {
			if got := tryFeeds(g, feeds, size, (*View).ASRank); got.worstP2C < 0.85 || got.members < 1 || got.impostors > got.members/4 {
				t.Errorf("%s, %d feeds: %+v", date, size, got)
			}
		}
	}
}

func TestATier1VantagePointIsFound(t *testing.T) {
	g := graphtest.Real(t, "20000101")
	var feed []path
	for _, paths := range synth.Feeds(g, []topology.Node{graphtest.Node(t, g, 701)}) {
		feed = append(feed, path{slices.Clone(paths[0]), 1})
	}
	v := viewOf(feed)
	clique := v.Clique()
	if p2c, _ := recalls(g.Links(), v.ASRank(clique)); !slices.Contains(clique, 701) || p2c < 0.95 {
		t.Errorf("got clique %v and a p2c recall of %.3f", clique, p2c)
	}
}

// BenchmarkFewFeeds reports the table of docs/inference.md.
func BenchmarkFewFeeds(b *testing.B) {
	for _, date := range []string{"20080701", "20250901"} {
		b.Run(date, func(b *testing.B) {
			g := graphtest.Real(b, date)
			feeds := feedsOf(g)
			for _, size := range []int{1, 2, 8} {
				b.Run(fmt.Sprint("feeds=", size), func(b *testing.B) { reportTrials(b, g, feeds, size) })
			}
		})
	}
}

func reportTrials(b *testing.B, g *topology.Graph, feeds [][]path, size int) {
	var asrank, gao trial
	for b.Loop() {
		asrank = tryFeeds(g, feeds, size, (*View).ASRank)
		gao = tryFeeds(g, feeds, size, func(v *View, _ []topology.ASN) []topology.Link { return v.Gao() })
	}
	for unit, value := range map[string]float64{
		"members": asrank.members, "impostors": asrank.impostors, "rooted": asrank.rooted,
		"p2c": asrank.p2c, "p2p": asrank.p2p, "worst-p2c": asrank.worstP2C, "gao-p2c": gao.p2c, "gao-p2p": gao.p2p,
	} {
		b.ReportMetric(value, unit)
	}
}
