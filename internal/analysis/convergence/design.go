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

// runs returns the number of scenarios of a kind that a protocol is simulated on.
func (c *Keys) runs(kind converge.Kind, protocol converge.Protocol) int {
	switch {
	case slices.Contains(prefixEvents, kind) && protocol != converge.BGP:
		return 0
	case c.Scenarios != byProtocol:
		return c.Scenarios
	case kind == converge.Link,
		kind == converge.CoreLink && protocol == converge.BGP: // counterexamples to lemma 3.2 are rare
		return defaultRuns[protocol].link * c.Scale
	default:
		return defaultRuns[protocol].other * c.Scale
	}
}

// defaultRuns spends most on a single link failure, which the headlines describe. No
// protocol gets more scenarios than BGP.
var defaultRuns = [...]struct{ link, other int }{
	converge.BGP:       {100, 20},
	converge.STAMP:     {100, 10},
	converge.Disjoint:  {100, 5},
	converge.DTIA:      {50, 5},
	converge.RBGP:      {100, 5},
	converge.RBGPNoRCI: {10, 5},
}

// weigh returns a scenario of the series with the weight that it has for a protocol. The
// first half of a sample consists of the first candidates, except in the rare case that a
// stratum is already full. So it is treated as a uniform sample.
func (s *series) weigh(scenario converge.Sampled, protocol converge.Protocol) converge.Sampled {
	if runs := s.runs[protocol]; runs < s.size {
		scenario.Weight, scenario.Stratum, scenario.Candidates = 1/float64(runs), 0, runs
	}
	return scenario
}
