package main

import (
	"fmt"
	"io"
	"path/filepath"
	"text/tabwriter"

	"github.com/valleyfree-project/valleyfree/internal/study"
)

// newTable returns a writer that aligns tab-separated cells when flushed.
func newTable(w io.Writer) *tabwriter.Writer { return tabwriter.NewWriter(w, 0, 0, 2, ' ', 0) }

// printSummary prints a run's headline findings, and where its output is.
func printSummary(w io.Writer, shown *study.Presentation) {
	printSyntheticNotice(w, shown.Results)
	table := newTable(w)
	figures := 0
	for _, page := range shown.Pages {
		figures += len(page.Figures)
		name := page.Analysis.Name
		for _, f := range page.Findings {
			if f.Headline {
				fmt.Fprintf(table, "%s\t%s\t%s\n", name, f.Label, f.Display())
				name = ""
			}
		}
	}
	fmt.Fprintf(table, "\nreport\t%s\n", filepath.Join(shown.Dir, "report.html"))
	fmt.Fprintf(table, "figures\t%s (%d, as SVG and PDF)\n", filepath.Join(shown.Dir, "figures"), figures)
	fmt.Fprintf(table, "tables\t%s\n", filepath.Join(shown.Dir, "TABLE", "*.parquet"))
	_ = table.Flush() // the results are on disk whether or not this is seen
}

func printSyntheticNotice(w io.Writer, runs ...*study.Results) {
	for _, r := range runs {
		if r.Manifest.Synthetic {
			fmt.Fprintf(w, "The data in %s is synthetic, not a measurement of the Internet.\n\n", r.Dir)
		}
	}
}
