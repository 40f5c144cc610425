package topology

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

func checkFindings(t *testing.T, shown *study.Presentation, want map[string]float64) {
	t.Helper()
	for name, value := range want {
		if got := studytest.Finding(t, shown, "topology", name).Value; got != value {
			t.Errorf("%s is %v, want %v", name, got, value)
		}
	}
}

// aspaFile writes a minified file in which the ASPAs come after more ROAs than recognition reads.
// Each ASPA is a customer, a colon and its providers.
func aspaFile(t *testing.T, aspas ...string) string {
	for i, aspa := range aspas {
		customer, providers, _ := strings.Cut(aspa, ":")
		aspas[i] = fmt.Sprintf(`{"customer_asid":%s,"providers":[%s]}`, customer, providers)
	}
	roas := strings.Repeat(`{"asn":1,"prefix":"192.0.2.0/24"},`, 10_000)
	return studytest.File(t, "rpki", `{"metadata":{"note":"a b"},"roas":[`+roas+`{}],"aspas":[`+strings.Join(aspas, ",")+`]}`)
}

func aspaStudy(t *testing.T) []string {
	return []string{
		studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 2>4 3-4 3>5 4>6 1>7 2>7", 1, 2)),
		aspaFile(t, "1:0", "3:1,4,5", "5:0,3,6", "6:5", "7:1,4,99", "98:1"),
	}
}

func TestASPAsAreChecked(t *testing.T) {
	shown, _ := runAndReadBack(t, aspaStudy(t)...)
	var got []string
	for _, r := range studytest.Rows(t, shown, aspaTable) {
		got = append(got, fmt.Sprintf("%d %d %s %t", r.Customer, r.Provider, emptyIfNull(r.InGraph), r.Mutual))
	}
	want := []string{"3 1 p2c false", "3 4 p2p false", "3 5 c2p true", "5 3 p2c true", "5 6  true", "6 5  true", "7 1 p2c false", "7 4  false", "7 99  false"}
	if !slices.Equal(got, want) {
		t.Errorf("aspa:\n got %q\nwant %q", got, want)
	}
	var declared []float64
	for _, r := range studytest.Rows(t, shown, ASTable) {
		declared = append(declared, stats.OrNaN(r.DeclaredProviders))
	}
	if got := fmt.Sprint(declared); got != "[0 NaN 3 NaN 2 1 3]" {
		t.Errorf("declared_providers is %s", got)
	}
	agreement := []aspaAgreementRow{{Labels: "file", Links: 5, Agreed: 4, Peers: 1, Missing: 4, Undeclared: 2, CommonLinks: 5, CommonAgreed: 4}}
	if got := studytest.Rows(t, shown, aspaAgreementTable); !slices.Equal(got, agreement) {
		t.Errorf("got %+v, want %+v", got, agreement)
	}
	totals := ASPATotals{ASes: 5, OneProvider: 3, OneProviderDeclaring: 2, OneLink: 3, OneLinkDeclaring: 2}
	if got := studytest.Rows(t, shown, aspaTotalsTable)[0]; got != totals {
		t.Errorf("got %+v, want %+v", got, totals)
	}
	checkFindings(t, shown, map[string]float64{"links": 8})
}

// AS 5 has two providers, which are both behind the link 1-2. Its ASPA only confirms that.
func TestKnownProvidersAreNoSecondProvider(t *testing.T) {
	shown, _ := runAndReadBack(t, studytest.GraphFile(t, graphtest.Parse(t, "1>2 2>3 2>4 3>5 4>5", 1)), aspaFile(t, "5:3,4"))
	if got, want := studytest.Rows(t, shown, aspaTotalsTable)[0], (ASPATotals{ASes: 1, OneLink: 1}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestDeclaredLinksAreAdded(t *testing.T) {
	shown, _ := runAndReadBack(t, append(aspaStudy(t), "ingest.aspa=add")...)
	checkLinks(t, shown, "1-2 p2p file", "1-3 p2c file", "1-7 p2c file", "2-4 p2c file", "2-7 p2c file",
		"3-4 p2p file", "3-5 p2c file", "4-6 p2c file", "4-7 p2c aspa", "5-6 s2s aspa")
	checkFindings(t, shown, map[string]float64{"aspa_added_links": 2, "aspa_missing": 1, "aspa_agreement_file": 0.8})

	// The declared link closes a cycle, and must not change the links of the file.
	chain := studytest.GraphFile(t, graphtest.Parse(t, "1>2 2>3 3>4 4>5 4>6 4>7", 1))
	shown, _ = runAndReadBack(t, chain, aspaFile(t, "2:1,4"), "ingest.aspa=add")
	checkLinks(t, shown, "1-2 p2c file", "2-3 p2c file", "2-4 s2s aspa", "3-4 p2c file", "4-5 p2c file", "4-6 p2c file", "4-7 p2c file")

	if _, err := studytest.Try(t, catalog, "topology", chain, "ingest.aspa=add"); !settings.IsError(err) {
		t.Errorf("without ASPAs, got %v", err)
	}
}

// The file has the link 1-3 the wrong way round. That must not affect the scores of the methods.
func TestEachSourceOfLabelsIsScored(t *testing.T) {
	paths := studytest.File(t, "paths", "# paths\n5 3 1 2 4 6\n6 4 2 1 3 5\n")
	shown := studytest.Run(t, catalog, "topology", paths, studytest.File(t, "rel", "3|1|-1\n2|7|-1\n"), aspaFile(t, "3:1", "4:2", "7:2"), "tier1=[1,2]")
	want := []aspaAgreementRow{
		{Labels: "file", Links: 2, Agreed: 1, Reversed: 1, Missing: 1, CommonLinks: 1},
		{Labels: "learned", Links: 2, Agreed: 2, Missing: 1, CommonLinks: 1, CommonAgreed: 1},
		{Labels: "asrank", Links: 2, Agreed: 2, Missing: 1, CommonLinks: 1, CommonAgreed: 1},
	}
	if got := studytest.Rows(t, shown, aspaAgreementTable); !slices.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestASPAsOf2025(t *testing.T) {
	shown := studytest.Run(t, studytest.WithoutFigures(catalog).WithDocument(nil), "topology",
		graphtest.Data(t, "data/as-rel/20250901.as-rel2.txt.bz2"), graphtest.Data(t, "data/aspa/aspa-20251211.json"))
	checkFindings(t, shown, map[string]float64{
		"aspa_ases": 243, "aspa_p2c": 572, "aspa_p2p": 74, "aspa_c2p": 12, "aspa_missing": 441,
		"aspa_one_provider": 69, "aspa_one_provider_declaring_more": 40,
	})
	if mlp := stats.Where(studytest.Rows(t, shown, LinkTable), func(l LinkRow) bool { return emptyIfNull(l.Method) == "mlp" }); len(mlp) != 77_346 {
		t.Errorf("%d links have the method mlp", len(mlp))
	}
}
