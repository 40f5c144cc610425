package study

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/valleyfree-project/valleyfree/export/report"
	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
)

// SyntheticNote is printed on every figure that is drawn from synthetic inputs.
const SyntheticNote = "Synthetic data, not a measurement of the Internet"

// Presentation holds the findings, figures and warnings of a run, one page per analysis.
type Presentation struct {
	*Results
	Pages []*Page
	// GraphCaveats is the result of [Catalog.Caveats].
	GraphCaveats []string

	catalog Catalog
	layout  func(*Presentation) (report.Document, error)
}

// Present reads the findings and figures of a finished run from its tables.
func Present(c Catalog, dir string) (*Presentation, error) {
	r, err := Open(dir)
	if err != nil {
		return nil, err
	}
	return r.Present(c)
}

// Present reads the findings and figures from the tables.
func (r *Results) Present(c Catalog) (*Presentation, error) { return r.present(c, 1) }

// present is Present with several analyses at a time.
func (r *Results) present(c Catalog, workers int) (*Presentation, error) {
	caveats, err := c.Caveats(r)
	if err != nil {
		return nil, err
	}
	shown := &Presentation{Results: r, GraphCaveats: caveats, catalog: c}
	if c.Document != nil {
		shown.layout = func(p *Presentation) (report.Document, error) {
			v, err := c.View(r)
			if err != nil {
				return report.Document{}, err
			}
			return c.Document(p, v)
		}
	}
	for _, a := range c.Analyses {
		if slices.Contains(r.Manifest.Analyses, a.Name) {
			shown.Pages = append(shown.Pages, &Page{Results: r, Analysis: a})
		}
	}
	var group errgroup.Group
	group.SetLimit(max(1, workers))
	errs := make([]error, len(shown.Pages)) // by page, so that the reported error does not depend on timing
	for i, page := range shown.Pages {
		group.Go(func() error { errs[i] = page.compose(); return errs[i] })
	}
	if group.Wait() != nil {
		return nil, cmp.Or(errs...)
	}
	return shown, nil
}

// compose adds the analysis's findings, verdicts and figures to its page.
func (p *Page) compose() error {
	if err := guard.Do(func() error { p.Analysis.Present(p); return cmp.Or(p.err, p.judge()) }); err != nil {
		return fmt.Errorf("presenting %s: %w", p.Analysis.Name, err)
	}
	for i, f := range p.Figures {
		if p.Manifest.Synthetic {
			f.Note = SyntheticNote
		}
		if sample := p.SampleOf(f.Name); sample != "" {
			f.Note = strings.TrimPrefix(f.Note+". From a sample of "+sample, ". ")
		}
		if keys := p.Analysis.Lists(p.Settings, f.Name); len(keys) > 0 {
			f.Note = strings.TrimPrefix(f.Note+". Only what the study lists under "+words.And(keys), ". ")
		}
		p.Figures[i] = f
	}
	return nil
}

// Warnings returns the warnings of the run and of all its pages, without duplicates.
func (p *Presentation) Warnings() []string {
	warnings := slices.Clone(p.Manifest.Warnings)
	add := func(w string) {
		if !slices.Contains(warnings, w) {
			warnings = append(warnings, w)
		}
	}
	for _, page := range p.Pages {
		for _, w := range page.Warnings {
			add(w)
		}
		for _, need := range page.Analysis.Needs {
			if !slices.Contains(p.Manifest.Analyses, need) { // possible in a folder of format 1
				add(fmt.Sprintf("The folder has results of the analysis %s but not of %s, so the findings that need both are missing.", page.Analysis.Name, need))
			}
		}
	}
	if len(p.Manifest.Unfinished) > 0 {
		add("The folder also holds unfinished tables, which are left out: " + strings.Join(p.Manifest.Unfinished, ", ") + ".")
	}
	return warnings
}

// Redraw regenerates the figures and the report of a finished run from its tables.
func Redraw(ctx context.Context, c Catalog, dir string, workers int, log *slog.Logger) error {
	if _, err := Open(dir); err != nil { // fail before anything in the folder is changed
		return err
	}
	folder, err := openFolder(ctx, c, dir, Shard{}, log)
	if err != nil {
		return err
	}
	defer folder.Close()
	shown, err := Present(c, dir)
	if err != nil {
		return err
	}
	shown.Manifest = folder.Manifest() // the same manifest, converted to the current format
	return shown.publish(ctx, folder, workers)
}
