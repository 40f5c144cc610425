package report

import (
	"bytes"
	"encoding/base64"
	"encoding/csv"
	"html/template"
	"io"
	"strconv"
	"time"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
)

// image returns a figure as a data URL. Unlike inline SVG, an image shares no element
// IDs or styles with the page.
func image(f figure.Figure) (template.URL, error) {
	var svg bytes.Buffer
	err := f.WriteSVG(&svg)
	return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg.Bytes())), err
}

// A download is the points of a figure as packed CSV.
type download struct {
	Data    string
	Thinned bool // some points of a CDF are left out
}

func points(f figure.Figure) (d download, err error) {
	rows := [][]string{{"series", "x", "y", "low", "high"}}
	number := func(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
	for _, s := range f.Series {
		kept := s.Points
		if f.Kind == figure.CDF {
			kept = thin(kept)
		}
		d.Thinned = d.Thinned || len(kept) < len(s.Points)
		for _, p := range kept {
			x, low, high := number(p.X), "", ""
			if i := int(p.X); f.Kind == figure.Bars && 0 <= i && i < len(f.Categories) {
				x = words.NoFormula(f.Categories[i])
			} else if f.X.Date {
				x = time.Unix(int64(p.X), 0).UTC().Format(time.DateOnly)
			}
			if p.Low < p.High {
				low, high = number(p.Low), number(p.High)
			}
			rows = append(rows, []string{words.NoFormula(s.Name), x, number(p.Y), low, high})
		}
	}
	d.Data, err = pack(func(w io.Writer) error { return csv.NewWriter(w).WriteAll(rows) })
	return d, err
}

// thin shortens a long CDF, which would otherwise take megabytes. It keeps both tails, and
// leaves out only points that are less than leastRise above the last one kept.
func thin(cdf []figure.Point) []figure.Point {
	const longest, tail, leastRise = 300, 25, 0.005 // report.html states leastRise
	if len(cdf) <= longest {
		return cdf
	}
	var kept []figure.Point
	for i, p := range cdf {
		if i < tail || i >= len(cdf)-tail || p.Y-kept[len(kept)-1].Y >= leastRise {
			kept = append(kept, p)
		}
	}
	return kept
}
