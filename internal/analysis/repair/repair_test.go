package repair

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/compute/suurballe"
	"github.com/valleyfree-project/valleyfree/configs"
	"github.com/valleyfree-project/valleyfree/failures/repair"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/routertest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

var catalog = topo.Catalog(Analysis)

// tableFile writes links, as routertest.Parse reads them, as a router table.
func tableFile(t *testing.T, links string) string {
	text := "as_a,router_a,as_b,router_b,cost\n"
	for _, l := range routertest.Parse(t, links).Links() {
		text += fmt.Sprintf("%d,%s,%d,%s,%v\n", l.A.AS, l.A.Name, l.B.AS, l.B.Name, l.Cost)
	}
	return studytest.File(t, "routers.csv", text)
}

func TestRepairPaperExample(t *testing.T) {
	check := func(t *testing.T, file string) {
		shown := studytest.Run(t, catalog, "repair", file,
			"repair.flows=[[2:R1, 4:R18], [4:R18, 3:R11]]", "repair.timeline_flow=[2:R1, 4:R18]", "repair.timeline_link=[2:R6, 2:R5]")
		var entriesOfR1 []string
		entries := studytest.Rows(t, shown, routerEntryTable)
		for _, r := range stats.Where(entries, func(r routerEntryRow) bool { return r.Router == "R1" }) {
			entriesOfR1 = append(entriesOfR1, fmt.Sprint(r.Destination, r.IsPrimary, r.Cost))
		}
		if want := []string{"1 true 20", "1 false 22", "3 true 23", "3 false 23", "4 true 46", "4 false 47"}; !slices.Equal(entriesOfR1, want) {
			t.Errorf("R1 has %q, want %q", entriesOfR1, want)
		}
		var matrices []float64
		for _, r := range studytest.Rows(t, shown, routerMatrixTable) {
			matrices = append(matrices, *r.Cost)
		}
		if want := []float64{2, 2, 3, 3, 3, 3, 2, 3, 3, 3, 2, 4, 4, 2}; !slices.Equal(matrices, want) {
			t.Errorf("the matrices hold %v, want %v", matrices, want)
		}
		detour := stats.Where(studytest.Rows(t, shown, table), func(r row) bool {
			return r.Failure == intraLink && r.RouterA == "R5" && r.Method == "neighbor"
		})
		if len(detour) != 1 || !slices.Equal(detour[0].Path[:3], []string{"2:R1", "2:R5", "2:R1"}) || *detour[0].PacketsLost != 50 || detour[0].Synthetic {
			t.Errorf("neighbour repair of R5-R6 is %+v", detour)
		}
		for name, want := range map[string]float64{"aggregated_links": 20, "table_entries": 6, "neighbor_router_repaired": 0, "neighbor_lost": 50} {
			if got := studytest.Finding(t, shown, "repair", name).Value; got != want {
				t.Errorf("%s is %v, want %v", name, got, want)
			}
		}
		checkTimeline(t, studytest.Rows(t, shown, timelineTable))
	}
	t.Run("our table", func(t *testing.T) { check(t, tableFile(t, routertest.FourDomains)) })
	t.Run("expected", func(t *testing.T) { check(t, graphtest.Data(t, "expected/four-domains.routers.csv")) })
}

// With link delays of 1 ms, all of AS 2 learns of the failure of R5-R6 after 50+11 ms,
// and reconverges 200 ms later. R10 is 7 ms along the path, and its notification
// reaches R1 through R8 and R4 after 50+33+31+33 ms. A flow that starts at R10 only has
// to wait for detection.
func checkTimeline(t *testing.T, rows []timelineRow) {
	lost := make(map[string]int64)
	for _, r := range rows {
		lost[r.Failure+" "+r.curve()] = r.PacketsLost
		if r.Role == "unaffected" && r.DelayMS == nil {
			t.Errorf("a packet of the unaffected flow is lost at %v ms", r.TimeMS)
		}
	}
	want := "map[inter_link named flow:154 inter_link near flow:50 inter_link unaffected flow:0 " +
		"intra_link border repair:261 intra_link domain-level repair:262 intra_link neighbour repair:50]"
	if got := fmt.Sprint(lost); got != want {
		t.Errorf("the curves end at %s, want %s", got, want)
	}
}

func TestRepairSynthetic(t *testing.T) {
	shown := studytest.Run(t, catalog, "repair", studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 2>3 2>4 5-6")), "repair.flows=7")
	rows := studytest.Rows(t, shown, table)
	flows := slices.CompactFunc(slices.Clone(rows), row.sameFlow)
	if len(flows) != 7 || slices.ContainsFunc(rows, func(r row) bool { return !r.Synthetic }) {
		t.Errorf("%d flows, want 7, all synthetic", len(flows))
	}
	if f := studytest.Finding(t, shown, "repair", "neighbor_router_repaired"); f.Value != 0 || f.Sample != 7 || f.High < 0.3 {
		t.Errorf("finding %+v, want none of 7 flows, which leaves room for a third", f)
	}
	if f := studytest.Finding(t, shown, "repair", "domains"); f.Value != 4 || !strings.Contains(f.Label, "synthetic") {
		t.Errorf("finding %+v, want 4 synthetic ASes", f)
	}
}

func flowsOf(t *testing.T, shown *study.Presentation) (flows []string) {
	for _, r := range slices.CompactFunc(studytest.Rows(t, shown, table), row.sameFlow) {
		flows = append(flows, fmt.Sprintf("%d:%s %d:%s", r.SrcAS, r.SrcRouter, r.DstAS, r.DstRouter))
	}
	return flows
}

// AS 2 is a triangle of routers between ASes 1 and 3. AS 4 offers a more expensive path
// around AS 2.
const transitLinks = "1:a 2:x 1, 2:x 2:y 1, 2:x 2:z 1, 2:z 2:y 1, 2:y 3:b 1, 1:a 4:c 5, 4:c 3:b 5"

func TestClaimsAreJudgedInTransitDomainsOnly(t *testing.T) {
	file := tableFile(t, transitLinks)
	shown := studytest.Run(t, catalog, "repair", file, "repair.flows=[[1:a, 3:b], [2:x, 3:b]]")
	var places []string
	for _, r := range studytest.Rows(t, shown, table) {
		if r.Failure == intraLink && r.Method == "border" {
			places = append(places, *r.Place)
		}
	}
	if want := []string{"transit", "source"}; !slices.Equal(places, want) {
		t.Errorf("places %q, want %q", places, want)
	}
	for name, want := range map[string]study.Finding{
		"transit_compared":       {Value: 1, Verdict: study.Holds},
		"transit_border_cost":    {Value: 4, Verdict: study.NotComparable},
		"transit_domain_cost":    {Value: 10, Verdict: study.NotComparable},
		"transit_neighbor_lost":  {Value: 50, Verdict: study.Holds},
		"transit_neighbor_delay": {Value: 4, Verdict: study.DoesNotHold},
		"source_border_cost":     {Value: 3},
	} {
		if got := studytest.Finding(t, shown, "repair", name); got.Value != want.Value || got.Verdict != want.Verdict {
			t.Errorf("%s: got %+v, want %v and %q", name, got, want.Value, want.Verdict)
		}
	}
	shown = studytest.Run(t, catalog, "repair", file, "repair.flows=[[2:x, 3:b]]")
	if got := studytest.Finding(t, shown, "repair", "transit_compared"); got.Value != 0 || got.Verdict != study.NotComparable {
		t.Errorf("without a transit domain: %+v", got)
	}
}

// The test also fails if a claim names a finding that does not exist, since such a
// claim would never be judged.
func TestASampleOfOneFlowGetsNoVerdict(t *testing.T) {
	shown := studytest.Run(t, catalog, "repair", tableFile(t, "1:a 2:x 1, 2:x 2:m 1, 2:m 2:y 1, 2:x 2:z 2, 2:z 2:y 2, 2:y 3:b 1, 1:a 3:b 50"),
		"repair.flows=1", "repair.through_transit=true")
	for _, c := range claims {
		f := studytest.Finding(t, shown, "repair", c.Finding)
		if strings.HasPrefix(f.Name, "transit_") && (f.Verdict != study.NotComparable || f.Sample != 1 && f.Name != "transit_compared") {
			t.Errorf("got %+v, want a sample of one without a verdict", f)
		}
	}
}

func TestThroughTransitFindsAllSuchFlows(t *testing.T) {
	file := tableFile(t, routertest.FourDomains)
	var want []string
	for _, r := range studytest.Rows(t, studytest.Run(t, catalog, "repair", file, "repair.flows=all"), table) {
		if r.Failure == wholeRouter && *r.Place == inTransit {
			want = append(want, fmt.Sprintf("%d:%s %d:%s", r.SrcAS, r.SrcRouter, r.DstAS, r.DstRouter))
		}
	}
	got := flowsOf(t, studytest.Run(t, catalog, "repair", file, "repair.flows=all", "repair.through_transit=true"))
	want = slices.Compact(want)
	if len(got) == 0 || !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFlowsStayInTheSample(t *testing.T) {
	before := flowsOf(t, studytest.Run(t, catalog, "repair", tableFile(t, routertest.FourDomains), "repair.flows=30"))
	after := flowsOf(t, studytest.Run(t, catalog, "repair", tableFile(t, routertest.FourDomains+", 2:R1 2:A 1"), "repair.flows=30"))
	old := stats.Where(after, func(flow string) bool { return !strings.Contains(flow, "2:A") })
	if len(before) != 30 || len(after) != 30 || len(old) < 20 || slices.ContainsFunc(old, func(flow string) bool { return !slices.Contains(before, flow) }) {
		t.Errorf("a new router turns the sample %q into %q", before, after)
	}
}

func TestWorkStopsWhenCancelled(t *testing.T) {
	net := routertest.Parse(t, routertest.FourDomains)
	domains, err := suurballe.Aggregate(net)
	if err != nil {
		t.Fatal(err)
	}
	s := &simulation{RouterWorld: &RouterWorld{Network: net}, simulator: repair.New(domains, repair.Timers{})}
	s.flows, err = s.sampleFlows(t.Context(), 2, false, 1)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, errSampled := s.selectFlows(ctx, settings.Selection[[2]string]{Sample: 2}, false, 1)
	_, errListed := s.selectFlows(ctx, settings.Selection[[2]string]{List: [][2]string{{"2:R1", "4:R18"}}}, false, 1)
	for name, err := range map[string]error{
		"sampled flows":  errSampled,
		"listed flows":   errListed,
		"routing tables": s.addEntries(ctx, nil, domains, net.Borders(2)),
		"failures":       s.addFailures(ctx, &study.Batch{To: 2}),
	} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v, want context.Canceled", name, err)
		}
	}
}

const graphML = `<graphml><graph><node id="a"><data key="label">Oslo</data></node><node id="b"><data key="label">Rome</data></node>
<edge source="a" target="b"/></graph></graphml>`

func TestRepairJoinsMaps(t *testing.T) {
	weights := studytest.File(t, "1/weights.intra", "Oslo,+Norway1 Rome2 3\nRome2 Bern3 4\n")
	latencies := studytest.File(t, "1/latencies.intra", "Oslo,+Norway1 Rome2 30\nRome2 Bern3 40\n")
	onlyLatencies := studytest.File(t, "AS3/latencies.intra", "Bern1 Kyiv2 9\n")
	elsewhere := studytest.File(t, "4/weights.intra", "Lima1 Quito2 9\n")
	binding := fmt.Sprintf("routers.maps=[{file: %q, asn: 2}]", studytest.File(t, "map.graphml", graphML))
	graph := studytest.GraphFile(t, graphtest.Parse(t, "1>2 1>4"))
	for join, want := range map[string]string{
		"none":   "",
		"graph":  "Oslo,+Norway1-Oslo Rome2-Rome",
		"cities": "Bern3-Bern1 Oslo,+Norway1-Oslo Rome2-Rome",
	} {
		// The two files of AS 1 are in different folders that are both named 1.
		shown := studytest.Run(t, catalog, "repair", graph, weights, latencies, onlyLatencies, elsewhere, binding, "routers.join="+join)
		var joins []string
		delays := make(map[float64]float64)
		for _, l := range studytest.Rows(t, shown, routerLinkTable) {
			delays[l.Cost] = max(delays[l.Cost], l.DelayMS)
			if l.Assumed {
				joins = append(joins, l.RouterA+"-"+l.RouterB)
			}
		}
		if got := strings.Join(joins, " "); got != want || delays[3] != 30 || delays[9] != 9 {
			t.Errorf("%s: joins %q and delays %v, want %q", join, got, delays, want)
		}
		if unjoined := studytest.Rows(t, shown, routerDomainTable)[3].Unjoined; fmt.Sprint(unjoined) != "[1]" {
			t.Errorf("%s: AS 4 lacks links to %v, want AS 1", join, unjoined)
		}
	}
}

func TestRepairDisconnectedDomain(t *testing.T) {
	shown := studytest.Run(t, catalog, "repair", tableFile(t, "1:a 2:x 1, 2:y 3:z 1"), "repair.flows=all")
	if rows := studytest.Rows(t, shown, table); len(rows) != 4 || slices.ContainsFunc(rows, row.repaired) {
		t.Errorf("rows %+v, want four flows of one link each", rows)
	}
	if matrix := studytest.Rows(t, shown, routerMatrixTable); len(matrix) != 1 || matrix[0].Cost != nil {
		t.Errorf("matrix %+v, want one null", matrix)
	}
	if warnings := strings.Join(shown.Warnings(), "\n"); !strings.Contains(warnings, "AS 2 are not all connected") {
		t.Errorf("warnings %q", warnings)
	}
}

func TestRepairErrors(t *testing.T) {
	table := tableFile(t, routertest.FourDomains)
	weights := studytest.File(t, "1/weights.intra", "a1 b2 3\n")
	for _, c := range []struct {
		args     []string
		want     string
		unusable bool
	}{
		{[]string{table, "repair.flows=[[2:R1, 4:R188]]"}, `AS 4 has no router "R188"; did you mean "R18"?`, false},
		{[]string{table, "repair.flows=[[2:R1, 9:R1]]"}, "no map of AS 9", false},
		{[]string{table, "repair.flows=[[R1, R2]]"}, `"R1" is not a router`, false},
		{[]string{table, "repair.timeline_flow=[2:R1, 2:R2]"}, "same AS", false},
		{[]string{table, "repair.timeline_flow=2:R1"}, "two routers", false},
		{[]string{table, "repair.timeline_flow=[2:R1, 4:R18]", "repair.timeline_link=[2:R2, 2:R5]"}, "not the ends of an intra-domain link", false},
		{[]string{table, studytest.File(t, "map.graphml", graphML)}, "does not say which AS", false},
		{[]string{table, studytest.File(t, "maps/weights.intra", "a1 b2 3\n")}, "does not say which AS", false},
		{[]string{table, "routers.maps=[{asn: 3}]"}, "needs a file", false},
		{[]string{fmt.Sprintf("routers.maps=[{file: %q, asn: 3}]", table)}, "list it under inputs", false},
		{[]string{weights}, "set routers.join to cities", true},
		{[]string{table, weights, studytest.File(t, "1/old.intra", "a1 b2 4\n")}, "AS 1 has 2 maps", true},
		{[]string{table, weights, studytest.File(t, "1/latencies.intra", "a1 c3 4\n")}, "no latency", true},
		{[]string{studytest.File(t, "zero.csv", "as_a,router_a,as_b,router_b,cost\n1,a,2,b,0\n")}, "line 2", true},
	} {
		_, err := studytest.Try(t, catalog, "repair", c.args...)
		if err == nil || !strings.Contains(err.Error(), c.want) || errors.Is(err, load.ErrUnusable) != c.unusable || settings.IsError(err) == c.unusable {
			t.Errorf("%v: error %v, want %q", c.args[len(c.args)-1], err, c.want)
		}
	}
}

func TestControlCharactersInRouterNamesAreRefused(t *testing.T) {
	table := tableFile(t, routertest.FourDomains)
	labelled := studytest.File(t, "map.graphml", strings.Replace(graphML, "Oslo", "a\u009b2J", 1))
	for quoted, args := range map[string][]string{
		`a\x1b[2J`:  {studytest.File(t, "routers.csv", "as_a,router_a,as_b,router_b,cost\n1,b,2,c,1\n1,a\x1b[2J,2,c,1\n")},
		`a\u009b2J`: {table, fmt.Sprintf("routers.maps=[{file: %q, asn: 9}]", labelled)},
		`9:a\x1b`:   {table, `repair.flows=[["9:a\e", "2:R1"]]`},
	} {
		_, err := studytest.Try(t, catalog, "repair", args...)
		if text := fmt.Sprint(err); !strings.Contains(text, quoted) || strings.ContainsAny(text, "\x1b\u009b") {
			t.Errorf("got %q, want an error that quotes the name %s", text, quoted)
		}
	}
}

func rocketfuel(tb testing.TB, sets ...string) *study.Presentation {
	o := studytest.Options(tb, catalog, "repair")
	text, err := configs.Files.ReadFile("rocketfuel.yaml")
	err = errors.Join(err, o.Settings.Parse(text, "rocketfuel.yaml", ""))
	for _, set := range sets {
		err = errors.Join(err, o.Settings.Set(set))
	}
	if err != nil {
		tb.Fatal(err)
	}
	for _, name := range []string{"data/routers/rocketfuel", "data/as-rel/20080701.as-rel.txt.bz2"} {
		o.Settings.Inputs = append(o.Settings.Inputs, settings.Pattern(graphtest.Data(tb, name)))
	}
	shown, err := study.Run(tb.Context(), o)
	if err != nil {
		tb.Fatal(err)
	}
	return shown
}

func TestRepairRocketfuel(t *testing.T) {
	shown := rocketfuel(t, "repair.flows=20")
	for name, want := range map[string]float64{"domains": 6, "routers": 891, "inter_links": 38, "domain_inter_link_repaired": 1} {
		if got := studytest.Finding(t, shown, "repair", name).Value; got != want {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
}

// BenchmarkRepairRocketfuel runs configs/rocketfuel.yaml from files to report.
func BenchmarkRepairRocketfuel(b *testing.B) {
	for b.Loop() {
		rocketfuel(b)
	}
}
