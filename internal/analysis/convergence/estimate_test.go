package convergence

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/valleyfree-project/valleyfree/failures/converge"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// hierarchy returns a synthetic graph in which a few failures cause most of the packet loss.
func hierarchy(t *testing.T) *topology.Graph {
	rng := rand.New(rand.NewPCG(1, 2))
	links := []topology.Link{{A: 1, B: 2, Rel: topology.P2P}, {A: 1, B: 3, Rel: topology.P2P}, {A: 2, B: 3, Rel: topology.P2P}}
	for asn := 4; asn <= 40; asn++ {
		for _, provider := range rng.Perm(min(asn-1, 14))[:1+rng.IntN(3)] {
			links = append(links, topology.Link{A: topology.ASN(provider + 1), B: topology.ASN(asn), Rel: topology.P2C})
		}
	}
	g, err := topology.New(links, []topology.ASN{1, 2, 3})
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// With fixed timers each failure has exactly one result, so simulating all failures gives the true means.
func TestIntervalsCoverTheTruth(t *testing.T) {
	g := hierarchy(t)
	simulator, err := converge.New(g, converge.Options{MinDelay: time.Second, MaxDelay: time.Second, MinMRAI: time.Minute, MaxMRAI: time.Minute})
	if err != nil {
		t.Fatal(err)
	}
	var all []row
	results := make(map[[2]topology.Node]row)
	for _, dest := range g.Nodes() {
		if providers := g.Providers(dest); len(providers) > 1 {
			for _, provider := range providers {
				link := [2]topology.Node{dest, provider}
				r, err := simulator.Run(converge.Scenario{Destination: dest, Links: [][2]topology.Node{link}}, converge.BGP)
				if err != nil {
					t.Fatal(err)
				}
				results[link] = row{Run: int32(len(all)), TransientASes: int32(r.Transient), Updates: int64(r.Updates)}
				all = append(all, withWeight(results[link], converge.Sampled{Weight: 1 / float64(len(providers))}))
			}
		}
	}
	estimates := func(s sample) [3]study.Estimate {
		return [...]study.Estimate{s.mean(transient), s.ratio(transient, s, updates), s.share(transient)}
	}
	truth := estimates(newSample(all))

	const studies, runs = 400, 60
	var covered [3]int
	var width, plainWidth float64
	for seed := range uint64(studies) {
		scenarios, err := converge.Sample(t.Context(), g, converge.Link, seed, runs)
		if err != nil {
			t.Fatal(err)
		}
		var rows, unweighted []row
		for _, s := range scenarios {
			rows, unweighted = append(rows, withWeight(results[s.Links[0]], s)), append(unweighted, results[s.Links[0]])
		}
		got, plain := estimates(newSample(rows)), newSample(unweighted).mean(transient)
		for i, e := range got {
			if e.Low <= truth[i].Value && truth[i].Value <= e.High {
				covered[i]++
			}
		}
		width, plainWidth = width+got[0].High-got[0].Low, plainWidth+plain.High-plain.Low
	}
	t.Logf("of %d intervals, %v cover the mean, a ratio and a share; the mean's are %.2f times as wide as without strata", studies, covered, width/plainWidth)
	const slack = 13 // three standard deviations
	if slices.Min(covered[:]) < 0.95*studies-slack || slices.Max(covered[:]) > 0.95*studies+slack {
		t.Error("the intervals do not cover the true value in about 95% of the studies")
	}
	if width > 0.8*plainWidth {
		t.Error("stratification narrows the intervals by less than 20%")
	}
}

func withWeight(r row, s converge.Sampled) row {
	r.Weight, r.Stratum, r.Candidates = new(s.Weight), new(int32(s.Stratum)), new(int32(s.Candidates))
	return r
}

func TestWeightsCount(t *testing.T) {
	s := newSample([]row{
		withWeight(row{TransientASes: 0}, converge.Sampled{Weight: 0.1, Candidates: 30}),
		withWeight(row{TransientASes: 2}, converge.Sampled{Weight: 0.1, Candidates: 30}),
		withWeight(row{TransientASes: 10}, converge.Sampled{Weight: 0.8, Stratum: 1, Candidates: 30}),
	})
	got := [...]float64{s.mean(transient).Value, s.median(transient).Value, s.share(transient).Value}
	for i, want := range [...]float64{8.2, 10, 0.9} {
		if math.Abs(got[i]-want) > 1e-9 {
			t.Errorf("the mean, median and share are %v", got)
		}
	}
	if e := s.mean(outage); !math.IsNaN(e.Value) {
		t.Errorf("a column of nulls has the mean %v", e)
	}
}

// STAMP's harm depends on the random delays, so the truth is the mean over every failure
// with many seeds. Its error is small beside that of a study.
func TestIntervalsOfSTAMPCoverTheTruth(t *testing.T) {
	g, options := hierarchy(t), converge.DefaultOptions()
	options.Red, options.Fast = converge.RedDeferred, true
	simulator, err := converge.New(g, options)
	if err != nil {
		t.Fatal(err)
	}
	simulate := func(s converge.Sampled) row {
		r, err := simulator.Run(s.Scenario, converge.STAMP)
		if err != nil {
			t.Fatal(err)
		}
		return withWeight(row{TransientASes: int32(r.Transient)}, s)
	}
	var all []row
	for _, dest := range g.Nodes() {
		providers := g.Providers(dest)
		for i := 0; len(providers) > 1 && i < 300; i++ {
			link := [2]topology.Node{dest, providers[i%len(providers)]}
			scenario := converge.Scenario{Destination: dest, Links: [][2]topology.Node{link}, Seed: uint64(len(all))}
			all = append(all, simulate(converge.Sampled{Scenario: scenario, Weight: 1}))
		}
	}
	truth := newSample(all).mean(transient).Value

	const studies, runs = 60, 40
	var covered int
	var mean, halfWidth float64
	for seed := range uint64(studies) {
		scenarios, err := simulator.SampleSTAMP(t.Context(), converge.Link, seed, runs, 1)
		if err != nil || len(scenarios) != runs {
			t.Fatal(len(scenarios), err)
		}
		var rows []row
		for _, s := range scenarios {
			rows = append(rows, simulate(s))
		}
		e := newSample(rows).mean(transient)
		if e.Low <= truth && truth <= e.High {
			covered++
		}
		mean, halfWidth = mean+e.Value/studies, halfWidth+(e.High-e.Low)/2/studies
	}
	t.Logf("%d of %d intervals cover %.3g; on average the estimate is %.3g and the half-width %.3g", covered, studies, truth, mean, halfWidth)
	if truth == 0 {
		t.Fatal("no failure affects an AS, so there is nothing to estimate")
	}
	if covered < 52 || math.Abs(mean-truth) > halfWidth/4 { // 52 is three standard deviations below 95%
		t.Error("the intervals are biased or too narrow")
	}
}
