package topology

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
	"github.com/valleyfree-project/valleyfree/topology"
)

var catalog = Catalog()

func TestTopologyTables(t *testing.T) {
	g := graphtest.Parse(t, "9>2 9>3 2>4 3>4 2-3 4=5 5~4200000000 9-8", 8, 9)
	shown := studytest.Run(t, catalog, "topology", studytest.GraphFile(t, g))

	wantASes := []ASRow{
		{ASN: 2, Providers: 1, Customers: 1, Peers: 1, Cone: 2, Degree: 3},
		{ASN: 3, Providers: 1, Customers: 1, Peers: 1, Cone: 2, Degree: 3},
		{ASN: 4, Providers: 2, Siblings: 1, Cone: 1, Degree: 3},
		{ASN: 5, Siblings: 1, Backups: 1, Cone: 1, Degree: 2},
		{ASN: 8, Peers: 1, Cone: 1, Tier1: true, Degree: 1},
		{ASN: 9, Customers: 2, Peers: 1, Cone: 4, Tier1: true, Degree: 3},
		{ASN: 4200000000, Backups: 1, Cone: 1, Degree: 1},
	}
	if got := studytest.Rows(t, shown, ASTable); !slices.Equal(got, wantASes) {
		t.Errorf("ases:\n got %v\nwant %v", got, wantASes)
	}
	back, err := ReadGraph(shown.Results)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(back.Links(), g.Links()) || !slices.Equal(back.Nodes(), g.Nodes()) || !slices.Equal(back.Tier1(), g.Tier1()) {
		t.Errorf("the graph read back has links %v and tier-1 %v", back.Links(), back.ASNs(back.Tier1()))
	}
}

func TestTopologyReportsBrokenCycles(t *testing.T) {
	input := studytest.File(t, "cycle.txt", "1|2|-1\n2|3|-1\n3|1|-1\n1|4|-1\n1|5|-1\n")
	shown := studytest.Run(t, catalog, "topology", input)
	if got, want := studytest.Rows(t, shown, cycleTable), []LinkRow{{3, 1, "p2c", "file", Evidence{}, nil, nil}}; !slices.Equal(got, want) {
		t.Errorf("broken_cycles is %v, want %v", got, want)
	}
	if !slices.Contains(studytest.Rows(t, shown, LinkTable), LinkRow{1, 3, "s2s", "file", Evidence{}, nil, nil}) {
		t.Error("links lacks 1-3 as s2s")
	}
	if warnings := strings.Join(shown.Manifest.Warnings, "\n"); !strings.Contains(warnings, "AS 3 – AS 1") {
		t.Errorf("the warnings do not name the link: %q", warnings)
	}
}

func TestTier1Precedence(t *testing.T) {
	const links = "1|2|0\n1|3|-1\n2|4|-1\n"
	for from, c := range map[string]struct {
		header, set string
		want        []topology.ASN
	}{
		"study":  {"# input clique: 1\n", "tier1=[2]", []topology.ASN{2}},
		"header": {"# input clique: 1\n", "tier1=[]", []topology.ASN{1}},
		"links":  {"", "tier1=[]", []topology.ASN{1, 2}},
	} {
		shown := studytest.Run(t, catalog, "topology", studytest.File(t, "rel.txt", c.header+links), c.set)
		g, err := ReadGraph(shown.Results)
		if err != nil {
			t.Fatal(err)
		}
		if got, said := g.ASNs(g.Tier1()), studytest.Rows(t, shown, graphTable)[0].Tier1From; !slices.Equal(got, c.want) || said != from {
			t.Errorf("tier-1 is %v from %s, want %v from %s", got, said, c.want, from)
		}
	}
}

func TestReadGraphKeepsCyclesAndSupport(t *testing.T) {
	var planned *topology.Graph
	spy := *Analysis
	spy.Plan = func(ctx context.Context, w *study.World) ([]study.Job, error) {
		planned = w.Graph
		return plan(ctx, w)
	}
	c := Catalog()
	c.Analyses[0] = &spy
	cycle, paths := studytest.File(t, "cycle", "1|2|-1\n2|3|-1\n3|1|-1\n"), studytest.File(t, "paths", "# paths\n1 4 5\n1 4 6\n")
	g, err := ReadGraph(studytest.Run(t, c, "topology", cycle, paths).Results)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(g.Links(), planned.Links()) || !slices.Equal(g.Broken(), planned.Broken()) ||
		len(g.Broken()) != 1 || !slices.ContainsFunc(g.Links(), func(l topology.Link) bool { return l.Support == 2 }) {
		t.Errorf("got the links %#v and the broken links %v, want %#v and %v", g.Links(), g.Broken(), planned.Links(), planned.Broken())
	}
}

func TestReadGraphNeedsItsTables(t *testing.T) {
	if g, err := ReadGraph(&study.Results{Dir: "out", Manifest: new(store.Manifest)}); !errors.Is(err, load.ErrUnusable) {
		t.Errorf("got %v, %v", g, err)
	}
}
