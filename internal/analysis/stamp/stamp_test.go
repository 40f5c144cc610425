package stamp

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/compute/stamp"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
	"github.com/valleyfree-project/valleyfree/topology"
)

var catalog = topo.Catalog(Analysis)

func TestStampTables(t *testing.T) {
	// AS 5 has three uphill paths. Only 5-4-1 intersects both of the others.
	g := graphtest.Parse(t, "1-2 1>3 1>4 2>4 3>5 4>5 2>6 7-6", 1, 2)
	shown := studytest.Run(t, catalog, "stamp", studytest.GraphFile(t, g), "stamp.destinations=[4]")

	want := []Row{
		{ASN: 1, UphillPaths: 1}, {ASN: 2, UphillPaths: 1}, {ASN: 3, UphillPaths: 1},
		{4, 2, new(1.0), new(1.0), new(1.0), new(0.0), new(topology.ASN(4))},
		{5, 3, new(2.0 / 3), new(0.75), new(1.0), new(0.0), new(topology.ASN(5))},
		{ASN: 6, UphillPaths: 1}, {ASN: 7},
	}
	if got := studytest.Rows(t, shown, Table); !reflect.DeepEqual(got, want) {
		t.Errorf("stamp:\n got %v\nwant %v", got, want)
	}
	// AS 5 receives both colours from its provider, and its path passes no tier-1 AS.
	wantRoutes := []routesRow{{4, "best", 5, 5, 5, 2, 2}, {4, "random", 5, 5, 5, 2, 2}, {4, "tier1", 5, 4, 4, 2, 2}}
	if got := studytest.Rows(t, shown, routesTable); !slices.Equal(got, wantRoutes) {
		t.Errorf("stamp_routes:\n got %v\nwant %v", got, wantRoutes)
	}
	for name, want := range map[string]float64{"phi_low": 0.5, "phi_walk_mean": 0.875, "disjoint": 1, "disjoint_partial": 0.8} {
		if got := studytest.Finding(t, shown, "stamp", name).Value; got != want {
			t.Errorf("%s is %g, want %g", name, got, want)
		}
	}
}

func TestSplitASNamesWhosePhiItIs(t *testing.T) {
	// AS 3 is multi-homed. AS 4 is behind one link, and AS 5 behind two in a row. AS 6
	// has a second provider, AS 7, which does not reach tier 1. AS 8 has one uphill path.
	g := graphtest.Parse(t, "1-2 1>3 2>3 3>4 4>5 3>6 7>6 1>8", 1, 2)
	shown := studytest.Run(t, studytest.WithoutFigures(catalog), "stamp", studytest.GraphFile(t, g))
	got := make(map[topology.ASN]topology.ASN)
	for _, r := range studytest.Rows(t, shown, Table) {
		if r.SplitAS != nil {
			got[r.ASN] = *r.SplitAS
		}
	}
	if want := (map[topology.ASN]topology.ASN{3: 3, 4: 3, 5: 3, 6: 3}); !reflect.DeepEqual(got, want) {
		t.Errorf("split_as is %v, want %v", got, want)
	}
	if f := studytest.Finding(t, shown, "stamp", "phi_upstream"); f.Value != 0.75 {
		t.Errorf("got %+v", f)
	}
}

func TestVerdicts(t *testing.T) {
	// In the diamond, all paths of AS 4 meet at AS 1, and both routes of AS 5 descend through AS 1.
	const multihomed, diamond = "1-2 1>3 2>3 3>4", "1-6 1>2 1>3 2>4 3>4 1>5"
	for _, c := range []struct {
		links, key, finding string
		verdict             study.Verdict
		reason              string
	}{
		{multihomed, "ases=all", "phi_mean", study.Holds, "tolerance of five percentage points"},
		{diamond, "ases=all", "phi_mean", study.DoesNotHold, "tolerance of five percentage points"},
		{multihomed, "ases=[4]", "phi_mean", study.NotComparable, "not a random sample"},
		{multihomed, "ases=3", "phi_mean", study.NotComparable, "at least 20 items"},
		{multihomed, "stamp.destinations=all", "disjoint", study.Holds, "No AS"},
		{multihomed, "stamp.destinations=1", "disjoint", study.NotComparable, "this run has 1."},
		{diamond, "stamp.destinations=1", "disjoint", study.DoesNotHold, "100%"},
	} {
		tier1 := map[string][]topology.ASN{multihomed: {1, 2}, diamond: {1, 6}}[c.links]
		shown := studytest.Run(t, studytest.WithoutFigures(catalog), "stamp", studytest.GraphFile(t, graphtest.Parse(t, c.links, tier1...)), c.key)
		if f := studytest.Finding(t, shown, "stamp", c.finding); f.Verdict != c.verdict || !strings.Contains(f.Reason, c.reason) {
			t.Errorf("%s with %s: got %+v", c.links, c.key, f)
		}
	}
}

func TestCancellationStopsABatch(t *testing.T) {
	g := graphtest.Parse(t, "1>3 2>3", 1, 2)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	done := 0
	work := worker(&study.World{Graph: g, Settings: settings.Default()}, Table, g.Nodes(), func(*topology.Graph, *stamp.Analyzer, topology.Node) []Row {
		done++
		cancel()
		return nil
	})()
	if err := work(ctx, &study.Batch{To: g.Len()}); !errors.Is(err, context.Canceled) || done != 1 {
		t.Errorf("got %v after %d destinations", err, done)
	}
}
