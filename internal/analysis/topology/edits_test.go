package topology

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// runAndReadBack runs the topology, and checks that its tables give back the graph that the run used.
func runAndReadBack(t *testing.T, args ...string) (*study.Presentation, *topology.Graph) {
	t.Helper()
	var planned *topology.Graph
	spy := *Analysis
	spy.Plan = func(ctx context.Context, w *study.World) ([]study.Job, error) {
		planned = w.Graph
		return plan(ctx, w)
	}
	c := studytest.WithoutFigures(Catalog())
	c.Analyses[0] = &spy
	shown := studytest.Run(t, c, "topology", args...)
	g, err := ReadGraph(shown.Results)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(g.Links(), planned.Links()) || !slices.Equal(g.Broken(), planned.Broken()) || !slices.Equal(g.Tier1(), planned.Tier1()) {
		t.Errorf("got the links %#v and the broken links %v, want %#v and %v", g.Links(), g.Broken(), planned.Links(), planned.Broken())
	}
	return shown, g
}

func checkLinks(t *testing.T, shown *study.Presentation, want ...string) {
	t.Helper()
	var got []string
	for _, l := range studytest.Rows(t, shown, LinkTable) {
		got = append(got, strings.TrimSpace(fmt.Sprint(l.A, "-", l.B, " ", l.Relationship, " ", l.Source, " ", emptyIfNull(l.Method))))
	}
	if !slices.Equal(got, want) {
		t.Errorf("links:\n got %q\nwant %q", got, want)
	}
}

func checkWarnings(t *testing.T, shown *study.Presentation, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if warnings := strings.Join(shown.Manifest.Warnings, "\n"); !strings.Contains(warnings, part) {
			t.Errorf("the warnings lack %q:\n%s", part, warnings)
		}
	}
}

const toEdit = "1|2|0|bgp\n1|3|-1|bgp\n2|4|-1|bgp\n3|5|-1|bgp\n4|6|-1|bgp\n3|4|0|mlp\n"

func TestEdits(t *testing.T) {
	shown, g := runAndReadBack(t, studytest.File(t, "rel", toEdit),
		"edits.links=[[5, 2, c2p], [4, 3, BACKUP], [AS5, 4, s2s], [3, 2, p2p], [1, 3, p2c]]", "edits.remove=[[2, 1], [4, 6]]")
	checkLinks(t, shown, "1-3 p2c edit", "2-3 p2p edit", "2-4 p2c file bgp", "2-5 p2c edit", "3-4 backup edit", "3-5 p2c file bgp", "4-5 s2s edit")
	if tier1 := g.ASNs(g.Tier1()); !slices.Equal(tier1, []topology.ASN{1, 2}) {
		t.Errorf("tier 1 is %v, but should be that of the graph before the edits", tier1)
	}
	checkWarnings(t, shown, "The graph was edited", "AS 5 – AS 2 added as c2p", "AS 4 – AS 3 changed from p2p to backup", "last link of AS 6.")
	if f := studytest.Finding(t, shown, "topology", "edited_links"); f.Value != 7 || !f.Headline {
		t.Errorf("got %+v", f)
	}
}

func TestAnEditOutlastsTheCycleThatItCloses(t *testing.T) {
	shown, g := runAndReadBack(t, studytest.File(t, "rel", toEdit), "edits.links=[[5, 1, p2c]]")
	if role, _ := g.Role(graphtest.Node(t, g, 1), graphtest.Node(t, g, 5)); role != topology.Provider || len(g.Broken()) != 1 {
		t.Errorf("AS 5 is a %v of AS 1, and %v are broken", role, g.Broken())
	}
	checkWarnings(t, shown, "To break provider cycles")
}

func TestBadEdits(t *testing.T) {
	input := studytest.File(t, "rel", toEdit)
	for edits, want := range map[string]string{
		"{links: [[1, 9, p2c]]}":                                     "edits.links: AS 9 of the link 1-9 is not in the graph",
		"{remove: [[9, 1]]}":                                         "edits.remove: AS 9 of the link 9-1 is not in the graph",
		"{remove: [[1, 6]]}":                                         "edits.remove: the graph has no link 1-6",
		"{links: [[1, 1, p2p]]}":                                     "AS 1 cannot be linked to itself",
		"{links: [[1, 6, p2p], [6, 1, p2p]]}":                        "the link 6-1 is already named in edits.links",
		"{links: [[1, 2, p2c]], remove: [[2, 1]]}":                   "edits.remove: the link 2-1 is already named in edits.links",
		"{links: [[1, 2, friend]]}":                                  `edits.links: want one of p2c, c2p, p2p, s2s, backup, not "friend"`,
		"{links: [1, 2, p2c]}":                                       "want each item to be [ASN, ASN, one of",
		"{remove: [[1, 2], [1, 3], [2, 4], [3, 5], [4, 6], [3, 4]]}": "no link of the graph is left",
	} {
		s := settings.Default()
		err := s.Set("edits=" + edits)
		if err == nil {
			err = s.Validate()
		}
		if err == nil {
			_, err = studytest.Try(t, catalog, "topology", input, "edits="+edits)
		}
		if !settings.IsError(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", edits, err, want)
		}
	}
}

func TestMethodsOfLinks(t *testing.T) {
	serial2 := studytest.File(t, "a", "1|2|0|bgp\n1|3|-1|bgp,mlp\n2|3|0|mlp\n2|4|0|mlp\n3|4|0|mlp\n3|5|0|mlp\n")
	other := studytest.File(t, "b", "1|4|-1\n4|2|0\n3|4|0|bgp\n")
	shown, _ := runAndReadBack(t, serial2, other)
	checkLinks(t, shown, "1-2 p2p file bgp", "1-3 p2c file bgp,mlp", "1-4 p2c file", "2-3 p2p file mlp", "2-4 p2p file", "3-4 p2p file bgp,mlp", "3-5 p2p file mlp")
	shown, _ = runAndReadBack(t, serial2, other, "ingest.mlp=false")
	checkLinks(t, shown, "1-2 p2p file bgp", "1-3 p2c file bgp,mlp", "1-4 p2c file", "2-4 p2p file", "3-4 p2p file bgp,mlp")
	checkFindings(t, shown, map[string]float64{"mlp_left_out": 2})
}
