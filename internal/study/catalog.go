package study

import (
	"cmp"
	"runtime/debug"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/valleyfree-project/valleyfree/export/report"
	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Catalog lists the available analyses.
type Catalog struct {
	// Analyses is in the order in which they run. The first writes the graph's
	// tables, and every analysis comes after the analyses that it needs.
	Analyses []*Analysis
	// ReadGraph rebuilds the graph from the tables of the first analysis.
	ReadGraph func(*Results) (*topology.Graph, error)
	// ReadAbout, if set, reads the names and other facts about the ASes from those tables.
	ReadAbout func(*Results) (*about.Directory, error)
	// Document lays out the report of a run. If it is nil, the report has only figures.
	Document func(*Presentation, *View) (report.Document, error)
}

// WithDocument returns a copy of the catalog that uses layout for its reports.
func (c Catalog) WithDocument(layout func(*Presentation, *View) (report.Document, error)) Catalog {
	c.Document = layout
	return c
}

// View reads the graph of a finished run and the facts about its ASes.
func (c Catalog) View(r *Results) (*View, error) {
	v := &View{Results: r, Analyses: c.Analyses}
	var group errgroup.Group
	if c.ReadAbout != nil {
		group.Go(func() error {
			return guard.Do(func() (err error) {
				v.About, err = c.ReadAbout(r)
				return err
			})
		})
	}
	var errGraph, errCaveats error
	v.Graph, errGraph = c.ReadGraph(r)
	v.Caveats, errCaveats = c.Caveats(r)
	return v, cmp.Or(errGraph, group.Wait(), errCaveats)
}

// Caveats collects the [Overview.Caveats] of all analyses for a run. If there are none, the
// list is empty and not nil, so that its JSON is a list too.
func (c Catalog) Caveats(r *Results) ([]string, error) {
	sentences := []string{}
	for _, a := range c.Analyses {
		if a.Overview.Caveats != nil {
			own, err := a.Overview.Caveats(r)
			if err != nil {
				return nil, err
			}
			sentences = append(sentences, own...)
		}
	}
	return sentences, nil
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
	return append(tables, reportTables...)
}

// Choose returns the named analyses together with the analyses that they need. If
// names is empty, it returns all analyses.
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
		for _, need := range slices.Concat(a.Needs, a.RunsWith) {
			wanted[need] = wanted[need] || wanted[a.Name]
		}
	}
	return slices.DeleteFunc(slices.Clone(c.Analyses), func(a *Analysis) bool { return !wanted[a.Name] }), nil
}

// release is set by the linker in release builds.
var release string

// CodeVersion returns the version of this build: the release, or else the module
// version that the Go toolchain recorded, or else "devel".
func CodeVersion() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	}
	return "devel"
}
