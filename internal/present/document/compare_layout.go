package document

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/export/report"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// comparison lays out the report that compares runs, with its sections in the order of a run's report.
func comparison(c study.Catalog, x axis, runs, overlaid []*compared) report.Document {
	doc := report.Document{
		Title:    "Valleyfree comparison",
		Subtitle: fmt.Sprintf("%d runs, from %s to %s", len(runs), runs[0].name, runs[len(runs)-1].name),
		Scope:    describeRuns(runs), Caveats: []string{modelCaveat}, Warnings: warningsOf(runs),
	}
	if x.byKey {
		doc.Title += " by " + strings.Join(x.keys, " and ")
	}
	var results []*study.Results
	for _, run := range runs {
		results = append(results, run.Results)
		if run.Manifest.Synthetic {
			doc.Notice = "Runs marked synthetic are not measurements of the Internet."
		}
	}
	papers, byPaper := []*study.Paper{nil}, make(map[*study.Paper][]report.Section)
	for _, a := range c.Analyses {
		if section, ok := x.compareAnalysis(a, runs, overlaid, doc.Notice); ok {
			if !slices.Contains(papers, a.Paper) {
				papers = append(papers, a.Paper)
			}
			byPaper[a.Paper] = append(byPaper[a.Paper], section)
		}
	}
	for _, paper := range papers {
		start := report.Section{Title: "The Internet", Anchor: "internet"}
		if paper != nil {
			start = citation(paper)
		}
		doc.Sections = append(append(doc.Sections, start), byPaper[paper]...)
	}
	doc.Sections = append(doc.Sections, inputsSection(results...))
	return doc
}

// compareAnalysis returns the section of one analysis, and reports whether it has any content.
// notice, if not empty, is printed in each figure.
func (x axis) compareAnalysis(a *study.Analysis, runs, overlaid []*compared, notice string) (report.Section, bool) {
	findings := findingsOf(a, overlaid)
	section := report.Section{
		Title: a.Title, Anchor: "analysis-" + a.Name, Nested: true,
		Tables: []report.Table{sideBySide(a, findings, overlaid)}, Figures: append(overlays(a, overlaid), x.trends(a, findings, runs)...),
	}
	for _, run := range overlaid {
		section.Warning = cmp.Or(section.Warning, run.page(a).Disclaimer)
	}
	for i, f := range section.Figures {
		section.Figures[i].Note = strings.TrimSpace(cmp.Or(notice, section.Warning) + " " + f.Note)
	}
	return section, len(findings)+len(section.Figures) > 0
}

// describeRuns names the data of the first and the last run.
func describeRuns(runs []*compared) []string {
	first, last := runs[0], runs[len(runs)-1]
	ofFirst, ofLast := describeSources(first.Manifest), describeSources(last.Manifest)
	if ofFirst == ofLast {
		return []string{"For the first and the last run: " + ofFirst}
	}
	return []string{first.name + ": " + ofFirst, last.name + ": " + ofLast}
}

// warningsOf returns each of the runs' caveats and warnings once, after the names of the runs that have it.
func warningsOf(runs []*compared) []string {
	var warnings []string
	having := make(map[string][]*compared)
	for _, run := range runs {
		for _, warning := range slices.Concat(run.caveats, withoutFolders(run.Results, run.Manifest.Warnings...)) {
			if having[warning] == nil {
				warnings = append(warnings, warning)
			}
			having[warning] = append(having[warning], run)
		}
	}
	for i, warning := range warnings {
		warnings[i] = words.List(having[warning], mostListed, func(run *compared) string { return run.name }) + ": " + warning
	}
	return warnings
}
