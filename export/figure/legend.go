package figure

import (
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	legendFont  vg.Length = 8
	legendRow   vg.Length = 11
	legendThumb vg.Length = 20
	legendGap   vg.Length = 10
)

// key is one entry of a legend.
type key struct {
	name  string
	marks marks
}

func (k key) width() vg.Length { return legendThumb + 3 + textStyle(legendFont).Width(k.name) }

// legend holds rows of keys. It is drawn above the axes, so that it cannot hide a curve.
type legend [][]key

func rowWidth(row []key) vg.Length {
	total := -legendGap
	for _, k := range row {
		total += k.width() + legendGap
	}
	return total
}

func layOutLegend(keys []key, room vg.Length) legend {
	var rows legend
	for _, k := range keys {
		k.name = elide(textStyle(legendFont), strings.ReplaceAll(printable(k.name), "\n", " "), room-key{}.width())
		if last := len(rows) - 1; last >= 0 && rowWidth(rows[last])+legendGap+k.width() <= room {
			rows[last] = append(rows[last], k)
		} else {
			rows = append(rows, []key{k})
		}
	}
	return rows
}

func (l legend) height() vg.Length { return vg.Length(len(l)) * legendRow }

func (l legend) draw(c draw.Canvas) {
	style := textStyle(legendFont)
	style.YAlign = draw.YCenter
	for i, row := range l {
		at := vg.Point{X: c.Center().X - rowWidth(row)/2, Y: c.Max.Y - (vg.Length(i)+0.5)*legendRow}
		for _, k := range row {
			k.marks.thumbnail(c, at, legendThumb)
			c.FillText(style, at.Add(vg.Point{X: legendThumb + 3, Y: 1}), k.name)
			at.X += k.width() + legendGap
		}
	}
}
