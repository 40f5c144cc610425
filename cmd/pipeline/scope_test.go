package main

import (
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/present/diff"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

// runTables runs some analyses on a small graph without drawing figures, and returns the folder.
func runTables(t *testing.T, only, links string, settings ...string) string {
	t.Helper()
	return studytest.Run(t, quickCatalog(), only, append(settings, studytest.GraphFile(t, graphtest.Parse(t, links, 1, 2)))...).Dir
}

func comparisonOf(t *testing.T, dirs ...string) string {
	t.Helper()
	out := t.TempDir()
	pipeline(t, append([]string{"report", "-o", out}, dirs...)...)
	return readFile(t, out, "report.html")
}

func TestEveryCommandMentionsASubgraphAndAList(t *testing.T) {
	const subgraph, list = "every result describes that subgraph", "(only what the study lists under failures.links)"
	settings := []string{"ingest.subgraph=[1, 2, 3, 4]", "failures.links=[[1, 3]]"}
	old, now := runTables(t, "failures", "1-2 1>3 2>4 4>5", settings...), runTables(t, "failures", "1-2 1>3 2>3 2>4 4>5", settings...)
	shown, err := study.Present(quickCatalog(), old)
	must(t, err)
	var summary strings.Builder
	printSummary(&summary, shown)
	for _, text := range []string{summary.String(), pipeline(t, "diff", old, now), comparisonOf(t, old, now)} {
		wantText(t, text, subgraph, list)
	}
	for _, format := range []string{"--json=false", "--json"} {
		wantText(t, pipeline(t, "whatif", old, "--fail=AS3", format), subgraph)
		wantText(t, pipeline(t, "suggest", old, "3", format), subgraph)
	}
}

// Relabelling the link 3-9 moves it behind the link 4-5, so the two failures swap their numbers.
func TestNamedFailuresAreComparedOnlyWithThemselves(t *testing.T) {
	const both = "failures.links=[[3, 9], [4, 5]]"
	old, now := runTables(t, "exposure", "1-2 1>3 2>4 4>5 3>9", both), runTables(t, "exposure", "1-2 1>3 2>4 4>5 9>3", both)
	for _, c := range ask[diff.Diff](t, "diff", old, now).Findings {
		if strings.HasPrefix(c.Name, "named_") {
			t.Errorf("two different failures are compared: %+v", c)
		}
	}
	wantText(t, comparisonOf(t, old, now), "Not compared", "If link 3-9 fails", "If link 9-3 fails")

	const one = "failures.links=[[3, 9]]"
	old, now = runTables(t, "exposure", "1-2 1>3 2>4 4>5 3>9", one), runTables(t, "exposure", "1-2 1>3 2>4 4>5 9>3", one)
	wantText(t, pipeline(t, "diff", old, now), "disconnected when link 9-3 fails: 10 -> 2 (exact)")
}

// The only link of AS 7 is to its peer AS 8. AS 9 has no chain to tier 1 either, so as a new
// provider it would give AS 7 few destinations, and therefore the lowest worst loss.
func TestQuestionsAboutAnIsolatedAS(t *testing.T) {
	dir := runTables(t, "topology", "1-2 1>3 2>4 7-8 9>10")
	wantText(t, pipeline(t, "suggest", dir, "7", "--limit=1"), "no chain of providers to tier 1 today, and reaches 1 AS", "2 of 3 would give it one", "AS 1: 5 ASes")
	wantText(t, pipeline(t, "whatif", dir, "--fail=7-8", "--add=1:7:p2c"), "2 ASes are cut off", "as many other destinations as they lose: 1")
}

func TestAChangeIsVisibleDespiteRounding(t *testing.T) {
	for want, c := range map[string]diff.FindingChange{
		"51.9% -> 52%": {Old: 0.519, New: 0.52, Unit: study.Share},
		"51.9% -> 51.9%, by -0.004 percentage points": {Old: 0.51904, New: 0.519, Unit: study.Share},
		"1,000 -> 1,000, by +0.25":                    {Old: 1000, New: 1000.25},
	} {
		if got := describeChange(c); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
