package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/valleyfree-project/valleyfree/internal/study"
)

// Sampled says whether rows are a uniform random sample of a population. If it is true,
// its methods return estimates with a 95% confidence interval. If it is false, the rows
// are the whole population or a list that the user chose, and the results are exact.
//
// Each value must belong to one sampled item. If an item has several rows, sum them
// first and use [Sampled.Ratio]. The intervals assume that the population is much larger
// than the sample, and are too wide otherwise.
type Sampled bool

// z is the 97.5th percentile of the normal distribution.
const z = 1.959963984540054

// Mean estimates the mean of the values.
func (s Sampled) Mean(values []float64) study.Estimate {
	return s.Ratio(values, slices.Repeat([]float64{1}, len(values)))
}

// Ratio estimates Sum(parts) / Sum(wholes), given one part and one whole for each item.
//
// A few large values often make up most of a mean, and a sample that happens to
// lack them has both a low mean and a low variance. So the interval is Student's t
// interval, corrected for skew by the transformation of Hall, "On the removal of skewness
// by transformation", J. R. Statist. Soc. B 54(1), 1992.
//
// The interval cannot account for a kind of item so rare that the sample has none. If
// all items have the same value, the interval has zero width; [study.Page.Estimate]
// widens it if the finding is a share.
func (s Sampled) Ratio(parts, wholes []float64) study.Estimate {
	e, n := study.Estimate{Value: Sum(parts) / Sum(wholes)}, float64(len(parts))
	if !s || n == 0 {
		return e
	}
	var squares, cubes, hits, counted float64
	allOrNothing := true
	for i, part := range parts {
		residual := part - e.Value*wholes[i]
		squares += residual * residual
		cubes += residual * residual * residual
		allOrNothing = allOrNothing && (wholes[i] == 1 || wholes[i] == 0) && (part == 0 || part == wholes[i])
		hits, counted = hits+part, counted+wholes[i]
	}
	e.Low, e.High, e.Sample = e.Value, e.Value, len(parts)
	if n == 1 || squares == 0 {
		return e
	}
	if allOrNothing {
		return s.Share(int(hits), int(counted))
	}
	stderr := math.Sqrt(squares/(n-1)/n) / math.Abs(Mean(wholes))
	skew := cubes / math.Pow(squares, 1.5) // the residuals' skewness divided by sqrt(n)
	untransform := func(t float64) float64 {
		if math.Abs(skew) < 1e-6 {
			return t
		}
		return 3 / skew * (math.Cbrt(1+skew*(t-skew/6)) - 1)
	}
	t := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975)
	e.Low, e.High = e.Value-stderr*untransform(t), e.Value-stderr*untransform(-t)
	if slices.Min(parts) >= 0 && slices.Min(wholes) >= 0 {
		e.Low = max(e.Low, 0)
	}
	return e
}

// Share estimates a share from the number of hits among n items, with Wilson's interval.
func (s Sampled) Share(hits, n int) study.Estimate {
	e, size := study.Estimate{Value: float64(hits) / float64(n)}, float64(n)
	if !s || n == 0 {
		return e
	}
	centre := (float64(hits) + z*z/2) / (size + z*z)
	half := z * math.Sqrt(size*e.Value*(1-e.Value)+z*z/4) / (size + z*z)
	e.Low, e.High, e.Sample = max(0, min(e.Value, centre-half)), min(1, max(e.Value, centre+half)), n
	return e
}

// ShareOf estimates the share of the rows for which test returns true.
func ShareOf[Row any](s Sampled, rows []Row, test func(Row) bool) study.Estimate {
	return s.Share(len(Where(rows, test)), len(rows))
}

// RatioOf is [Sampled.Ratio] for a part and a whole in each row.
func RatioOf[Row any](s Sampled, rows []Row, part, whole func(Row) float64) study.Estimate {
	parts, wholes := make([]float64, len(rows)), make([]float64, len(rows))
	for i, row := range rows {
		parts[i], wholes[i] = part(row), whole(row)
	}
	return s.Ratio(parts, wholes)
}

// Quantile estimates the quantile q. The ends of the interval are two values of the
// sample, whose ranks come from the binomial distribution. If the sample is too small to
// have such a rank, its smallest or largest value is used.
func (s Sampled) Quantile(values []float64, q float64) study.Estimate {
	e, n := study.Estimate{Value: Quantile(values, q)}, float64(len(values))
	if !s || n == 0 {
		return e
	}
	sorted := slices.Sorted(slices.Values(values))
	half := z * math.Sqrt(n*q*(1-q))
	at := func(rank float64) float64 { return sorted[int(max(1, min(n, math.Round(rank))))-1] }
	e.Low, e.High, e.Sample = at(n*q-half), at(n*q+half+1), len(values)
	return e
}
