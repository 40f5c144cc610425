package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree"
	"github.com/valleyfree-project/valleyfree/export"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// run holds the findings of one analysis in one output folder.
type run struct {
	name     string
	findings map[string]study.SummaryRow
}

func readRun(dir, analysis string) (run, error) {
	results, err := valleyfree.Open(dir)
	if err != nil {
		return run{}, err
	}
	r := run{name: filepath.Base(dir), findings: make(map[string]study.SummaryRow)}
	if results.Synthetic() {
		r.name += " (synthetic)"
	}
	files, err := results.Files(study.SummaryTable.Name())
	if err != nil {
		return run{}, err
	}
	rows, err := export.ReadParquet[study.SummaryRow](files...)
	for _, row := range rows {
		if row.Analysis == analysis {
			r.findings[row.Name] = row
		}
	}
	return r, err
}

// lookUp returns the finding of a name from each run.
func lookUp(runs []run, name string) ([]study.SummaryRow, error) {
	var found []study.SummaryRow
	for _, r := range runs {
		f, ok := r.findings[name]
		if !ok {
			return nil, fmt.Errorf("the run %s has no finding %q", r.name, name)
		}
		found = append(found, f)
	}
	return found, nil
}

// value formats a finding. A value from a sample never looks like an exact one.
func value(f study.SummaryRow) string {
	switch {
	case f.Sample == nil:
		return f.Text
	case f.Low == nil || f.High == nil || *f.Low == *f.High:
		return f.Text + " (in the sample)"
	default:
		interval := study.Finding{Unit: f.Unit, Low: *f.Low, High: *f.High}.Interval()
		return f.Text + " (" + strings.TrimSuffix(interval, " "+f.Unit) + ")"
	}
}

// kinds has the function that makes the rows, headings first, of each kind of table.
var kinds = map[string]func(runs []run, lines [][]string) ([][]string, error){
	"findings": findings,
	"grid":     grid,
	"verdicts": verdicts,
}

func headings(first string, runs []run) []string {
	row := []string{first}
	for _, r := range runs {
		row = append(row, r.name)
	}
	return row
}

func findings(runs []run, lines [][]string) ([][]string, error) {
	rows := [][]string{headings("Finding", runs)}
	for _, line := range lines {
		found, err := lookUp(runs, line[0])
		if err != nil {
			return nil, err
		}
		row := []string{found[0].Label}
		if len(line) > 1 {
			row[0] = line[1]
		} else if slices.ContainsFunc(found, func(f study.SummaryRow) bool { return f.Label != row[0] }) {
			return nil, fmt.Errorf("the runs have different labels for %s; give it a label that fits them all", line[0])
		}
		for _, f := range found {
			row = append(row, value(f))
		}
		rows = append(rows, row)
	}
	return rows, nil
}

func grid(runs []run, lines [][]string) ([][]string, error) {
	rows := [][]string{slices.Insert(slices.Clone(lines[0]), 1, "Run")}
	for _, line := range lines[1:] {
		if len(line) != len(lines[0]) {
			return nil, fmt.Errorf("the row %q has %d cells, and there are %d headings", line[0], len(line), len(lines[0]))
		}
		label := line[0]
		for _, r := range runs {
			row := []string{label, r.name}
			for _, name := range line[1:] {
				found, err := lookUp([]run{r}, name)
				if err != nil {
					return nil, err
				}
				row = append(row, value(found[0]))
			}
			rows, label = append(rows, row), ""
		}
	}
	return rows, nil
}

// verdicts gives the reason of the first run, and of each later run that adds a different verdict.
func verdicts(runs []run, lines [][]string) ([][]string, error) {
	rows := [][]string{append(headings("Claim", runs), "Reason")}
	for _, line := range lines {
		found, err := lookUp(runs, line[0])
		if err != nil {
			return nil, err
		}
		var given, reasons []string
		for i, f := range found {
			if f.Claim == nil || f.Verdict == nil || f.Reason == nil {
				return nil, fmt.Errorf("the run %s has no verdict on %s", runs[i].name, f.Name)
			}
			verdict := *f.Verdict
			if f.Cause != nil {
				verdict += " (" + *f.Cause + ")"
			}
			if len(runs) == 1 {
				reasons = append(reasons, *f.Reason)
			} else if !slices.Contains(given, verdict) {
				reasons = append(reasons, runs[i].name+": "+*f.Reason)
			}
			given = append(given, verdict)
		}
		rows = append(rows, slices.Concat([]string{*found[0].Claim}, given, []string{strings.Join(reasons, " ")}))
	}
	return rows, nil
}
