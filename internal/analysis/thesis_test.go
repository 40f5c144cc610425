package analysis

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/configs"
	"github.com/valleyfree-project/valleyfree/export"
	regionstudy "github.com/valleyfree-project/valleyfree/internal/analysis/regions"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
	"github.com/valleyfree-project/valleyfree/topology"
)

func TestSubgraph(t *testing.T) {
	graph := studytest.GraphFile(t, graphtest.Parse(t, "1-2 1-3 2-3 1>10 2>10 3>30 10>20", 1, 2, 3))
	shown := studytest.Run(t, Catalog, "topology", graph, "ingest.subgraph=[10, 1, 2, 10]")
	var ases, tier1 []topology.ASN
	for _, r := range studytest.Rows(t, shown, topo.ASTable) {
		ases = append(ases, r.ASN)
		if r.Tier1 {
			tier1 = append(tier1, r.ASN)
		}
	}
	if links := studytest.Finding(t, shown, "topology", "links").Value; links != 3 || !slices.Equal(ases, []topology.ASN{1, 2, 10}) || !slices.Equal(tier1, ases[:2]) {
		t.Errorf("got %v links among %v, with tier 1 %v", links, ases, tier1)
	}
	_, err := studytest.Try(t, Catalog, "topology", graph, "ingest.subgraph=[1, 2, 20, 99]")
	if !settings.IsError(err) || !strings.Contains(err.Error(), "AS 20") || !strings.Contains(err.Error(), "AS 99") {
		t.Errorf("got %v, want a refusal of the two ASes without a link", err)
	}
}

// withoutPrefix returns the hashes of an analysis's files and the text of its findings, by name.
// It removes the given prefixes from the names of tables and findings.
func withoutPrefix(t *testing.T, shown *study.Presentation, analysis, table, finding string) map[string]string {
	found := make(map[string]string)
	for _, page := range stats.Where(shown.Pages, func(p *study.Page) bool { return p.Analysis.Name == analysis }) {
		for _, f := range filesOf(page.Analysis, shown) {
			rows := sha256.New() // of the rows alone, because a file's metadata names its table
			if err := export.Print(rows, export.JSONLines, filepath.Join(shown.Dir, f.Path)); err != nil {
				t.Fatal(err)
			}
			found[strings.Replace(f.Path, table, "", 1)] = fmt.Sprintf("%x", rows.Sum(nil))
		}
		for _, f := range page.Findings {
			if name, ok := strings.CutPrefix(f.Name, finding); ok {
				found["finding "+name] = fmt.Sprint(f.Label, f.WithInterval(), f.Verdict, f.Reason)
			}
		}
	}
	if len(found) == 0 {
		t.Fatalf("%s did not run", analysis)
	}
	return found
}

// The analysis thesis must give the results of the bundled study thesis.
func TestThesisWithinAStudy(t *testing.T) {
	alone := studytest.Options(t, tablesOnly(), "regions failures")
	text, err := configs.Files.ReadFile("thesis.yaml")
	if err := errors.Join(err, alone.Settings.Parse(text, "thesis.yaml", "")); err != nil {
		t.Fatal(err)
	}
	// A synthetic graph of the thesis's ASes and one more.
	homes, links := regionstudy.Section.Of(alone.Settings).Homes, "174-702 174>64000 702>64000"
	for r, home := range homes {
		for i, asn := range home.ASes[1:] {
			links += fmt.Sprintf(" %d>%d", home.ASes[i/3], asn)
			if i%4 == 0 {
				links += fmt.Sprintf(" %d>%d", homes[1-r].ASes[i/5], asn)
			}
		}
	}
	input := studytest.GraphFile(t, graphtest.Parse(t, links, 174, 702))
	alone.Settings.Inputs = []settings.Pattern{settings.Pattern(input)}
	want, err := study.Run(t.Context(), alone)
	if err != nil {
		t.Fatal(err)
	}
	within := studytest.Run(t, tablesOnly(), "thesis", input, "thesis.chapter5=true", "ases=3", "failures.links=2")
	if schema, err := Catalog.ReadSchema("", filepath.Join(within.Dir, store.PartPath("thesis_dtia", 0))); err != nil || !strings.Contains(schema.Doc, "54 ASes") {
		t.Errorf("the file of thesis_dtia describes itself as %q (error %v)", schema.Doc, err)
	}
	for _, name := range []string{"mean_listed", "listed_share", "longest_single", "longest_regions"} {
		if f := studytest.Finding(t, within, "thesis", name); f.Verdict != study.Holds && f.Verdict != study.DoesNotHold {
			t.Errorf("%s has the verdict %q", name, f.Verdict)
		}
	}
	for _, analysis := range []string{"dtia", "regions", "failures"} {
		got := withoutPrefix(t, within, "thesis", "thesis_", analysis+"_")
		for name, value := range withoutPrefix(t, want, analysis, "", "") {
			// The substudy leaves out the claims that the analyses thesis and ripe judge themselves.
			if unjudged, _, _ := strings.Cut(value, string(study.NotComparable)); got[name] != value && got[name] != unjudged {
				t.Errorf("%s, %s: got %q, want %q", analysis, name, got[name], value)
			}
		}
	}
}

func TestRIPE(t *testing.T) {
	input := studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>10 2>10 2>11 10>12 11>12 1>13", 1, 2))
	registry := studytest.File(t, "delegated.txt", "2|ripencc|20140701|2|19830705|20140701|+0200\n"+
		"ripencc|NL|asn|2|1|19930901|assigned\nripencc|NL|asn|10|4|19930901|assigned\n")
	shown := studytest.Run(t, tablesOnly(), "ripe", input, registry, "thesis.ripe=true")
	// The ASes 2, 10, 11 and 12 form a diamond, in which AS 12 has two first hops to each of the others.
	for name, want := range map[string]float64{"topology_ases": 4, "topology_links": 4, "dtia_most_entries": 6} {
		if got := studytest.Finding(t, shown, "ripe", name).Value; got != want {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
}

func TestAdoptionAndMultihomingOnOddGraphs(t *testing.T) {
	for _, links := range []string{"1>2", "1-2", "1=2 2~3", "1>2 2>3 3>1", "1>2 3>4"} {
		shown := studytest.Run(t, Catalog, "adoption multihoming", studytest.GraphFile(t, graphtest.Parse(t, links)), "thesis={adoption: true, multihoming: true}")
		if first, last := studytest.Finding(t, shown, "adoption", "inside_0"), studytest.Finding(t, shown, "adoption", "inside_100"); first.Value != 0 || last.Value != 1 || last.Sample != 0 {
			t.Errorf("%s: DTIA alone delivers %s and then %s", links, first.WithInterval(), last.WithInterval())
		}
		for stage, scheme := range map[string]string{"warned_0": "bgp_0", "warned_100": "dtia_0"} {
			if got, want := studytest.Finding(t, shown, "adoption", stage), studytest.Finding(t, shown, "multihoming", scheme); got.Value != want.Value {
				t.Errorf("%s: %s is %v, but %s is %v", links, stage, got.Value, scheme, want.Value)
			}
		}
	}
}

func TestPartsOfTheThesisAreSkippedWithAWarning(t *testing.T) {
	input := studytest.GraphFile(t, graphtest.Parse(t, "174-702 174>1", 174, 702))
	warnings := strings.Join(studytest.Run(t, Catalog, "thesis ripe", input, "thesis={chapter5: true, ripe: true}").Warnings(), "\n")
	for _, want := range []string{"no link from any other of them to AS 209", "Add the RIPE NCC's delegation file"} {
		if !strings.Contains(warnings, want) {
			t.Errorf("the warnings lack %q: %s", want, warnings)
		}
	}
}

func TestTheThesisGraph(t *testing.T) {
	o := studytest.Options(t, Catalog, "regions")
	text, err := configs.Files.ReadFile("thesis.yaml")
	if err := errors.Join(err, o.Settings.Parse(text, "thesis.yaml", "")); err != nil {
		t.Fatal(err)
	}
	for _, home := range regionstudy.Section.Of(o.Settings).Homes {
		if len(home.ASes) != 27 {
			t.Errorf("region %s has %d ASes, and 27 in the thesis", home.Region, len(home.ASes))
		}
	}
	o.Settings.Inputs = []settings.Pattern{settings.Pattern(graphtest.Data(t, "data/as-rel/20080701.as-rel.txt.bz2"))}
	shown, err := study.Run(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	if ases, links := studytest.Finding(t, shown, "topology", "ases"), studytest.Finding(t, shown, "topology", "links"); ases.Value != 54 || links.Value != 586 {
		t.Errorf("%v ASes and %v links, want 54 and 586", ases.Value, links.Value)
	}
	if f := studytest.Finding(t, shown, "regions", "delivered"); f.Value != 1 || f.Sample != 0 {
		t.Errorf("got %+v, want all of all pairs delivered", f)
	}
}
