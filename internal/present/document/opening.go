package document

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/present/diff"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// mostFindings is the greatest number of main findings in a report's opening.
const mostFindings = 5

var placeholder = regexp.MustCompile(`\{\w+\}`)

// opening returns the three parts of a report's opening: what was studied, the main
// findings, and how far they can be trusted. rankings is indexed by the name of the analysis.
func opening(p *study.Presentation, rankings map[string]study.Rankings) (scope, findings, caveats []string) {
	byTopic := make(map[study.Topic][]string)
	choices, defaults := diff.ChoicesOf(p.Settings), diff.ChoicesOf(settings.Default())
	for _, page := range p.Pages {
		for _, s := range page.Analysis.Overview.Opening {
			if s.When != nil && !s.When(page) {
				continue
			}
			if text, ok := fill(s.Template, page, rankings[page.Analysis.Name].Leaders); ok {
				byTopic[s.Topic] = append(byTopic[s.Topic], text+describeChanges(s.Assumes, choices, defaults))
			}
		}
	}
	scope = []string{strings.TrimSpace(describeSources(p.Manifest) + " " + strings.Join(byTopic[study.Scope], " "))}
	findings = slices.Concat(byTopic[study.Weaknesses], byTopic[study.Measured], byTopic[study.Proposals], byTopic[study.Details])
	return scope, findings[:min(mostFindings, len(findings))], caveatsOf(p, byTopic[study.Accuracy])
}

// describeChanges returns a sentence that names those of the keys that are not at their defaults.
func describeChanges(keys []string, choices, defaults diff.Choices) string {
	var changes []string
	for _, key := range keys {
		if choices[key] != defaults[key] {
			changes = append(changes, key+" to "+strings.Trim(choices[key], `"`))
		}
	}
	if len(changes) == 0 {
		return ""
	}
	return " The study departs from the defaults by setting " + words.And(changes) + "."
}

const modelCaveat = "The results come from a model, not from real outages. One link in the graph may stand for many circuits, " +
	"and backup links that no route collector sees are missing, so real networks often fare better."

// caveatsOf puts the analyses' sentences on accuracy among those that apply to any run.
func caveatsOf(p *study.Presentation, accuracy []string) []string {
	caveats := []string{modelCaveat}
	if !slices.ContainsFunc(p.Manifest.Inputs, func(in store.Input) bool { return ingest.Kind(in.Kind).HasRoutes() }) {
		caveats = append(caveats, "The study has no BGP dumps, so the model was not checked against real routes.")
	} else if !slices.ContainsFunc(p.Pages, func(page *study.Page) bool { return page.Analysis.Overview.ChecksModel }) {
		caveats = append(caveats, "The study left out the analysis that checks the model against the routes in its dumps.")
	}
	caveats = append(caveats, accuracy...)
	if ages := describeAges(p.Manifest); ages != "" {
		caveats = append(caveats, ages)
	}
	var proposals []string
	for _, paper := range papersOf(p) {
		proposals = append(proposals, paper.Name)
	}
	if len(proposals) > 0 {
		caveats = append(caveats, "The results on "+words.And(proposals)+" describe what a research paper proposes, and not what the Internet does.")
	}
	isSampled := func(page *study.Page) bool {
		return slices.ContainsFunc(page.Findings, func(f study.Finding) bool { return f.Sample > 0 })
	}
	if slices.ContainsFunc(p.Pages, isSampled) {
		caveats = append(caveats, `The findings above that say "about" or "probably" come from random samples. The sections give their 95% intervals, `+
			"which cover only the error of sampling, and not that of the model.")
	}
	return caveats
}

// fill replaces the placeholders of a template, and reports whether the run has all
// their values. If a value describes only items that the study lists, fill adds a
// sentence that says so.
func fill(template string, page *study.Page, leaders map[string]string) (text string, complete bool) {
	complete = true
	var lists []string
	text = placeholder.ReplaceAllStringFunc(template, func(match string) string {
		name := match[1 : len(match)-1]
		if i := slices.IndexFunc(page.Findings, func(f study.Finding) bool { return f.Name == name }); i >= 0 {
			lists = append(lists, page.Analysis.Lists(page.Settings, name)...)
			return inSentence(page.Findings[i])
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

// inSentence formats a finding for the opening. A narrow confidence interval is reduced to
// the word "about", because several intervals make a sentence hard to read.
func inSentence(f study.Finding) string {
	margin := max(f.High-f.Value, f.Value-f.Low)
	isNarrow := margin <= 0.2*math.Abs(f.Value) || f.Unit == study.Share && margin <= 0.01
	switch f = rounded(f); {
	case f.Sample == 0 || !f.HasInterval():
		return f.WithInterval()
	case isNarrow && f.Sample >= study.FewestForVerdict:
		return "about " + f.Display()
	case f.Low == f.High:
		return f.WithInterval()
	}
	ends := f
	if f.Unit != study.Share {
		ends.Unit = ""
	}
	return f.Display() + " (probably " + ends.Interval() + ")"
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
