package converge

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Most failures affect almost no AS, and a few affect most ASes. The mean of a uniform
// sample therefore depends mainly on how many of those few were drawn. The severe failures
// can be predicted from the stable routes alone, at about a hundredth of the cost of
// simulating them.
//
// So the sample is drawn in two phases (W. G. Cochran, "Sampling Techniques", 3rd ed.,
// 1977, chapter 12). First, ten candidates are drawn for each run, and are divided into
// strata by the forecast number of affected ASes. A stratum's share of the candidates is
// its weight. Then the first tenth of each stratum is simulated. A poor forecast widens the
// confidence interval, but does not bias the mean.
//
// For example, 100 runs are requested, and 127 of the 1,000 candidates fall in the top
// stratum. The first 13 of those are simulated, each with the weight 0.127 / 13.

const (
	candidatesPerRun = 10
	fewestRuns       = 4 // the minimum per stratum; a smaller stratum is merged with an adjacent one
)

// strataEnds holds the upper bound of each stratum, as the share of ASes that are forecast to lose
// packets.
var strataEnds = [...]float64{0.001, 0.02, 0.1, 0.25, 0.45, 0.7, 1}

// Sampled is a scenario of a stratified sample.
type Sampled struct {
	Scenario
	Stratum int // numbered from 0; higher strata are forecast to affect more ASes
	// Weight is the share of all possible scenarios of this kind that this scenario
	// represents. The weights of a sample add up to 1.
	Weight float64
	// Candidates is the number of scenarios from which the weights were estimated.
	Candidates int
}

// Sample returns runs scenarios of one kind, or none if no such event can occur in g. The
// weighted mean of a result over these scenarios estimates its mean over the distribution
// of [Draw]. For a fixed seed, most scenarios and their delays stay the same when g changes
// a little. The only error is that of a cancelled ctx.
func Sample(ctx context.Context, g *topology.Graph, kind Kind, studySeed uint64, runs int) ([]Sampled, error) {
	if runs <= 0 {
		return nil, nil
	}
	candidates := make([]Sampled, runs)
	if kind < LinkUp && runs >= 2*fewestRuns { // the forecast only applies to failures next to the destination
		candidates = make([]Sampled, runs*candidatesPerRun)
	}
	p := newPopulation(g)
	var sizes [len(strataEnds)]int
	for i := range candidates {
		s, ok, err := p.candidate(ctx, kind, studySeed, i)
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
	for i := range candidates {
		candidates[i].Stratum = joined[candidates[i].Stratum]
	}
	return takeRuns(candidates, strata), nil
}

// candidate draws the candidate of a sample that has the given number.
func (p *population) candidate(ctx context.Context, kind Kind, studySeed uint64, number int) (Scenario, bool, error) {
	return p.draw(ctx, kind, hashChooser(seed.Rand(studySeed, "converge.sample", uint64(kind), uint64(number)).Uint64()))
}

// takeRuns returns the first candidates of each stratum, with their weights.
func takeRuns(candidates []Sampled, strata []stratum) (sample []Sampled) {
	taken := make([]int, len(strata))
	for _, c := range candidates {
		if s := strata[c.Stratum]; taken[c.Stratum] < s.runs {
			taken[c.Stratum]++
			c.Weight = float64(s.candidates) / float64(len(candidates)) / float64(s.runs)
			sample = append(sample, c)
		}
	}
	return sample
}

type stratum struct{ candidates, runs int }

// allocate merges the strata that are too small, and divides the runs among the strata in
// proportion to their candidates. joined maps each original stratum to its merged stratum.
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
