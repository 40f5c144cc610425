package selector

import (
	"fmt"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
)

func testResolver(tb testing.TB) *Resolver {
	return NewResolver(graphtest.Parse(tb, "1-2 1>3 2>3 3>4 1>5 4-5"), about.NewDirectory([]about.AS{
		{ASN: 1, Org: "LPL-141-ARIN", OrgName: "Level 3", Country: "US"}, {ASN: 2, Org: "X-5", Country: "GB"},
		{ASN: 3, Org: "X", Country: "IR"}, {ASN: 4, Org: "X", Country: "IR"},
	}))
}

var cases = map[string]string{
	"AS3":                         "[3] []",
	" org:x ":                     "[3 4] []",
	"org:level 3":                 "[1] []",
	"org:X-5":                     "[2] []", // an organisation, although it could be read as links
	"Country:uk":                  "[2] []",
	"AS3-1":                       "[] [[1 3]]",
	"country:IR-country:IR":       "[] [[3 4]]",
	"1-country:IR":                "[] [[1 3]]",
	"org:LPL-141-ARIN-5":          "[] [[1 5]]",
	"country:IR-org:LPL-141-ARIN": "[] [[1 3]]",
	"border:ir":                   "[] [[1 3] [2 3] [4 5]]",
	"9":                           "AS 9 is not in the graph",
	"1-9":                         "AS 9 is not in the graph",
	"8-9":                         "AS 8 is not in the graph",
	"1-4":                         "no link between AS 1 and AS 4",
	"2-country:FR":                `registered in "FR"`,
	"country:FR-2":                `registered in "FR"`,
	"border:FR":                   `registered in "FR"`,
	"org:NO-SUCH-1X":              `belong to "NO-SUCH-1X"`,
	"org:":                        `belong to ""`,
	"5-org:X-5":                   "no link between AS 5 and AS 2",
	"rogers":                      "not a selector",
	"1-2-3":                       "not a selector",
	"":                            "not a selector",
}

func TestSelectors(t *testing.T) {
	r := testResolver(t)
	for text, want := range cases {
		f, err := r.Failure(text, text)
		var links []string
		for _, l := range f.Links {
			links = append(links, fmt.Sprint(r.g.ASNs(l[:])))
		}
		got := fmt.Sprint(r.g.ASNs(f.ASes), links)
		if err != nil && (!strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), fmt.Sprintf("%q", text))) || err == nil && got != want {
			t.Errorf("%q: got %s, %v; want %s", text, got, err, want)
		}
	}
}

func TestTheKindOfSelectorIsChecked(t *testing.T) {
	_, errASes := testResolver(t).ASes("1-2")
	_, errLinks := testResolver(t).Links("1", "2")
	if errASes == nil || errLinks == nil {
		t.Errorf("got %v and %v, want two errors", errASes, errLinks)
	}
}

func FuzzSelector(f *testing.F) {
	for text := range cases {
		f.Add(text)
	}
	r := testResolver(f)
	f.Fuzz(func(t *testing.T, text string) {
		failure, err := r.Failure(text)
		if (err == nil) != (len(failure.ASes) > 0 != (len(failure.Links) > 0)) {
			t.Fatalf("got %v, %v; want ASes, links or an error", failure, err)
		}
	})
}
