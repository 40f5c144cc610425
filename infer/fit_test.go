package infer

import (
	"flag"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/infer/internal/neural"
	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/synth"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

var refit = flag.Bool("fit", false, "fit the networks to the real data, and write weights.txt")

// A dataSet is paths and CAIDA's labels for their links.
type dataSet struct {
	name string
	// Sets with the same era are so alike that none may be scored with networks fitted to another.
	era int
	// labels names relationship files. A link is used only if all the files give it the same label.
	labels []string
	// The paths are the routes of one address family in the dumps. If feeds is positive, they
	// are instead the synthetic feeds of that many vantage points, on the graph of the labels.
	dumps  []string
	family ingest.Family
	feeds  int
	// examples is the number of training examples to draw from the set, in thousands.
	examples int
	// parts lists extra views of the set, each by the number of feeds drawn for it.
	// Each extra view supplies a third as many examples as the whole set.
	parts []int
}

const (
	labels2000 = "20000101.as-rel.txt.bz2"
	labels2008 = "20080701.as-rel.txt.bz2"
	labels2014 = "20140701.as-rel.txt.bz2"
	labels2018 = "20180301.as-rel2.txt.bz2"
	labels2024 = "20240101.as-rel.txt.bz2"
	jinx2014   = "mrt/route-views.jinx.rib.20140530.2200.bz2"
	oregon2014 = "mrt/rib.20140523.0600_firstMB.bz2"
	ris2020    = "mrt/ris-20201010.2005"
)

var dataSets = []dataSet{
	{name: "2000", era: 2000, labels: []string{labels2000}, dumps: []string{"mrt/rrc00.bview.20000111.0032.gz"}, examples: 24, parts: []int{2, 3, 4}},
	{name: "2008", era: 2008, labels: []string{labels2008}, dumps: []string{"mrt/rib.20080501.0644_firstMB.bz2"}, examples: 12, parts: []int{5, 8, 12, 20}},
	{name: "2010 updates", era: 2008, labels: []string{labels2008, labels2014}, examples: 4,
		dumps: []string{"mrt/rrc15.updates.20100227.1600.gz", "mrt-tests/bgpdump/updates.20100722.2015.gz"}},
	{name: "2014", era: 2014, labels: []string{labels2014}, dumps: []string{jinx2014, oregon2014}, examples: 15},
	{name: "2014 jinx", era: 2014, labels: []string{labels2014}, dumps: []string{jinx2014}, examples: 9, parts: []int{4}},
	{name: "2014 Oregon", era: 2014, labels: []string{labels2014}, dumps: []string{oregon2014}, examples: 9, parts: []int{11}},
	{name: "2020 paths", era: 2020, labels: []string{labels2018, labels2024}, dumps: []string{"paths/ris-20201010.ipv4.txt.xz"}, examples: 15, parts: []int{10, 30, 80}},
	{name: "2020 updates", era: 2020, labels: []string{labels2018, labels2024}, dumps: []string{ris2020}, examples: 6},
	{name: "2020 IPv6", era: 2020, labels: []string{"20220601.as-rel.v6-stable.txt"}, dumps: []string{ris2020}, family: ingest.IPv6, examples: 6, parts: []int{30}},
	{name: "synthetic 2000", era: 2000, labels: []string{labels2000}, feeds: 20, examples: 12, parts: []int{3, 8}},
	{name: "synthetic 2008", era: 2008, labels: []string{labels2008}, feeds: 16, examples: 12, parts: []int{1, 2, 3, 5}},
	{name: "synthetic 2014", era: 2014, labels: []string{labels2014}, feeds: 6, examples: 9, parts: []int{2, 3}},
	{name: "synthetic 2024", era: 2020, labels: []string{labels2024}, feeds: 12, examples: 15, parts: []int{1, 2, 3, 4, 6}},
}

func (s dataSet) reference(tb testing.TB) []topology.Link {
	links := readRelationships(tb, s.labels[0]).Links
	for _, name := range s.labels[1:] {
		other := byPair(readRelationships(tb, name).Links)
		links = slices.DeleteFunc(links, func(l topology.Link) bool { return other[pairKey(l.A, l.B)].Canonical() != l.Canonical() })
	}
	return links
}

func (s dataSet) paths(tb testing.TB, reference []topology.Link) (paths []path) {
	if s.feeds > 0 {
		return syntheticPaths(must(topology.New(reference, CliqueOf(reference))), s.feeds)
	}
	var files []string
	for _, name := range s.dumps {
		file := graphtest.Data(tb, "data/"+name)
		if inFolder := must(filepath.Glob(filepath.Join(file, "*"))); len(inFolder) > 0 {
			files = append(files, inFolder...)
		} else {
			files = append(files, file)
		}
	}
	if s.family == "" {
		s.family = ingest.IPv4
	}
	read, _, err := ingest.ReadPaths(tb.Context(), files, ingest.Options{AllowTruncated: true, Family: s.family})
	if err != nil {
		tb.Fatal(err)
	}
	for asns, routes := range read.All() {
		paths = append(paths, path{asns, routes})
	}
	return paths
}

// drawVantagePoints draws three kinds of AS in equal numbers: large providers, ASes with many
// peers, and customers of ASes with many peers. CAIDA's graphs mostly contain the peerings of ASes
// at or above real vantage points, so the feeds of other ASes would show too few peerings.
func drawVantagePoints(rng *rand.Rand, g *topology.Graph, count int) []topology.Node {
	vantage := synth.VantagePoints(g, 5, count/3)
	for len(vantage) < count {
		below := len(vantage)%2 == 0
		var chosen topology.Node
		total := 0
		for _, n := range g.Nodes() {
			weight := len(g.Peers(n))
			if below {
				weight *= len(g.Customers(n))
			}
			total += weight
			if weight > 0 && rng.IntN(total) < weight {
				chosen = n
			}
		}
		if below {
			chosen = g.Customers(chosen)[rng.IntN(len(g.Customers(chosen)))]
		}
		if len(g.Providers(chosen)) > 0 && !slices.Contains(vantage, chosen) {
			vantage = append(vantage, chosen)
		}
	}
	return vantage
}

// syntheticPaths returns full feeds.
func syntheticPaths(g *topology.Graph, feeds int) (paths []path) {
	for _, feeds := range synth.Feeds(g, drawVantagePoints(seed.Rand(1, "infer.synthetic"), g, feeds)) {
		for _, asns := range feeds {
			if len(asns) > 1 {
				paths = append(paths, path{slices.Clone(asns), 1})
			}
		}
	}
	return paths
}

// splitFeeds draws count(feeds) vantage points at random, and returns their paths and the remaining paths.
func splitFeeds(rng *rand.Rand, paths []path, count func(feeds int) int) (drawn, rest []path) {
	var vantage []topology.ASN
	for _, p := range paths {
		vantage = append(vantage, p.asns[0])
	}
	slices.Sort(vantage)
	vantage = slices.Compact(vantage)
	isDrawn := make(map[topology.ASN]bool)
	for _, i := range rng.Perm(len(vantage))[:count(len(vantage))] {
		isDrawn[vantage[i]] = true
	}
	for _, p := range paths {
		if isDrawn[p.asns[0]] {
			drawn = append(drawn, p)
		} else {
			rest = append(rest, p)
		}
	}
	return drawn, rest
}

// A sample is one view of a data set, with features computed from its paths alone.
type sample struct {
	*featureTable
	clique        []topology.ASN
	classOf       map[int]int
	era, examples int
}

func newSample(paths []path, reference []topology.Link) sample {
	v := viewOf(paths)
	s := sample{clique: v.Clique()}
	s.featureTable = v.features(s.clique)
	s.classOf = s.classes(reference)
	return s
}

// samples returns the view of the whole set, followed by the views listed in s.parts.
func (s dataSet) samples(paths []path, reference []topology.Link) []sample {
	samples := []sample{newSample(paths, reference)}
	samples[0].era, samples[0].examples = s.era, 1000*s.examples
	for _, feeds := range s.parts {
		drawn, _ := splitFeeds(seed.Rand(1, "infer.part", uint64(feeds)), paths, func(int) int { return feeds })
		part := newSample(drawn, reference)
		part.era, part.examples = s.era, min(1000*s.examples/3, 4*len(part.classOf))
		samples = append(samples, part)
	}
	return samples
}

// fit trains one network per round. Every sample supplies a fixed number of
// examples, so that large views do not outweigh small ones.
func fit(samples []sample) (rounds []*neural.Network) {
	before := make([]beliefs, len(samples))
	for round := range 2 {
		rng := seed.Rand(1, "infer.fit", uint64(round))
		var examples []neural.Example
		for i, s := range samples {
			if round == 0 {
				before[i] = s.beliefs()
			} else {
				before[i] = s.predict(rounds[round-1])
			}
			s.setContext(before[i], before[i])
			all := s.featureTable.examples(rng, before[i], s.classOf)
			for range s.examples {
				examples = append(examples, all[rng.IntN(len(all))])
			}
		}
		n := neural.Random(rng, width).Train(rng, examples, neural.Schedule{Batches: 6000, Rate: 0.01, Decay: 0.05})
		rounds = append(rounds, must(neural.Parse(n.String()))) // rounded as in the file
	}
	return rounds
}

// A corpus holds all data sets with their features. The maps are keyed by the name of the set.
type corpus struct {
	samples    []sample
	whole      map[string]sample
	paths      map[string][]path
	references map[string][]topology.Link
}

var theCorpus *corpus

func readCorpus(t *testing.T) *corpus {
	if theCorpus != nil {
		return theCorpus
	}
	c := &corpus{whole: make(map[string]sample), paths: make(map[string][]path), references: make(map[string][]topology.Link)}
	for _, s := range dataSets {
		reference := s.reference(t)
		paths := s.paths(t, reference)
		samples := s.samples(paths, reference)
		c.samples, c.whole[s.name], c.references[s.name] = append(c.samples, samples...), samples[0], reference
		if s.feeds == 0 {
			c.paths[s.name] = paths
		}
	}
	theCorpus = c
	return c
}

func TestFit(t *testing.T) {
	if !*refit {
		t.Skip("only with -fit")
	}
	var texts []string
	for _, n := range fit(readCorpus(t).samples) {
		texts = append(texts, n.String())
	}
	if err := os.WriteFile("weights.txt", []byte(strings.Join(texts, "\n")), 0o666); err != nil {
		t.Fatal(err)
	}
}
