package query

import (
	"encoding/xml"
	"fmt"
	"io"
	"strings"

	"github.com/valleyfree-project/valleyfree/ingest/about"
)

// Sizes, in pixels.
const (
	boxWidth, boxHeight = 112.0, 36.0
	columnWidth         = boxWidth + 16
	margin              = 16.0
	leastWidth          = 640.0
	nameLength          = 16 // the number of characters that fit in a box
)

// A look is the CSS class of a box or a line.
type look string

const (
	plain    look = "plain"
	asked    look = "asked" // an AS that the query names
	tier1    look = "tier1"
	critical look = "critical"
	level    look = "level" // a link between peers or siblings
)

const styleSheet = `text{font:12px sans-serif;fill:#1c2126}.title{font-size:16px;font-weight:bold}.small{font-size:10px}` +
	`.box text{text-anchor:middle}.box rect{fill:#f4f6f8;stroke:#8a949e}.asked rect{fill:#ffefc2}.tier1 rect{fill:#d3e8f7}` +
	`.critical rect{stroke:#c43c00;stroke-width:3}path{fill:none;stroke:#8a949e}path.critical{stroke:#c43c00;stroke-width:3}path.level{stroke-dasharray:4 3}`

// A point is the centre of a box.
type point struct{ x, y float64 }

// A canvas collects a drawing of ASes and links as SVG. It escapes all text.
type canvas struct {
	lines, boxes  strings.Builder // boxes are drawn on top of lines
	width, height float64
}

// escape makes text safe inside an XML element. It replaces the characters that XML
// forbids, such as U+FFFF, with U+FFFD.
func escape(text string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(text)) // a Builder never fails
	return b.String()
}

// cover enlarges the canvas to include a point.
func (c *canvas) cover(x, y float64) { c.width, c.height = max(c.width, x), max(c.height, y) }

// text writes a line whose baseline is at y.
func (c *canvas) text(y float64, class, text string) {
	fmt.Fprintf(&c.boxes, "<text x=\"%g\" y=\"%g\" class=\"%s\">%s</text>\n", margin, y, class, escape(text))
	perCharacter := 6.0
	if class == "title" {
		perCharacter = 10
	}
	c.cover(margin+perCharacter*float64(len([]rune(text))), y)
}

func (c *canvas) box(at point, as about.AS, looks ...look) {
	name := []rune(as.Name)
	if len(name) > nameLength {
		name = append(name[:nameLength-1], '…')
	}
	baseline := at.y + 4
	if len(name) > 0 {
		baseline = at.y - 3
	}
	fmt.Fprintf(&c.boxes, `<g class="box %s"><title>%s</title><rect x="%g" y="%g" width="%g" height="%g" rx="5"/>`,
		strings.Trim(fmt.Sprint(looks), "[]"), escape(as.Label()), at.x-boxWidth/2, at.y-boxHeight/2, boxWidth, boxHeight)
	fmt.Fprintf(&c.boxes, "<text x=\"%g\" y=\"%g\">AS %d</text><text x=\"%[1]g\" y=\"%[4]g\" class=\"small\">%s</text></g>\n",
		at.x, baseline, as.ASN, at.y+11, escape(string(name)))
	c.cover(at.x+boxWidth/2, at.y+boxHeight/2)
}

// line draws straight segments through the given points.
func (c *canvas) line(l look, through ...point) {
	fmt.Fprintf(&c.lines, `<path class="%s" d="M`, l)
	for _, p := range through {
		fmt.Fprintf(&c.lines, " %g,%g", p.x, p.y)
		c.cover(p.x, p.y)
	}
	c.lines.WriteString("\"/>\n")
}

// write adds the notes below the drawing, and writes the SVG.
func (c *canvas) write(w io.Writer, notes ...string) error {
	c.height += 8
	for _, note := range notes {
		c.text(c.height+17, "", note)
	}
	_, err := fmt.Fprintf(w, `<svg xmlns="http://www.w3.org/2000/svg" width="%g" height="%g" viewBox="0 0 %[1]g %[2]g">`+
		"\n<style>%s</style>\n<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n%s%s</svg>\n",
		max(leastWidth, c.width+margin), c.height+margin, styleSheet, &c.lines, &c.boxes)
	return err
}
