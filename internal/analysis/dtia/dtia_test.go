package dtia

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
	"github.com/valleyfree-project/valleyfree/topology"
)

var catalog = topo.Catalog(Analysis)

const testLinks = "1-2 1>10 2>10 2>20 10-20 20>30"

var testEntries = []entryRow{
	{1, 2, 2, "P2Patt", 1, true},
	{1, 10, 2, "P2C", 1, false},
	{1, 10, 10, "P2C", 0, true},
	{1, 20, 2, "P2C", 1, true},
	{1, 30, 2, "P2C", 1, true},
}

func TestDTIATables(t *testing.T) {
	input := studytest.GraphFile(t, graphtest.Parse(t, testLinks, 1, 2))
	shown := studytest.Run(t, catalog, "dtia", input, "ases=[10, 1]", "dtia.tables=[1]")
	want := []Row{
		{ASN: 1, Degree: 2, Reachable: 4, Entries: 5, Best: 4, Ascending: 1, ByP2Patt: 1, ByP2C: 3},
		{ASN: 10, Degree: 3, Reachable: 4, Entries: 10, Best: 6, Ascending: 8, ByP2P: 2, ByC2P: 2},
	}
	if got := studytest.Rows(t, shown, Table); !slices.Equal(got, want) {
		t.Errorf("dtia:\n got %v\nwant %v", got, want)
	}
	if got := studytest.Rows(t, shown, entryTable); !slices.Equal(got, testEntries) {
		t.Errorf("dtia_tables:\n got %v\nwant %v", got, testEntries)
	}
	if got := studytest.Finding(t, shown, "dtia", "first_hops").Value; got != 15.0/8 {
		t.Errorf("%v first hops for each destination, want 15/8", got)
	}

	shown = studytest.Run(t, catalog, "dtia", input, "ases=[1]", "dtia.tier1_mesh=false")
	if got := studytest.Rows(t, shown, Table)[0]; got.ByP2Patt != 0 || got.ByP2P != 3 || shown.Has("dtia_tables") {
		t.Errorf("without the mesh and dtia.tables: row %v, tables %v", got, shown.Tables())
	}
	if _, err := studytest.Try(t, catalog, "dtia", input, "dtia.tables=[7]"); !settings.IsError(err) || !strings.Contains(err.Error(), "dtia.tables: AS 7") {
		t.Errorf("an unknown AS: %v", err)
	}
}

func TestDTIATablesInChunks(t *testing.T) {
	inChunks := *Analysis
	inChunks.Plan = func(ctx context.Context, w *study.World) ([]study.Job, error) {
		sources := []topology.Node{graphtest.Node(t, w.Graph, 1), graphtest.Node(t, w.Graph, 30)}
		job, err := entryJob(ctx, w.Graph, dtia.New(w.Graph, Options(w)), sources, 2)
		return []study.Job{job}, err
	}
	catalog := topo.Catalog(&inChunks)
	shown := studytest.Run(t, catalog, "dtia", studytest.GraphFile(t, graphtest.Parse(t, testLinks, 1, 2)))
	want := append(slices.Clone(testEntries),
		entryRow{30, 1, 20, "C2P", 0, true}, entryRow{30, 2, 20, "C2P", 0, true},
		entryRow{30, 10, 20, "C2P", 0, true}, entryRow{30, 20, 20, "C2P", 0, true})
	if got := studytest.Rows(t, shown, entryTable); !slices.Equal(got, want) {
		t.Errorf("dtia_tables:\n got %v\nwant %v", got, want)
	}
}

func TestDTIAGroups(t *testing.T) {
	for degree, want := range map[int]string{1: "1", 2: "2-9", 9: "2-9", 10: "10-80", 80: "10-80", 81: "81-180", 180: "81-180", 181: ">180"} {
		if got := Groups[Group(degree, false)]; got != want {
			t.Errorf("degree %d is in group %s, want %s", degree, got, want)
		}
	}
}

func TestTheAppendixIsNotComparable(t *testing.T) {
	shown := studytest.Run(t, catalog, "dtia", studytest.GraphFile(t, graphtest.Parse(t, testLinks, 1, 2)))
	share, entries := studytest.Finding(t, shown, "dtia", "share_up_to_80"), studytest.Finding(t, shown, "dtia", "entries_up_to_80")
	if share.Verdict != study.NotComparable || share.Cause != study.OtherMeasure || !strings.Contains(share.Reason, "has 1.2 links per AS") {
		t.Errorf("got %+v", share)
	}
	if entries.Verdict != study.NotComparable || entries.Cause != study.PaperIsSilent {
		t.Errorf("got %+v", entries)
	}
}

// The library's zero Options differ from the study's defaults, as dtia.Options documents.
func TestTheStudyMeshesTier1ByDefault(t *testing.T) {
	w := &study.World{Settings: studytest.Options(t, catalog, "dtia").Settings}
	if got := Options(w); got != (dtia.Options{Tier1Mesh: true}) {
		t.Errorf("the default options are %+v; update the documentation of dtia.Options", got)
	}
}
