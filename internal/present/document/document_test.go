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
	page := func(name string, findings []study.Finding, sentences ...study.Sentence) *study.Page {
		overview := study.Overview{Opening: sentences, Populations: []study.Population{study.SelectedBy("ases", "hops")}}
		return &study.Page{Analysis: &study.Analysis{Name: name, Overview: overview}, Findings: findings}
	}
	p := &study.Presentation{Results: &study.Results{Settings: settings.Default()}, Pages: []*study.Page{
		page("a", []study.Finding{{Name: "hops", Value: 3.87}},
			study.Sentence{Topic: study.Details, Template: "Routes have {hops} hops."},
			study.Sentence{Template: "This needs {ases} from another analysis."}),
		page("b", []study.Finding{{Name: "ases", Value: 78123}}, study.Sentence{Template: "{top} leads {ases} ASes."}),
	}}
	rankings := map[string]study.Rankings{"b": {Leaders: map[string]string{"top": "AS 1 ({ases})"}}}
	want := []string{"AS 1 ({ases}) leads 78,123 ASes.", "Routes have 3.9 hops."}
	if got := opening(p, rankings); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if err := p.Settings.Set("ases=[7]"); err != nil {
		t.Fatal(err)
	}
	want[1] += " This covers only what the study lists under ases."
	if got := opening(p, rankings); !slices.Equal(got, want) {
		t.Errorf("with a list of ASes: got %q, want %q", got, want)
	}
}

func TestRounded(t *testing.T) {
	for want, f := range map[string]study.Finding{
		"34%":                                    {Value: 0.336, Unit: study.Share},
		"1.2%":                                   {Value: 0.0123, Unit: study.Share},
		"99.96%":                                 {Value: 0.999603, Unit: study.Share},
		"860 (95% interval 510 to 1,500)":        {Value: 862.9, Low: 519, High: 1401, Sample: 100},
		"3.9 (95% interval 3.8 to 3.9)":          {Value: 3.87, Low: 3.86, High: 3.88, Sample: 100},
		"100% (95% interval 96% to 100%)":        {Value: 1, Low: 0.963, High: 1, Sample: 100, Unit: study.Share},
		"29% (95% interval 7% to 58%)":           {Value: 0.29, Low: 0.07, High: 0.58, Sample: 9, Unit: study.Share},
		"0 (the same for all 100 sampled items)": {Sample: 100},
	} {
		if got := rounded(f).WithInterval(); got != want {
			t.Errorf("%+v reads %q, want %q", f, got, want)
		}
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
