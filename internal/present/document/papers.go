package document

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/export/report"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// papersOf returns the papers that a run has an analysis of or a verdict on, in the order of the catalog.
func papersOf(p *study.Presentation) []*study.Paper {
	var papers []*study.Paper
	add := func(paper *study.Paper) {
		if paper != nil && !slices.Contains(papers, paper) {
			papers = append(papers, paper)
		}
	}
	for _, page := range p.Pages {
		add(page.Analysis.Paper)
	}
	for _, page := range p.Pages {
		for _, f := range page.Findings {
			add(f.Paper)
		}
	}
	return papers
}

// citation returns the start of a paper's section.
func citation(paper *study.Paper) report.Section {
	return report.Section{Title: paper.Name, Anchor: paper.Anchor, Text: []string{paper.Proposal, "The paper: " + paper.Citation}}
}

// paperSection cites a paper, and sums up the verdicts on its claims from all analyses.
// The verdicts of a page with a disclaimer stay below that disclaimer.
func paperSection(p *study.Presentation, paper *study.Paper) report.Section {
	var judged []study.Finding
	apart := 0
	for _, page := range p.Pages {
		for _, f := range page.Findings {
			switch {
			case f.Paper != paper:
			case page.Disclaimer != "":
				apart++
			default:
				f.Label = page.Analysis.Title + ": " + f.Label
				judged = append(judged, f)
			}
		}
	}
	section := citation(paper)
	section.Tables = verdictTables(judged)
	if len(judged) > 0 {
		section.Text = append(section.Text, "These are the verdicts on its claims, some of which are judged in several ways. "+
			"A claim that does not hold on this graph may have held on the paper's.")
	}
	if apart > 0 {
		section.Text = append(section.Text, "The verdicts that rest on synthetic routers ("+words.Count(apart)+") are not counted here. They are with those results, below.")
	}
	return section
}

// verdictTables returns a folded table of the claims with each verdict.
func verdictTables(findings []study.Finding) []report.Table {
	var tables []report.Table
	for _, kind := range []struct {
		verdict study.Verdict
		mark    report.Mark
		title   string
	}{
		{study.Holds, report.Good, "Holds"},
		{study.DoesNotHold, report.Bad, "Does not hold"},
		{study.NotComparable, report.Undecided, "Not comparable"},
	} {
		table := report.Table{Header: []string{"The paper", "Our measure", "This run", "Reason"}, Folded: true, Mark: kind.mark}
		for _, f := range findings {
			if f.Verdict != kind.verdict {
				continue
			}
			if f.Cause != "" {
				f.Reason += " (Cause: " + string(f.Cause) + ".)"
			}
			table.Rows = append(table.Rows, []string{f.Claim, f.Label, valueOf(f), f.Reason})
		}
		table.Title = kind.title + ": " + words.Plural(len(table.Rows), "verdict", "verdicts")
		tables = append(tables, table)
	}
	return tables
}
