package fidelity

import (
	"reflect"
	"strings"
	"testing"

	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

var catalog = topo.Catalog(Analysis)

const (
	relationships = "# IXP ASes: 99\n2|1|-1\n3|1|-1\n2|4|-1\n3|4|-1\n"
	paths         = "1 2\n1 3 99 4\n1 3 99 4\n1 2 4\n1 2 4 3\n4 2\n"
)

func TestRowsAreTheSameIfTheGraphComesFromTheFolder(t *testing.T) {
	n := func(count int64) *int64 { return &count }
	want := []row{
		{Vantage: 1, Pairs: 3, Routed: 3, ValleyFree: 2, SameLength: 2, Tied: 2, Exact: 1, PredictedExact: n(1), PredictedSameLength: n(2), PredictedHops: n(1), PhantomHops: n(0)},
		{Vantage: 4, Pairs: 1, Routed: 1, ValleyFree: 1, SameLength: 1, Tied: 1, Exact: 1, PredictedExact: n(1), PredictedSameLength: n(1), PredictedHops: n(0), PhantomHops: n(0)},
	}
	inputs := []string{studytest.File(t, "rel.txt", relationships), studytest.File(t, "paths.txt", paths)}
	resumed := studytest.Options(t, catalog, "topology", inputs...)
	if _, err := study.Run(t.Context(), resumed); err != nil {
		t.Fatal(err)
	}
	resumed.Only = []string{"fidelity"}
	for _, o := range []study.Options{studytest.Options(t, catalog, "fidelity", inputs...), resumed} {
		shown, err := study.Run(t.Context(), o)
		if err != nil {
			t.Fatal(err)
		}
		if got := studytest.Rows(t, shown, table); !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
		if f := studytest.Finding(t, shown, "fidelity", "exact_share"); f.Value != 0.5 || strings.Contains(f.Label, "optimistic") {
			t.Errorf("the headline is %+v", f)
		}
	}
}

func TestResultsOnAnInferredGraphAreCalledOptimistic(t *testing.T) {
	shown := studytest.Run(t, catalog, "fidelity", studytest.File(t, "paths.txt", paths))
	if f := studytest.Finding(t, shown, "fidelity", "exact_share"); !strings.Contains(f.Label, "optimistic") {
		t.Errorf("the headline is %+v", f)
	}
}

func TestNothingIsWrittenWithoutPaths(t *testing.T) {
	if studytest.Run(t, catalog, "", studytest.File(t, "rel.txt", relationships)).Has("fidelity") {
		t.Error("the table is there")
	}
}
