package disjoint

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/compute/suurballe"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
	"github.com/valleyfree-project/valleyfree/topology"
)

var catalog = topo.Catalog(Analysis)

// ring is a ring of six ASes plus the stub 40. Between ASes 10 and 20, the path around
// the far side of the ring has a valley.
const ring = "1>10 1>20 2>10 3>20 2>30 3>30 3>40"

func TestDisjoint(t *testing.T) {
	file := studytest.GraphFile(t, graphtest.Parse(t, ring))
	shown := studytest.Run(t, catalog, "disjoint", file, "ases=[10, 40]", "disjoint.pairs=[[40, 2], [10, 20], [10, 20]]", "disjoint.tables=[40, 10]")
	if got, want := studytest.Rows(t, shown, Table), []Row{{10, 6, 5, 9, 30}, {40, 6, 0, 0, 0}}; !slices.Equal(got, want) {
		t.Errorf("table disjoint is %v, want %v", got, want)
	}
	describe := func(rows []pairRow) (lines []string) {
		for _, r := range rows {
			lines = append(lines, fmt.Sprint(r.Src, r.Dst, " ", r.Kind, " ", r.Status, " ", r.Primary, r.Backup, stats.OrNaN(r.PairHops), stats.OrNaN(r.ShortestHops)))
		}
		return lines
	}
	want := []string{
		"10 20 link protected [10 1 20] [10 2 30 3 20] 6 2",
		"10 20 as protected [10 1 20] [10 2 30 3 20] 6 2",
		"10 20 valley_free unprotected [10 1 20] [] NaN 2",
		"40 2 link unprotected [40 3 30 2] [] NaN 3",
		"40 2 as unprotected [40 3 30 2] [] NaN 3",
		"40 2 valley_free unreachable [] [] NaN NaN",
	}
	if got := describe(studytest.Rows(t, shown, pairTable)); !slices.Equal(got, want) {
		t.Errorf("table disjoint_pairs is %q, want %q", got, want)
	}
	if got := describe(studytest.Rows(t, shown, fullTable)); len(got) != 12 || got[3] != want[0] || got[7] != want[3] {
		t.Errorf("table disjoint_tables is %q", got)
	}
	for name, want := range map[string]float64{"protected_share": 5.0 / 12, "pair_stretch": 30.0 / 18, "as_protected": 0.5, "lost_to_policy": 1} {
		if got := studytest.Finding(t, shown, "disjoint", name).Value; math.Abs(got-want) > 1e-12 {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
}

func TestDisjointPairsKey(t *testing.T) {
	file := studytest.GraphFile(t, graphtest.Parse(t, ring))
	for value, want := range map[string]int{"0": 0, "5": 5, "all": 42, "2000": 42} {
		shown := studytest.Run(t, catalog, "disjoint", file, "disjoint.pairs="+value)
		if got := len(studytest.Rows(t, shown, pairTable)); got != 3*want {
			t.Errorf("%s pairs give %d rows, want %d", value, got, 3*want)
		}
	}
	for set, want := range map[string]string{
		"disjoint.pairs=[[1, 1]]": "with itself", "disjoint.pairs=[[1, 7]]": "AS 7 is not", "disjoint.tables=7": "AS 7 is not",
	} {
		if _, err := studytest.Try(t, catalog, "disjoint", file, set); !settings.IsError(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", set, err, want)
		}
	}
}

func TestBatchesStopWhenCancelled(t *testing.T) {
	g := graphtest.Parse(t, ring)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for name, err := range map[string]error{
		"summaries":  addSummaries(ctx, []*study.Batch{{To: g.Len()}}, g, suurballe.NewSolver(g), g.Nodes()),
		"pairs":      addPairs(ctx, nil, g, suurballe.NewFinder(g), [][2]topology.Node{{0, 1}}),
		"full table": addFullTable(ctx, nil, g, suurballe.NewSolver(g), 0),
	} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v, want context.Canceled", name, err)
		}
	}
}
