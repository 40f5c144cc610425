// Package report writes tables and figures as one self-contained HTML file. The file
// needs no network, and only its search box and its download links need JavaScript.
package report

import (
	"bytes"
	"io"
	"unicode"

	"github.com/valleyfree-project/valleyfree/export/figure"
)

// Document is the content of a report. Its strings are always shown as text, never as
// markup. If it has a Search, then each mention such as "AS 3356" or "Portugal (PT)"
// becomes a link to that profile.
type Document struct {
	Title, Subtitle string
	Notice          string // a banner, such as a notice that the data is synthetic
	Warnings        []string
	Scope           []string // paragraphs that say what was studied
	Opening         []string // the main findings, each a sentence or two
	Caveats         []string // how far the findings can be trusted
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

	Text []string // paragraphs below the heading
	// Warning, if set, is shown below the heading, and the figures and tables are hidden
	// until the reader expands them.
	Warning string
	// Nested makes this a subsection of the last section that is not nested. The
	// navigation bar lists only the others.
	Nested bool
	// Anchor is the part after "#" in the section's address. The default is "section-"
	// and the section's index.
	Anchor string
}

// Table is a table of text.
type Table struct {
	Header      []string
	Rows        [][]string
	Title, Note string // shown above and below the table; both are optional

	Folded bool // only the title is shown until the reader expands it
	Mark   Mark // of the title
}

// A Mark is a symbol and a colour that sum up a title or a verdict.
type Mark string

// The marks. The empty Mark has no symbol.
const (
	Good      Mark = "good"
	Bad       Mark = "bad"
	Undecided Mark = "undecided"
)

// WriteHTML writes the report, with its figures embedded. It replaces invalid UTF-8,
// noncharacters, and control characters other than line breaks and tabs with U+FFFD.
func (d Document) WriteHTML(w io.Writer) error {
	var html bytes.Buffer
	if err := render(&html, d); err != nil {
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
