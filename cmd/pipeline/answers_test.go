package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// runOn runs a study on a graph that is written in the notation of graphtest.Parse.
func runOn(t *testing.T, name, links string, tier1 []topology.ASN, flags ...string) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), name)
	pipeline(t, append([]string{"run", studytest.GraphFile(t, graphtest.Parse(t, links, tier1...)), "-o", dir}, flags...)...)
	return dir
}

func TestQueryPair(t *testing.T) {
	dir := runOn(t, "out", "1-2 1>3 1>4 2>4 2>5 3-5 8>9", []topology.ASN{1, 2}, "--only=topology")
	got := pipeline(t, "query", dir, "AS3", "4", "--json")
	wantText(t, got,
		`"bgp":{"path":[3,1,4],"via":"provider"}`,
		`"dtia":[{"first_hop":1,"signature":"C2P","selected":true,"path":[3,1,4]}]`,
		`[3,1,2,4]`, // one of STAMP's colours
		`{"kind":"link","status":"protected","primary":[3,1,4],"backup":[3,5,2,4]}`,
		`{"kind":"valley_free","status":"unprotected"`)
	wantText(t, strings.Join(strings.Fields(pipeline(t, "query", dir, "3", "4")), " "), "BGP via provider 2 3 1 4", "AS-disjoint backup 3 3 5 2 4")
	wantText(t, pipeline(t, "query", dir, "3", "9", "--json"), `"bgp":{"path":null,"via":"none"},"dtia":[]`)
	wantText(t, strings.Join(strings.Fields(pipeline(t, "query", dir, "3", "--limit=1")), " "), "entries 4", "1 1 C2P true and 4 more")

	wantFailure(t, exitUsage, "AS 77 is not in the graph", "query", dir, "3", "77")
	wantFailure(t, exitUsage, "both AS 3", "query", dir, "3", "3")
	wantFailure(t, exitUsage, "not an AS number", "query", dir, "google")
}

func TestQueryShowsTheObservedRouteFirst(t *testing.T) {
	paths := studytest.File(t, "paths", "# paths\n4 2 3\n")
	dir := runOn(t, "out", "1>3 2>3 1>4 2>4 1>5 2>5", []topology.ASN{1, 2}, paths, "--only=observed")
	if err := os.Remove(paths); err != nil {
		t.Fatal(err)
	}
	wantText(t, pipeline(t, "query", dir, "4", "3", "--json"), `"calibrated":{"path":[4,2,3],"observed":true},"bgp":{"path":[4,1,3]`)
	wantText(t, strings.Join(strings.Fields(pipeline(t, "query", dir, "5", "3", "--brief")), " "), "BGP, predicted 5 2 3 BGP, textbook 5 1 3")
}

func TestQueryNamesTheASThatPhiDescribes(t *testing.T) {
	dir := runOn(t, "out", "1-2 1>3 2>3 3>4", []topology.ASN{1, 2}, "--only=topology")
	wantText(t, pipeline(t, "query", dir, "4", "--all"), "  phi 1  ", "The phi values are those of AS 3,")
	if text := pipeline(t, "query", dir, "3", "--all"); strings.Contains(text, "those of") {
		t.Errorf("AS 3 has a phi of its own, but query prints:\n%s", text)
	}
}

func TestQueryAgreesWithTheTables(t *testing.T) {
	rows := make(map[string][]map[string]any)
	for _, table := range []string{"ases", "observed", "bgp", "dtia", "stamp", "disjoint"} {
		lines := strings.ReplaceAll(strings.TrimSpace(pipeline(t, "cat", reference(t), table, "--format=jsonl")), "\n", ",")
		var all []map[string]any
		if err := json.Unmarshal([]byte("["+lines+"]"), &all); err != nil {
			t.Fatal(err)
		}
		rows[table] = all
	}
	for i := 0; i < len(rows["ases"]); i += 10 {
		var answer struct {
			Figures map[string]map[string]any
			Table   []struct{} `json:"dtia_table"`
		}
		asn := fmt.Sprintf("%.0f", rows["ases"][i]["asn"])
		if err := json.Unmarshal([]byte(pipeline(t, "query", reference(t), asn, "--json")), &answer); err != nil || len(answer.Figures) != len(rows) {
			t.Fatalf("AS %s: figures %v, error %v", asn, answer.Figures, err)
		}
		for table, figures := range answer.Figures {
			for column, got := range figures {
				if want, ok := rows[table][i][column]; !ok || got != want {
					t.Errorf("AS %s: %s.%s is %v, and %v in the table", asn, table, column, got, want)
				}
			}
		}
		if want := rows["dtia"][i]["entries"]; float64(len(answer.Table)) != want {
			t.Errorf("AS %s has %d entries, want %v", asn, len(answer.Table), want)
		}
	}
}

func TestDiffAndComparison(t *testing.T) {
	old := runOn(t, "old", "1-2 1>3 2>4 3>5 4>6 1>7", []topology.ASN{1, 2}, "--only=stamp,disjoint", "--date=2025-01-01")
	now := runOn(t, "new", "1-2 1>3 2>4 3>5 4>5 6>4 2>8", []topology.ASN{1, 2}, "--only=stamp,disjoint", "--date=2025-02-01")
	wantText(t, pipeline(t, "diff", old, now),
		"ASes: 1 added, 1 removed, 5 changed\nLinks: 2 added, 1 removed, 1 changed\n",
		"+ AS8\n", "- AS7\n", "+ 4 5 p2c\n", "- 1 7 p2c\n", "~ 4 6 p2c -> 6 4 p2c\n", "~ AS4 links: 1 added, 0 removed, 1 changed\n",
		"Moved at 5 ASes: share of reachable", "0 -> 0.6667")
	wantText(t, pipeline(t, "diff", now, now, "--json"), `"ases_changed":[],"links_added":[]`, `"moved":0`)

	out := filepath.Join(t.TempDir(), "both")
	pipeline(t, "report", now, old, "-o", out)
	wantText(t, readFile(t, out, "report.html"), "from 2025-01-01 to 2025-02-01")
	wantText(t, readFile(t, out, "figures", "degree_all.svg"), ">2025-01-01<", ">2025-02-01<")
	wantText(t, readFile(t, out, "figures", "trend_topology_links.svg"), ">Date<")
	wantFailure(t, exitUsage, "holds a run", "report", now, old, "-o", old)
}

func TestReportRedrawsFromTheTables(t *testing.T) {
	dir := runOn(t, "out", "1>2 1>3", []topology.ASN{1}, "--only=topology")
	figure := filepath.Join(dir, "figures", "degree.svg")
	want := readFile(t, figure)
	if err := os.Remove(figure); err != nil {
		t.Fatal(err)
	}
	pipeline(t, "report", dir)
	if pipeline(t, "verify", dir); readFile(t, figure) != want {
		t.Error("the redrawn figure differs")
	}
}
