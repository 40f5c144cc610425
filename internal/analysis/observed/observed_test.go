package observed

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/routing"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/synth"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/synthtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

var catalog = studytest.WithoutFigures(topo.Catalog(Analysis))

func checkRows[Row any](t *testing.T, shown *study.Presentation, table study.Table[Row], want string) {
	t.Helper()
	if got := fmt.Sprint(studytest.Rows(t, shown, table)); got != want {
		t.Errorf("%s: got %s, want %s", table.Name(), got, want)
	}
}

func TestTables(t *testing.T) {
	links := studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 2>3 1>4 2>4 1>5 2>5", 1, 2))
	// The /24 takes a quarter of the /22's addresses.
	table := studytest.File(t, "rib", "TABLE_DUMP2|1|B|::1|4|10.0.0.0/22|4 2 3 3|IGP\nTABLE_DUMP2|1|B|::1|4|10.0.1.0/24|4 1 3|IGP\n"+
		"TABLE_DUMP2|1|B|::1|4|10.0.0.0/22|4 2 3|IGP\nTABLE_DUMP2|1|B|::1|2|10.0.1.0/24|2 5|IGP\nBGP4MP|1|A|::1|5|10.0.0.0/23|5 1 3|IGP\n")
	shown := studytest.Run(t, catalog, "observed", links, table, "routing.tables=[3]")
	checkRows(t, shown, vantageTable, "[{2 1 1 false} {4 2 1 true}]")
	checkRows(t, shown, prefixTable, "[{10.0.0.0/22 3 1 1} {10.0.1.0/24 3 1 2} {10.0.1.0/24 5 1 2}]")
	checkRows(t, shown, pathTable, "[{3 [4 1 3] 1 256} {3 [4 2 3] 2 1536} {5 [2 5] 1 256}]")
	checkRows(t, shown, DependenceTable, fmt.Sprintf("[{3 1 %v 1} {3 2 %v 1}]", 1./7, 6./7))
	checkRows(t, shown, RouteTable, "[{3 1 [1 3] true} {3 2 [2 3] true} {3 4 [4 2 3] true} {3 5 [5 1 3] false}]")
	if rows := studytest.Rows(t, shown, Table); len(rows) != 5 || *rows[2].Hegemony != 1 || *rows[4].Hegemony != 0 {
		t.Errorf("got %v", rows)
	}
	if f := studytest.Finding(t, shown, "observed", "multiple_origins"); f.Value != 0.5 {
		t.Errorf("got %+v", f)
	}

	shown = studytest.Run(t, catalog, "observed", links, table, "routing={tables: [3], model: textbook}")
	checkRows(t, shown, RouteTable, "[{3 1 [1 3] true} {3 2 [2 3] true} {3 4 [4 1 3] true} {3 5 [5 1 3] false}]")

	shown = studytest.Run(t, catalog, "observed", links, studytest.File(t, "ppdc-ases", "1 1 4 5\n2 2 3 4 5\n3 3\n"), "routing.tables=[3]")
	checkRows(t, shown, Table, "[{1 <nil> 3} {2 <nil> 4} {3 <nil> 1}]")
	checkRows(t, shown, RouteTable, "[{3 1 [1 3] false} {3 2 [2 3] false} {3 4 [4 1 3] false} {3 5 [5 1 3] false}]")
}

func TestTheFolderAloneGivesTheSameRoutes(t *testing.T) {
	g := synthtest.Graph(t, 2500) // enough for two files of paths
	dump, err := synth.WriteDump(t.Context(), t.TempDir(), g, synth.Options{Seed: 1, Peers: 4, Prefixes: 1})
	if err != nil {
		t.Fatal(err)
	}
	dsts := g.ASNs([]topology.Node{g.Nodes()[7], g.Nodes()[2400]})
	shown := studytest.Run(t, catalog, "observed", studytest.GraphFile(t, g), dump, "infer.method=gao", fmt.Sprintf("routing.tables=[%d, %d]", dsts[0], dsts[1]))
	v, err := catalog.View(shown.Results)
	if err != nil {
		t.Fatal(err)
	}
	want := studytest.Rows(t, shown, RouteTable)
	for _, dst := range dsts {
		if rows, err := pathTable.ReadAround(v.Results, []topology.ASN{dst}); err != nil || len(rows) == 0 || len(rows) > 4*2048 {
			t.Errorf("read %d rows for one origin (error %v)", len(rows), err)
		}
		model, err := StoredModel(t.Context(), v, dst)
		if err != nil {
			t.Fatal(err)
		}
		err = model.Toward(t.Context(), []topology.Node{graphtest.Node(t, v.Graph, dst)}, func(_ topology.Node, routes []routing.Route) {
			for _, row := range want {
				if got := v.Graph.ASNs(routes[graphtest.Node(t, v.Graph, row.Src)].Path); row.Dst == dst && !slices.Equal(got, row.Path) {
					t.Fatalf("got %v, want %v", got, row.Path)
				}
			}
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

// With one feed, every origin seems to depend on that feed's provider.
func TestFewFeedsGiveNoHeadlineOnDependence(t *testing.T) {
	shown := studytest.Run(t, catalog, "observed", studytest.File(t, "paths", "# paths\n1 2 3\n1 2 4\n1 2 5\n"))
	if f := studytest.Finding(t, shown, "observed", "depend_on_one"); f.Value != 1 || f.Headline || !strings.Contains(f.Label, "overstated") {
		t.Errorf("got %+v", f)
	}
}
