package study

import (
	"math"

	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
)

// Finding is one figure of the summary, the report and the table summary.
type Finding struct {
	Name  string // lower_case and unique within the analysis; scripts rely on it
	Label string // for people, such as "Mean phi"

	Value float64
	Unit  string // Share, or a word to print after the value, or empty
	Text  string // instead of a value, for a finding that is no number

	// Low and High are the ends of the 95% interval of a finding that comes from
	// Sample sampled items. Sample is 0 for any other. See [Page.Estimate].
	Low, High float64
	Sample    int

	// These are set from the [Claim] about the finding, if there is one.
	Claim   string // what the paper found, with the place
	Verdict Verdict
	Cause   Cause  // why the verdict is NotComparable
	Reason  string // explains the verdict

	Headline bool // printed when a run ends, and drawn as a trend; two or three an analysis
}

// Share is the unit of a value between 0 and 1 that is shown as a percentage.
const Share = "share"

// Estimate is a value and, if it comes from a sample, its 95% interval.
type Estimate struct {
	Value, Low, High float64
	Sample           int // the items sampled; 0 if the value is exact
}

// Estimate returns the finding's value and interval.
func (f Finding) Estimate() Estimate {
	return Estimate{Value: f.Value, Low: f.Low, High: f.High, Sample: f.Sample}
}

func (f Finding) withEstimate(e Estimate) Finding {
	f.Value, f.Low, f.High, f.Sample = e.Value, e.Low, e.High, e.Sample
	if f.Unit == Share && 0 <= f.Value && f.Value <= 1 {
		if f.Sample > 0 && f.Low == f.High {
			// All sampled items agree. Wilson's interval bounds the share of the others that may differ.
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

// Verdict says what a run makes of a paper's claim.
type Verdict string

// The verdicts. A claim is not comparable if the run measures something else
// than the paper did, or has too little to tell.
const (
	Holds         Verdict = "holds"
	DoesNotHold   Verdict = "does not hold"
	NotComparable Verdict = "not comparable"
)

// Within judges the claim that the value is from low to high, either of which
// may be infinite. An interval that lies partly outside cannot settle that.
func (e Estimate) Within(low, high float64) Verdict {
	if e.Sample == 0 {
		e.Low, e.High = e.Value, e.Value
	}
	switch {
	case low <= e.Low && e.High <= high:
		return Holds
	case e.High < low || e.Low > high:
		return DoesNotHold
	default:
		return NotComparable
	}
}

// Above judges the claim that the value is greater than x, and not just equal.
func (e Estimate) Above(x float64) Verdict { return e.Within(JustAbove(x), math.Inf(1)) }

// JustAbove returns the lower bound that leaves out x itself.
func JustAbove(x float64) float64 { return math.Nextafter(x, math.Inf(1)) }

// HoldsIf is the verdict on a claim that one counterexample refutes.
func HoldsIf(condition bool) Verdict {
	if condition {
		return Holds
	}
	return DoesNotHold
}

// Judged returns f with the verdict of [Estimate.Within] and its reason. bounds
// says in words what lies within them, such as "under the paper's 10%".
func (f Finding) Judged(e Estimate, low, high float64, bounds string) Finding {
	f.Verdict = e.Within(low, high)
	f.Reason = map[Verdict]string{
		Holds: "It is ", DoesNotHold: "It is not ", NotComparable: "The sample is too small to tell whether it is ",
	}[f.Verdict] + bounds + "."
	return f
}

// Display returns the finding's value for reading.
func (f Finding) Display() string {
	if f.Text != "" {
		return f.Text
	}
	return f.withUnit(f.number(f.Value))
}

// Interval returns the finding's interval for reading, or "" if it has none.
func (f Finding) Interval() string {
	if !f.HasInterval() {
		return ""
	}
	return f.withUnit(f.number(f.Low) + " to " + f.number(f.High))
}

// WithInterval returns the finding's value and its interval, if it has one.
func (f Finding) WithInterval() string {
	switch {
	case f.Sample == 0:
		return f.Display()
	case !f.HasInterval():
		return f.Display() + " (from a sample of one, so its error is unknown)"
	case f.Low == f.High: // items outside the sample may still differ
		return f.Display() + " (the same for all " + words.Count(f.Sample) + " sampled items)"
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
