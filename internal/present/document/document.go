// Package document lays out the report of one run, and the report that compares several runs.
package document

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/valleyfree-project/valleyfree/export/report"
	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/present/profile"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// Of lays out the report of one run.
func Of(p *study.Presentation, v *study.View) (report.Document, error) {
	m := p.Manifest
	doc := report.Document{
		Title:    "Valleyfree study",
		Subtitle: fmt.Sprintf("Finished %s by pipeline %s", m.Finished.Format(time.DateTime+" MST"), m.CodeVersion),
		Warnings: m.Warnings,
	}
	if m.Date != "" {
		doc.Title += " of " + m.Date
	}
	if m.Synthetic {
		doc.Notice = study.SyntheticNote + "."
	}
	profiles, err := profile.Read(v)
	if err != nil {
		return doc, err
	}
	rankings, ranked := make(map[string]study.Rankings), report.Section{Title: "What matters most"}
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
	doc.Opening, doc.Search = opening(p, rankings), search(v, profiles)
	if len(ranked.Tables) > 0 {
		doc.Sections = append(doc.Sections, ranked)
	}
	for _, page := range p.Pages {
		doc.Sections = append(doc.Sections, pageSection(page))
	}
	doc.Sections = append(doc.Sections, inputsSection(p.Results), runSection(p))
	return doc, nil
}

// pageSection returns a section with an analysis's figures, its verdicts and its other findings.
func pageSection(page *study.Page) report.Section {
	findings := report.Table{Header: []string{"Finding", "This run"}}
	claims := report.Table{Title: "Comparison with the paper", Header: []string{"Finding", "This run", "The paper", "Verdict"}}
	for _, f := range page.Findings {
		value := f.WithInterval()
		if f.Low < f.High {
			value += ", from a sample of " + words.Count(f.Sample)
		}
		if f.Claim == "" {
			findings.Rows = append(findings.Rows, []string{f.Label, value})
		} else {
			verdict := map[study.Verdict]string{study.Holds: "Holds.", study.DoesNotHold: "Does not hold.", study.NotComparable: "Not comparable (" + string(f.Cause) + ")."}
			claims.Rows = append(claims.Rows, []string{f.Label, value, f.Claim, verdict[f.Verdict] + " " + f.Reason})
		}
	}
	return report.Section{Title: page.Analysis.Title, Tables: []report.Table{claims, findings}, Figures: page.Figures}
}

// inputsSection lists the inputs of one or more runs, and the credit that each data set requires.
func inputsSection(runs ...*study.Results) report.Section {
	files := report.Table{Header: []string{"File", "Kind", "Bytes", "SHA-256"}}
	credits := report.Table{Header: []string{"If the data is from", "Its publisher asks you to"}}
	seen, credited := make(map[string]bool), make(map[ingest.Credit]bool)
	for _, r := range runs {
		for _, in := range r.Manifest.Inputs {
			if !seen[in.SHA256+in.Name] {
				seen[in.SHA256+in.Name] = true
				files.Rows = append(files.Rows, []string{in.Name, in.Kind, words.Count(in.Bytes), in.SHA256})
			}
			if in.Synthetic {
				continue
			}
			for _, c := range ingest.Kind(in.Kind).Credits(in.Name) {
				if !credited[c] { // one publisher may ask for a different citation for each data set
					credited[c] = true
					credits.Rows = append(credits.Rows, []string{c.Source, c.Request})
				}
			}
		}
	}
	return report.Section{Title: "Inputs and credit", Tables: []report.Table{files, credits}}
}

func runSection(p *study.Presentation) report.Section {
	timings := report.Table{Header: []string{"Analysis", "Elapsed seconds", "Computed by version"}}
	for _, name := range p.Manifest.Analyses {
		timings.Rows = append(timings.Rows, []string{name, fmt.Sprintf("%.1f", p.Manifest.Timings[name]), strings.Join(p.Manifest.MadeBy(name), ", ")})
	}
	settings, _ := json.MarshalIndent(p.Manifest.Settings, "", "  ") // the stored settings are valid JSON
	return report.Section{Title: "Timings and settings", Tables: []report.Table{timings}, Listing: string(settings)}
}
