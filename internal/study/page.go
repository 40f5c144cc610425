package study

import (
	"fmt"
	"math"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
)

// Page collects the figures, findings and warnings of one analysis.
type Page struct {
	*Results
	Analysis *Analysis

	Figures  []figure.Figure
	Sources  map[string][]Source // by the name of the figure
	Findings []Finding
	Warnings []string
	// Disclaimer, if set, says why the results do not describe real networks. The report
	// folds them away below it.
	Disclaimer string

	measures   []Finding       // values that only claims use
	conditions map[string]bool // which exceptions to claims apply
	err        error
}

// Draw adds a figure, unless it has no points. The figure's name must start with
// the name of the analysis or of one of its tables. Every figure needs a source
// for each table that it is drawn from; see [Table.Source].
func (p *Page) Draw(f figure.Figure, sources ...Source) {
	if f.Empty() {
		return
	}
	if p.Sources == nil {
		p.Sources = make(map[string][]Source)
	}
	p.Figures, p.Sources[f.Name] = append(p.Figures, f), sources
}

// Find adds a finding. It skips one whose value is NaN or infinite, such as the mean
// of no rows. The label and the text may contain names from the user's files, so
// their control characters are escaped.
func (p *Page) Find(f Finding) {
	f.Label, f.Text, f.Labelled = words.Legible(f.Label), words.Legible(f.Text), words.Legible(f.Labelled)
	if !math.IsNaN(f.Value) && !math.IsInf(f.Value, 0) {
		p.Findings = append(p.Findings, f)
	}
}

// Estimate adds the finding f with the value and the confidence interval of e.
func (p *Page) Estimate(e Estimate, f Finding) { p.Find(f.withEstimate(e)) }

// Warn adds a warning for the reader of the results, with control characters escaped.
func (p *Page) Warn(format string, args ...any) {
	p.Warnings = append(p.Warnings, words.Legible(fmt.Sprintf(format, args...)))
}
