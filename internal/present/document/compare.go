package document

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/export/report"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/present/diff"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// maxOverlaid is the greatest number of curves that a reader can distinguish in one figure.
const maxOverlaid = 7

// compared is one run of a comparison.
type compared struct {
	*study.Results
	id      string    // distinguishes the run from the others
	name    string    // the label in figures and tables
	values  []string  // of the keys of the comparison's axis
	day     time.Time // zero if it is not known
	summary diff.Summary
	caveats []string
	shown   *study.Presentation // nil unless the run is overlaid
}

// Compare writes a report that compares finished runs into the folder out. The report
// first lists how their settings and inputs differ, and which ASes gained or lost a
// single point of failure in the last run. It then overlays the runs' CDFs and draws
// the trends of their headline findings. The table summary has the findings of all runs.
func Compare(ctx context.Context, c study.Catalog, dirs []string, out string, workers int) error {
	runs, err := openAll(dirs)
	if err != nil {
		return err
	}
	return writeComparison(ctx, c, runs, arrange(runs), out, workers)
}

// CompareVaried is like [Compare] for runs that differ in the given keys, and keeps their
// order. The run in dirs[i] has the values values[i]. Trends are drawn against the first key.
func CompareVaried(ctx context.Context, c study.Catalog, dirs, keys []string, values [][]string, out string, workers int) error {
	runs, err := openAll(dirs)
	if err != nil {
		return err
	}
	x := axis{keys: keys, byKey: true}
	for _, run := range runs {
		run.values = values[slices.Index(dirs, run.Dir)]
		run.id, run.name = filepath.Base(run.Dir), x.describe(run, 0)
	}
	return writeComparison(ctx, c, runs, x, out, workers)
}

func writeComparison(ctx context.Context, c study.Catalog, runs []*compared, x axis, out string, workers int) (err error) {
	if _, err := store.ReadManifest(out); err == nil {
		return settings.Errorf("", "%s holds a run; a comparison needs a folder of its own", out)
	}
	for _, run := range runs {
		if run.Manifest.Synthetic {
			run.name += " (synthetic)"
		}
		if run.caveats, err = c.Caveats(run.Results); err != nil {
			return err
		}
	}
	var overlaid []*compared
	for i := range min(len(runs), maxOverlaid) {
		run := runs[i*(len(runs)-1)/max(1, min(len(runs), maxOverlaid)-1)]
		run.shown, err = run.Present(c)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		overlaid = append(overlaid, run)
	}
	doc := comparison(c, x, runs, overlaid)
	if last := len(runs) - 1; last > 0 {
		points, err := pointsSection(c, runs[last-1], runs[last])
		if err != nil {
			return err
		}
		doc.Sections = slices.Insert(doc.Sections, 0, differencesSection(runs), points)
	}
	return study.WriteComparison(ctx, doc, x.combinedSummary(c, runs), out, workers)
}

// openAll opens the runs and gives each a distinct name. A folder that is given twice
// counts once, so that a series of nights may be given together with its symbolic link "latest".
func openAll(dirs []string) ([]*compared, error) {
	var runs []*compared
	uses := make(map[string]int)
	for _, dir := range dirs {
		r, err := study.Open(dir)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(runs, func(run *compared) bool { return sameFolder(run.Dir, dir) }) {
			continue
		}
		run := &compared{Results: r, name: r.Name(), day: periodOfRun(r.Manifest).last}
		run.summary, err = diff.ReadSummary(r)
		if err != nil {
			return nil, err
		}
		uses[run.name]++
		runs = append(runs, run)
	}
	common := commonFolder(runs)
	for _, run := range runs {
		if uses[run.name] > 1 {
			run.name = strings.TrimPrefix(run.Dir, common)
		}
		run.name = words.Legible(run.name)
		run.id = run.name
	}
	return runs, nil
}

// commonFolder returns the folder that all absolute paths of runs start with, including its last separator.
func commonFolder(runs []*compared) (common string) {
	for _, run := range runs {
		if filepath.IsAbs(run.Dir) && common == "" {
			common, _ = filepath.Split(filepath.Clean(run.Dir))
		}
		for filepath.IsAbs(run.Dir) && !strings.HasPrefix(run.Dir, common) {
			common, _ = filepath.Split(common[:len(common)-1])
		}
	}
	return common
}

func sameFolder(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// allDated reports whether every run has a date, and no two have the same date.
func allDated(runs []*compared) bool {
	seen := map[time.Time]bool{{}: true}
	for _, run := range runs {
		if seen[run.day] {
			return false
		}
		seen[run.day] = true
	}
	return true
}

// differencesSection lists the settings and inputs that differ from each run to the next.
func differencesSection(runs []*compared) report.Section {
	table := report.Table{Header: []string{"Runs", "What differs", "Before", "After"}}
	files := func(inputs []diff.Input) string { return words.List(inputs, mostListed, diff.Input.String) }
	for i, after := range runs[1:] {
		before := runs[i]
		step, d := before.name+" to "+after.name, diff.CompareStudies(before.Results, after.Results)
		for _, change := range d.SettingsChanged {
			table.Rows = append(table.Rows, []string{step, "The key " + change.Key,
				withoutFolders(before.Results, diff.Describe(change.Old))[0], withoutFolders(after.Results, diff.Describe(change.New))[0],
			})
		}
		if len(d.InputsRemoved)+len(d.InputsAdded) > 0 {
			table.Rows = append(table.Rows, []string{step, "Inputs that only one of the two runs read", files(d.InputsRemoved), files(d.InputsAdded)})
		}
	}
	if len(table.Rows) == 0 {
		table = report.Table{Header: []string{"What differs"}, Rows: [][]string{{"All runs have the same settings and the same inputs."}}}
	}
	return report.Section{Title: "What differs", Anchor: "differences", Tables: []report.Table{table}}
}

// page returns the run's page for an analysis, or an empty page if the run lacks the analysis.
func (c *compared) page(a *study.Analysis) *study.Page {
	if i := slices.IndexFunc(c.shown.Pages, func(p *study.Page) bool { return p.Analysis == a }); i >= 0 {
		return c.shown.Pages[i]
	}
	return new(study.Page)
}

// comparableRuns returns the runs in which a finding or figure describes the same items as
// in the last run that has it. For each of the other runs that have it, differing gives
// the study key that chose other items.
func comparableRuns(runs []*compared, a *study.Analysis, name string, has func(*compared) bool) (same []*compared, differing map[*compared]string) {
	having := slices.DeleteFunc(slices.Clone(runs), func(run *compared) bool { return !has(run) })
	differing = make(map[*compared]string)
	for _, run := range having {
		if key := run.summary.DifferingKey(having[len(having)-1].summary, a, name); key != "" {
			differing[run] = key
		} else {
			same = append(same, run)
		}
	}
	return same, differing
}

// byFinding is [comparableRuns] for a finding.
func byFinding(runs []*compared, a *study.Analysis, name string) (same []*compared, differing map[*compared]string) {
	return comparableRuns(runs, a, name, func(run *compared) bool {
		_, ok := run.summary.Finding(a, name)
		return ok
	})
}

// leftOut returns the sentence that a caption needs if some runs could not be drawn.
func leftOut(runs []*compared, differing map[*compared]string) string {
	omitted := slices.DeleteFunc(slices.Clone(runs), func(run *compared) bool { return differing[run] == "" })
	if len(omitted) == 0 {
		return ""
	}
	return " These runs are left out because a study key chose other items for them: " +
		words.List(omitted, mostListed, func(run *compared) string { return run.name + " (" + differing[run] + ")" }) + "."
}

// findingsOf returns the findings that any of the runs has, each from the first run that has it.
func findingsOf(a *study.Analysis, runs []*compared) []study.Finding {
	var all []study.Finding
	for _, run := range runs {
		for _, f := range run.page(a).Findings {
			if !slices.ContainsFunc(all, func(seen study.Finding) bool { return seen.Name == f.Name }) {
				all = append(all, f)
			}
		}
	}
	return all
}

// sideBySide returns a table with a row for each finding and a column for each run.
func sideBySide(a *study.Analysis, findings []study.Finding, runs []*compared) report.Table {
	table := report.Table{Title: "All findings, side by side", Folded: true, Header: []string{"Finding [95% confidence interval]"}}
	for _, run := range runs {
		table.Header = append(table.Header, run.name)
	}
	for _, f := range findings {
		same, differing := byFinding(runs, a, f.Name)
		if len(differing) > 0 { // f may come from a run whose value is not shown
			shown, _ := same[0].summary.Finding(a, f.Name)
			f.Label = shown.Label
		}
		row, apart := []string{f.Label}, [][]string(nil)
		if len(same) > 0 {
			row[0] += a.ListNote(same[0].Settings, f.Name)
		}
		for i, run := range runs {
			key := differing[run]
			if key == "" {
				row = append(row, run.cell(a, f))
				continue
			}
			row = append(row, "Not compared, because the key "+key+" chose other items")
			if own, _ := run.summary.Finding(a, f.Name); own.Label != f.Label { // such as another named failure, which gets its own row
				ownRow := make([]string, 1+len(runs))
				ownRow[0], ownRow[1+i] = own.Label+a.ListNote(run.Settings, f.Name), run.cell(a, study.Finding{Name: f.Name, Label: own.Label})
				apart = append(apart, ownRow)
			}
		}
		table.Rows = append(append(table.Rows, row), apart...)
	}
	return table
}

// cell formats the run's value of a finding.
func (c *compared) cell(a *study.Analysis, f study.Finding) string {
	own, _ := c.summary.Finding(a, f.Name)
	switch {
	case c.summary.HasUnknownError(a, f.Name):
		own.Text += " [from a sample, no interval]"
	case own.Low != nil && own.High != nil && own.Sample != nil:
		own.Text += " [" + study.Finding{Unit: own.Unit, Low: *own.Low, High: *own.High, Sample: int(*own.Sample)}.Interval() + "]"
	}
	// A label may include a detail of its run, such as a count, so show it where it differs.
	if own.Label != "" && own.Label != f.Label {
		own.Text += " (" + own.Label + ")"
	}
	return own.Text
}

var notInFileName = regexp.MustCompile(`[^a-z0-9]+`)

// overlays returns a figure for each curve of the analysis's CDFs, with that
// curve from every run in which it describes the same items.
func overlays(a *study.Analysis, runs []*compared) []figure.Figure {
	var figures []figure.Figure
	indexes := make(map[[2]string]int)
	for _, run := range runs {
		for _, f := range run.page(a).Figures {
			same, differing := comparableRuns(runs, a, f.Name, func(other *compared) bool {
				return slices.ContainsFunc(other.page(a).Figures, func(g figure.Figure) bool { return g.Name == f.Name })
			})
			if !slices.Contains(same, run) {
				continue
			}
			f.Reading += leftOut(runs, differing)
			for _, s := range f.Series {
				if f.Kind != figure.CDF || len(s.Points) == 0 {
					continue
				}
				index, ok := indexes[[2]string{f.Name, s.Name}]
				if !ok {
					index = len(figures)
					indexes[[2]string{f.Name, s.Name}] = index
					figures = append(figures, overlayOf(f, s.Name, figures))
				}
				name := run.name
				if sample := run.page(a).SampleOf(f.Name); sample != "" {
					name += " (sample of " + sample + ")"
				}
				figures[index].Series = append(figures[index].Series, figure.Series{Name: name, Points: s.Points})
			}
		}
	}
	return figures
}

// overlayOf returns an empty figure in which to overlay one of f's curves. Its name
// differs from the names of the other figures.
func overlayOf(f figure.Figure, curve string, others []figure.Figure) figure.Figure {
	if len(f.Series) > 1 {
		slug := strings.Trim(notInFileName.ReplaceAllString(strings.ToLower(curve), "_"), "_")
		f.Name += "_" + cmp.Or(slug[:min(len(slug), 40)], "curve")
		f.Title += ": " + curve
		f.Reading = fmt.Sprintf("This figure shows the curve %q from each run. The caption of the original figure follows. %s", curve, f.Reading)
	}
	for slices.ContainsFunc(others, func(o figure.Figure) bool { return o.Name == f.Name }) {
		f.Name += "_"
	}
	f.Series, f.Note = nil, ""
	return f
}
