// Package study runs analyses and turns their tables into figures and a report.
// It provides what all analyses share: parallel workers, progress reports,
// caching, resuming and sharding.
//
// An [Analysis] plans one or more jobs. A [Job] is a numbered list of items, such
// as ASes or failures. The runner divides the items into batches, and workers take
// a [Batch] at a time. Consecutive batches form a part, which is stored as one file
// in each of the job's tables. Parts are the unit of resuming and sharding.
package study

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/settings"
)

// Analysis declares one analysis.
type Analysis struct {
	Name  string // the name by which users select it
	Title string // its heading in the summary and the report

	// Version must be raised whenever the same inputs and settings would give
	// different rows or parts than before. That invalidates stored results.
	Version int

	// Needs names the other analyses whose tables Present reads. They run whenever
	// this analysis does. The topology is always needed, and is not listed.
	Needs []string
	// RunsWith names earlier analyses that also run whenever this one does, although
	// its findings are complete without their tables.
	RunsWith []string

	// The rows may depend only on the seed, the graph, and what the next four fields
	// declare. Stored rows are reused as long as none of these changes. The first
	// analysis, which makes the graph, depends on its Settings and on all inputs.

	// Settings names keys or sections, such as "ases", "dtia.tier1_mesh" or "regions".
	Settings []string
	// Listed names keys of type [settings.Selection] from which the analysis uses
	// only explicitly listed items. Its rows do not depend on their sample sizes.
	Listed []string
	// Reads reports whether Plan reads the inputs of a given kind; nil means none.
	// [World.Inputs] has only those inputs and the files that Settings refer to. An
	// analysis that reads routes also gets, and depends on, all that their cleaning needs.
	Reads func(*settings.Settings, ingest.Kind) bool
	// About reports whether Plan uses [World.About], which is nil otherwise.
	About func(*settings.Settings) bool

	// Tables lists every table that a job may write.
	Tables []AnyTable

	// Plan validates the settings against the graph and divides the work into
	// jobs. All analyses are planned before anything is written, so Plan must
	// detect any bad setting (see settings.Errorf) or input (see load.Unusable).
	// Other expensive preparation belongs in the jobs, behind a sync.OnceValue,
	// because a shard or a resumed run may not need it.
	Plan func(ctx context.Context, w *World) ([]Job, error)

	// Present adds figures, findings and warnings to a page. It sees only the
	// finished tables, any of which may be empty.
	Present func(p *Page)

	// Paper is the paper whose proposal the analysis studies, or nil if the analysis
	// describes the Internet as it is. The report has one section for each paper.
	Paper *Paper
	// Claims are the statements of papers that the findings are compared with.
	Claims []Claim

	// Overview is what the analysis shows outside its own section of the report.
	Overview Overview
}

// Keys returns the keys and sections that the analysis's rows depend on in a
// study: all of Settings, and each key of Listed that the study sets to a list.
func (a *Analysis) Keys(s *settings.Settings) []string {
	lists := slices.DeleteFunc(slices.Clone(a.Listed), func(key string) bool { return !s.ListsItems(key) })
	return slices.Concat(a.Settings, lists)
}

// RouterMaps is an [Analysis.Reads] function for an analysis that reads router maps.
func RouterMaps(_ *settings.Settings, kind ingest.Kind) bool { return kind.IsRouterMap() }

// Always is an [Analysis.About] function for an analysis that always uses [World.About].
func Always(*settings.Settings) bool { return true }

// Job fills one or more tables from a numbered list of items, such as ASes or
// failures. Rows are stored in item order, so the items must be in the tables'
// sort order. A job without items writes empty tables. A table that belongs to no
// job is not written at all.
type Job struct {
	Tables []AnyTable // no other job writes them
	Items  int
	Unit   string // what the items are, in the plural, for progress reports

	// Batch is the number of items that a worker takes at a time; 0 means 1.
	// Smaller batches give finer progress reports and better load balance.
	Batch int
	// Part is the number of items per stored file, rounded up to whole batches.
	// With 0, the items are divided into at most 32 parts.
	Part int

	// Worker is called at most once by each goroutine. The function that it
	// returns may keep scratch space from one batch to the next.
	Worker func() Work

	// Together replaces Worker in a job where each call has a high fixed cost. It
	// receives up to Most batches at once, which need not be consecutive. Parts can
	// then be small enough to spread over shards, while an unsharded run pays the
	// fixed cost only a few times. Rows must not depend on how batches are grouped.
	Together func(ctx context.Context, batches []*Batch) error
	Most     int

	// Sum, unless nil, is added up before the job's first batch. Shards compute only
	// its terms, and leave the job to the final run. Several jobs may have the same sum.
	Sum *Sum
}

// Work computes the rows of one batch and adds them with [Table.Add]. If a batch
// can take a second or more, Work must return ctx.Err() soon after cancellation.
type Work func(ctx context.Context, b *Batch) error

// Batch is the items From to To-1 of a job, and the rows made from them.
type Batch struct {
	From, To int
	rows     map[string]any // maps a table's name to a pointer to a slice of its row type
}

// Single returns a job that computes all its rows in one call of work.
func Single(work Work, tables ...AnyTable) Job {
	return Job{Tables: tables, Items: 1, Worker: func() Work { return work }}
}

// PerItem returns a job that turns batches of items into rows of one table,
// with parts of 2,048 items. worker is called as [Job.Worker] is.
func PerItem[Item, Row any](table Table[Row], unit string, items []Item, batch int, worker func() func([]Item) []Row) Job {
	return Job{
		Tables: []AnyTable{table},
		Items:  len(items),
		Unit:   unit,
		Batch:  batch,
		Part:   2048,
		Worker: func() Work {
			rows := worker()
			return func(_ context.Context, b *Batch) error {
				table.Add(b, rows(items[b.From:b.To])...)
				return nil
			}
		},
	}
}
