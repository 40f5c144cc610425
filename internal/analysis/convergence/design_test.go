package convergence

import (
	"maps"
	"math"
	"strings"
	"testing"

	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

func TestProtocolsGetTheirOwnNumbersOfScenarios(t *testing.T) {
	shown := studytest.Run(t, catalog, "convergence", studytest.GraphFile(t, hierarchy(t)),
		"convergence={events: [link, as, prefix_down], protocols: [bgp, rbgp, stamp], scale: 2}")
	counts, weights := make(map[string]int), make(map[string]float64)
	for _, r := range studytest.Rows(t, shown, table) {
		counts[r.Scenario+" "+r.Protocol]++
		weights[r.Scenario+" "+r.Protocol] += *r.Weight
		if isOwn := r.Scenario == "link" && r.Protocol == "stamp"; isOwn != (r.Run >= 200) {
			t.Errorf("%s under %s has the run %d", r.Scenario, r.Protocol, r.Run)
		}
	}
	want := map[string]int{"link bgp": 200, "link stamp": 200, "link rbgp": 200, "as bgp": 40, "as stamp": 20, "as rbgp": 10, "prefix_down bgp": 40}
	if !maps.Equal(counts, want) {
		t.Errorf("got %v", counts)
	}
	for name, sum := range weights {
		if math.Abs(sum-1) > 1e-9 {
			t.Errorf("the weights of %s add up to %g", name, sum)
		}
	}
}

func TestBothRulesEqualARunUnderEach(t *testing.T) {
	input := studytest.GraphFile(t, hierarchy(t))
	both := studytest.Run(t, catalog, "convergence", input, "convergence={scenarios: 25, withdrawals: both}")
	var times []float64
	for rule, prefix := range map[string]string{"immediate": "", "mrai": secondPrefix} {
		alone := studytest.Run(t, catalog, "convergence", input, "convergence={scenarios: 25, withdrawals: "+rule+"}")
		for _, c := range claims[:len(claims)/2] {
			got, want := studytest.Finding(t, both, "convergence", prefix+c.Finding), studytest.Finding(t, alone, "convergence", c.Finding)
			if got.Value != want.Value || got.Verdict != want.Verdict || got.Reason != want.Reason {
				t.Errorf("got %+v, want %+v", got, want)
			}
		}
		times = append(times, studytest.Finding(t, alone, "convergence", "seconds_bgp").Value)
	}
	if times[0] == times[1] {
		t.Error("the rule for withdrawals has no effect")
	}
}

func TestRowsOfEarlierVersionsGiveNoFindingsOnNewColumns(t *testing.T) {
	analysis := *Analysis
	analysis.Present = func(p *study.Page) {
		presentRows(p, thirtyRuns(map[string]int32{"link bgp": 1000, "link stamp": 60}))
		for _, f := range p.Findings {
			if strings.Contains(f.Name, "lost") || strings.Contains(f.Name, "disjoint") || f.Name == "link_stamp_relock" {
				t.Errorf("got %+v", f)
			}
		}
	}
	studytest.Run(t, topo.Catalog(&analysis), "convergence", studytest.GraphFile(t, hierarchy(t)), "convergence.scenarios=0")
}

func TestRatiosCompareTheSameScenariosWherePossible(t *testing.T) {
	rows := func(first int32, values ...int32) sample {
		var all []row
		for i, x := range values {
			all = append(all, row{Run: first + int32(i), TransientASes: x})
		}
		return newSample(all)
	}
	long := rows(0, 10, 20, 30, 20, 20, 26)
	if e := rows(0, 5, 10, 15).ratio(transient, long, transient); e.Value != 0.5 || e.High-e.Low > 1e-9 {
		t.Errorf("a part of the sample gives %+v", e)
	}
	if e := long.ratio(transient, rows(0, 5, 10, 15), transient); e.Value != 2 {
		t.Errorf("a part of the sample as the baseline gives %+v", e)
	}
	apart := rows(6, 20, 21, 22)
	if e, own := apart.ratio(transient, long, transient), apart.mean(transient); math.Abs(e.Value-1) > 1e-9 || e.High <= own.High/21 || e.Low >= own.Low/21 {
		t.Errorf("separate samples give %+v", e)
	}
}

func TestAnIntervalEndsAtTheSizeOfTheGraph(t *testing.T) {
	s := newSample([]row{{}, {}, {}, {}, {TransientASes: 90}})
	if wide, got := s.mean(transient), (report{ases: make([]topo.ASRow, 100)}).meanASes(s, transient); wide.High <= 100 || got.High != 100 || got.Value != wide.Value {
		t.Errorf("%+v becomes %+v", wide, got)
	}
}
