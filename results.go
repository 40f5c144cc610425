package valleyfree

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/export"
	"github.com/valleyfree-project/valleyfree/internal/analysis"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Results gives access to the tables of a finished run. Its methods check each
// file against the hash in the folder's manifest before they use it.
type Results struct{ stored *study.Results }

// Open opens the output folder of a finished run, of this or any earlier release.
func Open(dir string) (*Results, error) {
	stored, err := study.Open(dir)
	if err != nil {
		return nil, err
	}
	return &Results{stored}, nil
}

// Dir returns the output folder.
func (r *Results) Dir() string { return r.stored.Dir }

// Synthetic reports whether any input was synthetic, in which case the results are
// not a measurement of the Internet.
func (r *Results) Synthetic() bool { return r.stored.Manifest.Synthetic }

// Warnings returns the run's warnings, which the report also shows. Read them
// before relying on the results.
func (r *Results) Warnings() []string { return slices.Clone(r.stored.Manifest.Warnings) }

// Graph returns the graph that was studied.
func (r *Results) Graph() (*topology.Graph, error) { return analysis.Catalog.ReadGraph(r.stored) }

// Tables returns the names of the tables, sorted.
func (r *Results) Tables() []string { return r.stored.Tables() }

// Files returns the Parquet files of a table, in order, for export.ReadParquet.
// If the folder does not have the table, the error matches [ErrUnusable].
func (r *Results) Files(table string) ([]string, error) { return r.stored.Parts(table) }

// Finding is one value that the report states. It is a row of the table summary.
type Finding struct {
	Analysis, Name string // together they identify the finding, and are stable across releases
	Label, Text    string // its description and its formatted value, for people

	// Value is NaN if the finding is not a number. Low and High are the ends of the
	// 95% confidence interval of a finding from a sample, and NaN if there is none.
	Value, Low, High float64
}

// Findings returns the findings, sorted by analysis and name.
func (r *Results) Findings() ([]Finding, error) {
	files, err := r.Files(study.SummaryTable.Name())
	if err != nil {
		return nil, err
	}
	rows, err := export.ReadParquet[study.SummaryRow](files...)
	if err != nil {
		return nil, err
	}
	findings := make([]Finding, len(rows))
	for i, row := range rows {
		findings[i] = Finding{
			Analysis: row.Analysis, Name: row.Name, Label: row.Label, Text: row.Text,
			Value: stats.OrNaN(row.Value), Low: stats.OrNaN(row.Low), High: stats.OrNaN(row.High),
		}
	}
	return findings, nil
}
