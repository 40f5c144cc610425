package convergence

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/converge"
)

// A series is one sample of scenarios, with the protocols that are simulated on it.
type series struct {
	withdrawals string
	kind        converge.Kind
	forSTAMP    bool // the sample is drawn where STAMP's harm is forecast to be
	firstRun    int
	size        int
	// runs is the number of scenarios that each protocol is simulated on, from the start of the sample.
	runs map[converge.Protocol]int
}

// design lists the samples of a study, in the order of the table's rows.
func (x *experiment) design() (all []series) {
	for _, withdrawals := range x.keys.withdrawals() {
		for _, kind := range x.kinds {
			shared := series{withdrawals: withdrawals, kind: kind, runs: make(map[converge.Protocol]int)}
			var own []series
			for _, protocol := range x.protocols {
				runs := x.keys.runs(kind, protocol)
				if x.keys.Scenarios == byProtocol && kind == converge.Link && protocol == converge.STAMP {
					own = append(own, series{withdrawals, kind, true, x.keys.runs(kind, converge.BGP), runs, map[converge.Protocol]int{protocol: runs}})
				} else {
					shared.runs[protocol], shared.size = runs, max(shared.size, runs)
				}
			}
			all = append(append(all, shared), own...)
		}
	}
	return all
}

// runs returns the number of scenarios of a kind that a protocol is simulated on. The
// default spends most on a single link failure, which the headlines describe, and least on
// R-BGP, which takes six times as long as BGP. No protocol gets more scenarios than BGP.
func (c *Keys) runs(kind converge.Kind, protocol converge.Protocol) int {
	isRBGP := protocol == converge.RBGP || protocol == converge.RBGPNoRCI
	switch {
	case slices.Contains(prefixEvents, kind) && protocol != converge.BGP:
		return 0
	case c.Scenarios != byProtocol:
		return c.Scenarios
	case kind == converge.Link && !isRBGP,
		kind == converge.CoreLink && protocol == converge.BGP: // counterexamples to lemma 3.2 are rare
		return 100 * c.Scale
	case kind == converge.Link || !isRBGP && protocol != converge.Disjoint: // the paper on disjoint paths fails only one link
		return 20 * c.Scale
	default:
		return 5 * c.Scale
	}
}

// weigh returns a scenario of the series with the weight that it has for a protocol. The
// start of a sample consists of the first candidates, so it is a uniform sample.
func (s *series) weigh(scenario converge.Sampled, protocol converge.Protocol) converge.Sampled {
	if runs := s.runs[protocol]; runs < s.size {
		scenario.Weight, scenario.Stratum, scenario.Candidates = 1/float64(runs), 0, runs
	}
	return scenario
}
