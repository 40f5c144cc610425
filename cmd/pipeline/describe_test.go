package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/export"
	"github.com/valleyfree-project/valleyfree/internal/analysis"
	"github.com/valleyfree-project/valleyfree/internal/store"
)

func TestDescribe(t *testing.T) {
	squeezed := func(args ...string) string {
		return regexp.MustCompile(` +`).ReplaceAllString(pipeline(t, args...), " ")
	}
	dir := reference(t)
	wantText(t, squeezed("describe", dir), "\ngraph 1 ", "\nfigures ")
	wantText(t, squeezed("describe", dir, "exposure"), "\nreachable int64 ASes The number of other ASes", "\nworst_as uint32, nullable ASN ")
	wantFailure(t, exitUsage, `did you mean "exposure"`, "describe", dir, "exposur")

	// The files of format 1 have 32-bit counts and no descriptions.
	wantText(t, squeezed("describe", filepath.Join(unpack(t, 1), "out"), "bgp"), "\nvia_peer int32 ASes The number of ASes")
}

func TestFilesHaveTheDeclaredColumnsWidened(t *testing.T) {
	dir := reference(t)
	for _, table := range analysis.Catalog.Tables() {
		if !slices.Contains(tablesOf(t, dir), table.Name()) {
			continue
		}
		stored, err := analysis.Catalog.ReadSchema(table.Name(), filepath.Join(dir, store.PartPath(table.Name(), 0)))
		must(t, err)
		for i, c := range table.Columns() {
			if stored.Columns[i] != c.Widened() || strings.HasPrefix(stored.Columns[i].Type, "int32") {
				t.Errorf("%s has the column %+v, declared as %+v", table.Name(), stored.Columns[i], c)
			}
		}
	}
}

// wantCounts fails unless the counts in every part of the table bgp have the given type.
func wantCounts(t *testing.T, dir, want string) {
	t.Helper()
	for _, f := range verified(t, dir).Files {
		if f.Table() != "bgp" {
			continue
		}
		s, err := analysis.Catalog.ReadSchema("bgp", filepath.Join(dir, f.Path))
		must(t, err)
		if c := s.Columns[1]; c.Type != want {
			t.Errorf("%s: %s of %s is %s, want %s", dir, c.Name, f.Path, c.Type, want)
		}
	}
}

func TestSeriesKeepsTheWidthThatItBeganWith(t *testing.T) {
	t.Chdir(unpack(t, 2))
	night := func(series, date string, more ...string) string {
		pipeline(t, append([]string{"run", "links.txt", "--only=bgp", "--set=output.dated=true", "--date=" + date, "-o", series}, more...)...)
		return filepath.Join(series, "date="+date)
	}
	must(t, os.MkdirAll("old/date=2025-08-31", 0o777)) // a night that was killed before it wrote a table
	must(t, os.Rename("out", "old/date=2025-09-01"))
	wantCounts(t, night("old", "2025-09-02"), "int32")
	wantCounts(t, night("old", "2025-08-01"), "int32")
	wantCounts(t, night("old", "2025-09-03", "--set=output.counts=int64"), "int64")
	wantCounts(t, night("old", "2025-09-02", "--set=output.counts=int64"), "int64")
	wantCounts(t, night("old", "2025-09-04"), "int32")

	wantCounts(t, night("new", "2025-09-01"), "int64")
	wantCounts(t, night("new", "2025-09-02"), "int64")
	wantCounts(t, night("new", "2025-09-03", "--set=output.counts=int32"), "int32")
	if narrow, wide := pipeline(t, "cat", "new/latest", "ases"), pipeline(t, "cat", "new/date=2025-09-01", "ases"); narrow != wide {
		t.Errorf("the rows depend on the width:\n%s\n%s", narrow, wide)
	}

	wantText(t, readFile(t, "new", "views.sql"), `VIEW "bgp" AS SELECT * FROM read_parquet('date=*/bgp/*.parquet'`)
	must(t, os.WriteFile("new/views.sql", []byte("-- my own\n"), 0o666))
	night("new", "2025-09-04")
	wantText(t, readFile(t, "new", "views.sql"), "-- my own")
}

func TestResumedTableKeepsItsWidth(t *testing.T) {
	t.Chdir(t.TempDir())
	study := []string{"run", "--only=bgp", "--set=synthetic.ases=8200"} // bgp has two parts
	dated := append(slices.Clone(study), "--set=output.dated=true", "-o", "nights")
	pipeline(t, append(dated, "--date=2025-09-01", "--set=output.counts=int32", "--prepare")...)
	pipeline(t, append(dated, "--date=2025-09-02", "--shard=0/2")...)

	// Outside its series the night is a half-finished folder with 32-bit counts, as an earlier release leaves one.
	must(t, os.Rename("nights/date=2025-09-02", "out"))
	if parts, _ := filepath.Glob("out/bgp/*"); len(parts) != 1 {
		t.Fatalf("the shard wrote %v", parts)
	}
	pipeline(t, append(study, "-o", "out")...)
	wantCounts(t, "out", "int32")
}

func TestWideColumnsAreReadIntoInt32Fields(t *testing.T) {
	type row[N int32 | int64] struct {
		Reachable N  `parquet:"reachable"`
		Cut       *N `parquet:"uplink_cut,optional"`
	}
	part := filepath.Join(reference(t), store.PartPath("exposure", 0))
	narrow, err := export.ReadParquet[row[int32]](part)
	must(t, err)
	wide, err := export.ReadParquet[row[int64]](part)
	must(t, err)
	same := func(a row[int32], b row[int64]) bool {
		return int64(a.Reachable) == b.Reachable && (a.Cut == nil) == (b.Cut == nil) && (a.Cut == nil || int64(*a.Cut) == *b.Cut)
	}
	if len(wide) == 0 || !slices.EqualFunc(narrow, wide, same) {
		t.Errorf("the %d rows differ when they are read as int32", len(wide))
	}
}
