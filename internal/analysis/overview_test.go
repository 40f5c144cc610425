package analysis_test

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/export/report"
	"github.com/valleyfree-project/valleyfree/internal/analysis"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/present/diff"
	"github.com/valleyfree-project/valleyfree/internal/present/document"
	"github.com/valleyfree-project/valleyfree/internal/present/query"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
	"github.com/valleyfree-project/valleyfree/topology"
)

func viewOf(t *testing.T, shown *study.Presentation) *study.View {
	t.Helper()
	results, err := study.Open(shown.Dir)
	if err != nil {
		t.Fatal(err)
	}
	v, err := analysis.Catalog.View(results)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// layOut runs a study without drawing its figures, and lays out its report.
func layOut(t *testing.T, only string, args ...string) (*study.Presentation, report.Document) {
	t.Helper()
	undrawn := analysis.Catalog.WithDocument(func(*study.Presentation, *study.View) (report.Document, error) { return report.Document{}, nil })
	shown := studytest.Run(t, undrawn, only, args...)
	doc, err := document.Of(shown, viewOf(t, shown))
	if err != nil {
		t.Fatal(err)
	}
	return shown, doc
}

func TestAWholeStudy(t *testing.T) {
	shown, doc := layOut(t, "", "synthetic.ases=200", "ases=60", "convergence.scenarios=8", "failures={links: 60, ases: 10}",
		"disjoint.pairs=60", "regions.pairs=60", "stamp.destinations=20", "healing.ases=20", "repair.flows=20")
	for _, page := range shown.Pages {
		checkOverview(t, page, viewOf(t, shown))
		intervals := 0
		for _, f := range page.Findings {
			name := page.Analysis.Name + "." + f.Name
			if judged := f.Verdict != "" && strings.HasSuffix(f.Reason, "."); judged != (f.Claim != "") {
				t.Errorf("%s has the claim %q, the verdict %q and the reason %q", name, f.Claim, f.Verdict, f.Reason)
			}
			if f.Sample == 0 {
				continue
			}
			intervals++
			if !(f.Low <= f.Value && f.Value <= f.High) {
				t.Errorf("%s is %v, from %v to %v", name, f.Value, f.Low, f.High)
			}
		}
		if exact := slices.Contains([]string{"topology", "observed", "exposure", "fidelity"}, page.Analysis.Name); exact != (intervals == 0) {
			t.Errorf("%s has %d findings with an interval", page.Analysis.Name, intervals)
		}
	}
	if text := strings.Join(doc.Opening, "\n"); len(doc.Opening) != 5 || strings.Contains(text, "{") || !strings.Contains(text, "(probably ") {
		t.Errorf("the report opens with:\n%s", text)
	}
	checkLayout(t, shown, doc)
}

// checkLayout checks the order of the sections, and that each verdict is shown once, under its own paper.
func checkLayout(t *testing.T, shown *study.Presentation, doc report.Document) {
	t.Helper()
	var chapters []string
	verdicts := 0
	for _, s := range doc.Sections {
		if !s.Nested {
			chapters = append(chapters, s.Title)
		}
		author := map[string]string{"DTIA": "Ganhão|thesis", "STAMP": "STAMP paper", "Survivable routing": "Li et al", "Partition healing": "Keith"}[chapters[len(chapters)-1]]
		for _, table := range s.Tables {
			for _, row := range table.Rows {
				if table.Mark == "" {
					continue
				}
				if verdicts++; !regexp.MustCompile(author).MatchString(row[0]) || (s.Warning != "") != strings.HasSuffix(row[1], "(synthetic)") {
					t.Errorf("the section %s has the claim %q", s.Title, row)
				}
			}
		}
	}
	for _, page := range shown.Pages {
		verdicts -= len(stats.Where(page.Findings, func(f study.Finding) bool { return f.Verdict != "" }))
		for _, f := range page.Figures {
			ofChosenASes := func(p study.Population) bool { return p.Key == "ases" && p.Affects(f.Name) }
			sampled := page.Sources[f.Name][0].Sample > 0 || slices.ContainsFunc(page.Analysis.Overview.Populations, ofChosenASes)
			if sampled && !strings.Contains(f.Note, "sample of") || f.Y.Label == "" || f.X.Label == "" && f.Categories == nil {
				t.Errorf("the figure %s has the note %q, and the axes %q and %q", f.Name, f.Note, f.X.Label, f.Y.Label)
			}
		}
	}
	if want := []string{"The synthetic Internet", "DTIA", "STAMP", "Survivable routing", "Partition healing", "Inputs and credit"}; !slices.Equal(chapters, want) || verdicts != 0 {
		t.Errorf("the report has the sections %q, and %d verdicts too many", chapters, verdicts)
	}
}

// checkOverview checks that the names in an analysis's overview refer to something.
func checkOverview(t *testing.T, page *study.Page, v *study.View) {
	t.Helper()
	overview := page.Analysis.Overview
	var rankings study.Rankings
	if overview.Rankings != nil {
		rankings, _ = overview.Rankings(v) // laying out the report has checked the error
	}
	for _, s := range overview.Opening {
		for _, key := range s.Assumes {
			if _, ok := diff.ChoicesOf(v.Settings)[key]; !ok {
				t.Errorf("an opening sentence of %s assumes the unknown key %s", page.Analysis.Name, key)
			}
		}
		if s.When != nil && !s.When(page) {
			continue
		}
		for _, match := range regexp.MustCompile(`\{(.*?)\}`).FindAllStringSubmatch(s.Template, -1) {
			if rankings.Leaders[match[1]] == "" && !slices.ContainsFunc(page.Findings, func(f study.Finding) bool { return f.Name == match[1] }) {
				t.Errorf("an opening sentence of %s needs %s, which the analysis does not find", page.Analysis.Name, match[0])
			}
		}
	}
	for _, p := range overview.Populations {
		if _, ok := diff.ChoicesOf(v.Settings)[p.Key]; !ok {
			t.Errorf("a population of %s has the unknown key %s", page.Analysis.Name, p.Key)
		}
	}
}

func TestRankingsAndNames(t *testing.T) {
	links := studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 2>3 3>4 4>5 2>6", 1, 2))
	names := studytest.File(t, "names.csv", "asn,name,country\n3,Three,ES\n4,Four,PT\n5,Five,PT\n")
	shown, _ := layOut(t, "failures", links, names, "tier1=[1, 3]")
	for finding, want := range map[[2]string]string{{"topology", "tier1"}: "1, 3 (Three)", {"failures", "critical_links"}: "3 (Three)-4 (Four) (16)"} {
		if got := studytest.Finding(t, shown, finding[0], finding[1]).Text; !strings.HasPrefix(got, want) {
			t.Errorf("%v reads %q, want %q", finding, got, want)
		}
	}
	_, doc := layOut(t, "exposure", links, names)
	if text := strings.Join(doc.Opening, " "); len(doc.Opening) != 3 || !strings.Contains(text, "is AS 3 (Three) – AS 4 (Four), whose failure disconnects 53.3% of the AS pairs that have a route") {
		t.Errorf("the report opens with: %s", text)
	}
	tables := doc.Sections[1].Tables
	for _, c := range []struct {
		table int
		want  string
	}{
		{0, "AS 3 (Three) – AS 4 (Four) | provider and customer | 16 | 53.3% | 53.3%"},
		{1, "AS 3 (Three) | 22 | 73.3% | 40% | 56.7%"},
		{2, "Portugal (PT) | 2 | AS 3 (Three) | 100% of 2 ASes | 100%"}, // without evidence of routes, no carrier is named
	} {
		if got := strings.Join(tables[c.table].Rows[0], " | "); got != c.want {
			t.Errorf("%s: the first row is %q, want %q", tables[c.table].Title, got, c.want)
		}
	}
	_, doc = layOut(t, "exposure", links, names, studytest.File(t, "paths", "# paths\n6 2 3 4 5\n"))
	if got, want := strings.Join(doc.Sections[1].Tables[2].Rows[0], " | "), "Portugal (PT) | 2 | AS 3 (Three) | 100% of 2 ASes | 100% | AS 3 (Three): 75%"; got != want {
		t.Errorf("with observed routes, the first country is %q, want %q", got, want)
	}
}

// profileOf returns the short answer of query, with each run of white space as one blank.
func profileOf(t *testing.T, shown *study.Presentation, asn topology.ASN) string {
	t.Helper()
	var text strings.Builder
	if err := (&query.Run{View: viewOf(t, shown)}).DescribeAS(&text, asn); err != nil {
		t.Fatal(err)
	}
	return strings.Join(strings.Fields(text.String()), " ")
}

func TestProfiles(t *testing.T) {
	// AS 5 has one link, to AS 3. AS 3 has two providers, and AS 9 does not reach tier 1. Both ways of AS 6 meet at AS 2.
	links := studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 2>3 2>4 3>5 8>9 4>6 2>6", 1, 2))
	names := studytest.File(t, "names.csv", "asn,name,org_name,country\n3,<b>&,,\n5,Five,Five Holding,PT\n")
	full, _ := layOut(t, "exposure stamp", links, names)
	for asn, wanted := range map[topology.ASN][]string{
		5: {
			"AS 5 (Five): Five Holding, registered in Portugal (PT) One link failure cuts AS 5 off from tier 1: AS 3 (<b>&) – AS 5 (Five). " +
				"AS 5 → AS 3 (<b>&) AS 3 → AS 1, tier 1 AS 3 → AS 2, tier 1 Providers",
			"which cuts this AS off from tier 1: AS 3 (<b>&) – AS 5 (Five): it loses 100%", "which cuts this AS off from tier 1: AS 3 (<b>&): it loses 80%",
			"Neighbours 1 the lowest of 8 ASes, like 37.5% of them", "Link-disjoint chains to tier 1 1 higher than 33.3% of 6 ASes, and the same as 33.3%",
			"Most ASes lost when one link fails 5 the highest of 8 ASes", "(phi): none of its own", "upstream, AS 3 (<b>&), has 100%",
		},
		3: {"No single link or provider cuts AS 3 off: it has two independent ways up.", "affects only the destinations behind that link: AS 2 – AS 4"},
		6: {"No single link cuts AS 6 off from tier 1, but the failure of AS 2 does. AS 6 → AS 2, tier 1 AS 6 → AS 4 → AS 2, tier 1 Providers"},
		1: {"AS 1 is a tier-1 AS"},
		9: {"No chain of providers leads from AS 9 to tier 1.", "Worst link failure: AS 8 – AS 9: it loses 100%", "(textbook hegemony, not to be quoted)"},
	} {
		text := profileOf(t, full, asn)
		for _, want := range wanted {
			if !strings.Contains(text, want) || strings.Count(text, "(phi)") > 1 {
				t.Errorf("want %q, and phi at most once, in: %s", want, text)
			}
		}
	}
	bare, _ := layOut(t, "topology", links, names)
	if text := profileOf(t, bare, 5); !strings.Contains(text, "tier 1: AS 3") || regexp.MustCompile("lost|Users|phi").MatchString(text) {
		t.Errorf("without exposure and stamp: %s", text)
	}
}

// No AS of Iran depends on a single link, but all depend on AS 3.
func TestCountriesAreRankedByTheirMostCriticalAS(t *testing.T) {
	links := studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 2>3 3>4 3>5 4=5 1>6 2>7", 1, 2))
	names := studytest.File(t, "names.csv", "asn,name,country,users\n3,Gate,IR,10\n4,A,IR,50\n5,B,IR,40\n6,C,PT,30\n7,D,PT,70\n")
	shown, doc := layOut(t, "exposure", links, names)
	want := [][]string{{"Iran (IR)", "3", "AS 3 (Gate)", "100% of 100 users", "0%"}, {"Portugal (PT)", "2", "AS 2", "70% of 100 users", "100%"}}
	if got := doc.Sections[1].Tables[2].Rows; !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %q, want %q", got, want)
	}
	run := &query.Run{View: viewOf(t, shown)}
	for _, typed := range []string{"iran", "IR", "country:ir", "Iran (IR)"} {
		c, err := run.FindCountry(typed)
		if err != nil || c == nil {
			t.Fatalf("%q finds no country: %v", typed, err)
		}
		text, _ := json.Marshal(run.Country(c))
		if !strings.Contains(string(text), `covers 100 users in this country. The worst failure of one AS cuts 100% of them off from tier 1. That AS is AS 3 (Gate).`) || !strings.Contains(string(text), `"worst_as":3,"worst_as_share":1`) {
			t.Errorf("%q gives %s", typed, text)
		}
	}
	if c, err := run.FindCountry("Spain"); c != nil || err != nil {
		t.Errorf("a country without ASes gives %v and %v", c, err)
	}
}

// AS 6 first has the phi of its only provider, which is 100%. With a second provider its
// own phi is lower. That is not a loss, and must not be listed as a move.
func TestASecondProviderDoesNotLowerPhi(t *testing.T) {
	run := func(links string) *study.Presentation {
		shown, _ := layOut(t, "stamp", studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 2>3 1>4 3>6 "+links, 1, 2)))
		return shown
	}
	before, after := run(""), run("4>6")
	if text := profileOf(t, after, 6); !strings.Contains(text, "(phi) 66.7%") {
		t.Errorf("with two providers: %s", text)
	}
	if m := diffOf(t, before, after).Movers; len(m) != 1 || m[0].Moved != 0 {
		t.Errorf("movers %+v", m)
	}
	if m := diffOf(t, after, run("4>6 2>4")).Movers; len(m) != 1 || m[0].Moved != 1 || m[0].Top[0].ASN != 6 {
		t.Errorf("after a change of AS 6's own phi: movers %+v", m)
	}
}

func TestMovers(t *testing.T) {
	run := func(only, links string) *study.Presentation {
		shown, _ := layOut(t, only, studytest.GraphFile(t, graphtest.Parse(t, links, 1, 2)))
		return shown
	}
	old, now, bare := run("exposure", "1-2 1>3 2>3 1>4 2>4"), run("exposure", "1-2 1>3 1>4 2>4"), run("topology", "1-2 1>3 1>4 2>4")
	// In the new graph AS 3 loses every destination if its link fails. In the old graph it lost none.
	if m := diffOf(t, old, now).Movers; len(m) != 2 || m[0].Measure != "worst_link_loss" || m[0].Moved != 3 || !slices.Equal(m[0].Top, []diff.Move{{ASN: 3, New: 1}}) {
		t.Errorf("movers %+v", m)
	}
	text, _ := json.Marshal(diffOf(t, old, bare))
	const want = `"single_points":{"gained":[{"asn":3,"old":{"chain":true,"links":[],"ases":[]},` +
		`"new":{"chain":true,"links":[{"as_a":1,"as_b":3,"relationship":"p2c"}],"ases":[1]}}],"lost":[],"stranded":[],"changed":[]}`
	if !strings.Contains(string(text), want) || !strings.Contains(string(text), `"movers":[]`) {
		t.Errorf("against a run without exposure: %s", text)
	}
}
