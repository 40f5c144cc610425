package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/export"
	"github.com/valleyfree-project/valleyfree/internal/analysis"
	"github.com/valleyfree-project/valleyfree/internal/analysis/exposure"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
	"github.com/valleyfree-project/valleyfree/internal/whatif"
)

// askable returns a synthetic graph in which AS 3 is the only provider of AS 5, and one of two of AS 6.
func askable(t *testing.T) []string {
	return []string{
		studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 2>4 3>5 3>6 4>6 1>7 2>7 1>8 4>9 2>10 1>11", 1, 2)),
		studytest.File(t, "facts.csv", "asn,name,country,users\n3,\x1b[2Jthree,PT,2000000\n5,five,PT,1000000\n6,six,PT,1000000\n"),
	}
}

func ask[Answer any](t *testing.T, args ...string) (a Answer) {
	t.Helper()
	if err := json.Unmarshal([]byte(pipeline(t, append(args, "--json")...)), &a); err != nil {
		t.Fatal(err)
	}
	return a
}

func TestWhatIfInWords(t *testing.T) {
	for _, only := range []string{"topology", "exposure"} {
		dir, tables := studytest.Run(t, quickCatalog(), only, askable(t)...).Dir, t.TempDir()
		text := pipeline(t, "whatif", dir, "--fail", "AS3", "8", "six", "-o", tables)
		for _, want := range []string{
			"2 ASes and 3.0 million users are cut off.", "Portugal (PT) 3.0 million (75% of its users in the graph)", "9 lose some destinations, and none loses more than 2",
			"38 (34.5%) lose it", "6 (5.5%) get a longer one, by 1.0 hops", "before  8 1 3 6 (3 hops)", "after   8 1 2 4 6 (4 hops)", "AS 4: 3 more", "estimate",
		} {
			if !strings.Contains(text, want) || strings.Contains(text, "\x1b") {
				t.Errorf("after --only %s, %q is missing from:\n%s", only, want, text)
			}
		}
		type row struct {
			CutOff bool  `parquet:"cut_off"`
			Lost   int64 `parquet:"lost"`
		}
		rows, err := export.ReadParquet[row](filepath.Join(tables, "ases.parquet"))
		if err != nil || !slices.Equal(rows[2:6], []row{{true, 10}, {false, 2}, {true, 10}, {false, 2}}) {
			t.Errorf("got %v, %v", rows, err)
		}
		pipeline(t, "verify", dir)
	}
}

// A named failure and the same question must agree, under both routing models.
func TestNamedFailuresEqualWhatIf(t *testing.T) {
	for model, paths := range map[string][]string{"textbook": nil, "observed": {studytest.File(t, "paths", "# paths\n8 1 2 4 6\n7 2 4 9\n")}} {
		shown := studytest.Run(t, quickCatalog(), "exposure", slices.Concat(askable(t), paths, []string{
			"failures.sets=['border:PT', {name: same, links: ['1-country:PT', [6, 4]]}]",
		})...)
		a := ask[whatif.Answer](t, "whatif", shown.Dir, "--fail", "border:PT")
		for _, r := range studytest.Rows(t, shown, exposure.NamedTable) {
			got := fmt.Sprint(r.DisconnectedPairs, *r.CutOff, *r.CutOffUsers, *r.LongerPairs, *r.ExtraHops, a.Model)
			if got != fmt.Sprint(a.Disconnected, len(a.CutOff.ASes), *a.CutOff.Users, a.Longer, a.ExtraHops, model) || a.Disconnected != 48 {
				t.Errorf("set %s: got %s, and the answer %+v", r.Name, got, a)
			}
		}
		if f := studytest.Finding(t, shown, "exposure", "named_1_outcome"); !f.Headline || !strings.HasPrefix(f.Text, "3 ASes and 4.0 million users are cut off.") {
			t.Errorf("got %+v", f)
		}
	}
}

func TestSuggestionsEqualAnEditedStudy(t *testing.T) {
	dir := studytest.Run(t, quickCatalog(), "topology", askable(t)...).Dir
	s := ask[whatif.Suggestions](t, "suggest", dir, "five")
	var order []int
	for _, c := range s.Candidates {
		order = append(order, int(c.ASN))
		edited := studytest.Run(t, quickCatalog(), "exposure", append(askable(t), fmt.Sprintf("edits.links=[[%d, 5, p2c]]", c.ASN))...)
		r := studytest.Rows(t, edited, exposure.Table)[4]
		if got, want := fmt.Sprint(*c.UplinkCut, c.WorstLinkLoss, c.WorstASLoss, c.Fragile), fmt.Sprint(*r.UplinkCut, r.WorstLinkLoss, r.WorstASLoss, r.Fragile); got != want {
			t.Errorf("with AS %d: got %s, want %s", c.ASN, got, want)
		}
	}
	if !slices.Equal(order, []int{4, 2, 1}) || s.Sufficient != 2 {
		t.Errorf("got %+v", s)
	}
	text := pipeline(t, "suggest", dir, "5", "--among", "AS4", "--among", "AS1", "--limit", "1")
	for _, want := range []string{"can cut AS 5 (five) off", "1 of 2 would prevent", "price or geography"} {
		if !strings.Contains(text, want) || strings.Contains(text, "\nAS 1 ") {
			t.Errorf("%q is missing from, or AS 1 is listed in:\n%s", want, text)
		}
	}
}

func TestBadQuestions(t *testing.T) {
	dir := studytest.Run(t, quickCatalog(), "topology", askable(t)...).Dir
	for args, want := range map[string]string{
		"whatif":                                 "nothing changes",
		"whatif --fail 99":                       "AS 99 is not in the graph",
		"whatif --fail 1-5":                      "no link between AS 1 and AS 5",
		"whatif --fail country:FR":               `"country:FR"`,
		"whatif --fail 3 5":                      "a folder and two ASes",
		"whatif --fail 3 5 5":                    "both ends are AS 5",
		"whatif --fail 3 -o " + dir + "/answers": "must be outside",
		"whatif --add 1:99:p2c":                  "AS 99 is not in the graph",
		"whatif --add 1:5":                       "A:B:RELATIONSHIP",
		"whatif --add 1:5:friend":                `not "friend"`,
		"whatif --add 1:5:p2c --add 5:1:p2p":     "given twice",
		"suggest 99":                             "AS 99 is not in the graph",
		"suggest 5 --among AS3":                  "no candidate",
		"suggest 5 --among 1-2":                  "ASes are needed",
	} {
		if code, _, stderr := try(t, slices.Insert(strings.Fields(args), 1, dir)...); code != exitUsage || !strings.Contains(stderr, want) {
			t.Errorf("%s: exit code %d and %q, want %q", args, code, stderr, want)
		}
	}
}

func TestWhatIfOn2000(t *testing.T) {
	dir := studytest.Run(t, quickCatalog(), "topology", graphtest.Data(t, "data/as-rel/20000101.as-rel.txt.bz2")).Dir
	for _, want := range graphtest.Expected(t, "20000101.whatif.csv") {
		got := ask[map[string]json.RawMessage](t, append([]string{"whatif", dir}, strings.Fields(want["event"])...)...)
		for field, value := range want {
			if field != "event" && string(got[field]) != value {
				t.Errorf("%s: %s is %s, want %s", want["event"], field, got[field], value)
			}
		}
	}
}

func quickCatalog() study.Catalog {
	return studytest.WithoutFigures(analysis.Catalog).WithDocument(nil)
}
