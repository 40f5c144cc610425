package infer

import (
	"flag"
	"fmt"
	"slices"
	"testing"

	"github.com/valleyfree-project/valleyfree/compute/fidelity"
	"github.com/valleyfree-project/valleyfree/infer/internal/neural"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/topology"
)

var scoreEras = flag.Bool("score", false, "score each data set with networks fitted to the other eras")

// A score is the agreement of some labels with a reference.
type score struct{ wrong, peerF1, peerRecall float64 }

func scoreOf(reference, inferred []topology.Link) score {
	agreement := Compare(reference, inferred)
	wrong, _ := WrongShare(agreement)
	peers := agreement[topology.P2P]
	recall, _ := peers.Recall()
	return score{wrong, 2 * float64(peers.Agreed) / float64(peers.Reference+peers.Inferred), recall}
}

func (s score) String() string {
	return fmt.Sprintf("wrong %.2f%%, p2p F1 %.1f, p2p recall %.1f", 100*s.wrong, 100*s.peerF1, 100*s.peerRecall)
}

// A bin counts the labels whose confidence lies in one range.
type bin struct {
	links, right int
	confidence   float64 // the sum of the confidences
}

// binEnds holds the exclusive upper limit of each bin.
var binEnds = []float64{0.5, 0.7, 0.85, 0.95, 0.99, 2}

func calibrate(bins []bin, reference, links []topology.Link, estimates []Estimate) {
	want, got := byPair(reference), byPair(links)
	for _, e := range estimates {
		if l, ok := want[pairKey(e.A, e.B)]; ok {
			label := got[pairKey(e.A, e.B)]
			p := e.Probability(label)
			b := &bins[slices.IndexFunc(binEnds, func(end float64) bool { return p < end })]
			b.links, b.confidence = b.links+1, b.confidence+p
			if l.Canonical().String() == label.String() {
				b.right++
			}
		}
	}
}

func (b bin) String() string {
	return fmt.Sprintf("%.3f: %.3f of %d;", b.confidence/float64(b.links), float64(b.right)/float64(b.links), b.links)
}

// TestScore prints the tables of docs/inference.md.
func TestScore(t *testing.T) {
	if !*scoreEras {
		t.Skip("only with -score")
	}
	c := readCorpus(t)
	fits, pooled := make(map[int][]*neural.Network), make([]bin, len(binEnds))
	for _, set := range dataSets {
		if fits[set.era] == nil {
			fits[set.era] = fit(slices.DeleteFunc(slices.Clone(c.samples), func(s sample) bool { return s.era == set.era }))
		}
		rounds, s, reference := fits[set.era], c.whole[set.name], c.references[set.name]
		estimates := s.estimates(s.revise(rounds, nil))
		links, bins := Decide(estimates, nil, s.clique), make([]bin, len(binEnds))
		calibrate(bins, reference, links, estimates)
		asrank, learned := scoreOf(reference, s.links()), scoreOf(reference, links)
		t.Logf("%s, %d links\n  gao: %v\n  asrank: %v\n  learned: %v\n  without ways up: %v\n  confidence: %v",
			set.name, len(s.classOf), scoreOf(reference, s.Gao()), asrank, learned, scoreOf(reference, Decide(estimates, nil, nil)), bins)
		if learned.wrong >= asrank.wrong {
			t.Error("the networks do not beat ASRank")
		}
		if set.feeds > 0 {
			continue
		}
		calibrate(pooled, reference, links, estimates)
		t.Logf("  adapted: %v", scoreOf(reference, Decide(s.estimates(s.revise(rounds, s.classOf)), nil, s.clique)))
		t.Logf("  unseen feeds: %s", predictUnseenFeeds(t, rounds, c.paths[set.name]))
	}
	t.Logf("confidence on all real sets: %v", pooled)
}

// predictUnseenFeeds holds out each third of the vantage points in turn. It infers a graph from
// the other feeds, and compares the BGP routes on that graph with the held-out paths.
func predictUnseenFeeds(t *testing.T, rounds []*neural.Network, paths []path) string {
	rng := seed.Rand(1, "infer.unseen")
	first, rest := splitFeeds(rng, paths, func(feeds int) int { return feeds / 3 })
	second, third := splitFeeds(rng, rest, func(feeds int) int { return feeds / 2 })
	thirds := [][]path{first, second, third}
	var sums [2]fidelity.Counts
	for i, unseen := range thirds {
		s := newSample(slices.Concat(thirds[(i+1)%3], thirds[(i+2)%3]), nil)
		for method, links := range [2][]topology.Link{s.links(), Decide(s.estimates(s.revise(rounds, nil)), nil, s.clique)} {
			for _, c := range must(fidelity.Measure(t.Context(), must(topology.New(links, s.clique)), sequence(unseen))) {
				sum := &sums[method]
				sum.Pairs, sum.SameLength, sum.Tied, sum.Exact = sum.Pairs+c.Pairs, sum.SameLength+c.SameLength, sum.Tied+c.Tied, sum.Exact+c.Exact
			}
		}
	}
	asrank, learned := sums[0], sums[1]
	return fmt.Sprintf("%d pairs; asrank and learned: exact %d, %d; tied %d, %d; same length %d, %d",
		asrank.Pairs, asrank.Exact, learned.Exact, asrank.Tied, learned.Tied, asrank.SameLength, learned.SameLength)
}
