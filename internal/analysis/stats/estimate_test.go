package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/study"
)

func TestIntervalsCoverAKnownTruth(t *testing.T) {
	const trials, s = 2000, Sampled(true)
	rng := rand.New(rand.NewPCG(1, 2))
	draw := func(n int, value func() float64) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = value()
		}
		return values
	}
	logNormal := func() float64 { return math.Exp(rng.NormFloat64()) }
	rareButLarge := func() float64 {
		if rng.Float64() < 0.05 {
			return 1000 * rng.ExpFloat64()
		}
		return 0
	}
	for _, c := range []struct {
		name     string
		truth    float64
		estimate func() study.Estimate
	}{
		{"mean of 10 normal values", 0, func() study.Estimate { return s.Mean(draw(10, rng.NormFloat64)) }},
		{"mean of log-normal values", math.Exp(0.5), func() study.Estimate { return s.Mean(draw(200, logNormal)) }},
		{"mean of rare large values", 50, func() study.Estimate { return s.Mean(draw(400, rareButLarge)) }},
		{"share", 0.04, func() study.Estimate {
			return ShareOf(s, draw(300, rng.Float64), func(x float64) bool { return x < 0.04 })
		}},
		{"ratio", 2, func() study.Estimate { // E[x²] / E[x]
			return RatioOf(s, draw(500, rng.ExpFloat64), func(x float64) float64 { return x * x }, func(x float64) float64 { return x })
		}},
		{"median", 1, func() study.Estimate { return s.Quantile(draw(100, logNormal), 0.5) }},
		{"90th percentile", 0.9, func() study.Estimate { return s.Quantile(draw(300, rng.Float64), 0.9) }},
	} {
		covered := 0
		for range trials {
			if e := c.estimate(); e.Low <= c.truth && c.truth <= e.High {
				covered++
			}
		}
		share := float64(covered) / trials
		t.Logf("%s: %.1f%%", c.name, 100*share)
		if share < 0.925 || share > 0.975 {
			t.Errorf("the interval of the %s covers the truth %.1f times in 100", c.name, 100*share)
		}
	}
}

func TestOnlySamplesHaveIntervals(t *testing.T) {
	values := []float64{1, 2, 6}
	for _, e := range []study.Estimate{Sampled(false).Mean(values), Sampled(false).Share(3, 1), Sampled(false).Quantile([]float64{3, 3}, 0.5)} {
		if e != (study.Estimate{Value: 3}) {
			t.Errorf("got %+v, want 3 and no interval", e)
		}
	}
	// A share must have an interval even if all sampled items agree, since others may differ.
	var p study.Page
	none, all := make([]float64, 100), slices.Repeat([]float64{7}, 100)
	p.Estimate(Sampled(true).Share(0, 100), study.Finding{Unit: study.Share})
	p.Estimate(Sampled(true).Ratio(none, all), study.Finding{Unit: study.Share})
	p.Estimate(Sampled(true).Ratio(all, all), study.Finding{Unit: study.Share})
	p.Estimate(Sampled(true).Mean(none), study.Finding{Unit: "ASes"})
	for i, want := range []string{
		"0% (95% interval 0% to 3.7%)", "0% (95% interval 0% to 3.7%)", "100% (95% interval 96.3% to 100%)", "0 ASes (in a sample of 100)",
	} {
		if got := p.Findings[i].WithInterval(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
