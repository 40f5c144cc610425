package exposure

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

// AS 3 belongs with its tier-1 provider, and AS 5 with its provider 4, which has two
// uplinks. The organisations of 6 and 7 are unknown.
func TestLinksInsideOneOrganisation(t *testing.T) {
	shown := studytest.Run(t, catalog, "exposure", "weights.destinations=users",
		studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 1>4 2>4 4>5 3>6 6>7", 1, 2)),
		studytest.File(t, "facts.csv", "asn,org,country,users\n1,A,US,\n2,B,US,\n3,A,FR,50\n4,C,FR,\n5,C,FR,30\n6,,FR,20\n"),
		studytest.File(t, "rpki.json", `{"aspas": [{"customer_asid": 6, "providers": [2, 3]}, {"customer_asid": 7, "providers": [6]}, {"customer_asid": 4, "providers": [1, 2]}]}`))
	var cuts []float64
	for _, r := range studytest.Rows(t, shown, Table) {
		cuts = append(cuts, stats.OrNaN(r.OrgUplinkCut))
	}
	if got := fmt.Sprint(cuts); got != "[NaN NaN NaN 2 2 1 1]" {
		t.Errorf("org_uplink_cut is %s", got)
	}
	for _, l := range studytest.Rows(t, shown, LinkTable) {
		if l.SameOrg == nil || *l.SameOrg != (l.B == 3 || l.B == 5) {
			t.Errorf("same_org is wrong for %d-%d", l.A, l.B)
		}
	}
	if fr := studytest.Rows(t, shown, CountryTable)[0]; fr.SingleLinkShare != 1 || stats.OrNaN(fr.OrgSingleLinkShare) != 0.2 {
		t.Errorf("got %+v", fr)
	}
	for name, want := range map[string]float64{
		"behind_one_link": 4.0 / 7, "org_behind_one_link": 2.0 / 7, "weight_org_behind_one_link": 0.2, "aspa_behind_one_link": 2, "aspa_second_provider": 1,
	} {
		if got := studytest.Finding(t, shown, "exposure", name).Value; got != want {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
	all, external := studytest.Finding(t, shown, "exposure", "critical_links"), studytest.Finding(t, shown, "exposure", "org_critical_links")
	if all.Headline || !strings.HasPrefix(all.Text, "AS 1 – AS 3") || !external.Headline || !strings.HasPrefix(external.Text, "AS 3 – AS 6") {
		t.Errorf("got %+v and %+v", all, external)
	}
}

// The observed paths cross the removed link, and must not bring it back into the model.
func TestObservedPathsAvoidARemovedLink(t *testing.T) {
	shown := studytest.Run(t, catalog, "exposure", "edits.remove=[[1, 4]]", "routing.model=observed",
		studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 1>4 2>4", 1, 2)), studytest.File(t, "paths", "# paths\n3 1 4\n4 1 3\n3 1 2\n"))
	var loads []float64
	for _, l := range studytest.Rows(t, shown, LinkTable) {
		loads = append(loads, l.Load)
	}
	if want := []float64{8, 6, 6}; !slices.Equal(loads, want) { // the graph is the line 3, 1, 2, 4
		t.Errorf("the loads are %v, want %v", loads, want)
	}
}
