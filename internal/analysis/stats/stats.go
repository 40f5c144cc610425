// Package stats turns rows into the numbers that analyses show. A statistic of no
// values is NaN, and [study.Page.Find] skips a finding with that value.
package stats

import (
	"math"
	"slices"
)

// Column returns value(row) for each row, leaving out those that are NaN.
func Column[Row any](rows []Row, value func(Row) float64) []float64 {
	values := make([]float64, 0, len(rows))
	for _, row := range rows {
		if x := value(row); !math.IsNaN(x) {
			values = append(values, x)
		}
	}
	return values
}

// Where returns the rows for which keep returns true.
func Where[Row any](rows []Row, keep func(Row) bool) []Row {
	var kept []Row
	for _, row := range rows {
		if keep(row) {
			kept = append(kept, row)
		}
	}
	return kept
}

// WholeGroups splits the rows into consecutive groups of the given size. It returns the
// rows of each group in which keep is true for every row.
func WholeGroups[Row any](rows []Row, size int, keep func(Row) bool) []Row {
	var kept []Row
	for group := range slices.Chunk(rows, size) {
		if len(Where(group, keep)) == size {
			kept = append(kept, group...)
		}
	}
	return kept
}

// Share returns the fraction of the rows for which test returns true.
func Share[Row any](rows []Row, test func(Row) bool) float64 {
	return float64(len(Where(rows, test))) / float64(len(rows))
}

// OrNaN returns the value of a nullable column, or NaN for null.
func OrNaN[N int32 | int64 | float64](value *N) float64 {
	if value == nil {
		return math.NaN()
	}
	return float64(*value)
}

// OrNull returns the value for a nullable column: a pointer to value if ok, and else nil.
func OrNull[T any](value T, ok bool) *T {
	if !ok {
		return nil
	}
	return &value
}

// Sum adds up the values.
func Sum(values []float64) (total float64) {
	for _, x := range values {
		total += x
	}
	return total
}

// Mean returns the mean of the values.
func Mean(values []float64) float64 { return Sum(values) / float64(len(values)) }

// Quantile returns the smallest value x such that at least the fraction q of the values
// is less than or equal to x.
func Quantile(values []float64, q float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return slices.Sorted(slices.Values(values))[max(0, int(math.Ceil(q*float64(len(values))))-1)]
}
