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
	rows       []row
	weights    []float64 // they add up to 1
	strata     [][]int   // the row indexes in each stratum
	candidates float64
}

func newSample(rows []row) sample {
	type key struct {
		kind    string
		stratum int32
	}
	s := sample{rows: rows, weights: make([]float64, len(rows))}
	numbers, candidates := make(map[key]int), make(map[string]int32)
	for i, r := range rows {
		k := key{kind: r.Scenario}
		if r.Weight == nil {
			s.weights[i], candidates[k.kind] = 1, candidates[k.kind]+1
		} else {
			s.weights[i], candidates[k.kind], k.stratum = *r.Weight, *r.Candidates, *r.Stratum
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
	for _, count := range candidates {
		s.candidates += float64(count)
	}
	return s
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

// ratio estimates the mean of a column in s divided by the mean of a column in other. Both
// samples must hold the same scenarios in the same order.
func (s sample) ratio(of func(row) float64, other sample, ofOther func(row) float64) study.Estimate {
	parts, wholes := s.values(of), other.values(ofOther)
	whole := other.average(wholes)
	if len(parts) != len(wholes) || whole == 0 {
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
			deviations[i] = within + (own-mean)*math.Sqrt(w*runs/s.candidates)
		}
	}
	uniform := stats.Sampled(true).Mean(deviations)
	e.Low, e.High = estimate+uniform.Low-uniform.Value, estimate+uniform.High-uniform.Value
	return e
}

// share estimates the share of the scenarios in which a column is over 0.
func (s sample) share(of func(row) float64) study.Estimate {
	const few = 10
	hits := s.values(func(r row) float64 { return math.Ceil(min(of(r), 1)) })
	e := s.withInterval(s.average(hits), hits)
	if count := int(stats.Sum(hits)); e.Sample > 0 && min(count, len(hits)-count) < few {
		// With so few hits or misses the estimated variance is unreliable, so use Wilson's interval.
		uniform := stats.Sampled(true).Share(count, len(hits))
		e.Low, e.High = min(uniform.Low, e.Value), max(uniform.High, e.Value)
	}
	return e
}

// median estimates the weighted median. The confidence interval is computed as for a
// uniform sample. The weights are nearly equal, so any error makes the interval too wide.
func (s sample) median(of func(row) float64) study.Estimate {
	e := stats.Sampled(true).Quantile(s.values(of), 0.5)
	for _, point := range s.distribution("", of).Points {
		if point.Y >= 0.5-1e-9 {
			e.Value, e.Low, e.High = point.X, min(e.Low, point.X), max(e.High, point.X)
			break
		}
	}
	return e
}

func (s sample) distribution(name string, of func(row) float64) figure.Series {
	points := make([]figure.Point, len(s.rows))
	for i, r := range s.rows {
		points[i] = figure.Point{X: of(r), Y: s.weights[i]}
	}
	return figure.WeightedDistribution(name, points)
}
