package analysis

import (
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/study"
)

func TestEveryNumericColumnHasAUnit(t *testing.T) {
	for _, table := range Catalog.Tables() {
		for _, c := range table.Columns() {
			if numeric := strings.Contains(c.Type, "int") || strings.Contains(c.Type, "double"); numeric && c.Unit == "" {
				t.Errorf(`%s.%s needs a tag such as unit:"ASes"`, table.Name(), c.Name)
			}
		}
	}
}

// checkSources fails unless a figure names tables and columns that the run has written.
func checkSources(t *testing.T, shown *study.Presentation, figure string, sources []study.Source) {
	t.Helper()
	if len(sources) == 0 {
		t.Errorf("figure %s has no source; pass TABLE.Source(COLUMN...) to Draw", figure)
	}
	for _, source := range sources {
		parts, err := shown.Parts(source.Table)
		if err != nil {
			t.Fatalf("figure %s: %v", figure, err)
		}
		schema, err := Catalog.ReadSchema(source.Table, parts[0])
		if err != nil || len(source.Columns) == 0 {
			t.Fatalf("figure %s names the columns %q of %s (error %v)", figure, source.Columns, source.Table, err)
		}
		for _, name := range source.Columns {
			if !slices.ContainsFunc(schema.Columns, func(c study.Column) bool { return c.Name == name }) {
				t.Errorf("figure %s: the table %s has no column %s", figure, source.Table, name)
			}
		}
	}
}
