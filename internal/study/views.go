package study

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/internal/store"
)

const (
	// ViewsFile is the SQL script that gives DuckDB a view of each table of a folder.
	ViewsFile = "views.sql"
	// ViewsHeader is the start of that script.
	ViewsHeader = "-- Written by Valleyfree. In this folder, run: duckdb -init views.sql\n"
)

// WriteViews writes a script that creates a view of each table, with the descriptions
// and units as comments. query returns the SELECT statement of a table's view.
func WriteViews(w io.Writer, tables []Schema, query func(table string) string) error {
	var b strings.Builder
	b.WriteString(ViewsHeader)
	for _, t := range tables {
		view := sqlName(t.Name)
		fmt.Fprintf(&b, "\nCREATE OR REPLACE VIEW %s AS %s;\n", view, query(t.Name))
		fmt.Fprintf(&b, "COMMENT ON VIEW %s IS %s;\n", view, SQLString(t.Doc))
		for _, c := range t.Columns {
			if c.Unit != "" {
				c.Doc += " Unit: " + c.Unit + "."
			}
			fmt.Fprintf(&b, "COMMENT ON COLUMN %s.%s IS %s;\n", view, sqlName(c.Name), SQLString(c.Doc))
		}
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// SQLString returns text as an SQL string literal.
func SQLString(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

func sqlName(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// views returns the script for a run's folder. It leaves out any table that has been
// deleted or damaged, because DuckDB would stop at that table's view.
func (p *Presentation) views() store.Content {
	var schemas []Schema
	for _, table := range p.Tables() {
		if slices.Contains(reportPaths, store.PartPath(table, 0)) {
			continue // the stored file is about to be replaced
		}
		if s, err := p.catalog.ReadSchema(table, filepath.Join(p.Dir, store.PartPath(table, 0))); err == nil {
			schemas = append(schemas, s)
		}
	}
	for _, table := range reportTables {
		schemas = append(schemas, schemaOf(table))
	}
	return store.Content{Path: ViewsFile, Write: func(w io.Writer) (int, error) {
		return 0, WriteViews(w, schemas, func(table string) string {
			return "SELECT * FROM read_parquet(" + SQLString(table+"/*.parquet") + ", hive_partitioning = false)"
		})
	}}
}
