package report_test

import (
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/export/report"
)

func TestEveryStringStaysText(t *testing.T) {
	const s = `<script>&"'`
	doc := report.Document{
		Title: s, Subtitle: s, Notice: s, Warnings: []string{s}, Headlines: []report.Headline{{Topic: s, Label: s, Value: s}},
		Sections: []report.Section{{
			Title: s, Listing: s, Tables: []report.Table{{Header: []string{s}, Rows: [][]string{{s}}}},
			Figures: []figure.Figure{{Name: s, Title: s, Reading: s, Series: []figure.Series{figure.Distribution(s, []float64{1})}}},
		}},
	}
	var page strings.Builder
	if err := doc.WriteHTML(&page); err != nil {
		t.Fatal(err)
	}
	if got := strings.Count(page.String(), "&lt;script&gt;&amp;&#34;&#39;"); got != 16 || strings.Contains(page.String(), "<script") {
		t.Errorf("%d of 16 strings are escaped:\n%s", got, page.String())
	}
	if !strings.Contains(page.String(), `src="data:image/svg`) {
		t.Error("the figure is not inside the page")
	}
}
