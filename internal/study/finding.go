package study

import (
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
)

// Finding is one result of an analysis, usually a number. Findings are shown in the
// report and stored in the table summary.
type Finding struct {
	Name  string // lower_case and unique within the analysis; scripts rely on it
	Label string // for people, such as "Mean phi"

	Value float64
	Unit  string // Share, or a word to print after the value, or empty
	Text  string // replaces Value in a finding that is not a number
	// Labelled, if set, replaces Text in the report. It is for a Text that gives bare AS
	// numbers, which the report cannot turn into links.
	Labelled string

	// If the value is estimated from a sample, Sample is the number of sampled items, and
	// Low and High are the ends of the 95% confidence interval. Otherwise Sample is 0.
	// See [Page.Estimate].
	Low, High float64
	Sample    int

	// These are set from the [Claim] about the finding, if there is one.
	Claim   string // what the paper found, and where in the paper
	Paper   *Paper
	Verdict Verdict
	Cause   Cause  // why the verdict is NotComparable
	Reason  string // explains the verdict

	// Headline marks the two or three main findings of an analysis. They are printed
	// when a run ends, and a comparison of runs draws their trends.
	Headline bool
}

// Share is the unit of a value between 0 and 1 that is shown as a percentage.
const Share = "share"

// Estimate is a value and, if it comes from a sample, its 95% confidence interval.
type Estimate struct {
	Value, Low, High float64
	Sample           int // the number of sampled items; 0 if the value is exact
}

// Estimate returns the finding's value and interval.
func (f Finding) Estimate() Estimate {
	return Estimate{Value: f.Value, Low: f.Low, High: f.High, Sample: f.Sample}
}

func (f Finding) withEstimate(e Estimate) Finding {
	f.Value, f.Low, f.High, f.Sample = e.Value, e.Low, e.High, e.Sample
	if f.Unit == Share && 0 <= f.Value && f.Value <= 1 {
		if f.Sample > 0 && f.Low == f.High {
			// All sampled items have the same value, but unsampled items may not. Use Wilson's
			// upper bound on the share of items that differ.
			unseen := 1.96 * 1.96 / (float64(f.Sample) + 1.96*1.96)
			f.Low, f.High = f.Value-unseen*f.Value, f.Value+unseen*(1-f.Value)
		}
		f.Low, f.High = max(f.Low, 0), min(f.High, 1)
	}
	return f
}

// HasInterval reports whether the finding has a confidence interval. An exact value
// has none, and neither has the mean of a sample of one item.
func (f Finding) HasInterval() bool { return f.Sample > 1 || f.Low < f.High }

// Verdict says whether a run's results support a paper's claim.
type Verdict string

// The verdicts. A claim is not comparable if the run measures something
// different from the paper, or has too little data to decide.
const (
	Holds         Verdict = "holds"
	DoesNotHold   Verdict = "does not hold"
	NotComparable Verdict = "not comparable"
)

// Display formats the finding's value with its unit.
func (f Finding) Display() string {
	if f.Text != "" {
		return f.Text
	}
	return f.withUnit(f.number(f.Value))
}

// Interval formats the finding's confidence interval, or returns "" if it has none.
func (f Finding) Interval() string {
	if !f.HasInterval() {
		return ""
	}
	return f.withUnit(f.number(f.Low) + " to " + f.number(f.High))
}

// WithInterval formats the finding's value and, if the value comes from a sample, its uncertainty.
func (f Finding) WithInterval() string {
	switch {
	case f.Sample == 0:
		return f.Display()
	case !f.HasInterval():
		return f.Display() + " (from a sample of one, so its error is unknown)"
	case f.Low == f.High: // items outside the sample may still differ
		return f.Display() + " (in a sample of " + words.Count(f.Sample) + ")"
	case f.Sample < FewestForVerdict:
		return f.Display() + " (95% interval " + f.Interval() + ", from a sample of only " + words.Count(f.Sample) + ")"
	default:
		return f.Display() + " (95% interval " + f.Interval() + ")"
	}
}

func (f Finding) number(x float64) string {
	if f.Unit == Share {
		return words.Percent(x)
	}
	return words.Number(x)
}

func (f Finding) withUnit(number string) string {
	if f.Unit == "" || f.Unit == Share {
		return number
	}
	return number + " " + f.Unit
}
