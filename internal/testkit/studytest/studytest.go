// Package studytest has helpers for tests that run a study.
package studytest

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Options returns the options of a quiet run of one analysis, or of all for "",
// into a new folder. Each argument is an assignment as --set takes it, or else
// the absolute path of an input.
func Options(tb testing.TB, c study.Catalog, only string, args ...string) study.Options {
	tb.Helper()
	s := settings.Default()
	for _, arg := range args {
		if filepath.IsAbs(arg) {
			s.Inputs = append(s.Inputs, settings.Pattern(arg))
		} else if err := s.Set(arg); err != nil {
			tb.Fatal(err)
		}
	}
	return study.Options{
		Catalog: c, Settings: s, Only: strings.Fields(only), Dir: filepath.Join(tb.TempDir(), "out"),
		Workers: 2, Reporter: progress.New(io.Discard, true, false),
	}
}

// Try runs the study that [Options] returns for the same arguments.
func Try(tb testing.TB, c study.Catalog, only string, args ...string) (*study.Presentation, error) {
	tb.Helper()
	o := Options(tb, c, only, args...)
	if err := o.Settings.Validate(); err != nil {
		return nil, err
	}
	return study.Run(tb.Context(), o)
}

// Run is [Try] for a study that must succeed.
func Run(tb testing.TB, c study.Catalog, only string, args ...string) *study.Presentation {
	tb.Helper()
	shown, err := Try(tb, c, only, args...)
	if err != nil {
		tb.Fatal(err)
	}
	return shown
}

// Rows returns the rows of a table, and fails the test if the run does not have the table.
func Rows[Row any](tb testing.TB, shown *study.Presentation, table study.Table[Row]) []Row {
	tb.Helper()
	rows, err := table.Read(shown.Results)
	if err != nil || !shown.Has(table.Name()) {
		tb.Fatalf("no table %s (error %v)", table.Name(), err)
	}
	return rows
}

// Finding returns a finding, and fails the test if the run does not have it.
func Finding(tb testing.TB, shown *study.Presentation, analysis, name string) study.Finding {
	tb.Helper()
	for _, page := range shown.Pages {
		for _, f := range page.Findings {
			if page.Analysis.Name == analysis && f.Name == name {
				return f
			}
		}
	}
	tb.Fatalf("%s has no finding %s", analysis, name)
	return study.Finding{}
}

// File writes text to a new file of the given name, and returns its path.
func File(tb testing.TB, name, text string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		tb.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		tb.Fatal(err)
	}
	return path
}

// GraphFile writes g as a link table, with its tier-1 set as the clique header,
// and returns its path.
func GraphFile(tb testing.TB, g *topology.Graph) string {
	tb.Helper()
	var text strings.Builder
	if len(g.Tier1()) > 0 {
		fmt.Fprintf(&text, "# input clique: %s\n", strings.Trim(fmt.Sprint(g.ASNs(g.Tier1())), "[]"))
	}
	text.WriteString("as_a,as_b,relationship\n")
	for _, l := range g.Links() {
		fmt.Fprintf(&text, "%d,%d,%s\n", l.A, l.B, l.Rel)
	}
	return File(tb, "links.csv", text.String())
}

// WithoutFigures returns a catalog that draws no figures, which take most of a
// small run's time.
func WithoutFigures(c study.Catalog) study.Catalog {
	drawing := c.Analyses
	c.Analyses = nil
	for _, a := range drawing {
		quiet := *a
		quiet.Present = func(p *study.Page) {
			a.Present(p)
			p.Figures = nil
		}
		c.Analyses = append(c.Analyses, &quiet)
	}
	return c
}
