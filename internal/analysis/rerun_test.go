package analysis

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

func TestKeysThatShapeTheGraphRebuildIt(t *testing.T) {
	dump, _ := filepath.Abs(filepath.Join("testdata", "world", "rib.mrt.gz"))
	o := studytest.Options(t, tablesOnly(), "topology", dump)
	var before *study.Presentation
	for _, assignment := range []string{"seed=1", "infer.method=gao", "ingest.route_servers=[32]", "tier1=[83]"} {
		if err := o.Settings.Set(assignment); err != nil {
			t.Fatal(err)
		}
		shown, err := study.Run(t.Context(), o)
		if err != nil {
			t.Fatal(err)
		}
		if before != nil && slices.Equal(filesOf(Catalog.Analyses[0], shown), filesOf(Catalog.Analyses[0], before)) {
			t.Errorf("%s left the tables as they were", assignment)
		}
		before = shown
	}
}

func TestExposureDependsOnlyOnListedFailures(t *testing.T) {
	graph, _ := filepath.Abs(filepath.Join("testdata", "world", "graph.txt"))
	o := studytest.Options(t, tablesOnly(), "exposure", graph)
	for _, step := range []struct {
		assignment string
		computed   bool
	}{
		{"seed=1", true}, {"failures.links=7", false}, {"failures.ases=all", false},
		{"failures.links=[[6, 7]]", true}, {"failures.ases=3", false}, {"failures.links=[[6, 16]]", true},
		{"failures.ases=[6]", true}, {"failures.ases=9", false}, // the last restores the result before it
	} {
		var log strings.Builder
		o.Reporter = progress.New(&log, false, false)
		if err := o.Settings.Set(step.assignment); err != nil {
			t.Fatal(err)
		}
		if _, err := study.Run(t.Context(), o); err != nil {
			t.Fatal(err)
		}
		if computed := !strings.Contains(log.String(), "every table is up to date"); computed != step.computed {
			t.Errorf("after %s, exposure was computed: %t, want %t", step.assignment, computed, step.computed)
		}
	}
}

// A relationship file that only corrects a few links must not decide the tier-1 set,
// since any provider in so small a file would look like a tier-1 AS.
func TestFewGivenLinksDoNotChooseTier1(t *testing.T) {
	dump, _ := filepath.Abs(filepath.Join("testdata", "world", "rib.mrt.gz"))
	tier1 := func(inputs ...string) string {
		return studytest.Finding(t, studytest.Run(t, tablesOnly(), "topology", inputs...), "topology", "tier1").Text
	}
	if got, want := tier1(dump, studytest.File(t, "fix.txt", "6|7|-1\n")), tier1(dump); got != want {
		t.Errorf("the tier-1 ASes are %s, want %s", got, want)
	}
}
