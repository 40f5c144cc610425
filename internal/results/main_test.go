package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

func TestUpdate(t *testing.T) {
	// In both synthetic graphs, ASes 1 and 2 are tier 1, and AS 3 is a customer of AS 1.
	runs := t.TempDir()
	for name, more := range map[string]string{"single": "", "multi": "2|3|-1\n"} {
		graph := studytest.File(t, "graph", "# inferred clique: 1 2\n1|2|0\n1|3|-1\n"+more)
		if _, err := valleyfree.Run(t.Context(), filepath.Join(runs, name), valleyfree.Study{Inputs: []string{graph}, Only: []string{"topology"}}); err != nil {
			t.Fatal(err)
		}
	}
	rewrite := func(text string) (string, error) {
		page := studytest.File(t, "page.md", text)
		err := update(page, runs)
		after, _ := os.ReadFile(page)
		return string(after), err
	}

	const (
		first  = "Before\n<!-- findings topology single multi\nlinks\nases | A*\n-->\n"
		second = "<!-- end -->\nBetween\n<!-- grid topology single multi\nWhat | ASes | Links\nSize | ases | links\n-->\n"
		last   = "<!-- end -->\nAfter\n"
		want   = first + "\n| Finding | single | multi |\n|---|---|---|\n| Links | 2 | 3 |\n| A\\* | 3 | 3 |\n\n" +
			second + "\n| What | Run | ASes | Links |\n|---|---|---|---|\n| Size | single | 3 | 2 |\n|  | multi | 3 | 3 |\n\n" + last
	)
	for _, text := range []string{first + "| outdated |\n" + second + last, want} {
		if got, err := rewrite(text); err != nil || got != want {
			t.Errorf("got error %v and\n%s\nwant\n%s", err, got, want)
		}
	}

	for text, cause := range map[string]string{
		"<!-- findings topology single\nnodes\n-->\n" + last:      `no finding "nodes"`,
		"<!-- findings bgp single\nlinks\n-->\n" + last:           `no finding "links"`,
		"<!-- findings topology absent\nlinks\n-->\n" + last:      "absent",
		"<!-- verdicts topology single\nlinks\n-->\n" + last:      "no verdict",
		"<!-- list topology single\nlinks\n-->\n" + last:          "want findings",
		"<!-- grid topology single\nWhat | A\nSize\n-->\n" + last: "2 headings",
		"<!-- findings topology single\nlinks\n-->\n":             "table 3 needs",
		"<!-- findings topology single\nlinks\n-->\n" + want[7:]:  "table 3 needs",
	} {
		text = first + second + last + text
		if got, err := rewrite(text); err == nil || !strings.Contains(err.Error(), cause) || got != text {
			t.Errorf("got error %v and\n%s\nwant an error with %q, and an unchanged page", err, got, cause)
		}
	}
}

func TestSampledValuesDoNotLookExact(t *testing.T) {
	sample := new(int64(100))
	for want, f := range map[string]study.SummaryRow{
		"4 hops":               {Text: "4 hops", Unit: "hops"},
		"4 hops (3.5 to 4.25)": {Text: "4 hops", Unit: "hops", Sample: sample, Low: new(3.5), High: new(4.25)},
		"20% (10% to 30%)":     {Text: "20%", Unit: study.Share, Sample: sample, Low: new(0.1), High: new(0.3)},
		"0 (in the sample)":    {Text: "0", Sample: sample, Low: new(0.0), High: new(0.0)},
		"9 (in the sample)":    {Text: "9", Sample: sample},
	} {
		if got := value(f); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestRunsThatDisagree(t *testing.T) {
	judged := func(name, verdict, reason string) run {
		return run{name, map[string]study.SummaryRow{"x": {Label: "In " + name, Claim: new("Claim X"), Verdict: &verdict, Reason: &reason}}}
	}
	runs := []run{judged("a", "holds", "One."), judged("b", "holds", "Two."), judged("c", "does not hold", "Three.")}
	rows, err := verdicts(runs, [][]string{{"x"}})
	want := "| Claim | a | b | c | Reason |\n|---|---|---|---|---|\n| Claim X | holds | holds | does not hold | a: One. c: Three. |\n"
	if got := markdown(rows); err != nil || got != want {
		t.Errorf("got error %v and\n%s\nwant\n%s", err, got, want)
	}
	if _, err := findings(runs, [][]string{{"x"}}); err == nil {
		t.Error("the label of one run was used for runs with other labels")
	}
}
