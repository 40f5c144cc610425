// Package report writes tables and figures as one self-contained HTML file. The file
// needs no network, and only its search box needs JavaScript.
package report

import (
	"bytes"
	_ "embed" // for the page's template
	"encoding/base64"
	"html/template"
	"io"
	"unicode"

	"github.com/valleyfree-project/valleyfree/export/figure"
)

// Document is the content of a report. Its strings are always shown as text, never as markup.
type Document struct {
	Title, Subtitle string
	Notice          string // a banner, such as a notice that the data is synthetic
	Warnings        []string
	Opening         []string // the main findings, each a sentence or two
	// Deprecated: Use Opening.
	Headlines []Headline
	Search    *Search // nil for no search box
	Sections  []Section
}

// Headline is a value that is shown in large type at the top of a report.
//
// Deprecated: Give the main findings as sentences in [Document.Opening].
type Headline struct{ Topic, Label, Value string }

// Section is a heading with its figures and tables.
type Section struct {
	Title   string
	Tables  []Table // a table without rows is left out
	Figures []figure.Figure
	Listing string // preformatted text, hidden until the reader expands it
}

// Table is a table of text.
type Table struct {
	Header      []string
	Rows        [][]string
	Title, Note string // shown above and below the table; both are optional
}

//go:embed report.html
var pageText string

var page = template.Must(template.New("report").Funcs(template.FuncMap{
	"image": image, "packed": packed, "script": script, "scriptHash": scriptHash,
}).Parse(pageText))

// WriteHTML writes the report, with its figures embedded. It replaces invalid UTF-8,
// noncharacters, and control characters other than line breaks and tabs with U+FFFD.
func (d Document) WriteHTML(w io.Writer) error {
	var html bytes.Buffer
	if err := page.Execute(&html, d); err != nil {
		return err
	}
	_, err := w.Write(bytes.Map(allowedInHTML, html.Bytes()))
	return err
}

func allowedInHTML(r rune) rune {
	if unicode.IsControl(r) && r != '\n' && r != '\r' && r != '\t' || r > unicode.MaxLatin1 && unicode.Is(unicode.Noncharacter_Code_Point, r) {
		return unicode.ReplacementChar
	}
	return r
}

// image returns a figure as a data URL. Unlike inline SVG, an image shares no element
// IDs or styles with the page.
func image(f figure.Figure) (template.URL, error) {
	var svg bytes.Buffer
	err := f.WriteSVG(&svg)
	return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg.Bytes())), err
}
