package nightly

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/atomicfile"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// nights returns the names of a series' dated folders, oldest first.
func nights(series string) []string {
	names, _ := fs.Glob(os.DirFS(series), folderPrefix+"*") // the pattern is valid
	return names
}

// beganNarrow reports whether the oldest night that has tables has 32-bit counts.
func beganNarrow(c study.Catalog, series string) bool {
	for _, night := range nights(series) {
		if narrow, known := c.HasNarrowCounts(filepath.Join(series, night)); known {
			return narrow
		}
	}
	return false
}

// writeViews writes the series' views.sql, unless a user's own file has that name.
func writeViews(c study.Catalog, series string, log *slog.Logger) error {
	path := filepath.Join(series, study.ViewsFile)
	if old, err := os.ReadFile(path); !errors.Is(err, fs.ErrNotExist) && !bytes.HasPrefix(old, []byte(study.ViewsHeader)) {
		log.Info("the series gets no views, because another file has their name", "file", path)
		return nil
	}
	var schemas []study.Schema
	all := nights(series)
	for _, table := range c.Tables() {
		for _, night := range slices.Backward(all) { // the newest night has the most columns
			if s, err := c.ReadSchema(table.Name(), filepath.Join(series, night, store.PartPath(table.Name(), 0))); err == nil {
				s.Columns = append(s.Columns, study.Column{Name: "date", Doc: "The day whose data was studied."})
				schemas = append(schemas, s)
				break
			}
		}
	}
	return atomicfile.Write(path, series, func(w io.Writer) error { return study.WriteViews(w, schemas, overCompleteNights) })
}

// overCompleteNights returns the query for one table of all complete nights. The query reads
// the manifests itself, so it stays correct when a night is added, rerun or deleted.
func overCompleteNights(table string) string {
	return "SELECT * FROM read_parquet(" + study.SQLString(folderPrefix+"*/"+table+"/*.parquet") + ", hive_partitioning = true, union_by_name = true)\n" +
		"WHERE date IN (SELECT date FROM read_json('" + folderPrefix + "*/manifest.json', hive_partitioning = true, columns = {complete: 'BOOLEAN'}) WHERE complete)"
}
