package exposure

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/internal/analysis/failures"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

var catalog = studytest.WithoutFigures(topo.Catalog(Analysis, failures.Analysis))

// AS 1 is the only provider of 3, and 3 is the only provider of 5. AS 4 is a customer
// of both tier-1 ASes. The only link of AS 6 is its peering with 4.
func smallGraph(t *testing.T) string {
	return studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 1>4 2>4 3>5 4-6", 1, 2))
}

const facts = `asn,name,org,country,addresses,users,weight
1,One,BIG,US,0,,
2,Two,BIG,US,10,,
3,Three,SMALL,PT,20,100,
4,Four,OTHER,FR,30,,1
5,Five,SMALL,PT,40,300,3
6,Six,OTHER,DE,,,
`

// checkRows compares a table with the wanted rows. A row is written as its values,
// rounded to three decimals and separated by spaces.
func checkRows[R any](t *testing.T, shown *study.Presentation, table study.Table[R], want ...string) {
	t.Helper()
	var got []string
	for _, row := range studytest.Rows(t, shown, table) {
		text, _ := json.Marshal(row)
		var values []string
		for field := range strings.SplitSeq(strings.Trim(string(text), "{}"), ",") {
			_, value, _ := strings.Cut(field, ":")
			var x float64
			if _, err := fmt.Sscan(value, &x); err == nil {
				value = fmt.Sprint(math.Round(1000*x) / 1000)
			}
			values = append(values, strings.Trim(value, `"`))
		}
		got = append(got, strings.Join(values, " "))
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s:\n%s\nwant:\n%s", table.Name(), strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestTables(t *testing.T) {
	shown := studytest.Run(t, catalog, "exposure", smallGraph(t), "ases=[1, 4, 5, 6]")
	checkRows(t, shown, LinkTable,
		"1 2 p2p 6 6 0.273 0.273 null", "1 3 p2c 12 12 0.545 0.545 null", "1 4 p2c 6 0 0.273 0 null",
		"2 4 p2c 2 0 0.091 0 null", "3 5 p2c 8 8 0.364 0.364 null", "4 6 p2p 2 2 0.091 0.091 null")
	checkRows(t, shown, ASTable,
		"1 8 16 0.364 0.727 0.545", "2 0 8 0 0.364 0.182", "3 6 14 0.273 0.636 0.455",
		"4 0 10 0 0.455 0.227", "5 0 8 0 0.364 0.182", "6 0 2 0 0.091 0.045")
	checkRows(t, shown, Table,
		"1 4 3 1 3 1 3 2 0.5 3 1 0.25 null null null",
		"4 5 3 2 3 1 3 2 0.4 1 2 0.4 2 null null",
		"5 4 4 3 4 3 5 4 1 3 3 0.75 1 3 null",
		"6 1 1 0 1 4 6 1 1 null 0 0 0 null null")
	checkRows(t, shown, TotalsTable, "equal equal 22 18 10 18 6 1 2 2 0.333 0.333 0 textbook none 0 null null")
	checkRows(t, shown, CountryTable)
	if shown.Has(NamedTable.Name()) {
		t.Error("a study without named failures has their tables")
	}
	for name, want := range map[string]string{
		"behind_one_link": "33.3%", "survive_any_as": "54.5%", "survive_any_failure": "18.2%",
		"critical_links": "AS 1 – AS 3: 12; AS 3 – AS 5: 8; AS 1 – AS 2: 6",
		"critical_ases":  "AS 1: 16; AS 3: 14; AS 4: 10", "busiest_ases": "AS 1: 36.4%; AS 3: 27.3%",
	} {
		if got := studytest.Finding(t, shown, "exposure", name).Display(); got != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
}

func TestEqualWeightsGiveTheCounts(t *testing.T) {
	shown := studytest.Run(t, catalog, "exposure", "synthetic.ases=300", "weights.destinations=equal")
	pairs := float64(studytest.Rows(t, shown, TotalsTable)[0].RoutedPairs)
	check := func(row any, share, count, whole float64) {
		if math.Abs(share*whole-count) > 1e-6 {
			t.Fatalf("%+v: the share %v is not %v of %v", row, share, count, whole)
		}
	}
	for _, r := range studytest.Rows(t, shown, LinkTable) {
		check(r, r.LoadShare, r.Load, pairs)
		check(r, r.DisconnectedShare, float64(r.DisconnectedPairs), pairs)
	}
	ases := studytest.Rows(t, shown, ASTable)
	for i, r := range studytest.Rows(t, shown, Table) {
		check(r, r.WorstLinkShare, float64(r.WorstLinkLoss), float64(r.Reachable))
		check(r, r.WorstASShare, float64(r.WorstASLoss), float64(r.Reachable))
		check(ases[i], ases[i].LoadShare, ases[i].Load, pairs)
		check(ases[i], ases[i].DisconnectedShare, float64(ases[i].DisconnectedPairs), pairs)
		check(ases[i], ases[i].Hegemony, ases[i].Load+float64(r.Reachable), pairs)
	}
}

func TestWeightsAndCountries(t *testing.T) {
	graph, table := smallGraph(t), studytest.File(t, "about.csv", facts)
	shown := studytest.Run(t, catalog, "exposure", graph, table)
	checkRows(t, shown, TotalsTable, "equal addresses 22 18 10 18 6 1 2 2 0.6 0.6 0 textbook none 0 2 0.6")
	checkRows(t, shown, CountryTable,
		"DE 1 null null ases 0 0 0 null null", "FR 1 30 null addresses 0 0 0 4 1", "PT 2 60 400 users 1 1 1 1 1", "US 2 10 null addresses 0 0 0 2 1")
	checkRows(t, shown, TransitTable, "FR 1 0.4", "FR 3 0.2", "PT 3 0.75", "PT 1 0.667", "US 1 0.667", "US 3 0.333")
	if got, want := studytest.Finding(t, shown, "exposure", "hegemony").Text, "AS 3 (Three): 55.8%; AS 1 (One): 46.5%; AS 5 (Five): 37.2%"; got != want {
		t.Errorf("hegemony is %q, want %q", got, want)
	}

	// The only sources are ASes 3 and 5, with the weights 100 and 300. The only
	// destinations are ASes 4 and 5, with the weights 1 and 3.
	shown = studytest.Run(t, catalog, "exposure", graph, table, "weights.sources=users", "weights.destinations=table")
	shares := stats.Column(studytest.Rows(t, shown, LinkTable), func(r LinkRow) float64 { return math.Round(700 * r.LoadShare) })
	if want := []float64{0, 400, 400, 0, 600, 0}; !slices.Equal(shares, want) {
		t.Errorf("the links carry %v of 700, want %v", shares, want)
	}
}

func TestNamedFailures(t *testing.T) {
	args := []string{
		smallGraph(t), studytest.File(t, "about.csv", facts), "failures.schemes=[bgp]", "failures.links=[[4, 1]]", "failures.ases=[6]", "exposure.named=4",
		"failures.sets=[{name: depeer, links: [[2, 1]]}, {name: org, orgs: [small]}, {name: land, countries: [fr], ases: [6]}]",
	}
	shown := studytest.Run(t, catalog, "exposure failures", args...)
	checkRows(t, shown, NamedTable, "set depeer 6 4 1 0 0 0 0", "set land 10 6 2 0 0 0 0", "set org 14 5 2 400 0 0 0", "link 1-4 0 0 0 0 6 0 6")
	for name, want := range map[string]string{
		"named_1_losers": "AS 2 (Two): 3; AS 1 (One): 1; AS 3 (Three): 1",
		"named_4_links":  "AS 1 (One) – AS 2 (Two): 6; AS 2 (Two) – AS 4 (Four): 6",
	} {
		if got := studytest.Finding(t, shown, "exposure", name).Text; got != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
	if !slices.ContainsFunc(shown.Manifest.Warnings, func(w string) bool { return strings.Contains(w, "names 5 failures") }) {
		t.Errorf("no warning of the failure that was not followed: %q", shown.Manifest.Warnings)
	}
	swept := studytest.Rows(t, shown, study.NewTable[struct {
		Pairs int64 `parquet:"disconnected_pairs"`
	}]("set_failures", ""))
	if got := fmt.Sprint(swept); got != "[{6} {10} {14}]" {
		t.Errorf("the sweep finds that the sets cut off %s", got)
	}

	shown = studytest.Run(t, catalog, "exposure", args[0], args[1], "failures.links=[[1, 2], [1, 4]]")
	checkRows(t, shown, lossTable, "link 1-2 1 4 1 0.1 false", "link 1-2 2 4 3 0.667 true", "link 1-2 3 4 1 0.125 false", "link 1-2 5 4 1 0.167 false")
	checkRows(t, shown, asShiftTable, "link 1-2 1 8 4", "link 1-2 3 6 4", "link 1-4 2 0 6")
	checkRows(t, shown, linkShiftTable,
		"link 1-2 1 2 p2p 6 0", "link 1-2 1 3 p2c 12 8", "link 1-2 3 5 p2c 8 6",
		"link 1-4 1 2 p2p 6 12", "link 1-4 1 4 p2c 6 0", "link 1-4 2 4 p2c 2 8")
}

func TestWrongSettings(t *testing.T) {
	for assignment, want := range map[string]string{
		"weights.sources=users":                        "weights.sources: no input gives the users of any AS in the graph",
		"weights.destinations=addresses":               "add a pfx2as file",
		"failures.sets=[{name: x, orgs: [BIG]}]":       `belong to "BIG"`,
		"failures.sets=[{name: x, countries: ['']}]":   `registered in ""`,
		"failures.sets=[{name: x, links: [[1, 5]]}]":   "no link between AS 1 and AS 5",
		"failures.sets=[{name: x, countries: []}]":     "is empty",
		"failures.sets=[{name: x, countries: [Peru]}]": "two-letter code",
	} {
		if _, err := studytest.Try(t, catalog, "exposure", smallGraph(t), assignment); !settings.IsError(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want a wrong setting that says %q", assignment, err, want)
		}
	}
}

func TestATooDeepGraphIsAnUnusableInput(t *testing.T) {
	var links strings.Builder
	for asn := 1; asn < 5000; asn++ {
		fmt.Fprintf(&links, "%d>%d ", asn, asn+1)
	}
	_, err := studytest.Try(t, catalog, "exposure", studytest.GraphFile(t, graphtest.Parse(t, links.String(), 1)))
	if !errors.Is(err, load.ErrUnusable) || !errors.Is(err, exposure.ErrTooDeep) {
		t.Errorf("got the error %v", err)
	}
}

func TestRowsStopWhenCancelled(t *testing.T) {
	g := graphtest.Parse(t, "1>2")
	ctx, cancel := context.WithCancel(t.Context())
	r, err := exposure.Analyze(ctx, g, exposure.Options{})
	cancel()
	if err != nil {
		t.Fatal(err)
	}
	if _, err := exposureRows(ctx, g, r); !errors.Is(err, context.Canceled) {
		t.Errorf("got the error %v", err)
	}
}
