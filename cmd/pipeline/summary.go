package main

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/valleyfree-project/valleyfree/internal/study"
)

// printSummary prints a run's headline findings, and where its output is.
func printSummary(w io.Writer, shown *study.Presentation) {
	printSyntheticNotice(w, shown.Results)
	if len(shown.GraphCaveats) > 0 {
		fmt.Fprintf(w, "%s\n\n", strings.Join(shown.GraphCaveats, " "))
	}
	table := newTable(w)
	figures := 0
	for _, page := range shown.Pages {
		figures += len(page.Figures)
		name := page.Analysis.Name
		for _, f := range page.Findings {
			if f.Headline {
				fmt.Fprintf(table, "%s\t%s\t%s\n", name, f.Label+page.Analysis.ListNote(shown.Settings, f.Name), f.WithInterval())
				name = ""
			}
		}
	}
	fmt.Fprintf(table, "\nreport\t%s\n", filepath.Join(shown.Dir, "report.html"))
	fmt.Fprintf(table, "figures\t%s (%d, as SVG and PDF)\n", filepath.Join(shown.Dir, "figures"), figures)
	fmt.Fprintf(table, "tables\t%s\n", filepath.Join(shown.Dir, "TABLE", "*.parquet"))
	_ = table.Flush() // the results are on disk even if printing fails
}
