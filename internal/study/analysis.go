// Package study runs analyses: it gives each of them workers, progress, parts,
// resuming and shards, and then presents their tables as figures and a report.
package study

import (
	"context"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/settings"
)

// Analysis declares one analysis.
type Analysis struct {
	Name  string // as --only takes it
	Title string // its heading in the summary and the report

	// Version is raised whenever the same inputs and settings would give other
	// rows or other parts than before, so that stored work counts as stale.
	Version int

	// Needs names the analyses whose tables Present reads, and which therefore
	// run too. Every analysis needs the topology without saying so.
	Needs []string

	// The rows may depend on the seed, on the graph, and on what the next three
	// fields declare. Stored rows are reused while all of that stays the same. The
	// first analysis, which makes the graph, depends on its Settings and all inputs.

	// Settings names keys or sections, such as "ases", "dtia.tier1_mesh" or "regions".
	Settings []string
	// Reads reports whether Plan reads the inputs of a kind; nil means none.
	// [World.Inputs] has only those, and the files that Settings name.
	Reads func(*settings.Settings, ingest.Kind) bool
	// About reports whether Plan uses [World.About], which is nil otherwise.
	About func(*settings.Settings) bool

	// Tables lists every table that a job may write.
	Tables []AnyTable

	// Plan checks the settings against the world and divides the work into
	// jobs. All analyses are planned before anything is written, so a bad
	// setting (see settings.Errorf) or input (see load.Unusable) must be
	// found here. Whatever else is costly belongs in the jobs, behind a
	// sync.OnceValue, since a shard or a resumed run may not need it.
	Plan func(ctx context.Context, w *World) ([]Job, error)

	// Present adds figures, findings and warnings to a page. It sees only the
	// finished tables, any of which may be empty.
	Present func(p *Page)

	// Claims are the statements of papers that the findings are compared with.
	Claims []Claim

	// Overview is what the analysis shows outside its own section of the report.
	Overview Overview
}

// RouterMaps is the [Analysis.Reads] of an analysis of router maps.
func RouterMaps(_ *settings.Settings, kind ingest.Kind) bool { return kind.IsRouterMap() }

// Always is the [Analysis.About] of an analysis that uses it under any settings.
func Always(*settings.Settings) bool { return true }

// Job fills one or more tables from a numbered list of items, such as ASes or
// failures. Rows are stored in item order, so items must be in key order. A job
// without items leaves its tables empty; a table without a job is not written.
type Job struct {
	Tables []AnyTable // no other job writes them
	Items  int
	Unit   string // what the items are, in the plural, for progress reports

	// Batch is the number of items that a worker takes at a time; 0 means 1.
	// Progress and load balance go by batches.
	Batch int
	// Part is the number of items to a file, rounded up to whole batches.
	// Resuming and shards go by parts. 0 gives at most 32 of them.
	Part int

	// Worker is called at most once by each goroutine. The function that it
	// returns may keep scratch space from one batch to the next.
	Worker func() Work

	// Together takes the place of Worker in a job whose calls have a high fixed
	// cost. It is given up to Most batches at once, which need not be next to each
	// other. So parts can be small for the sake of shards, while a run that has them
	// all pays that cost only a few times. Rows must not depend on the grouping.
	Together func(ctx context.Context, batches []*Batch) error
	Most     int
}

// Work computes the rows of one batch and adds them with [Table.Add]. If it
// takes more than a second or so, it should heed ctx.
type Work func(ctx context.Context, b *Batch) error

// Batch is the items From to To-1 of a job, and the rows made from them.
type Batch struct {
	From, To int
	rows     map[string]any // by table, a pointer to a slice of its row type
}

// Single returns a job that is done in one piece.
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
