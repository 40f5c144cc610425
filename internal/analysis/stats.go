package analysis

import (
	"math"
	"slices"
)

// The statistics give NaN for no values, and a page leaves such a finding out.

// column returns value(row) for each row, leaving out those that are NaN.
func column[Row any](rows []Row, value func(Row) float64) []float64 {
	values := make([]float64, 0, len(rows))
	for _, row := range rows {
		if x := value(row); !math.IsNaN(x) {
			values = append(values, x)
		}
	}
	return values
}

// where returns the rows that pass keep.
func where[Row any](rows []Row, keep func(Row) bool) []Row {
	var kept []Row
	for _, row := range rows {
		if keep(row) {
			kept = append(kept, row)
		}
	}
	return kept
}

// wholeGroups takes the rows in groups of the given size, and returns those of
// the groups in which every row passes keep.
func wholeGroups[Row any](rows []Row, size int, keep func(Row) bool) []Row {
	var kept []Row
	for group := range slices.Chunk(rows, size) {
		if len(where(group, keep)) == size {
			kept = append(kept, group...)
		}
	}
	return kept
}

// share returns the fraction of the rows that pass test.
func share[Row any](rows []Row, test func(Row) bool) float64 {
	return float64(len(where(rows, test))) / float64(len(rows))
}

// orNaN reads a nullable column.
func orNaN[N int32 | int64 | float64](value *N) float64 {
	if value == nil {
		return math.NaN()
	}
	return float64(*value)
}

// orNull fills a nullable column from a value and whether there is one.
func orNull[T any](value T, ok bool) *T {
	if !ok {
		return nil
	}
	return &value
}

func sum(values []float64) (total float64) {
	for _, x := range values {
		total += x
	}
	return total
}

func mean(values []float64) float64 { return sum(values) / float64(len(values)) }

// quantile returns the least value with at least the fraction q at or below it.
func quantile(values []float64, q float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return slices.Sorted(slices.Values(values))[max(0, int(math.Ceil(q*float64(len(values))))-1)]
}
