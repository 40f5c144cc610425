package study

import (
	"math"
	"strings"
	"testing"
)

func TestClaimsAreJudged(t *testing.T) {
	underTen := Claim{
		Finding: "x", Statement: "It is under 10", Source: "a paper", Bounds: AtMost(10),
		Exceptions: []Exception{{When: "other_rule", Cause: OtherMeasure, Reason: "The rule has {steps}."}},
		Holds:      "It is {value}.", DoesNotHold: "It is {value}, which is over 10.",
	}
	never := Claim{Finding: "x", Bounds: Never, Holds: "None of {sample} did.", DoesNotHold: "Some did."}
	for _, c := range []struct {
		name      string
		claim     Claim
		e         Estimate
		otherRule bool
		verdict   Verdict
		cause     Cause
		reason    string
	}{
		{"exact", underTen, Estimate{Value: 3}, false, Holds, "", "It is 3."},
		{"outside", underTen, Estimate{12, 11, 13, 50}, false, DoesNotHold, "", "It is 12 (95% interval 11 to 13), which is over 10."},
		{"wide interval", underTen, Estimate{9, 5, 13, 50}, false, NotComparable, SmallSample, "would narrow it. The claim holds if the value is at most 10."},
		{"sample of one", underTen, Estimate{3, 3, 3, 1}, false, NotComparable, SmallSample, "at least 20 items, and this run has 1."},
		{"small sample", underTen, Estimate{30, 29, 31, FewestForVerdict - 1}, false, NotComparable, SmallSample, "this run has 19."},
		{"exception", underTen, Estimate{Value: 3}, true, NotComparable, OtherMeasure, "The rule has 2 steps."},
		{"no counterexample", never, Estimate{0, 0, 0.1, 30}, false, Holds, "", "None of 30 did."},
		{"no counterexample in one item", never, Estimate{0, 0, 0, 1}, false, NotComparable, SmallSample, "this run has 1."},
		{"one counterexample", never, Estimate{1, 1, 1, 1}, false, DoesNotHold, "", "Some did."},
	} {
		p := &Page{Analysis: &Analysis{Claims: []Claim{c.claim}}}
		p.Estimate(c.e, Finding{Name: "x"})
		p.Measure("steps", Estimate{Value: 2}, "steps")
		p.Condition("other_rule", c.otherRule)
		err := p.judge()
		if f := p.Findings[0]; err != nil || f.Verdict != c.verdict || f.Cause != c.cause || !strings.Contains(f.Reason, c.reason) {
			t.Errorf("%s: got %q (%s), %q, error %v", c.name, f.Verdict, f.Cause, f.Reason, err)
		}
	}
}

func TestTolerancesAreStated(t *testing.T) {
	for bounds, want := range map[Bounds]string{
		Above(0): "above 0%.", Below(0): "below 0%.", AtLeast(0.87): "at least 87%.", AtMost(0.1): "at most 10%.", Between(0.25, 0.5): "from 25% to 50%.", Never: "allows no exception.",
	} {
		if got := bounds.tolerance(Finding{Unit: Share}); !strings.HasSuffix(got, want) {
			t.Errorf("got %q, want it to end in %q", got, want)
		}
	}
}

func TestAClaimAboutNoItemsIsNotComparable(t *testing.T) {
	p := &Page{Analysis: &Analysis{Claims: []Claim{{Finding: "x", Measure: "ratio", Bounds: AtMost(1)}}}}
	p.Find(Finding{Name: "x"})
	p.Measure("ratio", Estimate{Value: math.NaN()}, "")
	if err := p.judge(); err != nil || p.Findings[0].Verdict != NotComparable || p.Findings[0].Reason != nothingMeasured {
		t.Errorf("got %+v, error %v", p.Findings[0], err)
	}
}

func TestAClaimMustNameRecordedValues(t *testing.T) {
	for _, c := range []Claim{
		{Finding: "x", Measure: "unknown"},
		{Finding: "x", Holds: "{unknown}"},
		{Finding: "x", Exceptions: []Exception{{When: "unknown"}}},
	} {
		p := &Page{Analysis: &Analysis{Claims: []Claim{c}}}
		p.Find(Finding{Name: "x"})
		if err := p.judge(); err == nil || !strings.Contains(err.Error(), "unknown") {
			t.Errorf("%+v gives the error %v", c, err)
		}
	}
}
