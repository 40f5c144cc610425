package study

import (
	"fmt"
	"math"

	"github.com/valleyfree-project/valleyfree/export/figure"
)

// Page is what one analysis has to show.
type Page struct {
	*Results
	Analysis *Analysis

	Figures  []figure.Figure
	Findings []Finding
	Warnings []string

	measures   []Finding       // values that only claims use
	conditions map[string]bool // which exceptions to claims apply
	err        error
}

// Draw adds a figure, unless it has no points. Its name starts with that of
// the analysis or of one of its tables.
func (p *Page) Draw(f figure.Figure) {
	if !f.Empty() {
		p.Figures = append(p.Figures, f)
	}
}

// Find adds a finding, unless its value is not finite, as is the mean of no rows.
func (p *Page) Find(f Finding) {
	if !math.IsNaN(f.Value) && !math.IsInf(f.Value, 0) {
		p.Findings = append(p.Findings, f)
	}
}

// Estimate adds a finding whose value, and interval if there is one, are e's.
func (p *Page) Estimate(e Estimate, f Finding) { p.Find(f.withEstimate(e)) }

// Warn adds something that a reader of the results must know.
func (p *Page) Warn(format string, args ...any) {
	p.Warnings = append(p.Warnings, fmt.Sprintf(format, args...))
}
