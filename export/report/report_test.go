package report_test

import (
	"compress/gzip"
	"crypto/sha256"
	"encoding/base64"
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
		Sections: []report.Section{{
			Title: s, Listing: s, Tables: []report.Table{{Title: s, Note: s, Header: []string{s}, Rows: [][]string{{s}}}},
			Figures: []figure.Figure{{Name: s, Title: s, Reading: s, Series: []figure.Series{figure.Distribution(s, []float64{1})}}},
		}},
	}
	var page strings.Builder
	if err := doc.WriteHTML(&page); err != nil {
		t.Fatal(err)
	}
	if got := strings.Count(page.String(), "&lt;script&gt;&amp;&#34;&#39;"); got != 20 || strings.Contains(page.String(), "<script") {
		t.Errorf("%d of 20 strings are escaped:\n%s", got, page.String())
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
	in, err := gzip.NewReader(base64.NewDecoder(base64.RawURLEncoding, strings.NewReader(find(`data-ases="(.*?)"`))))
	if err != nil {
		t.Fatal(err)
	}
	got, err := io.ReadAll(in)
	const want = `{"asns":[4200000001,2],"names":["\u003c/script\u003e\u003cscript\u003e\"",""],"about":["","b"],` +
		`"columns":[{"label":"v","values":[0.5,null],"share":true},{"label":"t","texts":["AS2",""]}]}` + "\n"
	if err != nil || string(got) != want {
		t.Errorf("got %s, error %v; want %s", got, err, want)
	}

	doc.Search.Columns[0].Values = []float64{1}
	if err := doc.WriteHTML(io.Discard); err == nil {
		t.Error("a column that is too short is accepted")
	}
}
