package analysis_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/present/query"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

// A reader who sees only the opening, one figure or one profile must learn of each
// setting that changes what the numbers describe.
func TestSettingsThatChangeTheMeaningAreShown(t *testing.T) {
	links := studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 2>3 3>4 4>5 2>6", 1, 2))
	show := func(settings ...string) map[string]string {
		shown, doc := layOut(t, "exposure failures", append(settings, links)...)
		texts := map[string]string{"opening": strings.Join(slices.Concat(doc.Scope, doc.Opening), " "), "profile": profileOf(t, shown, 4), "search": doc.Search.Note}
		for _, page := range shown.Pages {
			for _, f := range page.Figures {
				texts[f.Name] = f.Note
			}
		}
		return texts
	}
	plain := show()
	for setting, wanted := range map[string]map[string]string{
		"ingest.subgraph=[1, 2, 3, 4]": {"opening": "that subgraph", "profile": "that subgraph", "search": "that subgraph"},
		"edits.remove=[[2, 6]]":        {"opening": "the edited graph", "profile": "the edited graph", "search": "the edited graph"},
		"dtia.notify=complete":         {"opening": "not those of the published DTIA"},
		"dtia.tier1_mesh=false":        {"opening": "setting dtia.tier1_mesh to false"},
		"ases=[4]":                     {"exposure_worst_loss": "lists under ases", "profile": "the only AS with a value"},
		"ases=3":                       {"exposure_worst_loss": "sample of 3 ASes"},
	} {
		texts := show(setting)
		for where, want := range wanted {
			if !strings.Contains(texts[where], want) || strings.Contains(plain[where], want) {
				t.Errorf("%s should have %q only with %s. With it: %s\nWithout it: %s", where, want, setting, texts[where], plain[where])
			}
		}
	}
}

// AS 9 has no chain to tier 1, and AS 77 is not in the graph.
func TestACountrysSharesSayWhatTheyCover(t *testing.T) {
	links := studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 2>4 8>9", 1, 2))
	users := studytest.File(t, "users.csv", "asn,country,users\n3,LC,10\n9,LC,30\n77,LC,5000\n4,BA,0\n8,BA,1\n")
	shown, doc := layOut(t, "exposure", links, users)
	run := &query.Run{View: viewOf(t, shown)}
	for typed, want := range map[string]string{
		"Saint Lucia": "The graph covers 40 users in this country. The worst failure of one AS cuts 25% of them off from tier 1. That AS is AS 1. " +
			"Even without a failure, 75% of the users have no chain of providers to tier 1. They are never counted as cut off.",
		"bosnia and herzegovina": "The graph covers 1 user in this country. " +
			"Even without a failure, 100% of the users have no chain of providers to tier 1. They are never counted as cut off.",
	} {
		c, err := run.FindCountry(typed)
		if err != nil || c == nil {
			t.Fatalf("%q finds no country: %v", typed, err)
		}
		if got := run.Country(c).Verdict; got != want {
			t.Errorf("%s: got %q, want %q", typed, got, want)
		}
	}
	if got, want := doc.Sections[1].Tables[2].Rows[0][3], "25% of 40 users; no chain to tier 1: 75%"; got != want {
		t.Errorf("the ranking has %q, want %q", got, want)
	}

	prefixes := studytest.File(t, "rv6.pfx2as", "2a00:1::\t40\t3\n")
	_, doc = layOut(t, "exposure", links, prefixes, studytest.File(t, "countries.csv", "asn,country\n3,LC\n"))
	if got, want := doc.Sections[1].Tables[2].Rows[0][3], "100% of 256 IPv6 /48s"; got != want {
		t.Errorf("with IPv6 prefixes, the ranking has %q, want %q", got, want)
	}
}
