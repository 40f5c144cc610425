package report_test

import (
	"compress/gzip"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"html"
	"io"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/export/report"
)

func TestEveryStringStaysText(t *testing.T) {
	const s = `<script>&"'`
	doc := report.Document{
		Title: s, Subtitle: s, Notice: s, Warnings: []string{s}, Opening: []string{s}, Headlines: []report.Headline{{Topic: s, Label: s, Value: s}},
		Scope: []string{s}, Caveats: []string{s},
		Sections: []report.Section{{
			Title: s, Listing: s, Text: []string{s}, Warning: s, Anchor: s, Tables: []report.Table{{Title: s, Note: s, Header: []string{s}, Rows: [][]string{{s}}}},
			Figures: []figure.Figure{{Name: s, Title: s, Reading: s, Series: []figure.Series{figure.Distribution(s, []float64{1})}}},
		}},
	}
	var page strings.Builder
	if err := doc.WriteHTML(&page); err != nil {
		t.Fatal(err)
	}
	const want = 27
	if got := strings.Count(page.String(), "&lt;script&gt;&amp;&#34;&#39;"); got != want || strings.Count(page.String(), "<script") != 1 {
		t.Errorf("%d of %d strings are escaped, and the only script must be that of the downloads:\n%s", got, want, page.String())
	}
	if !strings.Contains(page.String(), `src="data:image/svg`) {
		t.Error("the figure is not inside the page")
	}
}

func TestInvalidCharactersAreReplaced(t *testing.T) {
	var page strings.Builder
	err := report.Document{Opening: []string{"a\x1b\u009b\xff\uffff\ufdd0é"}}.WriteHTML(&page)
	if want := "<li>a" + strings.Repeat("\ufffd", 5) + "é</li>"; err != nil || !strings.Contains(page.String(), want) {
		t.Errorf("error %v; want %q in:\n%s", err, want, page.String())
	}
}

func TestSearchDataIsWholeAndHoldsNoMarkup(t *testing.T) {
	const name = `</script><script>"`
	doc := report.Document{Search: &report.Search{
		Note: name, ASes: []report.SearchAS{{ASN: 4200000001, Name: name}, {ASN: 2, About: "b"}},
		Columns: []report.SearchColumn{{Label: "v", Values: []float64{0.5, math.NaN()}, Share: true}, {Label: "t", Texts: []string{"AS2", ""}}},
	}}
	var page strings.Builder
	if err := doc.WriteHTML(&page); err != nil {
		t.Fatal(err)
	}
	if got := strings.Count(page.String(), "<script"); got != 1 {
		t.Errorf("the page has %d scripts, want only the search script", got)
	}
	find := func(pattern string) string { return regexp.MustCompile(pattern).FindStringSubmatch(page.String())[1] }
	sum := sha256.Sum256([]byte(find(`(?s)<script>(.*)</script>`)))
	if html.UnescapeString(find(`script-src '(.*?)'`)) != "sha256-"+base64.StdEncoding.EncodeToString(sum[:]) {
		t.Error("the security policy does not allow the script")
	}
	got := unpack(t, page.String(), "data-ases")
	const want = `{"asns":[4200000001,2],"names":["\u003c/script\u003e\u003cscript\u003e\"",""],"about":["","b"],` +
		`"columns":[{"label":"v","values":[0.5,null],"share":true},{"label":"t"}],` +
		`"wordings":[{"Texts":[""],"Text":"","Mark":"","Ways":null},{"Texts":["AS2"],"Text":"","Mark":"","Ways":null}],"wordingOf":[1,0],"countries":null}` + "\n"
	if got != want {
		t.Errorf("got %s; want %s", got, want)
	}

	doc.Search.Columns[0].Values = []float64{1}
	if err := doc.WriteHTML(io.Discard); err == nil {
		t.Error("a column that is too short is accepted")
	}
}

// unpack returns the content of the first attribute with the given name.
func unpack(t *testing.T, page, attribute string) string {
	t.Helper()
	packed := regexp.MustCompile(attribute + `="(.*?)"`).FindStringSubmatch(page)[1]
	in, err := gzip.NewReader(base64.NewDecoder(base64.RawURLEncoding, strings.NewReader(packed)))
	if err != nil {
		t.Fatal(err)
	}
	content, err := io.ReadAll(in)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func write(t *testing.T, doc report.Document) string {
	t.Helper()
	var page strings.Builder
	if err := doc.WriteHTML(&page); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

func TestOnlyMentionsWithAProfileAreLinks(t *testing.T) {
	search := &report.Search{ASes: []report.SearchAS{{ASN: 1}}, Countries: []report.SearchCountry{{Code: "PT", Name: "Portugal"}}}
	page := write(t, report.Document{Opening: []string{"AS 1 (PT), AS 12 and <Portugal (PT)>"}, Search: search})
	if want := `<li><a href="#AS1">AS 1</a> (PT), AS 12 and &lt;<a href="#PT">Portugal (PT)</a>&gt;</li>`; !strings.Contains(page, want) {
		t.Errorf("want %s in:\n%s", want, page)
	}
}

func TestPointsOfAFigure(t *testing.T) {
	pageOf := func(f figure.Figure) string {
		return write(t, report.Document{Sections: []report.Section{{Figures: []figure.Figure{f}}}})
	}
	bars := pageOf(figure.Figure{Kind: figure.Bars, Categories: []string{"a,b"}, Series: []figure.Series{{Name: "=1+1", Points: []figure.Point{{Y: 2, Low: 1, High: 3.5}}}}})
	if got, want := unpack(t, bars, "data-points"), "series,x,y,low,high\n'=1+1,\"a,b\",2,1,3.5\n"; got != want || strings.Contains(bars, "thinned") {
		t.Errorf("got %q, want %q", got, want)
	}

	const n = 10000
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(i + 1)
	}
	long := pageOf(figure.Figure{Series: []figure.Series{figure.Distribution("s", values)}})
	rows, last := strings.Fields(unpack(t, long, "data-points"))[1:], 0.0
	for _, row := range rows {
		var x, y float64
		if _, err := fmt.Sscanf(row, "s,%g,%g", &x, &y); err != nil || y != x/n || (x-1)/n-last > 0.00501 {
			t.Fatalf("the row %q follows the fraction %v (error %v)", row, last, err)
		}
		last = y
	}
	if len(rows) > 300 || last != 1 || !strings.Contains(long, "thinned to steps of 0.005") {
		t.Errorf("%d rows end at %v", len(rows), last)
	}
}
