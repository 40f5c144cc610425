package regions

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	dtiastudy "github.com/valleyfree-project/valleyfree/internal/analysis/dtia"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
	"github.com/valleyfree-project/valleyfree/topology"
)

var catalog = topo.Catalog(dtiastudy.Analysis, Analysis)

// testGraph has two tier-1 ASes. AS 40 reaches neither.
func testGraph(t *testing.T) string {
	return studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>10 2>10 2>20 10-20 20>30 30-40", 1, 2))
}

func testDelegations(t *testing.T, records ...string) string {
	text := ""
	for _, record := range records {
		registry, asn, _ := strings.Cut(record, " ")
		text += registry + "|ZZ|asn|" + asn + "|1|20140101|allocated\n"
	}
	return studytest.File(t, "delegated", text)
}

func TestRegionsTables(t *testing.T) {
	table := studytest.File(t, "regions.csv", "asn,region\n1,west\n10,west\n30,west\n2,=1+1\n20,=1+1\n")
	shown := studytest.Run(t, catalog, "regions", testGraph(t), "regions.file="+table,
		"ases=[10, 20]", "regions.pairs=[[10, 30], [1, 10], [10, 40], [10, 30]]", "regions.bgp_paths=[2]", "regions.bgp_destinations=[30]")
	equal := func(name string, got, want any) {
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s:\n got %v\nwant %v", name, got, want)
		}
	}
	west, east := "west", "=1+1"
	equal("regions", studytest.Rows(t, shown, regionsTable), []regionsRow{
		{ASN: 1, Region: west, Home: &west, Border: true, Rooted: true, Inside: 1, Across: 1},
		{ASN: 2, Region: east, Home: &east, Border: true, Rooted: true, Inside: 1, Across: 2},
		{ASN: 10, Region: west, Home: &west, Border: true, Rooted: true, Inside: 1, Across: 2},
		{ASN: 20, Region: east, Home: &east, Border: true, Rooted: true, Inside: 2, Across: 1},
		{ASN: 30, Region: east, Home: &west, Moved: true, Rooted: true, Inside: 2},
		{ASN: 40, Region: east, Inside: 1},
	})
	equal("region_links", studytest.Rows(t, shown, linkTable), []linkRow{
		{east, west, "p2p", 1}, {east, west, "p2patt", 1}, {west, east, "c2p", 1},
	})
	equal("dtia_regions", studytest.Rows(t, shown, entriesTable), []entriesRow{
		{ASN: 10, Region: west, Entries: 4, Intra: 1, Full: 2, Strict: 1, Listed: 2, Lists: 1, Ascending: 1},
		{ASN: 20, Region: east, Entries: 4, Intra: 2, Full: 1, Strict: 1, Listed: 1, Lists: 1, Ascending: 1},
	})
	one, two := new(int32(1)), new(int32(2))
	equal("region_paths", studytest.Rows(t, shown, pathTable), []pathRow{
		{
			Src: 1, Dst: 10, Single: one, Regions: one, Shortest: one, Delivered: true, SameRegion: true, Rooted: true,
			MeanSingle: new(1.0), MeanRegions: new(1.0), MostSingle: one, MostRegions: one, DeliveredShare: new(1.0),
		},
		{
			Src: 10, Dst: 30, Single: two, Regions: two, Shortest: two, Delivered: true, Rooted: true,
			MeanSingle: new(2.0), MeanRegions: new(2.0), MostSingle: two, MostRegions: two, DeliveredShare: new(1.0),
		},
		{Src: 10, Dst: 40, DeliveredShare: new(0.0)},
	})
	equal("bgp_multipath", studytest.Rows(t, shown, multipathTable), []multipathRow{{30, 2, "2-9", 2, 3}})
	equal("moved", studytest.Finding(t, shown, "regions", "moved").Value, 1.0)
}

// With one region, AS 10 sends half of its packets through 11, 1 and 2, and half
// through 12, 13, 1 and 2. With two regions, the packets take the same paths, so the
// means must be equal. The path with links to the most border ASes is longer than the
// shortest path, but that difference is not caused by regions.
func TestPathsAreComparedLikeWithLike(t *testing.T) {
	graph := studytest.GraphFile(t, graphtest.Parse(t, "1-2 2>20 2>21 1>11 1>13 13>12 11>10 12>10 12-21", 1, 2))
	shown := studytest.Run(t, catalog, "regions", graph, "regions.pairs=[[10, 20]]",
		"regions.homes=[{region: near, ases: [1, 10, 11, 12, 13]}, {region: far, ases: [2, 20, 21]}]")
	for name, want := range map[string]float64{
		"mean_hops_single_in_turn": 4.5, "mean_hops_in_turn": 4.5, "no_longer_in_turn": 1, "hops_change": 0, "most_hops": 5,
		"mean_hops_single": 4, "mean_hops": 5, "no_longer": 0,
	} {
		if got := studytest.Finding(t, shown, "regions", name); got.Value != want || got.Sample != 0 {
			t.Errorf("%s is %+v, want exactly %v", name, got, want)
		}
	}
	if got := studytest.Finding(t, shown, "regions", "no_longer_in_turn").Verdict; got != study.Holds {
		t.Errorf("the verdict is %q", got)
	}
}

func TestBadHomes(t *testing.T) {
	graph := studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>10 2>20", 1, 2))
	for homes, want := range map[string]string{
		"[{region: a}]": "needs a region and its ases",
		"[{region: a, ases: [1]}, {region: b, ases: [1]}]":                          `AS 1 is in both "a" and "b"`,
		"[{region: a, ases: [7]}]":                                                  "AS 7 is not in the graph",
		"[{region: a, ases: [1]}, {region: b, ases: [2]}, {region: c, ases: [10]}]": "3 regions are too many",
	} {
		_, err := studytest.Try(t, catalog, "regions", graph, "regions.homes="+homes)
		if !settings.IsError(err) || !strings.Contains(err.Error(), "regions.homes") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", homes, err, want)
		}
	}
}

func TestControlCharactersInRegionNamesAreRefused(t *testing.T) {
	for place, arg := range map[string]string{
		"regions.homes": `regions.homes=[{region: "a\e[2J", ases: [1]}]`,
		"regions.csv":   studytest.File(t, "regions.csv", "asn,region\n1,west\n2,a\x1b[2J\n"),
	} {
		_, err := studytest.Try(t, catalog, "regions", testGraph(t), arg)
		if text := fmt.Sprint(err); !strings.Contains(text, place) || !strings.Contains(text, `"a\x1b[2J"`) || strings.Contains(text, "\x1b") {
			t.Errorf("got %q, want an error that names %s and quotes the region", text, place)
		}
	}
}

func TestRegionsMethods(t *testing.T) {
	graph := testGraph(t)
	three := testDelegations(t, "arin 1", "arin 10", "ripencc 2", "ripencc 20", "apnic 30")
	table := studytest.File(t, "regions.csv", "asn,region\n1,a\n2,b\n20,b\n30,c\n")
	for _, c := range []struct {
		name            string
		args            []string
		method          string
		regions, wanted int32
	}{
		{"no input on regions", nil, "auto", 2, 5},
		{"a count", []string{"regions.count=1"}, "auto", 1, 1},
		{"delegations", []string{three}, "rir", 2, 3},
		{"delegations of other ASes", []string{testDelegations(t, "arin 99")}, "auto", 2, 5},
		{"auto in spite of delegations", []string{three, "regions.method=auto"}, "auto", 2, 5},
		{"a table goes before delegations", []string{three, table, "regions.count=2"}, "file", 2, 2},
	} {
		shown := studytest.Run(t, catalog, "regions", append(c.args, graph)...)
		got := studytest.Rows(t, shown, partitionTable)[0]
		if got.Method != c.method || got.Regions != c.regions || got.Wanted != c.wanted {
			t.Errorf("%s: %+v", c.name, got)
		}
		if warned := strings.Contains(strings.Join(shown.Warnings(), ""), "number of regions"); warned != (c.regions < c.wanted) {
			t.Errorf("%s: warnings %q", c.name, shown.Warnings())
		}
		if pairs := len(studytest.Rows(t, shown, pathTable)); pairs != 30 {
			t.Errorf("%s: %d pairs, want all 30", c.name, pairs)
		}
	}
}

func TestRegionsRefusals(t *testing.T) {
	graph := testGraph(t)
	table := studytest.File(t, "regions.csv", "asn,region\n1,a\n2,b\n30,c\n")
	for want, args := range map[string][]string{
		"regions.count: 3 regions are too many":      {"regions.count=3"},
		"set regions.count to keep only the largest": {table},
		"have 1 home regions":                        {testDelegations(t, "arin 1"), "regions.count=2"},
		"regions.method: rir needs delegation files": {"regions.method=rir"},
		"the method file needs a table":              {"regions.method=file"},
		"the method auto does not read this file":    {"regions.method=auto", "regions.file=" + table},
		"are both tables of regions":                 {table, studytest.File(t, "other.csv", "asn,region\n1,a\n")},
		"regions.pairs: AS 7 is not in the graph":    {"regions.pairs=[[1, 7]]"},
		"AS 1 is paired with itself":                 {"regions.pairs=[[1, 1]]"},
		"regions.bgp_paths: 0 is not from 1 to 64":   {"regions.bgp_paths=[0]"},
	} {
		if _, err := studytest.Try(t, catalog, "regions", append(args, graph)...); !settings.IsError(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	_, err := studytest.Try(t, catalog, "regions", graph, studytest.File(t, "regions.csv", "asn,region\n99,a\n"))
	if !errors.Is(err, load.ErrUnusable) || !strings.Contains(err.Error(), "regions.csv: no AS of the graph") {
		t.Errorf("a table of other ASes: %v", err)
	}
}

func TestRegionsSampledPairs(t *testing.T) {
	shown := studytest.Run(t, catalog, "regions", testGraph(t), "regions.pairs=20")
	var pairs [][]topology.ASN
	for _, row := range studytest.Rows(t, shown, pathTable) {
		if pair := []topology.ASN{row.Src, row.Dst}; row.Src != row.Dst {
			pairs = append(pairs, pair)
		}
	}
	if !slices.IsSortedFunc(pairs, slices.Compare) || len(slices.CompactFunc(pairs, slices.Equal)) != 20 {
		t.Errorf("want 20 sorted pairs of different ASes, got %v", pairs)
	}
}

func TestSamplesOfOneGetNoVerdict(t *testing.T) {
	graph := studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>10 2>20", 1, 2))
	shown := studytest.Run(t, catalog, "regions", graph, "ases=1", "regions.pairs=1")
	for _, name := range []string{"entries_share", "mean_strict", "delivered_rooted", "bgp_multipath_ratio"} {
		if f := studytest.Finding(t, shown, "regions", name); f.Verdict != study.NotComparable || f.Cause != study.SmallSample {
			t.Errorf("got %+v, want no verdict from so small a sample", f)
		}
	}
}

func TestRegionsFromRealRegistries(t *testing.T) {
	shown := studytest.Run(t, catalog, "regions", graphtest.Data(t, "data/as-rel/20140701.as-rel.txt.bz2"),
		graphtest.Data(t, "data/registries")+"/delegated-*", "ases=50", "regions.pairs=200", "regions.bgp_destinations=1")
	if got := studytest.Rows(t, shown, partitionTable)[0]; got.Method != "rir" || got.Regions != 5 {
		t.Errorf("partition %+v, want the five registries", got)
	}
	if got := studytest.Finding(t, shown, "regions", "delivered_rooted").Value; got != 1 {
		t.Errorf("a share of %v of the packets between rooted ASes arrives", got)
	}
}

func TestCountriesServeAsRegionsOnRequest(t *testing.T) {
	graph := studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 2>4", 1, 2))
	countries := studytest.File(t, "countries.csv", "asn,country\n1,PT\n2,ES\n3,PT\n4,ES\n")
	for set, want := range map[string]bool{"regions.method=file": true, "regions.file=" + countries: true, "regions.method=default": false} {
		rows := studytest.Rows(t, studytest.Run(t, catalog, "regions", graph, countries, set), regionsTable)
		if got := strings.Contains(fmt.Sprint(rows), "PT"); got != want {
			t.Errorf("%s gives the regions %v", set, rows)
		}
	}
}

func TestMultipathStopsWhenCancelled(t *testing.T) {
	g := graphtest.Parse(t, "1>2")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := multipathJob(g, g.Nodes(), g.Nodes(), []int{1}).Worker()(ctx, &study.Batch{To: 2}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
}
