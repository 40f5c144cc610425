package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
	"github.com/valleyfree-project/valleyfree/topology"
)

func TestDiffListsSinglePoints(t *testing.T) {
	old := runOn(t, "old", "1-2 1>3 2>3 1>4 2>4 1>5 1>6", []topology.ASN{1, 2}, "--only=topology")
	now := runOn(t, "new", "1-2 1>3 2>4 1>5 2>5 1-6", []topology.ASN{1, 2}, "--only=topology")
	text := pipeline(t, "diff", old, now)
	wantText(t, text, "Single points of failure: 2 ASes gained one, 1 no longer have one, 1 lost every chain, 0 changed\n",
		"ASes that gained a single point of failure\n  AS3: none -> AS1, link 1-3\n  AS4: none -> AS2, link 2-4\n",
		"ASes that no longer have a single point of failure\n  AS5: AS1, link 1-5 -> none\n",
		"ASes that lost every chain to tier 1\n  AS6: AS1, link 1-6 -> no chain to tier 1\n")
	if strings.Contains(text, "different single points") || strings.Contains(text, "Moved") {
		t.Errorf("an empty list has a heading:\n%s", text)
	}
	wantText(t, pipeline(t, "diff", old, now, "--limit=1"), "link 1-3\n  and 1 more")
	wantText(t, pipeline(t, "diff", old, now, "--limit=1", "--json"), `{"asn":4,"old":{"chain":true`)
	wantFailure(t, exitInput, "nowhere", "diff", old, filepath.Join(t.TempDir(), "nowhere"))

	out := filepath.Join(t.TempDir(), "both")
	pipeline(t, "report", old, now, "-o", out)
	wantText(t, readFile(t, out, "report.html"), "Single points of failure, from old to new", "AS 2, link 2-4")
}

func TestDiffHasNamesAndNoise(t *testing.T) {
	flags := []string{"--only=bgp", "--set=ases=5", studytest.File(t, "names.csv", "asn,name\n7,Seven\n8,Eight\n")}
	old := runOn(t, "old", "1-2 1>3 2>4 3>5 4>6 1>7", []topology.ASN{1, 2}, flags...)
	now := runOn(t, "new", "1-2 1>3 2>4 3>5 4>6 1>8 1>6", []topology.ASN{1, 2}, flags...)
	wantText(t, pipeline(t, "diff", old, now), "- AS7  # AS 7 (Seven)\n", "+ 1 8 p2c  # AS 1, AS 8 (Eight)\n", "+ 1 6 p2c\n",
		"topology: Links: 6 -> 7 (exact)\n", "hops (within the noise)\n")
	wantText(t, pipeline(t, "diff", old, old, "--json"), `"findings":[]`)

	wantText(t, pipeline(t, "query", now, "eight", "--brief"), "AS 8 (Eight)\n", "--all prints")
	drawing := filepath.Join(t.TempDir(), "as.svg")
	wantText(t, pipeline(t, "query", now, "eight", "5", "--svg", drawing, "--json"), `{"src":8,"dst":5,`)
	wantText(t, readFile(t, drawing), "From AS 8 (Eight) to AS 5")
}

func TestDifferentStudiesAreNamedAndNotCompared(t *testing.T) {
	const links = "1-2 1>3 2>4 3>5 8>9"
	whole := runOn(t, "whole", links, []topology.ASN{1, 2}, "--only=bgp")
	listed := runOn(t, "listed", links, []topology.ASN{1, 2}, "--only=bgp", "--set=ases=[5]", studytest.File(t, "names.csv", "asn,name\n5,Five\n"))
	text := pipeline(t, "diff", whole, listed)
	wantText(t, text, "Settings changed\n  ases: \"all\" -> [5]\n\nInputs added\n+ names.csv (SHA-256 ", "Findings not compared", "  bgp (key ases): ")
	if strings.Contains(text, "Findings changed") || strings.Contains(text, "Inputs removed") {
		t.Errorf("the graph and its file are the same, but diff prints:\n%s", text)
	}
	wantText(t, pipeline(t, "diff", whole, listed, "--json"),
		`{"analysis":"bgp","name":"no_route_share","key":"ases"}`, `"settings_changed":[{"key":"ases","old":"\"all\"","new":"[5]"}],"inputs_removed":[]`)

	out := filepath.Join(t.TempDir(), "both")
	pipeline(t, "report", whole, listed, "-o", out)
	wantText(t, readFile(t, out, "report.html"), "The key ases", "names.csv (SHA-256 ", "Not compared, because the key ases", "for them: whole (ases).")
	wantText(t, readFile(t, out, "figures", "degree_all.svg"), ">whole<", ">listed<")
	if strings.Contains(readFile(t, out, "figures", "bgp_hops.svg"), ">whole<") {
		t.Error("the CDF of all ASes is drawn together with the CDF of one AS")
	}
}
