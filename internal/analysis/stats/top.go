package stats

import (
	"cmp"
	"slices"
)

// Top returns up to most rows with the highest values, the highest first. It skips rows
// whose value is not positive. Rows with equal values keep their order.
func Top[Row any](rows []Row, most int, value func(Row) float64) []Row {
	var best []Row
	for _, row := range rows {
		if value(row) > 0 && (len(best) < most || value(row) > value(best[most-1])) {
			best = append(best, row)
			slices.SortStableFunc(best, func(a, b Row) int { return cmp.Compare(value(b), value(a)) })
			best = best[:min(most, len(best))]
		}
	}
	return best
}
