package study

import (
	"runtime/debug"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/export/report"
	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Catalog is the analyses that there are.
type Catalog struct {
	// Analyses is in running order. The first writes the graph's tables, and
	// each comes after those that it needs.
	Analyses []*Analysis
	// ReadGraph rebuilds the graph from the tables of the first analysis.
	ReadGraph func(*Results) (*topology.Graph, error)
	// ReadAbout, if set, does the same for what is known about the ASes.
	ReadAbout func(*Results) (*about.Directory, error)
	// Document lays out the report of a run. Without it the report has the figures alone.
	Document func(*Presentation) (report.Document, error)
}

// WithDocument returns the catalog with the given layout of the report.
func (c Catalog) WithDocument(layout func(*Presentation) (report.Document, error)) Catalog {
	c.Document = layout
	return c
}

// Names returns the names of the analyses.
func (c Catalog) Names() []string {
	names := make([]string, len(c.Analyses))
	for i, a := range c.Analyses {
		names[i] = a.Name
	}
	return names
}

// Tables returns every table that a run can write.
func (c Catalog) Tables() []AnyTable {
	var tables []AnyTable
	for _, a := range c.Analyses {
		tables = append(tables, a.Tables...)
	}
	return append(tables, SummaryTable, cdfTable)
}

// Choose returns the named analyses and what they need, or all for no names.
func (c Catalog) Choose(names []string) ([]*Analysis, error) {
	if len(names) == 0 {
		return c.Analyses, nil
	}
	wanted := map[string]bool{c.Analyses[0].Name: true}
	for _, name := range names {
		name = strings.ToLower(strings.TrimSpace(name))
		if !slices.Contains(c.Names(), name) {
			return nil, settings.Errorf("", "unknown analysis %q; did you mean %q? The analyses are %s",
				name, words.Nearest(name, c.Names()), strings.Join(c.Names(), ", "))
		}
		wanted[name] = true
	}
	for _, a := range slices.Backward(c.Analyses) {
		for _, need := range a.Needs {
			wanted[need] = wanted[need] || wanted[a.Name]
		}
	}
	return slices.DeleteFunc(slices.Clone(c.Analyses), func(a *Analysis) bool { return !wanted[a.Name] }), nil
}

// release is set by the linker in release builds.
var release string

// CodeVersion returns the release, or else what Go recorded of the source.
func CodeVersion() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	}
	return "devel"
}
