package document

import (
	"cmp"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/present/diff"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/vary"
)

// An axis says what distinguishes the runs of a comparison.
type axis struct {
	keys  []string // the study keys that differ; each run has a value for each
	byKey bool     // trends are drawn against keys[0], with a series for each combination of the other keys
}

// arrange finds the keys that differ between runs, and sorts the runs: by date if they
// have different dates, by a numeric key if nothing else differs, or else by the numbers
// in their names. Runs with unrelated names, such as "before" and "after", keep their order.
func arrange(runs []*compared) axis {
	x := axis{keys: differingKeys(runs)}
	for _, run := range runs {
		for _, key := range x.keys {
			run.values = append(run.values, unquoted(run.summary.Choices[key]))
		}
	}
	if allDated(runs) {
		slices.SortStableFunc(runs, func(a, b *compared) int { return a.day.Compare(b.day) })
		return x
	}
	x.byKey = len(x.keys) == 1 && len(distinct(runs, firstValue)) == len(runs) && sameInputs(runs)
	switch {
	case x.byKey && allNumbers(runs, 0):
		slices.SortStableFunc(runs, func(a, b *compared) int { return cmp.Compare(a.number(0), b.number(0)) })
	case len(distinct(runs, func(run *compared) string { return digits.ReplaceAllString(run.name, "0") })) == 1:
		slices.SortStableFunc(runs, func(a, b *compared) int {
			return slices.CompareFunc(digits.FindAllString(a.name, -1), digits.FindAllString(b.name, -1), compareDigits)
		})
	}
	if x.byKey {
		for _, run := range runs {
			run.name += ": " + x.describe(run, 0)
		}
	}
	return x
}

var digits = regexp.MustCompile(`\d+`)

// compareDigits compares two whole numbers of any length.
func compareDigits(a, b string) int {
	a, b = strings.TrimLeft(a, "0"), strings.TrimLeft(b, "0")
	return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
}

func differingKeys(runs []*compared) []string {
	keys := make(map[string]bool)
	for _, run := range runs[1:] {
		for _, change := range diff.CompareStudies(runs[0].Results, run.Results).SettingsChanged {
			keys[change.Key] = true
		}
	}
	return slices.Sorted(maps.Keys(keys))
}

func sameInputs(runs []*compared) bool {
	return !slices.ContainsFunc(runs, func(run *compared) bool {
		d := diff.CompareStudies(runs[0].Results, run.Results)
		return len(d.InputsAdded)+len(d.InputsRemoved) > 0
	})
}

func unquoted(value string) string {
	if text, err := strconv.Unquote(value); err == nil {
		return text
	}
	return value
}

// distinct returns the different labels of the runs, in order of first appearance.
func distinct(runs []*compared, label func(*compared) string) []string {
	var labels []string
	for _, run := range runs {
		if l := label(run); !slices.Contains(labels, l) {
			labels = append(labels, l)
		}
	}
	return labels
}

func firstValue(run *compared) string { return run.values[0] }

// number returns the run's value of the key with the given index, or NaN if it is neither
// a number nor a duration. Durations are in seconds.
func (c *compared) number(key int) float64 {
	x, ok := vary.Number(c.values[key])
	if !ok {
		return math.NaN()
	}
	return x
}

func allNumbers(runs []*compared, key int) bool {
	return !slices.ContainsFunc(runs, func(run *compared) bool { return math.IsNaN(run.number(key)) })
}

// describe lists the run's values as KEY=VALUE, starting at the key with the index from.
func (x axis) describe(run *compared, from int) string {
	var pairs []string
	for i := from; i < len(x.keys); i++ {
		pairs = append(pairs, x.keys[i]+"="+diff.Describe(run.values[i]))
	}
	return strings.Join(pairs, ", ")
}

// frame returns a trend figure without points, and a function that gives each run's
// position on its X axis. Dates and numbers get lines, and anything else gets bars.
func (x axis) frame(runs []*compared) (figure.Figure, func(*compared) float64) {
	switch {
	case x.byKey && allNumbers(runs, 0):
		const wideRange = 100 // the ratio of the last value to the first from which the scale is logarithmic
		first, last := runs[0].number(0), runs[len(runs)-1].number(0)
		label := x.keys[0]
		if _, err := strconv.ParseFloat(firstValue(runs[len(runs)-1]), 64); err != nil { // a duration
			label += " (seconds)"
		}
		return figure.Figure{Kind: figure.Lines, X: figure.Axis{Label: label, Log: first > 0 && last >= wideRange*first}},
			func(run *compared) float64 { return run.number(0) }
	case x.byKey:
		values := distinct(runs, firstValue)
		drawn := figure.Figure{Kind: figure.Bars, X: figure.Axis{Label: x.keys[0]}}
		for _, value := range values {
			drawn.Categories = append(drawn.Categories, diff.Describe(value))
		}
		return drawn, func(run *compared) float64 { return float64(slices.Index(values, firstValue(run))) }
	case allDated(runs):
		return figure.Figure{Kind: figure.Lines, X: figure.Axis{Label: "Date", Date: true}},
			func(run *compared) float64 { return float64(run.day.Unix()) }
	}
	drawn := figure.Figure{Kind: figure.Bars}
	for _, run := range runs {
		drawn.Categories = append(drawn.Categories, run.name)
	}
	return drawn, func(run *compared) float64 { return float64(slices.Index(runs, run)) }
}

// mostOtherTrends limits the number of an analysis's trends of findings that are not headlines.
const mostOtherTrends = 8

// trends draws the headline findings that change. A key often affects no headline, so
// if the axis is a key, it also draws the first few other findings that change.
func (x axis) trends(a *study.Analysis, findings []study.Finding, runs []*compared) []figure.Figure {
	var headlines, others []figure.Figure
	for _, f := range findings {
		switch drawn, changes := x.trend(a, f, runs); {
		case changes && f.Headline:
			headlines = append(headlines, drawn)
		case changes && x.byKey && len(others) < mostOtherTrends:
			others = append(others, drawn)
		}
	}
	return append(headlines, others...)
}

// trend draws a finding across the runs. It reports false if the finding has the same
// value, as the report rounds it, in all the runs in which it can be compared.
func (x axis) trend(a *study.Analysis, f study.Finding, runs []*compared) (figure.Figure, bool) {
	same, differing := byFinding(runs, a, f.Name)
	drawn, position := x.frame(runs)
	drawn.Name, drawn.Title, drawn.Y = "trend_"+a.Name+"_"+f.Name, f.Label, figure.Axis{Label: f.Unit}
	drawn.Reading = "The finding's value in each run, with its 95% confidence interval if it comes from a sample." + leftOut(runs, differing) + fallbackNote(same)
	marked := figure.Series{Name: "Older or missing inputs", Unjoined: true}
	values := make(map[string]bool)
	for _, run := range same {
		own, _ := run.summary.Finding(a, f.Name)
		if own.Value == nil || math.IsNaN(*own.Value) {
			continue
		}
		values[own.Text] = true
		point := figure.Point{X: position(run), Y: *own.Value}
		if own.Low != nil && own.High != nil {
			point.Low, point.High = *own.Low, *own.High
		}
		var name string
		if x.byKey {
			name = x.describe(run, 1)
		} else if drawn.X.Date && run.fellBack() {
			marked.Points = append(marked.Points, point)
			continue
		}
		i := slices.IndexFunc(drawn.Series, func(s figure.Series) bool { return s.Name == name })
		if i < 0 {
			i, drawn.Series = len(drawn.Series), append(drawn.Series, figure.Series{Name: name})
		}
		drawn.Series[i].Points = append(drawn.Series[i].Points, point)
	}
	if len(marked.Points) > 0 {
		drawn.Series = append(drawn.Series, marked)
	}
	return drawn, len(values) > 1
}

// fellBack reports whether the run used an older file of an archive, or none, in place of one that was due.
func (c *compared) fellBack() bool { return len(c.Manifest.Fallbacks) > 0 }

// fallbackNote returns the sentence that a caption needs if some runs had older or missing inputs.
func fallbackNote(runs []*compared) string {
	affected := slices.DeleteFunc(slices.Clone(runs), func(run *compared) bool { return !run.fellBack() })
	if len(affected) == 0 {
		return ""
	}
	return " These runs had older or missing inputs, so a change at them may not be a change of the Internet: " +
		words.List(affected, mostListed, func(run *compared) string { return run.name + " " + run.Manifest.DescribeFallbacks() }) + "."
}
