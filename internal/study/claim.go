package study

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
)

// Paper describes a publication that proposes a routing scheme.
type Paper struct {
	Anchor   string // of its section in the report
	Name     string // the short name of the proposal
	Proposal string // a sentence that says what is proposed
	Citation string
}

// Claim is a statement of a paper, with the rule by which a run judges it. Each
// analysis has one table of claims, in [Analysis.Claims].
//
// The reasons are templates of whole sentences. In a template, {value} stands for
// the judged value with its interval, {sample} for the number of sampled items, and
// {name} for the value of the finding or measurement of that name.
type Claim struct {
	Finding   string // the name of the finding that the claim is shown with
	Statement string // what the paper found, as a sentence without the full stop
	Source    string // the paper and the place in it
	Paper     *Paper // needed only if it is not [Analysis.Paper]

	// Exceptions are the cases in which the run cannot be compared with the paper.
	// The first one that applies decides.
	Exceptions []Exception

	// Measure names the judged value (see [Page.Measure]), if that is not the finding.
	Measure string
	// Bounds are the values for which the claim holds.
	Bounds Bounds
	// Holds and DoesNotHold are the reasons for the two verdicts. They state the bounds,
	// except that the runner adds a sentence for [Never].
	Holds, DoesNotHold string
}

// Exception is a case in which a claim gets the verdict [NotComparable].
type Exception struct {
	When   string // the name of a condition (see [Page.Condition]); empty means always
	Cause  Cause
	Reason string // a template
}

// Cause says why a claim is [NotComparable].
type Cause string

// The reasons why a claim can be not comparable.
const (
	OtherMeasure  Cause = "other measure"   // the run measures something else than the paper did
	SmallSample   Cause = "small sample"    // the run has too few items to decide
	PaperIsSilent Cause = "paper is silent" // the paper leaves out a fact that the comparison needs
)

// Bounds is a range of values, with both ends included.
type Bounds struct {
	Low, High float64
	never     bool
	open      bool // made by [Above] or [Below]
}

// Between returns the bounds from low to high.
func Between(low, high float64) Bounds { return Bounds{Low: low, High: high} }

// AtLeast returns the bounds of x and all greater values.
func AtLeast(x float64) Bounds { return Between(x, math.Inf(1)) }

// AtMost returns the bounds of x and all smaller values.
func AtMost(x float64) Bounds { return Between(math.Inf(-1), x) }

// Above returns the bounds of the values greater than x.
func Above(x float64) Bounds {
	return Bounds{Low: math.Nextafter(x, math.Inf(1)), High: math.Inf(1), open: true}
}

// Below returns the bounds of the values less than x.
func Below(x float64) Bounds {
	return Bounds{Low: math.Inf(-1), High: math.Nextafter(x, math.Inf(-1)), open: true}
}

// Never is the bounds of a claim that something does not happen. The judged value
// counts the counterexamples, and a single one refutes the claim in any sample.
var Never = Bounds{never: true}

// tolerance returns a sentence that states the bounds, in the unit of the judged value.
func (b Bounds) tolerance(judged Finding) string {
	const holds = "The claim holds if the value is "
	show := func(x float64) string { return judged.withUnit(judged.number(x)) }
	switch {
	case b.never:
		return "The claim allows no exception."
	case b.open && math.IsInf(b.High, 1):
		return holds + "above " + show(math.Nextafter(b.Low, math.Inf(-1))) + "."
	case b.open:
		return holds + "below " + show(math.Nextafter(b.High, math.Inf(1))+0) + "." // adding 0 turns -0 into 0
	case math.IsInf(b.High, 1):
		return holds + "at least " + show(b.Low) + "."
	case math.IsInf(b.Low, -1):
		return holds + "at most " + show(b.High) + "."
	default:
		return holds + "from " + show(b.Low) + " to " + show(b.High) + "."
	}
}

// FewestForVerdict is the smallest sample that can decide a claim without a
// counterexample. The intervals of smaller samples are not reliable.
const FewestForVerdict = 20

// Judge compares an estimate with the bounds. A sample cannot decide the claim if
// it is very small, or if its interval lies partly inside and partly outside them.
func (b Bounds) Judge(e Estimate) Verdict {
	if e.Sample == 0 || b.never {
		e.Low, e.High = e.Value, e.Value
	}
	switch {
	case b.never && e.Value > 0:
		return DoesNotHold
	case 0 < e.Sample && e.Sample < FewestForVerdict:
		return NotComparable
	case b.Low <= e.Low && e.High <= b.High:
		return Holds
	case e.High < b.Low || e.Low > b.High:
		return DoesNotHold
	default:
		return NotComparable
	}
}

// The reasons that all claims share.
const (
	nothingMeasured = "This run has no items from which to measure the value that the paper gives."
	tooFewItems     = "The measured value is {value}. A verdict needs a sample of at least 20 items, and this run has {sample}."
	intervalTooWide = "The measured value is {value}. This interval is too wide to decide the claim; a larger sample would narrow it."
)

// Measure records a value that claims can judge or quote, but that is not a finding.
func (p *Page) Measure(name string, e Estimate, unit string) {
	p.measures = append(p.measures, Finding{Name: name, Unit: unit}.withEstimate(e))
}

// Condition records whether the case that an [Exception] names applies to this run.
func (p *Page) Condition(name string, applies bool) {
	if p.conditions == nil {
		p.conditions = make(map[string]bool)
	}
	p.conditions[name] = applies
}

// judge gives a verdict on each claim whose finding the page has. A claim that names
// a value or a condition that the analysis did not record is a fault in the analysis.
func (p *Page) judge() error {
	for _, c := range p.Analysis.Claims {
		i := slices.IndexFunc(p.Findings, func(f Finding) bool { return f.Name == c.Finding })
		if i < 0 {
			continue
		}
		if err := p.judgeClaim(c, &p.Findings[i]); err != nil {
			return fmt.Errorf("the claim about %s: %w", c.Finding, err)
		}
	}
	return nil
}

func (p *Page) judgeClaim(c Claim, f *Finding) (err error) {
	f.Claim, f.Paper = c.Statement+" ("+c.Source+")", cmp.Or(c.Paper, p.Analysis.Paper)
	judged, isRecorded := p.value(cmp.Or(c.Measure, c.Finding))
	for _, x := range c.Exceptions {
		applies, ok := p.conditions[x.When]
		if x.When != "" && !ok {
			return fmt.Errorf("the condition %s was not recorded", x.When)
		}
		if applies || x.When == "" {
			f.Verdict, f.Cause = NotComparable, x.Cause
			f.Reason, err = p.fill(x.Reason, judged)
			return err
		}
	}
	if !isRecorded {
		return fmt.Errorf("the value %s was not recorded", c.Measure)
	}
	f.Verdict = c.Bounds.Judge(judged.Estimate())
	var reason string
	switch {
	case f.Verdict == Holds:
		reason = c.Holds
	case f.Verdict == DoesNotHold:
		reason = c.DoesNotHold
	case math.IsNaN(judged.Value):
		f.Reason, f.Cause = nothingMeasured, SmallSample
		return nil
	case judged.Sample < FewestForVerdict:
		reason, f.Cause = tooFewItems, SmallSample
	default:
		reason, f.Cause = intervalTooWide, SmallSample
	}
	if f.Verdict == NotComparable || c.Bounds.never { // the other reasons state the bounds themselves
		reason += " " + c.Bounds.tolerance(judged)
	}
	f.Reason, err = p.fill(reason, judged)
	return err
}

// value returns the finding or the measurement of a name.
func (p *Page) value(name string) (Finding, bool) {
	for _, f := range slices.Concat(p.Findings, p.measures) {
		if f.Name == name {
			return f, true
		}
	}
	return Finding{}, false
}

var placeholder = regexp.MustCompile(`\{\w+\}`)

// fill replaces the placeholders of a template.
func (p *Page) fill(template string, judged Finding) (text string, err error) {
	text = placeholder.ReplaceAllStringFunc(template, func(match string) string {
		switch match {
		case "{value}":
			return judged.WithInterval()
		case "{sample}":
			return words.Count(judged.Sample)
		}
		f, ok := p.value(match[1 : len(match)-1])
		if !ok {
			err = fmt.Errorf("the value %s was not recorded", match)
		}
		return f.Display()
	})
	return text, err
}
