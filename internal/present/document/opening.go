package document

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/internal/present/diff"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// mostSentences is the greatest number of items in a report's opening.
const mostSentences = 8

var placeholder = regexp.MustCompile(`\{\w+\}`)

// opening returns the run's main findings as sentences, the most important first.
// rankings is indexed by the name of the analysis.
func opening(p *study.Presentation, rankings map[string]study.Rankings) []string {
	type item struct {
		topic study.Topic
		text  string
	}
	var items []item
	choices := diff.ChoicesOf(p.Settings)
	for _, page := range p.Pages {
		for _, s := range page.Analysis.Overview.Opening {
			if s.When != nil && !s.When(page) {
				continue
			}
			if text, ok := fill(s.Template, page, rankings[page.Analysis.Name].Leaders, choices); ok {
				items = append(items, item{s.Topic, text})
			}
		}
	}
	slices.SortStableFunc(items, func(a, b item) int { return cmp.Compare(a.topic, b.topic) })
	var texts []string
	for _, it := range items[:min(mostSentences, len(items))] {
		texts = append(texts, it.text)
	}
	return texts
}

// fill replaces the placeholders of a template, and reports whether the run has all
// their values. If a value describes only items that the study lists, fill adds a
// sentence that says so.
func fill(template string, page *study.Page, leaders map[string]string, choices diff.Choices) (text string, complete bool) {
	complete = true
	var lists []string
	text = placeholder.ReplaceAllStringFunc(template, func(match string) string {
		name := match[1 : len(match)-1]
		if i := slices.IndexFunc(page.Findings, func(f study.Finding) bool { return f.Name == name }); i >= 0 {
			lists = append(lists, choices.Lists(page.Analysis, name)...)
			return rounded(page.Findings[i]).WithInterval()
		}
		complete = complete && leaders[name] != ""
		return leaders[name]
	})
	if len(lists) > 0 {
		slices.Sort(lists)
		text += " This covers only what the study lists under " + strings.Join(slices.Compact(lists), " and ") + "."
	}
	return text, complete
}

// rounded returns f with two significant digits, which is enough for a sentence. An
// exact count keeps all its digits. The ends of an interval are rounded outward.
func rounded(f study.Finding) study.Finding {
	if f.Sample == 0 && f.Value == math.Trunc(f.Value) {
		return f
	}
	round := func(x float64, toWhole func(float64) float64) float64 {
		size := math.Abs(x)
		if f.Unit == study.Share && x > 0.99 {
			size = math.Abs(1 - x) // 99.96% must not become 100%
		}
		if size == 0 {
			return x
		}
		step := math.Pow(10, math.Floor(math.Log10(size))-1)
		return step * toWhole(math.Round(1e6*x/step)/1e6) // the inner rounding removes floating-point error
	}
	if f.Low == f.High {
		f.Low = round(f.Low, math.Round)
		f.High = f.Low
	} else {
		f.Low, f.High = round(f.Low, math.Floor), round(f.High, math.Ceil)
	}
	f.Value = round(f.Value, math.Round)
	return f
}
