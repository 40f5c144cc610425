package failures

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

var catalog = topo.Catalog(Analysis)

// input returns a graph with two regions, one of ASes 1, 3 and 5 and one of ASes 2, 4 and 6.
// AS 5 is a customer of both 3 and 4.
func input(t *testing.T) []string {
	return []string{
		studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 2>4 3>5 4>5 4>6", 1, 2)),
		studytest.File(t, "regions.csv", "asn,region\n1,west\n3,west\n5,west\n2,east\n4,east\n6,east\n"),
	}
}

func (i impact) text() string {
	return fmt.Sprint(i.Scheme, " ", i.Warned, i.DisconnectedPairs, stats.OrNaN(i.Lists))
}

func TestFailuresTables(t *testing.T) {
	shown := studytest.Run(t, catalog, "failures", append(input(t),
		"failures.links=[[6, 4], [5, 4], [4, 6]]", "failures.ases=[3]",
		"failures.sets=[{name: cable, links: [[5, 3], [4, 5]]}]")...)

	var got []string
	for _, r := range studytest.Rows(t, shown, linkTable) {
		got = append(got, fmt.Sprintf("%d-%d %s %t %s", r.A, r.B, r.Relationship, *r.Border, r.text()))
	}
	for _, r := range studytest.Rows(t, shown, asTable) {
		got = append(got, fmt.Sprint(r.ASN, " ", r.text()))
	}
	for _, r := range studytest.Rows(t, shown, setTable) {
		got = append(got, r.Name+" "+r.text())
	}
	want := []string{
		"4-5 p2c true bgp 3 0 NaN",
		"4-5 p2c true dtia 2 0 NaN",
		"4-5 p2c true dtia_regions 0 0 0",
		"4-6 p2c false bgp 4 10 NaN",
		"4-6 p2c false dtia 0 10 NaN",
		"4-6 p2c false dtia_regions 0 10 0",
		"3 bgp 3 10 NaN",
		"3 dtia 3 10 NaN",
		"3 dtia_regions 0 10 0",
		"cable bgp 3 10 NaN",
		"cable dtia 3 10 NaN",
		"cable dtia_regions 1 10 0",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
	if got := studytest.Finding(t, shown, "failures", "critical_links").Text; got != "4-6 (10)" {
		t.Errorf("the most critical links are %q", got)
	}
}

func TestFailuresOfOneScheme(t *testing.T) {
	shown := studytest.Run(t, catalog, "failures", append(input(t),
		"failures.links=all", "failures.ases=0", "failures.schemes=[bgp, bgp]")...)
	links := studytest.Rows(t, shown, linkTable)
	if len(links) != 6 || slices.ContainsFunc(links, func(r linkRow) bool { return r.Scheme != "bgp" || r.Border != nil }) {
		t.Errorf("link_failures is %+v, want each link under bgp alone, and no border", links)
	}
	if ases := studytest.Rows(t, shown, asTable); len(ases) != 0 {
		t.Errorf("as_failures is %+v, want no rows", ases)
	}
}

func TestFailuresOfTinyGraphs(t *testing.T) {
	for _, links := range []string{"1-2", "1>2", "1=2", "1~2", "1>2 3>4"} {
		g := graphtest.Parse(t, links)
		shown := studytest.Run(t, catalog, "failures", studytest.GraphFile(t, g))
		rows := studytest.Rows(t, shown, linkTable)
		if len(rows) != 3*len(g.Links()) || slices.ContainsFunc(rows, func(r linkRow) bool { return r.Warned != 0 || r.DisconnectedPairs != 2 }) {
			t.Errorf("%s: link_failures is %+v, want no one warned and two pairs cut off", links, rows)
		}
	}
}

func TestFailuresRefusesWrongSettings(t *testing.T) {
	for set, want := range map[string]string{
		"failures.links=[[1, 4]]":                                    "no link between AS 1 and AS 4",
		"failures.links=[[1, 1]]":                                    "no link between AS 1 and AS 1",
		"failures.links=[[1, 9]]":                                    "AS 9 is not in the graph",
		"failures.ases=[9]":                                          "AS 9 is not in the graph",
		"failures.sets=[{name: a, links: [[1, 4]]}]":                 "no link between AS 1 and AS 4",
		"failures.sets=[{name: a}]":                                  "is empty",
		`failures.sets=[{name: "a\e[2J", ases: [1]}]`:                `"a\x1b[2J", contains a control character`,
		`failures.sets=[{name: "a\nb", ases: [1]}]`:                  "control character",
		`failures.sets=[{name: "a\u009b", ases: [1]}]`:               "control character",
		`failures.sets=[{name: "a\u202e", ases: [1]}]`:               "control character",
		"failures.sets=[{ases: [1]}]":                                "set 1 has no name",
		"failures.sets=[{name: a, ases: [1]}, {name: a, ases: [2]}]": `two sets are named "a"`,
		"failures.schemes=[]":                                        "at least one",
		"regions.count=3":                                            "too many",
	} {
		_, err := studytest.Try(t, catalog, "failures", append(input(t), set)...)
		if !settings.IsError(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want a settings error that contains %q", set, err, want)
		}
	}
}

// The tier-1 ASes 1 and 2 are both providers of AS 3. When the link 1-3 fails, AS 1 keeps
// a path over the tier-1 mesh that its peer 4 may not use, so AS 4 and its customer 6 lose packets.
func meshInput(t *testing.T) []string {
	g := graphtest.Parse(t, "1-2 1>3 2>3 1-4 2>5 5>4 4>6 1>7 1>8", 1, 2)
	return []string{studytest.GraphFile(t, g), "failures.links=[[1, 3]]", "failures.ases=0", "regions.count=1"}
}

func details(rows []linkRow) string {
	var texts []string
	for _, r := range rows {
		texts = append(texts, fmt.Sprint(r.Scheme, " ", r.Warned, stats.OrNaN(r.Withdrawn), stats.OrNaN(r.WarnedNoMesh),
			stats.OrNaN(r.WarnedComplete), stats.OrNaN(r.BlackHoled), stats.OrNaN(r.WarnedOrListed)))
	}
	return strings.Join(texts, "; ")
}

func TestDetails(t *testing.T) {
	for _, c := range []struct {
		set, want string
		theorem8  study.Verdict
	}{
		{"dtia.notify=thesis", "bgp 5 2 NaN NaN NaN NaN; dtia 0 NaN 5 3 2 NaN; dtia_regions 0 NaN NaN NaN NaN 0", study.DoesNotHold},
		{"dtia.notify=complete", "bgp 5 2 NaN NaN NaN NaN; dtia 3 NaN 5 3 0 NaN; dtia_regions 3 NaN NaN NaN NaN 3", study.NotComparable},
		{"dtia.tier1_mesh=false", "bgp 5 2 NaN NaN NaN NaN; dtia 5 NaN 5 5 0 NaN; dtia_regions 5 NaN NaN NaN NaN 5", study.NotComparable},
		{"failures.detail_limit=0", "bgp 5 NaN NaN NaN NaN NaN; dtia 0 NaN NaN NaN NaN NaN; dtia_regions 0 NaN NaN NaN NaN 0", ""},
	} {
		shown := studytest.Run(t, catalog, "failures", append(meshInput(t), c.set)...)
		if got := details(studytest.Rows(t, shown, linkTable)); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.set, got, c.want)
		}
		if c.theorem8 == "" {
			continue
		}
		if got := studytest.Finding(t, shown, "failures", "links_black_holing"); got.Verdict != c.theorem8 {
			t.Errorf("%s: theorem 8 is %+v, want %q", c.set, got, c.theorem8)
		}
	}
}

func TestBothReadingsOfTheMeshAreGiven(t *testing.T) {
	for key, want := range map[string]int32{"false": 2, "true": 0} {
		shown := studytest.Run(t, studytest.WithoutFigures(catalog), "failures", append(meshInput(t), "failures.links=[[1, 3]]", "dtia.mesh_for_peers="+key)...)
		if r := studytest.Rows(t, shown, linkTable)[1]; *r.BlackHoled != want || *r.BlackHoledMesh != 0 {
			t.Errorf("dtia.mesh_for_peers=%s: %d and %d ASes are black-holed, want %d and 0", key, *r.BlackHoled, *r.BlackHoledMesh, want)
		}
		if f := studytest.Finding(t, shown, "failures", "links_black_holing"); strings.Contains(f.Label, meshReading) != (key == "true") {
			t.Errorf("dtia.mesh_for_peers=%s: the label is %q", key, f.Label)
		}
	}
}

// When the link 3-5 fails, AS 5 can be reached only through the other region. Packets between
// it and the ASes 1 and 3 of its own region may not take that path.
func TestRegionsLosePacketsThatOneRegionDelivers(t *testing.T) {
	shown := studytest.Run(t, catalog, "failures", append(input(t), "failures.links=0", "failures.ases=0", "failures.traced_links=[[3, 5], [4, 5]]")...)
	want := []tracedRow{
		{A: 3, B: 5, Place: placeInside, Scheme: schemeDTIA},
		{A: 3, B: 5, Place: placeInside, Scheme: schemeRegions, BlackHoled: 4, BlackHoledMesh: 4, AllNotified: 4, LostShare: 0.4, LostShareMesh: 0.4},
		{A: 4, B: 5, Place: placeTransit, Scheme: schemeDTIA},
		{A: 4, B: 5, Place: placeTransit, Scheme: schemeRegions},
	}
	if got := studytest.Rows(t, shown, tracedTable); !slices.Equal(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
	if got := studytest.Finding(t, shown, "failures", "traced_elsewhere_losing"); got.Value != 1 || got.Verdict != study.DoesNotHold {
		t.Errorf("the claim of section 3.4.4 is %+v", got)
	}
}

func TestMaximaOfDrawsEqualEveryDraw(t *testing.T) {
	values := []float64{0, 7, 0, 3, 9, 3, 1, 0, 12}
	for k := 1; k <= len(values); k++ {
		var maxima []float64
		for draw := range uint(1) << len(values) {
			if bits.OnesCount(draw) != k {
				continue
			}
			most := 0.0
			for i, x := range values {
				most = max(most, x*float64(draw>>i&1))
			}
			maxima = append(maxima, most)
		}
		for limit := -1.0; limit <= 12; limit++ {
			want := stats.Share(maxima, func(x float64) bool { return x <= limit })
			if got := chanceAtMost(values, k, limit); math.Abs(got-want) > 1e-12 {
				t.Errorf("%v of the draws of %d are at most %v, want %v", got, k, limit, want)
			}
		}
		if got, want := medianMost(values, k), stats.Quantile(maxima, 0.5); got != want {
			t.Errorf("the median maximum of %d is %v, want %v", k, got, want)
		}
	}
}

func TestFindingsNameWhatTheAuditSkipped(t *testing.T) {
	g := graphtest.Parse(t, "1-2 1>3 2>3 1-4 2-4 3>5", 1, 2)
	shown := studytest.Run(t, catalog, "failures", studytest.GraphFile(t, g), "failures.links=[[1, 3], [3, 5]]", "failures.ases=0", "failures.audit_limit=1")
	got := studytest.Finding(t, shown, "failures", "links_black_holing")
	if got.Value != 0 || got.Verdict != study.NotComparable || !strings.Contains(got.Label, "excluding 1 over failures.audit_limit") {
		t.Errorf("theorem 8 is %+v, want no verdict from the one link that was audited", got)
	}
	if warnings := shown.Pages[len(shown.Pages)-1].Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "skipped 1 of the 2 failures in link_failures") {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestOnlySamplesGetIntervals(t *testing.T) {
	for links, want := range map[string]struct {
		sample int
		label  string
	}{
		"4":   {4, "Most critical of the 4 links tested, by pairs disconnected (the graph may have worse ones)"},
		"all": {0, "Most critical of all 6 links, by pairs disconnected"},
	} {
		shown := studytest.Run(t, catalog, "failures", append(input(t), "failures.links="+links)...)
		if got := studytest.Finding(t, shown, "failures", "dtia_link_mean").Sample; got != want.sample {
			t.Errorf("failures.links=%s: a sample of %d, want %d", links, got, want.sample)
		}
		if got := studytest.Finding(t, shown, "failures", "critical_links"); got.Label != want.label || got.Headline {
			t.Errorf("failures.links=%s: %+v, want no headline and the label %q", links, got, want.label)
		}
	}
}

// tree returns a graph of 54 ASes, the size of the graph in the thesis's appendix. If
// deep is false, it is a star, in which every link failure gives the same counts.
func tree(t *testing.T, deep bool) string {
	var links []string
	for asn := 2; asn <= appendixASes; asn++ {
		provider := 1
		if deep {
			provider = asn / 2
		}
		links = append(links, fmt.Sprintf("%d>%d", provider, asn))
	}
	return studytest.GraphFile(t, graphtest.Parse(t, strings.Join(links, " "), 1))
}

func TestVerdictsNeedEnoughEvidence(t *testing.T) {
	for _, c := range []struct {
		deep           bool
		links, finding string
		verdict        study.Verdict
		reason         string
	}{
		{true, "all", "dtia_link_saving", study.Holds, "which is above zero"},
		{true, "30", "dtia_link_saving", study.Holds, "95% interval"},
		{true, "19", "dtia_link_saving", study.NotComparable, "this run has 19"},
		{true, "[[1, 2]]", "dtia_link_saving", study.NotComparable, "not a random sample"},
		{false, "30", "dtia_link_saving", study.NotComparable, "All 30 sampled failures give the same difference"},
		{false, "all", "dtia_link_saving", study.Holds, "is 52,"},
		{true, "all", "links_black_holing", study.Holds, "None of the link failures"},
		{false, "all", "dtia_no_mesh_under_5", study.DoesNotHold, "outside 57.8% to 79.4%"},
		{false, "all", "bgp_transient_5_or_fewer", study.DoesNotHold, "outside 3.3% to 16.5%"},
		{false, "all", "dtia_no_mesh_over_35", study.DoesNotHold, "is 0%. This is outside 5.2% to 20.3%"},
		{false, "all", "inside_link_draw_most", study.Holds, "in 100% of all draws"},
		{true, "all", "regions_link_saving", study.NotComparable, "none of the failed links joins two regions"},
	} {
		shown := studytest.Run(t, studytest.WithoutFigures(catalog), "failures", tree(t, c.deep), "failures.links="+c.links)
		if got := studytest.Finding(t, shown, "failures", c.finding); got.Verdict != c.verdict || !strings.Contains(got.Reason, c.reason) {
			t.Errorf("%+v: got %q, because %q", c, got.Verdict, got.Reason)
		}
	}
}

func TestASampleOfOneIsNeitherExactNorJudged(t *testing.T) {
	shown := studytest.Run(t, catalog, "failures", tree(t, true), "failures.links=1", "failures.ases=1", "failures.traced_links=1")
	judged := 0
	for _, f := range shown.Pages[len(shown.Pages)-1].Findings {
		if !strings.HasPrefix(f.Name, "critical_") && f.Sample != 1 {
			t.Errorf("%s has a sample of %d, want 1", f.Name, f.Sample)
		}
		if f.Claim != "" {
			judged++
			if f.Verdict != study.NotComparable || f.Cause == "" {
				t.Errorf("%s has the verdict %q with the cause %q", f.Name, f.Verdict, f.Cause)
			}
		}
	}
	if want := len(claims) - 2; judged != want { // the two claims about draws need every link
		t.Errorf("%d findings have a claim, want %d", judged, want)
	}
}

func TestSetsFindASesByOrganisationAndCountry(t *testing.T) {
	facts := studytest.File(t, "facts.csv", "asn,org,country\n5,Acme,UK\n6,Other,PT\n")
	shown := studytest.Run(t, catalog, "failures", input(t)[0], facts, "failures.schemes=[bgp]",
		"failures.sets=[{name: a, ases: [5]}, {name: b, countries: [UK]}, {name: c, countries: [gb]}, {name: São Tomé, orgs: [ACME]}]")
	rows := studytest.Rows(t, shown, setTable)
	if len(rows) != 4 || slices.ContainsFunc(rows, func(r setRow) bool { return r.text() != rows[0].text() || r.DisconnectedPairs != 10 }) {
		t.Errorf("set_failures is %+v, want the failure of AS 5 four times", rows)
	}
}

func TestPlanningStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	s := settings.Default()
	if _, err := plan(ctx, &study.World{Settings: s, Graph: graphtest.Parse(t, "1>2")}); !errors.Is(err, context.Canceled) {
		t.Errorf("planning returns %v", err)
	}
}

func TestTodaysGraphFillsEveryShard(t *testing.T) {
	for _, c := range []struct{ items, smallest, parts int }{{570696, fewestLinks, 64}, {78643, fewestASes, 64}, {2000, fewestLinks, 1}, {200, fewestASes, 1}} {
		if size := partSize(c.items, c.smallest); (c.items+size-1)/size != c.parts {
			t.Errorf("%d items get parts of %d, want %d parts", c.items, size, c.parts)
		}
	}
}
