package figure

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// minStep is the shortest segment of a curve that is drawn, in typographic points. It keeps a
	// CDF of 80,000 values to a few kilobytes.
	minStep = 0.2
	// maxGlyphs is the greatest number of points for which a line has glyphs.
	maxGlyphs = 30
	// groupWidth is the share of a category's width that its bars take.
	groupWidth = 0.8
)

// marks draws one series.
type marks struct {
	kind      Kind
	points    []Point
	index, of int // the series' index, and the number of series in the figure
	unjoined  bool
	line      draw.LineStyle
	glyph     draw.GlyphStyle
}

// Plot implements [plot.Plotter].
func (m marks) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	at := func(px, py float64) vg.Point { return vg.Point{X: x(px), Y: y(max(py, p.Y.Min))} }
	switch m.kind {
	case CDF:
		curve := []vg.Point{at(m.points[0].X, 0)}
		below := 0.0
		for _, point := range m.points {
			curve = append(curve, at(point.X, below), at(point.X, point.Y))
			below = point.Y
		}
		c.StrokeLines(m.line, thin(append(curve, at(p.X.Max, below))))
	case Lines:
		var curve []vg.Point
		for _, point := range m.points {
			curve = append(curve, at(point.X, point.Y))
		}
		if !m.unjoined {
			c.StrokeLines(m.line, thin(curve))
		}
		for _, point := range m.points {
			if point.hasInterval() {
				whisker(c, at(point.X, point.Low), at(point.X, point.High))
			}
		}
		if m.hasGlyphs() {
			for _, point := range curve {
				c.DrawGlyphNoClip(m.glyph, point)
			}
		}
	case Bars:
		each := groupWidth / float64(m.of)
		for _, point := range m.points {
			left := point.X - groupWidth/2 + each*float64(m.index)
			m.fill(c, at(left+0.04*each, max(0, p.Y.Min)), at(left+0.96*each, point.Y))
			if point.hasInterval() {
				whisker(c, at(left+each/2, point.Low), at(left+each/2, point.High))
			}
		}
	}
}

func (m marks) hasGlyphs() bool { return m.kind == Lines && (m.unjoined || len(m.points) <= maxGlyphs) }

func (m marks) fill(c draw.Canvas, a, b vg.Point) {
	c.FillPolygon(m.line.Color, []vg.Point{a, {X: b.X, Y: a.Y}, b, {X: a.X, Y: b.Y}})
}

func whisker(c draw.Canvas, low, high vg.Point) {
	style := draw.LineStyle{Color: color.Black, Width: 0.6}
	c.StrokeLine2(style, low.X, low.Y, high.X, high.Y)
	for _, end := range []vg.Point{low, high} {
		c.StrokeLine2(style, end.X-2, end.Y, end.X+2, end.Y)
	}
}

// thumbnail draws the series' sample in the legend, starting at the point left.
func (m marks) thumbnail(c draw.Canvas, left vg.Point, length vg.Length) {
	if m.kind == Bars {
		m.fill(c, left.Add(vg.Point{X: length / 2, Y: -3}), left.Add(vg.Point{X: length, Y: 3}))
		return
	}
	if !m.unjoined {
		c.StrokeLine2(m.line, left.X, left.Y, left.X+length, left.Y)
	}
	if m.hasGlyphs() {
		c.DrawGlyphNoClip(m.glyph, left.Add(vg.Point{X: length / 2}))
	}
}

// thin drops the points that lie within minStep of the last one kept.
func thin(curve []vg.Point) []vg.Point {
	kept := curve[:1:1]
	for i, p := range curve[1:] {
		if d := p.Sub(kept[len(kept)-1]); d.Dot(d) >= minStep*minStep || i == len(curve)-2 {
			kept = append(kept, p)
		}
	}
	return kept
}
