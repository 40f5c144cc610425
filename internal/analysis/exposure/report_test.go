package exposure_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/analysis/exposure"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/present/diff"
	"github.com/valleyfree-project/valleyfree/internal/present/document"
	"github.com/valleyfree-project/valleyfree/internal/present/query"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

// A study is run, and then run again in the same folder with an edit.
func TestEditsASPAsAndOrganisationsAreShown(t *testing.T) {
	catalog := topo.Catalog(exposure.Analysis)
	inputs := []string{
		studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 1>4 2>4 3>5", 1, 2)),
		studytest.File(t, "orgs.csv", "asn,org\n1,A\n3,A\n"),
		studytest.File(t, "rpki.json", `{"aspas": [{"customer_asid": 4, "providers": [1, 2]}]}`),
	}
	run := func(o study.Options) (*study.Presentation, *study.View) {
		shown, err := study.Run(t.Context(), o)
		if err != nil {
			t.Fatal(err)
		}
		v, err := catalog.View(shown.Results)
		if err != nil {
			t.Fatal(err)
		}
		return shown, v
	}
	_, before := run(studytest.Options(t, catalog, "", inputs...))
	o := studytest.Options(t, catalog, "", inputs...)
	run(o)
	if err := o.Settings.Set("edits.remove=[[2, 4]]"); err != nil {
		t.Fatal(err)
	}
	shown, after := run(o)

	doc, err := document.Of(shown, after)
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	text.WriteString(strings.Join(slices.Concat(doc.Scope, doc.Opening, doc.Caveats), "\n"))
	if err := (&query.Run{View: after}).DescribeAS(&text, 4); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"The study edited 1 of the links",
		"the graph has 1 as declared, 0 as peer links and 0 reversed, and it lacks 1",
		"40% of ASes depend on a single link between two organisations", "a single other AS is 60%",
		"1 have signed a list of their providers (an ASPA), and 1 of those list a second one",
		"The most critical link between two organisations is AS 1 – AS 2,",
		"AS 1, AS 2 [no link in the graph]", "AS 2 – AS 4 removed",
	} {
		if !strings.Contains(text.String(), want) {
			t.Errorf("%q is missing from:\n%s", want, &text)
		}
	}
	d, err := diff.Runs(before, after, 1)
	if err != nil || len(d.LinksRemoved) != 1 || len(d.SettingsChanged) != 1 || d.SettingsChanged[0].Key != "edits.remove" {
		t.Errorf("got %+v, %v", d, err)
	}
}
