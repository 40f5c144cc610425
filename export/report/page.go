package report

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/sha256"
	_ "embed" // for the page's template, style sheet and scripts
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"slices"
)

var (
	//go:embed report.html
	pageText string
	//go:embed report.css
	styleSheet string

	//go:embed common.js
	commonScript string
	//go:embed downloads.js
	downloadsScript string
	//go:embed match.js
	matchScript string
	//go:embed profile.js
	profileScript string
	//go:embed search.js
	searchScript string
)

// page is what the template shows.
type page struct {
	Document
	Chapters []chapter
	Style    template.CSS
	Script   template.JS
}

// A chapter is a section together with its subsections.
type chapter struct {
	Section
	Subsections []Section
}

func render(w io.Writer, d Document) error {
	p := page{Document: d, Style: template.CSS(styleSheet)}
	for i, s := range d.Sections {
		s.Anchor = cmp.Or(s.Anchor, fmt.Sprint("section-", i))
		if last := len(p.Chapters) - 1; s.Nested && last >= 0 {
			p.Chapters[last].Subsections = append(p.Chapters[last].Subsections, s)
		} else {
			p.Chapters = append(p.Chapters, chapter{Section: s})
		}
	}
	if d.Search != nil {
		p.Script = template.JS(commonScript + downloadsScript + matchScript + profileScript + searchScript)
	} else if slices.ContainsFunc(d.Sections, func(s Section) bool { return len(s.Figures) > 0 }) {
		p.Script = template.JS(commonScript + downloadsScript)
	}
	t, err := template.New("report").Funcs(template.FuncMap{
		"image": image, "points": points, "searchData": searchData, "linked": newLinker(d.Search).split,
	}).Parse(pageText)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}

// ScriptHash returns the hash with which the page's Content-Security-Policy allows its
// own script and no other.
func (p page) ScriptHash() string {
	sum := sha256.Sum256([]byte(p.Script))
	return "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
}

// pack returns what write writes, gzipped and encoded in base64 for the function unpack
// of common.js. The result contains no markup, whatever the content is.
func pack(write func(io.Writer) error) (string, error) {
	var buffer bytes.Buffer
	out := gzip.NewWriter(&buffer)
	if err := write(out); err != nil {
		return "", err
	}
	err := out.Close()
	return base64.RawURLEncoding.EncodeToString(buffer.Bytes()), err
}
