package document

import (
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

func TestOpening(t *testing.T) {
	results := &study.Results{Settings: settings.Default(), Manifest: new(store.Manifest)}
	page := func(name string, findings []study.Finding, sentences ...study.Sentence) *study.Page {
		overview := study.Overview{Opening: sentences, Populations: []study.Population{study.SelectedBy("ases", "hops")}}
		return &study.Page{Results: results, Analysis: &study.Analysis{Name: name, Overview: overview}, Findings: findings}
	}
	p := &study.Presentation{Results: results, Pages: []*study.Page{
		page("a", []study.Finding{{Name: "hops", Value: 3.87}},
			study.Sentence{Topic: study.Details, Template: "Routes have {hops} hops."},
			study.Sentence{Topic: study.Weaknesses, Template: "This needs {ases} from another analysis."}),
		page("b", []study.Finding{{Name: "ases", Value: 78123}}, study.Sentence{Topic: study.Weaknesses, Template: "{top} leads {ases} ASes."}),
	}}
	rankings := map[string]study.Rankings{"b": {Leaders: map[string]string{"top": "AS 1 ({ases})"}}}
	want := []string{"AS 1 ({ases}) leads 78,123 ASes.", "Routes have 3.9 hops."}
	if _, got, caveats := opening(p, rankings); !slices.Equal(got, want) || !strings.Contains(caveats[1], "not checked") {
		t.Errorf("got %q and %q, want %q", got, caveats, want)
	}
	if err := p.Settings.Set("ases=[7]"); err != nil {
		t.Fatal(err)
	}
	want[1] += " This covers only what the study lists under ases."
	if _, got, _ := opening(p, rankings); !slices.Equal(got, want) {
		t.Errorf("with a list of ASes: got %q, want %q", got, want)
	}
}

func TestFindingsInSentences(t *testing.T) {
	for want, f := range map[string]study.Finding{
		"34%":                              {Value: 0.336, Unit: study.Share},
		"1.2%":                             {Value: 0.0123, Unit: study.Share},
		"99.96%":                           {Value: 0.999603, Unit: study.Share},
		"860 ASes (probably 510 to 1,500)": {Value: 862.9, Low: 519, High: 1401, Sample: 100, Unit: "ASes"},
		"about 3.9":                        {Value: 3.87, Low: 3.86, High: 3.88, Sample: 100},
		"3.9 (probably 3.8 to 3.9)":        {Value: 3.87, Low: 3.86, High: 3.88, Sample: 5},
		"about 0%":                         {High: 0.002, Sample: 2000, Unit: study.Share},
		"0% (probably 0% to 3.7%)":         {High: 0.037, Sample: 100, Unit: study.Share},
		"29% (probably 7% to 58%)":         {Value: 0.29, Low: 0.07, High: 0.58, Sample: 9, Unit: study.Share},
		"0 (in a sample of 5)":             {Sample: 5},
	} {
		if got := inSentence(f); got != want {
			t.Errorf("%+v reads %q, want %q", f, got, want)
		}
	}
}

func TestTheDateIsThatOfTheLinks(t *testing.T) {
	aspa := store.Input{Name: "aspa-20251211.json", Kind: string(ingest.ASPA)}
	links := func(name, date string) store.Input {
		return store.Input{Name: name, Kind: string(ingest.Relationships), Date: date}
	}
	for want, m := range map[string]store.Manifest{
		"the Internet of 1 January 2024":            {Inputs: []store.Input{aspa, links("20240101.as-rel.txt", "")}},
		"the Internet of 1 July 2008":               {Inputs: []store.Input{links("copy-20240101.txt", "2008-07-01")}},
		"the Internet of 2 March 2020":              {Date: "2020-03-02", Inputs: []store.Input{links("20200301.as-rel.txt", "")}},
		"the Internet of 1 May 2014 to 1 July 2014": {Inputs: []store.Input{links("a", "2014-07-01"), links("b-2014-05-01", "")}},
		"an AS graph of unknown date":               {Inputs: []store.Input{aspa, links("20241301.txt", "")}},
		"a synthetic Internet":                      {Synthetic: true, Inputs: []store.Input{links("20240101.as-rel.txt", "")}},
	} {
		if got, _ := titles(&m, ingest.BothFamilies); got != "A study of "+want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	m := &store.Manifest{Inputs: []store.Input{aspa, links("20240101.as-rel.txt", ""), links("mine.csv", "")}}
	const want = "The data is AS relationships from CAIDA (1 January 2024), AS relationships from mine.csv and signed lists of providers from the RPKI (11 December 2025)."
	if got := describeSources(m); got != want || !strings.HasSuffix(describeAges(m), ": signed lists of providers from the RPKI (11 December 2025).") {
		t.Errorf("got %q and %q", got, describeAges(m))
	}
}

func TestTheTitleSaysIPv6OnlyIfAllLinksAreOfIPv6(t *testing.T) {
	dump, names := store.Input{Name: "rib", Kind: string(ingest.MRT)}, store.Input{Name: "names", Kind: string(ingest.ASNames)}
	v4, v6 := store.Input{Name: "as-rel.txt", Kind: string(ingest.Relationships)}, store.Input{Name: "as-rel.v6-stable.txt", Kind: string(ingest.Relationships)}
	for _, c := range []struct {
		inputs []store.Input
		family ingest.Family
		want   bool
	}{
		{[]store.Input{v6, names}, ingest.BothFamilies, true},
		{[]store.Input{v6, dump}, ingest.IPv6, true},
		{[]store.Input{v6, dump}, ingest.BothFamilies, false},
		{[]store.Input{v4, dump}, ingest.IPv6, false},
	} {
		title, section := titles(&store.Manifest{Date: "2022-06-01", Inputs: c.inputs}, c.family)
		if (title == "A study of the IPv6 Internet of 1 June 2022") != c.want || (section == "The IPv6 Internet of 2022") != c.want {
			t.Errorf("%v with the family %s: %q and %q", c.inputs, c.family, title, section)
		}
	}
}

func TestFoldersAreNotShown(t *testing.T) {
	const config = `{"inputs": ["/home/a b/\u0026/x.txt", "https://example.org/a/b.txt"], "cache": "/srv/cache"}`
	r := &study.Results{Dir: "/data/my runs/out", Manifest: &store.Manifest{Settings: []byte(config)}}
	got := withoutFolders(r, config, "cannot read /home/a b/&/y.txt or (/tmp/z/1.0.0.0), for 10.0.0.0/8 and/or /data/my runs/old")
	want := []string{`{"inputs": ["x.txt", "https://example.org/a/b.txt"], "cache": "cache"}`, "cannot read y.txt or (1.0.0.0), for 10.0.0.0/8 and/or old"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestEachDataSetIsCreditedOnce(t *testing.T) {
	run := &study.Results{Manifest: &store.Manifest{Inputs: []store.Input{
		{Name: "20240101.as-rel.txt", Kind: string(ingest.Relationships)},
		{Name: "20250101.as-rel.txt", Kind: string(ingest.Relationships)},
		{Name: "20240101.as-org2info.txt", Kind: string(ingest.Organisations)},
		{Name: "routeviews-rv2-20240101-1200.pfx2as", Kind: string(ingest.PrefixOrigins)},
	}}}
	credits := inputsSection(run, run).Tables[1].Rows
	for i, dataSet := range []string{"AS Relationships", "AS to Organization", "Prefix to AS"} {
		if len(credits) != 3 || !strings.Contains(credits[i][1], dataSet) {
			t.Fatalf("want three credits, one of them for %s; got %q", dataSet, credits)
		}
	}
}
