package study

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A Substudy lets one analysis run other analyses on a graph and with settings of its own
// choice. Their tables, figures and findings become those of that analysis.
type Substudy struct {
	// Name is the name of the analysis that owns the substudy. It is put in front of the
	// name of each table and figure, as in thesis_regions.
	Name string
	// Scope says what the graph is, as in "the thesis's 54 ASes". It is added to the
	// descriptions of tables, the titles of figures and the warnings.
	Scope string
	// Analyses get no input files, and no facts about the ASes.
	Analyses []*Analysis
}

// Version returns a version for the owning analysis, which rises whenever the version of
// one of the substudy's analyses does.
func (s Substudy) Version() (sum int) {
	for _, a := range s.Analyses {
		sum += a.Version
	}
	return sum
}

// Tables returns every table that the substudy may write.
func (s Substudy) Tables() []AnyTable {
	var tables []AnyTable
	for _, a := range s.Analyses {
		tables = append(tables, s.rename(a.Tables)...)
	}
	return tables
}

func (s Substudy) rename(tables []AnyTable) []AnyTable {
	renamed := make([]AnyTable, len(tables))
	for i, t := range tables {
		renamed[i] = substudyTable{t, s}
	}
	return renamed
}

type substudyTable struct {
	AnyTable
	owner Substudy
}

func (t substudyTable) Name() string { return t.owner.Name + "_" + t.AnyTable.Name() }

func (t substudyTable) Doc() string {
	return fmt.Sprintf("Like the table %s, but for %s.", t.AnyTable.Name(), t.owner.Scope)
}

// Original returns the table that t repeats, if t belongs to a substudy.
func Original(t AnyTable) (AnyTable, bool) {
	repeated, ok := t.(substudyTable)
	return repeated.AnyTable, ok
}

// With returns a world for a substudy, with another graph and other settings.
func (w *World) With(g *topology.Graph, config *settings.Settings) *World {
	return &World{Settings: config, Graph: g, Log: w.Log, Reporter: w.Reporter, Workers: w.Workers, shared: new(sync.Map)}
}

// Plan returns the jobs of the substudy's analyses for a world from [World.With].
func (s Substudy) Plan(ctx context.Context, inner *World) ([]Job, error) {
	var all []Job
	for _, a := range s.Analyses {
		jobs, err := a.Plan(ctx, inner)
		if err != nil {
			return nil, fmt.Errorf("%s on %s: %w", a.Name, s.Scope, err)
		}
		for _, job := range jobs {
			job.Tables = s.rename(job.Tables)
			all = append(all, job)
		}
	}
	return all, nil
}

// Skip returns the jobs of an analysis that cannot run. They write the tables without
// rows, so that the analysis still gets a page on which to say why.
func Skip(tables ...AnyTable) []Job {
	return []Job{Single(func(context.Context, *Batch) error { return nil }, tables...)}
}

// Ran reports whether the page's folder has the substudy's results. It ignores the first
// table, which the owning analysis may pass to [Skip].
func (s Substudy) Ran(p *Page) bool {
	return slices.ContainsFunc(s.Tables()[1:], func(t AnyTable) bool { return p.Has(t.Name()) })
}

// Present adds the figures, judged findings and warnings of the substudy's analyses to p.
// The name of each finding starts with that of its analysis, as in regions_entries_share.
// config must be the settings of the world that [Substudy.Plan] was given.
func (s Substudy) Present(p *Page, config *settings.Settings) {
	results := &Results{Dir: p.Dir, Manifest: p.Manifest, Settings: config, tablePrefix: s.Name + "_"}
	for _, a := range s.Analyses {
		inner := &Page{Results: results, Analysis: a}
		a.Present(inner)
		p.err = cmp.Or(p.err, inner.err, inner.judge())
		for _, f := range inner.Findings {
			f.Name, f.Headline = a.Name+"_"+f.Name, false
			p.Findings = append(p.Findings, f)
		}
		for _, f := range inner.Figures {
			sources := slices.Clone(inner.Sources[f.Name])
			for i := range sources {
				sources[i].Table = s.Name + "_" + sources[i].Table
			}
			f.Name, f.Title = s.Name+"_"+f.Name, f.Title+" ("+s.Scope+")"
			p.Draw(f, sources...)
		}
		for _, warning := range inner.Warnings {
			p.Warn("On %s: %s", s.Scope, warning)
		}
	}
}
