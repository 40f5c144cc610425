// Package figure draws CDFs, line charts and bar charts as SVG and PDF, sized
// for one column of a paper.
package figure

import (
	"cmp"
	"math"
	"slices"
)

// Kind is the way in which a figure's series are drawn.
type Kind uint8

// The kinds of figure.
const (
	// CDF draws step curves whose Y is a cumulative fraction; see [Distribution].
	CDF Kind = iota
	// Lines joins each series' points in the order given.
	Lines
	// Bars draws one group of bars for each of the figure's Categories. A
	// point's X is the index of its category.
	Bars
)

// Figure is the content of one figure.
type Figure struct {
	Name       string // a file name without extension
	Title      string
	Reading    string // the caption, which explains how to read the figure
	Note       string // small print inside the figure, such as "synthetic data"
	Kind       Kind
	X, Y       Axis
	Categories []string // the labels of the groups of Bars; "\n" starts a new line
	Series     []Series
}

// Axis describes one axis.
type Axis struct {
	Label string
	// Log asks for a logarithmic scale. If the values include 0, the scale is
	// linear up to the power of ten below the smallest positive value.
	Log bool
	// Date says that the values are seconds since 1970, to be labelled as days.
	Date bool
}

// Series is one curve, or the bars of one colour. The legend lists every series
// that has a name.
type Series struct {
	Name   string
	Points []Point
	// Unjoined draws the points of a Lines figure without a line between them.
	Unjoined bool
}

// Point is a point of a curve or the top of a bar. If Low and High differ, they are
// drawn as the ends of its confidence interval, except in a CDF. Points whose X or Y
// is not finite are not drawn.
type Point struct {
	X, Y      float64
	Low, High float64
}

// Empty reports whether f has no point to draw.
func (f Figure) Empty() bool {
	return !slices.ContainsFunc(f.Series, func(s Series) bool { return slices.ContainsFunc(s.Points, Point.finite) })
}

func (p Point) finite() bool { return finite(p.X) && finite(p.Y) }

func (p Point) hasInterval() bool { return p.Low < p.High && finite(p.High-p.Low) }

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// Distribution returns the empirical CDF of values: for each distinct value,
// the fraction that is at or below it. Values that are not finite are left out.
func Distribution(name string, values []float64) Series {
	points := make([]Point, len(values))
	for i, x := range values {
		points[i] = Point{X: x, Y: 1}
	}
	return WeightedDistribution(name, points)
}

// WeightedDistribution is like [Distribution] for values X that occur Y times each.
func WeightedDistribution(name string, histogram []Point) Series {
	sorted := slices.DeleteFunc(slices.Clone(histogram), func(p Point) bool { return !p.finite() || p.Y <= 0 })
	slices.SortStableFunc(sorted, func(a, b Point) int { return cmp.Compare(a.X, b.X) })
	var points []Point
	var total float64
	for i, p := range sorted {
		total += p.Y
		if i+1 == len(sorted) || sorted[i+1].X != p.X {
			points = append(points, Point{X: p.X, Y: total})
		}
	}
	for i := range points {
		points[i].Y /= total
	}
	return Series{Name: name, Points: points}
}
