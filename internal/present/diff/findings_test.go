package diff

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/valleyfree-project/valleyfree/internal/study"
)

func TestNoise(t *testing.T) {
	exact := func(value float64) study.SummaryRow { return study.SummaryRow{Value: &value} }
	sampled := func(low, value, high float64) study.SummaryRow {
		return study.SummaryRow{Low: &low, Value: &value, High: &high, Sample: new(int64(study.FewestForVerdict))}
	}
	few := sampled(9, 10, 13)
	*few.Sample--
	for _, c := range []struct {
		a, b study.SummaryRow
		want Noise
	}{
		{exact(1), exact(2), Exact},
		{sampled(9, 10, 13), sampled(10.9, 14.9, 99), WithinNoise}, // margins of 3 and 4 combine to 5
		{sampled(0, 10, 13), sampled(11.1, 15.1, 16), BeyondNoise},
		{exact(12), sampled(9, 10, 13), WithinNoise},
		{exact(8), sampled(9, 10, 13), BeyondNoise},
		{exact(8), few, UnknownNoise},
		{exact(12), few, WithinNoise},
	} {
		if got, back := noiseOf(c.a, c.b), noiseOf(c.b, c.a); got != c.want || back != c.want {
			t.Errorf("from %v to %v is %q, and back %q; want %q", *c.a.Value, *c.b.Value, got, back, c.want)
		}
	}

	rng := rand.New(rand.NewPCG(1, 2))
	draw := func() study.SummaryRow {
		values := make([]float64, 100)
		for i := range values {
			values[i] = rng.ExpFloat64()
		}
		mean, deviation := stat.MeanStdDev(values, nil)
		margin := 1.96 * stat.StdErr(deviation, float64(len(values)))
		return sampled(mean-margin, mean, mean+margin)
	}
	alarms := 0
	for range 1000 {
		if noiseOf(draw(), draw()) == BeyondNoise {
			alarms++
		}
	}
	if alarms < 25 || alarms > 75 {
		t.Errorf("two samples of one population differ beyond the noise %d times in 1,000, want about 50", alarms)
	}
}
