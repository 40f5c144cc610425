package converge

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Most failures harm next to no one and a few harm most ASes, so a plain mean
// mostly measures how many of those few were drawn. Which they are can be told
// from the stable routes alone, at a hundredth of the cost of simulating them.
//
// So the sample has two phases (W. G. Cochran, "Sampling Techniques", 3rd ed.,
// 1977, chapter 12). Ten times as many candidates as wanted are sorted into strata
// by that forecast, which gives each stratum its weight. The first tenth of each
// stratum is then simulated. A poor forecast would cost precision, never bias.
//
// Say that 100 runs are wanted, and that 127 of the 1,000 candidates fall in the
// top stratum. Its first 13 are run, and each weighs 0.127 / 13.

const (
	candidatesPerRun = 10
	fewestRuns       = 4 // of a stratum; one that would get fewer joins the next
)

// strataEnds holds the greatest share of ASes that the forecast of each stratum may harm.
var strataEnds = [...]float64{0.001, 0.02, 0.1, 0.25, 0.45, 0.7, 1}

// Sampled is a scenario of a stratified sample.
type Sampled struct {
	Scenario
	Stratum int // from 0, in the order of the harm that is forecast
	// Weight is the share of all scenarios of the kind that this one stands for.
	// The weights of a sample add up to 1.
	Weight float64
	// Candidates is the number of scenarios from which the weights were estimated.
	Candidates int
}

// Sample returns so many scenarios of one kind, or none if g allows none. Their
// weighted mean estimates the mean over the scenarios of [Draw]. With one seed,
// most scenarios and their delays stay in the sample when g changes a little.
// It fails only when ctx ends.
func Sample(ctx context.Context, g *topology.Graph, kind Kind, studySeed uint64, runs int) ([]Sampled, error) {
	if runs <= 0 {
		return nil, nil
	}
	candidates := make([]Sampled, runs)
	if kind < LinkUp && runs >= 2*fewestRuns { // the forecast is for failures next to the destination
		candidates = make([]Sampled, runs*candidatesPerRun)
	}
	p := newPopulation(g)
	var sizes [len(strataEnds)]int
	for i := range candidates {
		s, ok, err := p.draw(ctx, kind, lottery(seed.Rand(studySeed, "converge.sample", uint64(kind), uint64(i)).Uint64()))
		if !ok {
			return nil, err
		}
		candidates[i] = Sampled{Scenario: s, Candidates: len(candidates)}
		if len(candidates) > runs {
			candidates[i].Stratum, _ = slices.BinarySearch(strataEnds[:], float64(p.forecast(s))/float64(g.Len()))
		}
		sizes[candidates[i].Stratum]++
	}
	joined, strata := allocate(sizes[:], len(candidates), runs)
	sample := make([]Sampled, 0, runs)
	taken := make([]int, len(strata))
	for _, c := range candidates {
		c.Stratum = joined[c.Stratum]
		if s := strata[c.Stratum]; taken[c.Stratum] < s.runs {
			taken[c.Stratum]++
			c.Weight = float64(s.candidates) / float64(len(candidates)) / float64(s.runs)
			sample = append(sample, c)
		}
	}
	return sample, nil
}

type stratum struct{ candidates, runs int }

// allocate joins the strata that are too small, and shares the runs out in
// proportion. It also returns which new stratum each old one is part of.
func allocate(sizes []int, candidates, runs int) (joined []int, strata []stratum) {
	least := fewestRuns * candidates / runs
	strata = []stratum{{}}
	var seen, given int // candidates and runs so far
	for _, size := range sizes {
		if strata[len(strata)-1].candidates >= least && candidates-seen >= least {
			strata = append(strata, stratum{})
		}
		joined = append(joined, len(strata)-1)
		seen += size
		due := (seen*runs + candidates/2) / candidates
		last := &strata[len(strata)-1]
		last.candidates, last.runs, given = last.candidates+size, last.runs+due-given, due
	}
	return joined, strata
}
