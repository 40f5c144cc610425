package convergence

import (
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// A sample holds the rows of one protocol for one or more kinds of event. Each kind has the
// same total weight. Rows without weights are treated as a uniform sample.
type sample struct {
	rows    []row
	weights []float64 // they add up to 1
	strata  [][]int   // the row indexes in each stratum
	kinds   int
}

func newSample(rows []row) sample {
	type key struct {
		kind    string
		stratum int32
	}
	s := sample{rows: rows, weights: make([]float64, len(rows))}
	numbers, kinds := make(map[key]int), make(map[string]bool)
	for i, r := range rows {
		k := key{kind: r.Scenario}
		s.weights[i], kinds[k.kind] = 1, true
		if r.Weight != nil {
			s.weights[i], k.stratum = *r.Weight, *r.Stratum
		}
		if _, ok := numbers[k]; !ok {
			numbers[k], s.strata = len(s.strata), append(s.strata, nil)
		}
		s.strata[numbers[k]] = append(s.strata[numbers[k]], i)
	}
	total := stats.Sum(s.weights)
	for i := range s.weights {
		s.weights[i] /= total
	}
	s.kinds = len(kinds)
	return s
}

// candidates returns the number of candidates of a row's kind, times the number of kinds.
func (s sample) candidates(i int) float64 {
	if s.rows[i].Candidates == nil {
		return float64(len(s.rows))
	}
	return float64(*s.rows[i].Candidates) * float64(s.kinds)
}

// effectiveSize is the size of a uniform sample that is about as precise as s for a value
// that is unrelated to the weights (L. Kish, "Survey Sampling", 1965).
func (s sample) effectiveSize() int {
	return int(math.Round(1 / s.average(s.weights)))
}

// values applies a function to each row. A value is NaN if its column is null.
func (s sample) values(of func(row) float64) []float64 {
	values := make([]float64, len(s.rows))
	for i, r := range s.rows {
		values[i] = of(r)
	}
	return values
}

// average is the weighted mean. It is NaN for no rows.
func (s sample) average(values []float64) float64 {
	var sum float64
	for i, x := range values {
		sum += s.weights[i] * x
	}
	return sum / stats.Sum(s.weights)
}

// mean estimates the mean of a column that is never negative.
func (s sample) mean(of func(row) float64) study.Estimate {
	values := s.values(of)
	e := s.withInterval(s.average(values), values)
	e.Low = max(e.Low, 0)
	return e
}

// ratio estimates the mean of a column in s divided by the mean of a column in other. If
// one sample includes all scenarios of the other, only those scenarios are compared.
func (s sample) ratio(of func(row) float64, other sample, ofOther func(row) float64) study.Estimate {
	if paired, ok := other.pairedWith(s); ok {
		other = paired
	} else if paired, ok := s.pairedWith(other); ok {
		s = paired
	} else {
		return quotient(s.mean(of), other.mean(ofOther))
	}
	parts, wholes := s.values(of), other.values(ofOther)
	whole := other.average(wholes)
	if whole == 0 {
		return study.Estimate{Value: math.NaN()}
	}
	ratio := s.average(parts) / whole
	for i := range parts {
		parts[i] = (parts[i] - ratio*wholes[i]) / whole
	}
	e := s.withInterval(ratio, parts)
	e.Low = max(e.Low, 0)
	return e
}

// pairedWith returns the rows of s for the scenarios of other, with the order and the weights
// of other. It returns false if s lacks one of those scenarios.
func (s sample) pairedWith(other sample) (sample, bool) {
	type scenario struct {
		kind string
		run  int32
	}
	numbers := make(map[scenario]int)
	for i, r := range s.rows {
		numbers[scenario{r.Scenario, r.Run}] = i
	}
	paired := other
	paired.rows = make([]row, len(other.rows))
	for i, r := range other.rows {
		j, ok := numbers[scenario{r.Scenario, r.Run}]
		if !ok {
			return sample{}, false
		}
		paired.rows[i] = s.rows[j]
		paired.rows[i].Candidates = r.Candidates
	}
	return paired, true
}

// quotient divides two estimates from separate samples. The relative errors of the two add
// in quadrature, on each side of the interval. If the divisor's interval includes 0, the
// quotient has no upper bound and is not estimated.
func quotient(a, b study.Estimate) study.Estimate {
	if !(b.Low > 0) {
		return study.Estimate{Value: math.NaN()}
	}
	q := study.Estimate{Value: a.Value / b.Value, Sample: min(a.Sample, b.Sample)}
	if a.Value > 0 {
		q.Low = q.Value / math.Exp(math.Hypot(math.Log(a.Low/a.Value), math.Log(b.High/b.Value)))
		q.High = q.Value * math.Exp(math.Hypot(math.Log(a.High/a.Value), math.Log(b.Low/b.Value)))
	}
	return q
}

// withInterval returns an estimate with a 95% confidence interval, whose width is that of
// the weighted mean of the values.
//
// In two-phase sampling, the variance of that mean is the within-stratum variance divided
// by the number of runs, plus the between-strata variance divided by the number of
// candidates (W. G. Cochran, "Sampling Techniques", 3rd ed., 1977, chapter 12). The code
// builds one deviation per row so that a uniform sample of the deviations has the same
// variance and skew, and then uses the interval of that uniform sample.
func (s sample) withInterval(estimate float64, values []float64) study.Estimate {
	e := study.Estimate{Value: estimate}
	if len(values) == 0 || math.IsNaN(estimate) {
		return e
	}
	e.Low, e.High, e.Sample = estimate, estimate, len(values)
	if slices.Min(values) == slices.Max(values) {
		return e
	}
	mean, runs := s.average(values), float64(len(values))
	deviations := make([]float64, len(values))
	for _, stratum := range s.strata {
		size, own := float64(len(stratum)), 0.0
		for _, i := range stratum {
			own += values[i] / size
		}
		for _, i := range stratum {
			w := s.weights[i] * runs
			within := w * (values[i] - own) * math.Sqrt(size/max(size-1, 1)*(runs-1)/runs)
			deviations[i] = within + (own-mean)*math.Sqrt(w*runs/s.candidates(i))
		}
	}
	uniform := stats.Sampled(true).Mean(deviations)
	// With unequal weights the deviations do not average 0, so measure their spread from 0.
	var squares, centred float64
	for _, d := range deviations {
		squares, centred = squares+d*d, centred+(d-uniform.Value)*(d-uniform.Value)
	}
	scale := math.Sqrt(squares / centred)
	e.Low, e.High = estimate+scale*(uniform.Low-uniform.Value), estimate+scale*(uniform.High-uniform.Value)
	return e
}

// share estimates the share of the scenarios in which a column is over 0.
func (s sample) share(of func(row) float64) study.Estimate {
	const few = 10
	hits := s.values(func(r row) float64 { return math.Ceil(min(of(r), 1)) })
	e := s.withInterval(s.average(hits), hits)
	if count := int(stats.Sum(hits)); e.Sample > 0 && min(count, len(hits)-count) < few {
		// With so few hits or misses the estimated variance is unreliable, so use Wilson's interval.
		size := s.effectiveSize()
		uniform := stats.Sampled(true).Share(int(math.Round(e.Value*float64(size))), size)
		e.Low, e.High = min(uniform.Low, e.Value), max(uniform.High, e.Value)
	}
	return e
}

// median estimates the weighted median. The confidence interval is that of a uniform
// sample with the same distribution and the effective size.
func (s sample) median(of func(row) float64) study.Estimate {
	if len(s.rows) == 0 {
		return study.Estimate{Value: math.NaN()}
	}
	points := s.distribution("", of).Points
	quantile := func(q float64) float64 {
		return points[slices.IndexFunc(points, func(p figure.Point) bool { return p.Y >= q-1e-9 })].X
	}
	uniform := make([]float64, s.effectiveSize())
	for i := range uniform {
		uniform[i] = quantile((float64(i) + 0.5) / float64(len(uniform)))
	}
	e, median := stats.Sampled(true).Quantile(uniform, 0.5), quantile(0.5)
	return study.Estimate{Value: median, Low: min(e.Low, median), High: max(e.High, median), Sample: len(s.rows)}
}

func (s sample) distribution(name string, of func(row) float64) figure.Series {
	points := make([]figure.Point, len(s.rows))
	for i, r := range s.rows {
		points[i] = figure.Point{X: of(r), Y: s.weights[i]}
	}
	return figure.WeightedDistribution(name, points)
}
