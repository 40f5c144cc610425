// Package document lays out the report of one run, and the report that compares several runs.
package document

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/valleyfree-project/valleyfree/export/report"
	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// Of lays out the report of one run: the opening, the Internet as it is, one section for
// each paper, and the inputs and settings.
func Of(p *study.Presentation, v *study.View) (doc report.Document, err error) {
	m := p.Manifest
	title, internet := titles(m, ingest.Family(p.Settings.Ingest.Family))
	doc = report.Document{
		Title:    title,
		Subtitle: fmt.Sprintf("Computed on %s by Valleyfree %s", m.Finished.Format(time.DateOnly), m.CodeVersion),
		Warnings: withoutFolders(p.Results, m.Warnings...),
	}
	if m.Synthetic {
		doc.Notice = study.SyntheticNote + "."
	}
	rankings := make(map[string]study.Rankings)
	ranked := report.Section{Title: "What matters most", Anchor: "rankings", Nested: true}
	for _, a := range v.Analyses {
		if a.Overview.Rankings == nil {
			continue
		}
		rankings[a.Name], err = a.Overview.Rankings(v)
		if err != nil {
			return doc, err
		}
		ranked.Tables = append(ranked.Tables, rankings[a.Name].Tables...)
	}
	doc.Scope, doc.Opening, doc.Caveats = opening(p, rankings)
	doc.Sections = []report.Section{{Title: internet, Anchor: "internet"}}
	if len(ranked.Tables) > 0 {
		doc.Sections = append(doc.Sections, ranked)
	}
	doc.Sections = append(doc.Sections, analysisSections(p, nil)...)
	for _, paper := range papersOf(p) {
		doc.Sections = append(append(doc.Sections, paperSection(p, paper)), analysisSections(p, paper)...)
	}
	doc.Sections = append(doc.Sections, inputsSection(p.Results), runSection(p))
	doc.Search, err = search(v)
	return doc, err
}

// analysisSections returns a subsection for each analysis of a paper, or of no paper.
func analysisSections(p *study.Presentation, paper *study.Paper) (sections []report.Section) {
	for _, page := range p.Pages {
		if page.Analysis.Paper == paper && len(page.Figures)+len(page.Findings) > 0 {
			sections = append(sections, pageSection(page))
		}
	}
	return sections
}

// pageSection returns an analysis's figures and findings. Only the headline findings are
// shown at first.
func pageSection(page *study.Page) report.Section {
	header := []string{"Finding", "This run"}
	headlines, others := report.Table{Header: header}, report.Table{Header: header, Folded: true}
	for _, f := range page.Findings {
		if row := []string{f.Label, valueOf(f)}; f.Headline {
			headlines.Rows = append(headlines.Rows, row)
		} else {
			others.Rows = append(others.Rows, row)
		}
	}
	others.Title = words.Plural(len(others.Rows), "further finding", "further findings")
	section := report.Section{
		Title: page.Analysis.Title, Anchor: "analysis-" + page.Analysis.Name, Nested: true,
		Warning: page.Disclaimer, Figures: page.Figures, Tables: []report.Table{headlines, others},
	}
	if page.Disclaimer != "" {
		section.Tables = slices.Concat(verdictTables(page.Findings), section.Tables)
	}
	return section
}

func valueOf(f study.Finding) string {
	f.Text = cmp.Or(f.Labelled, f.Text)
	if f.Low < f.High {
		return f.WithInterval() + ", from a sample of " + words.Count(f.Sample)
	}
	return f.WithInterval()
}
