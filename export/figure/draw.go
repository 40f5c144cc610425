package figure

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"sort"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

const (
	width  = 4.6 * vg.Inch
	height = 3.1 * vg.Inch // with one row of legend
	margin = 6             // points
)

// The palette is Okabe and Ito's, which colour-blind readers can distinguish. Each
// series also has its own dashes and glyph, for printing in greyscale.
var (
	palette = []color.Color{
		color.RGBA{0x00, 0x72, 0xb2, 0xff}, color.RGBA{0xd5, 0x5e, 0x00, 0xff}, color.RGBA{0x00, 0x9e, 0x73, 0xff},
		color.RGBA{0xcc, 0x79, 0xa7, 0xff}, color.RGBA{0xe6, 0x9f, 0x00, 0xff}, color.RGBA{0x56, 0xb4, 0xe9, 0xff},
		color.RGBA{0x33, 0x33, 0x33, 0xff},
	}
	dashes = [][]vg.Length{nil, {5, 2}, {1.5, 1.5}, {6, 2, 1.5, 2}, {9, 3}}
	glyphs = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}, draw.RingGlyph{}}
)

// WriteSVG draws the figure as SVG. All strings are escaped, so none can become markup.
func (f Figure) WriteSVG(w io.Writer) error {
	var svg strings.Builder
	if err := f.write(&svg, func(w, h vg.Length) vg.CanvasWriterTo { return vgsvg.New(w, h) }); err != nil {
		return err
	}
	// Arial and Helvetica have the metrics of the font that the layout assumes.
	_, err := io.WriteString(w, strings.ReplaceAll(svg.String(),
		`style="font-family:Liberation Sans;`, `style="font-family:'Liberation Sans',Arial,Helvetica,sans-serif;`))
	return err
}

// WritePDF draws the figure as a one-page PDF with its font embedded.
func (f Figure) WritePDF(w io.Writer) error {
	return f.write(w, func(w, h vg.Length) vg.CanvasWriterTo { return pdfCanvas{vgpdf.New(w, h)} })
}

func (f Figure) write(w io.Writer, newCanvas func(w, h vg.Length) vg.CanvasWriterTo) error {
	if f.Empty() {
		return fmt.Errorf("figure %s has no points", f.Name)
	}
	p, keys := f.plot()
	legend := layOutLegend(keys, width-2*margin)
	heading := wrap(textStyle(10), elide(textStyle(10), f.Title, 2*width), width-2*margin)
	canvas := newCanvas(width, height+max(0, legend.height()-legendRow))

	c := draw.New(canvas)
	c.SetColor(color.White)
	c.Fill(c.Path())
	c = draw.Crop(c, margin, -margin, margin, -margin)
	c = writeTop(c, textStyle(10), heading)
	note := textStyle(7.5)
	note.Color = color.Gray{0x55}
	c = writeTop(c, note, wrap(note, f.Note, width-2*margin))
	legend.draw(c)
	f.drawWithLabels(p, draw.Crop(c, 0, -margin, 0, -legend.height()-4))
	_, err := canvas.WriteTo(w)
	return err
}

// drawWithLabels draws a plot and the labels of its axes. It draws the labels itself, because
// gonum's package plot puts a label at the arithmetic mean of the axis's range. On a
// logarithmic axis that is near one end, and gonum then shrinks the plot to make room.
func (f Figure) drawWithLabels(p *plot.Plot, c draw.Canvas) {
	style := textStyle(9)
	room := func(a Axis) vg.Length {
		if a.Label == "" {
			return 0
		}
		return 1.4 * style.Font.Size
	}
	inner := draw.Crop(c, room(f.Y), 0, room(f.X), 0)
	p.Draw(inner)
	centre := p.DataCanvas(inner)
	style.XAlign, style.YAlign = draw.XCenter, draw.YBottom
	c.FillText(style, vg.Point{X: centre.Center().X, Y: c.Min.Y}, printable(f.X.Label))
	style.Rotation, style.YAlign = math.Pi/2, draw.YTop
	c.FillText(style, vg.Point{X: c.Min.X, Y: centre.Center().Y}, printable(f.Y.Label))
}

// writeTop centres lines at the top of c, and returns the space below them.
func writeTop(c draw.Canvas, style text.Style, lines []string) draw.Canvas {
	style.XAlign, style.YAlign = draw.XCenter, draw.YTop
	for _, line := range lines {
		c.FillText(style, vg.Point{X: c.Center().X, Y: c.Max.Y}, line)
		c.Max.Y -= 1.3 * style.Font.Size
	}
	return c
}

// plot returns the plot with its axes and data, and the entries of the legend.
func (f Figure) plot() (*plot.Plot, []key) {
	p := plot.New()
	xs, ys := f.extents()
	if f.Kind == CDF {
		ys = extent{low: 0, high: 1, leastPositive: 1}
		f.Y.Log = false
	}
	setAxis(&p.X, f.X, xs)
	setAxis(&p.Y, f.Y, ys)
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{0xe0}, color.Gray{0xe0}
	if f.Kind == Bars {
		grid.Vertical.Color = nil
		setCategories(&p.X, f.Categories)
	}
	p.Add(grid)

	var keys []key
	for i, s := range f.Series {
		m := marks{
			kind: f.Kind, index: i, of: len(f.Series), unjoined: s.Unjoined && f.Kind == Lines,
			line:  draw.LineStyle{Color: palette[i%len(palette)], Width: 1.3, Dashes: dashes[i%len(dashes)]},
			glyph: draw.GlyphStyle{Color: palette[i%len(palette)], Radius: 2, Shape: glyphs[i%len(glyphs)]},
		}
		for _, point := range s.Points {
			if point.finite() {
				m.points = append(m.points, point)
			}
		}
		if len(m.points) == 0 {
			continue
		}
		p.Add(m)
		if s.Name != "" {
			keys = append(keys, key{name: s.Name, marks: m})
		}
	}
	return p, keys
}

func textStyle(size vg.Length) text.Style {
	return text.Style{
		Color:   color.Black,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: plot.DefaultTextHandler,
	}
}

// printable replaces each character that has no glyph with "?", since XML forbids some
// of them. It keeps line breaks.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if r != '\n' && !unicode.IsGraphic(r) {
			return '?'
		}
		return r
	}, s)
}

// elide shortens s to the given width by cutting out its middle. It keeps both ends,
// because similar names tend to differ at the start or at the end.
func elide(style text.Style, s string, room vg.Length) string {
	if style.Width(s) <= room {
		return s
	}
	runes := []rune(s)
	ends := func(n int) string { return string(runes[:n]) + "…" + string(runes[len(runes)-n:]) }
	return ends(sort.Search(len(runes)/2, func(n int) bool { return style.Width(ends(n+1)) > room }))
}

// wrap breaks s at spaces into lines of at most the given width. It never splits a word.
func wrap(style text.Style, s string, room vg.Length) []string {
	var lines []string
	for word := range strings.FieldsSeq(printable(s)) {
		if last := len(lines) - 1; last >= 0 && style.Width(lines[last]+" "+word) <= room {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
