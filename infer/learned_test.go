package infer

import (
	"math"
	"slices"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/topology"
)

func realSet(tb testing.TB, name string) (*View, []topology.Link) {
	set := dataSets[slices.IndexFunc(dataSets, func(s dataSet) bool { return s.name == name })]
	reference := set.reference(tb)
	return viewOf(set.paths(tb, reference)), reference
}

// These sets are part of the training data, so this test only detects features that no
// longer match the weights. TestScore gives the held-out scores.
func TestWeightsFitTheFeatures(t *testing.T) {
	for _, name := range []string{"2000", "2008"} {
		v, reference := realSet(t, name)
		clique := v.Clique()
		estimates := v.Estimate(clique, nil)
		links, bins := Decide(estimates, nil, clique), make([]bin, len(binEnds))
		learned, asrank := scoreOf(reference, links), scoreOf(reference, v.ASRank(clique))
		if learned.wrong > 0.6*asrank.wrong || learned.peerF1 < asrank.peerF1 {
			t.Errorf("%s: got %v, and ASRank has %v", name, learned, asrank)
		}
		calibrate(bins, reference, links, estimates)
		if b := bins[slices.Index(binEnds, 0.95)]; math.Abs(float64(b.right)/float64(b.links)-0.9) > 0.06 {
			t.Errorf("%s: near a confidence of 0.9, %v", name, b)
		}
	}
}

func TestEstimateLearnsFromKnownLinks(t *testing.T) {
	v, reference := realSet(t, "2008")
	clique := v.Clique()
	wrong := func(known []topology.Link) float64 {
		return scoreOf(known, Decide(v.Estimate(clique, known), nil, nil)).wrong
	}
	allPeers, coinFlips, rng := slices.Clone(reference), slices.Clone(reference), seed.Rand(1, "test")
	for i := range reference {
		allPeers[i].Rel = topology.P2P
		if rng.IntN(2) == 0 {
			coinFlips[i].Rel = topology.P2P
		} else {
			coinFlips[i] = topology.Link{A: reference[i].B, B: reference[i].A}
		}
	}
	if got := wrong(allPeers); got > 0.05 {
		t.Errorf("a file of nothing but peerings is not learned: %.3f of its labels differ", got)
	}
	if got := wrong(coinFlips); got < 0.47 {
		t.Errorf("only %.3f of random labels differ, so links have seen their own", got)
	}
	if few := allPeers[:fewestKnown-1]; !slices.Equal(v.Estimate(clique, few), v.Estimate(clique, nil)) {
		t.Error("a few corrections change the network")
	}
}

func TestCliqueOfTheUpdatesOf2020(t *testing.T) {
	set := dataSet{dumps: []string{ris2020}}
	clique, want := viewOf(set.paths(t, nil)).Clique(), readRelationships(t, labels2024).Clique
	if len(clique) < 14 || slices.ContainsFunc(clique, func(asn topology.ASN) bool { return !slices.Contains(want, asn) }) {
		t.Errorf("got %v, want 14 or more of %v", clique, want)
	}
}

func BenchmarkLearned(b *testing.B) {
	paths, _ := ribsOf2014(b)
	for b.Loop() {
		v := NewView(paths.All())
		v.Learned(v.Clique())
	}
}
