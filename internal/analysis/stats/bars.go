package stats

import (
	"math"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// Bars returns a bar with a confidence interval for each estimate that is not NaN.
func Bars(name string, estimates ...study.Estimate) figure.Series {
	series := figure.Series{Name: name}
	for i, e := range estimates {
		if !math.IsNaN(e.Value) {
			series.Points = append(series.Points, figure.Point{X: float64(i), Y: e.Value, Low: e.Low, High: e.High})
		}
	}
	return series
}
