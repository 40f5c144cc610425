package figure

import (
	"math"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// extent is the range of the values on one axis.
type extent struct {
	low, high, leastPositive float64
	fractional               bool // some value is not a whole number
}

func (e *extent) include(x float64) {
	e.low, e.high = min(e.low, x), max(e.high, x)
	e.fractional = e.fractional || x != math.Trunc(x)
	if x > 0 {
		e.leastPositive = min(e.leastPositive, x)
	}
}

func (f Figure) extents() (xs, ys extent) {
	xs = extent{low: math.Inf(1), high: math.Inf(-1), leastPositive: math.Inf(1)}
	ys = xs
	if f.Kind == Bars {
		ys.include(0)
	}
	for _, s := range f.Series {
		for _, p := range s.Points {
			if !p.finite() {
				continue
			}
			xs.include(p.X)
			ys.include(p.Y)
			if p.hasInterval() {
				ys.include(p.High)
				if f.Kind == Lines {
					ys.include(p.Low)
				}
			}
		}
	}
	return xs, ys
}

func setAxis(a *plot.Axis, spec Axis, e extent) {
	a.Tick.Label.Font = textStyle(8).Font
	a.Tick.Length = 4
	a.Padding = 3

	var ticks []plot.Tick
	switch {
	case spec.Date:
		a.Min, a.Max, ticks = dateTicks(e)
	case spec.Log && e.low >= 0 && e.high > 0:
		scale := logScale{floor: math.Pow(10, math.Floor(math.Log10(e.leastPositive)))}
		a.Scale = scale
		a.Min, a.Max, ticks = scale.ticks(e)
	default:
		a.Min, a.Max, ticks = linearTicks(e)
	}
	a.Tick.Marker = plot.ConstantTicks(ticks)
}

// slantedRoom is the greatest width of a slanted label. A wider one would leave too
// little space for the bars.
const slantedRoom = width / 3

func setCategories(a *plot.Axis, names []string) {
	a.Min, a.Max = -0.5, float64(len(names))-0.5
	a.Scale = plot.LinearScale{}
	room := 0.78 * width / vg.Length(max(1, len(names)))
	ticks := make([]plot.Tick, len(names))
	for i, name := range names {
		var lines []string
		for line := range strings.Lines(name) {
			line = elide(a.Tick.Label, strings.TrimSpace(line), max(3*room, slantedRoom))
			for _, part := range wrap(a.Tick.Label, line, room) {
				lines = append(lines, elide(a.Tick.Label, part, max(room, slantedRoom)))
			}
		}
		ticks[i] = plot.Tick{Value: float64(i), Label: strings.Join(lines, "\n")}
		if a.Tick.Label.Width(ticks[i].Label) > 1.1*room {
			a.Tick.Label.Rotation, a.Tick.Label.XAlign, a.Tick.Label.YAlign = math.Pi/5, -1, -0.7
		}
	}
	a.Tick.Marker = plot.ConstantTicks(ticks)
}

// linearTicks chooses a step of 1, 2 or 5 times a power of ten, and extends the range
// e to whole multiples of that step.
func linearTicks(e extent) (low, high float64, ticks []plot.Tick) {
	isUnit := e.low == 0 && e.high == 1
	if span := e.high - e.low; span <= 1e-9*math.Abs(e.high) {
		pad := max(math.Abs(e.high)/10, 0.1)
		e.low, e.high = e.low-min(pad, math.Abs(e.low)), e.high+pad
	}
	step := math.Pow(10, math.Floor(math.Log10((e.high-e.low)/6)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (e.high-e.low)/step > 6.5 {
			step *= factor
		}
	}
	if !e.fractional && !isUnit {
		step = max(step, 1)
	}
	first, last := math.Floor(e.low/step+1e-9), math.Ceil(e.high/step-1e-9)
	for i := first; i <= last; i++ {
		ticks = append(ticks, plot.Tick{Value: i * step, Label: tickLabel(i*step, e.high)})
	}
	return first * step, last * step, ticks
}

// tickLabel formats x with the suffix k, M, G or T that suits the axis's largest value.
func tickLabel(x, largest float64) string {
	suffix := ""
	if largest < 1e15 && x != 0 {
		for _, s := range []string{"k", "M", "G", "T"} {
			if largest >= 1e3 {
				x, largest, suffix = x/1e3, largest/1e3, s
			}
		}
	}
	return strconv.FormatFloat(x, 'g', 10, 64) + suffix
}

// logScale is logarithmic above floor. The range from 0 to floor is linear, and is as
// wide as half a decade.
type logScale struct{ floor float64 }

func (s logScale) position(x float64) float64 {
	if x < s.floor {
		return (x/s.floor - 1) / 2
	}
	return math.Log10(x / s.floor)
}

// Normalize implements [plot.Normalizer].
func (s logScale) Normalize(low, high, x float64) float64 {
	return (s.position(x) - s.position(low)) / (s.position(high) - s.position(low))
}

func (s logScale) ticks(e extent) (low, high float64, ticks []plot.Tick) {
	low = s.floor
	if e.low == 0 {
		low, ticks = 0, []plot.Tick{{Value: 0, Label: "0"}}
	}
	decades := max(1, int(math.Ceil(s.position(e.high)-1e-9)))
	for d := range decades + 1 {
		high = s.floor * math.Pow10(d)
		tick := plot.Tick{Value: high}
		if d%(1+decades/10) == 0 && (d > 0 || low > 0 || decades < 6) { // with more decades, the first label would touch that of 0
			tick.Label = tickLabel(high, high)
		}
		ticks = append(ticks, tick)
		for m := 2.0; m < 10 && d < decades && decades < 8; m++ {
			ticks = append(ticks, plot.Tick{Value: m * high})
		}
	}
	return low, high, ticks
}

// dateTicks labels up to five whole days, including the first and the last. A range
// of two years or more is labelled with years instead.
func dateTicks(e extent) (low, high float64, ticks []plot.Tick) {
	const day = 24 * 60 * 60
	low = math.Floor(e.low/day) * day
	high = max(math.Ceil(e.high/day)*day, low+day)
	days := (high - low) / day
	if days >= 2*365 {
		return yearTicks(low, high)
	}
	steps := min(days, 4)
	for i := 0.0; i <= steps; i++ {
		x := low + math.Round(i*days/steps)*day
		ticks = append(ticks, plot.Tick{Value: x, Label: time.Unix(int64(x), 0).UTC().Format(time.DateOnly)})
	}
	return low, high, ticks
}

// yearTicks extends a range of seconds since 1970 to whole years, and marks the first of
// January of each. It labels up to eight years, at multiples of 1, 2 or 5 times a power of ten.
func yearTicks(from, to float64) (low, high float64, ticks []plot.Tick) {
	start := func(year int) float64 { return float64(time.Date(year, time.January, 1, 0, 0, 0, 0, time.UTC).Unix()) }
	first, last := time.Unix(int64(from), 0).UTC().Year(), time.Unix(int64(to)-1, 0).UTC().Year()+1
	step := 1
	for i := 0; last-first >= 8*step; i++ {
		step = step * [...]int{4, 5, 4}[i%3] / 2
	}
	minor := max(1, step/5) // the distance between ticks, labelled or not
	for year := (first + minor - 1) / minor * minor; year <= last; year += minor {
		tick := plot.Tick{Value: start(year)}
		if year%step == 0 {
			tick.Label = strconv.Itoa(year)
		}
		ticks = append(ticks, tick)
	}
	return start(first), start(last), ticks
}
