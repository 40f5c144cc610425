package convergence

import (
	"strings"
	"testing"

	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

// thirtyRuns returns 30 rows for each "kind protocol", with 1, 2 or 3 times the given number of affected ASes.
func thirtyRuns(affected map[string]int32) (rows []row) {
	for name, ases := range affected {
		kind, protocol, _ := strings.Cut(name, " ")
		for run := range int32(30) {
			rows = append(rows, row{Scenario: kind, Run: run, Protocol: protocol, TransientASes: ases * (1 + run%3)})
		}
	}
	return rows
}

func TestVerdictsFollowTheRows(t *testing.T) {
	oneBadRun := thirtyRuns(map[string]int32{"as rbgp": 0})
	oneBadRun[0].TransientASes = 9000
	const plain, siblings = "1>3 2>3", "1>3 2>3 1=2"
	for _, c := range []struct {
		links   string
		rows    []row
		finding string
		verdict study.Verdict
		cause   study.Cause
		reason  string
	}{
		{plain, thirtyRuns(map[string]int32{"link bgp": 1000, "link stamp": 60}), "link_stamp", study.Holds, "", "0.06 times BGP's"},
		{plain, thirtyRuns(map[string]int32{"link bgp": 1000, "link stamp": 600}), "link_stamp", study.DoesNotHold, "", "over the limit of 0.12"},
		{plain, thirtyRuns(map[string]int32{"link stamp": 60}), "link_stamp", study.NotComparable, study.SmallSample, "does not simulate"},
		{plain, thirtyRuns(map[string]int32{"as bgp": 1000, "as rbgp": 100, "as stamp": 200}), "as_stamp", study.DoesNotHold, "", "2 times R-BGP's"},
		{plain, thirtyRuns(map[string]int32{"as bgp": 1000, "as rbgp": 1, "as stamp": 200}), "as_stamp", study.NotComparable, study.OtherMeasure, "under 1%"},
		{plain, append(thirtyRuns(map[string]int32{"as rbgp": 0})[:5], thirtyRuns(map[string]int32{"as bgp": 1000, "as stamp": 200})...), "as_stamp", study.NotComparable, study.SmallSample, "too few"},
		{plain, append(oneBadRun, thirtyRuns(map[string]int32{"as stamp": 1})...), "as_stamp", study.NotComparable, study.SmallSample, "too few"},
		{plain, thirtyRuns(map[string]int32{"core_link bgp": 0}), "core_link_bgp", study.Holds, "", "30 scenarios"},
		{plain, thirtyRuns(map[string]int32{"core_link bgp": 1}), "core_link_bgp", study.DoesNotHold, "", "100%"},
		{plain, thirtyRuns(map[string]int32{"link_up bgp": 1}), "link_up_bgp", study.DoesNotHold, "", "100%"},
		{siblings, thirtyRuns(map[string]int32{"link_up bgp": 1}), "link_up_bgp", study.NotComparable, study.OtherMeasure, "sibling"},
		{siblings, thirtyRuns(map[string]int32{"link_up bgp": 0}), "link_up_bgp", study.Holds, "", "30 scenarios"},
		{plain, []row{{Scenario: "link", Protocol: "dtia", Looped: 3}}, "dtia_loops", study.DoesNotHold, "", "100%"},
	} {
		analysis := *Analysis
		analysis.Present = func(p *study.Page) { presentRows(p, c.rows) }
		input := studytest.GraphFile(t, graphtest.Parse(t, c.links))
		shown := studytest.Run(t, studytest.WithoutFigures(topo.Catalog(&analysis)), "convergence", input, "convergence.scenarios=0")
		if f := studytest.Finding(t, shown, "convergence", c.finding); f.Verdict != c.verdict || f.Cause != c.cause || !strings.Contains(f.Reason, c.reason) {
			t.Errorf("%s: got %q (%s), %q; want %q (%s), %q", c.finding, f.Verdict, f.Cause, f.Reason, c.verdict, c.cause, c.reason)
		}
	}
}

func TestOneScenarioIsASampleAndDecidesNoClaim(t *testing.T) {
	shown := studytest.Run(t, catalog, "convergence", studytest.GraphFile(t, hierarchy(t)), "convergence.scenarios=1")
	for _, c := range claims[:len(claims)/2] {
		f := studytest.Finding(t, shown, "convergence", c.Finding)
		isCounterexample := c.Bounds == study.Never && f.Value > 0
		if f.Sample == 0 || !isCounterexample && (f.Verdict != study.NotComparable || f.Cause == "") {
			t.Errorf("got %+v", f)
		}
	}
}
