package topology

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

// dump writes routes as bgpdump does. Each is "4 PATH" or "6 PATH".
func dump(t *testing.T, routes ...string) string {
	var text strings.Builder
	for _, route := range routes {
		prefix := map[byte]string{'4': "192.0.2.0/24", '6': "2001:db8::/32"}[route[0]]
		fmt.Fprintf(&text, "BGP4MP|1|A|::1|%s|%s|%s|IGP\n", strings.Fields(route)[1], prefix, route[2:])
	}
	return studytest.File(t, "dump.txt", text.String())
}

var ipv4Routes = []string{"4 3 1 2 4", "4 4 2 1 3", "4 3 1 5", "4 4 2 6", "4 3 1 2 6", "4 4 2 1 5"}

func labels(rows []LinkRow) (labels []string) {
	for _, r := range rows {
		labels = append(labels, fmt.Sprint(r.A, "-", r.B, " ", r.Relationship, " ", r.Source))
	}
	return labels
}

func TestIPv4WinsOverIPv6(t *testing.T) {
	// In IPv6, AS 9 is the top, and AS 3 is above AS 1.
	ipv6Routes := []string{"6 1 3 9 10", "6 1 3 9 11", "6 1 3 9 12", "6 10 9 3 1", "6 11 9 3 1 5", "6 12 9 13", "6 10 9 2"}
	both := dump(t, slices.Concat(ipv4Routes, ipv6Routes)...)
	for _, method := range []string{"infer.method=learned", "infer.method=asrank"} {
		shown, alone := studytest.Run(t, catalog, "topology", both, method), studytest.Run(t, catalog, "topology", both, method, "ingest.family=ipv4")
		links := studytest.Rows(t, shown, LinkTable)
		got := labels(stats.Where(links, func(r LinkRow) bool { return *r.Family != "ipv6" }))
		if want := labels(studytest.Rows(t, alone, LinkTable)); !slices.Equal(got, want) || len(want) != 5 {
			t.Errorf("%s: the links of IPv4 are %v, and without IPv6 %v", method, got, want)
		}
		if got := studytest.Finding(t, shown, "topology", "tier1").Text; got != "1, 2" {
			t.Errorf("%s: tier 1 is %s", method, got)
		}
		if got := studytest.Finding(t, shown, "topology", "ipv6_only_links").Value; got != 6 {
			t.Errorf("%s: %v links are of IPv6 alone", method, got)
		}
		for _, r := range links {
			if r.A == 1 && r.B == 3 && (*r.Family != "both" || *r.VantagePoints != 5) {
				t.Errorf("%s: 1-3 has the family %s and %d vantage points", method, *r.Family, *r.VantagePoints)
			}
			if (r.Confidence != nil) != (method == "infer.method=learned") || r.Relationship == "p2c" && r.B <= 2 {
				t.Errorf("%s: wrong row %+v", method, r)
			}
		}
	}
}

func TestFileLabelWinsOverInference(t *testing.T) {
	file := studytest.File(t, "rel.txt", "# input clique: 1 2\n1|5|0\n2|6|-1\n6|7|-1\n")
	shown := studytest.Run(t, catalog, "topology", dump(t, ipv4Routes...), file, "ingest.paths=true")
	links := studytest.Rows(t, shown, LinkTable)
	want := []string{"1-2 p2p inferred", "1-3 p2c inferred", "1-5 p2p file", "2-4 p2c inferred", "2-6 p2c file", "6-7 p2c file"}
	if got := labels(links); !slices.Equal(got, want) {
		t.Fatalf("links:\n got %v\nwant %v", got, want)
	}
	if seen := links[2]; *seen.VantagePoints != 2 || *seen.Family != "ipv4" || seen.Confidence != nil {
		t.Errorf("a link of the file that the dump shows has %+v", seen)
	}
	if unseen := links[5]; *unseen.VantagePoints != 0 || unseen.Family != nil {
		t.Errorf("a link that the dump does not show has %+v", unseen)
	}
	if p2c := studytest.Rows(t, shown, inferenceTable)[0]; p2c.Links != 1 || *p2c.Recall != 1 || *p2c.Precision != 0.5 || *p2c.WrongShare != 0.5 {
		t.Errorf("inference has %+v for p2c", p2c)
	}
	if got := studytest.Rows(t, shown, pathTable); len(got) != 6 || fmt.Sprint(got[0].Path) != "[3 1 2 4]" {
		t.Errorf("paths is %v", got)
	}
	if got := studytest.Finding(t, shown, "topology", "rooted_share").Value; got != 6.0/7 || len(shown.Manifest.Warnings) != 1 {
		t.Errorf("rooted share %v, warnings %q", got, shown.Manifest.Warnings)
	}
}
