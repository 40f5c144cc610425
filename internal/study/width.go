package study

// The int32 fields of row structs are written as 64-bit columns, because pandas and
// polars let sums and products of 32-bit columns overflow silently. A table is called
// narrow if those columns have 32 bits instead, as in earlier releases. Some readers
// reject a set of files that mixes the two widths, so a table never mixes them, and a
// series of nights does so only if the key output.counts says so.

import (
	"path/filepath"

	"github.com/valleyfree-project/valleyfree/internal/store"
)

// The values of the key output.counts that the runner tests for.
const (
	countsAuto   = "auto"
	countsNarrow = "int32"
)

// narrowTables returns the tables of a step that are to be written narrow. A table
// that already has parts keeps their width.
func (r *run) narrowTables(s *step) map[string]bool {
	counts, narrow := r.Settings.Output.Counts, make(map[string]bool)
	for _, table := range s.Tables {
		narrow[table.Name()] = counts == countsNarrow || counts == countsAuto && r.NarrowSeries
		for _, file := range s.entry.Files() {
			if file.Table() != table.Name() || !s.entry.Has([]string{file.Path}) {
				continue
			}
			if stored, known := r.Catalog.isNarrowFile(table, filepath.Join(s.entry.Dir(), file.Path)); known {
				narrow[table.Name()] = stored
			}
			break
		}
	}
	return narrow
}

// HasNarrowCounts reports whether the tables in an output folder have 32-bit counts.
// The second result is false if the folder has no readable table with counts.
func (c Catalog) HasNarrowCounts(dir string) (narrow, known bool) {
	for _, table := range c.Tables() {
		if narrow, known := c.isNarrowFile(table, filepath.Join(dir, store.PartPath(table.Name(), 0))); known {
			return narrow, true
		}
	}
	return false, false
}

func (c Catalog) isNarrowFile(table AnyTable, path string) (narrow, known bool) {
	schema, _ := c.ReadSchema(table.Name(), path) // an unreadable file has no columns
	for _, declared := range table.Columns() {
		if stored, ok := schema.column(declared.Name); ok && declared.isNarrow() {
			return stored.isNarrow(), true
		}
	}
	return false, false
}
