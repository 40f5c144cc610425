package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/export"
	"github.com/valleyfree-project/valleyfree/internal/store"
)

type variedRow struct {
	Run          string  `parquet:"run"`
	Links        int64   `parquet:"failures_links"`
	DifferingKey *string `parquet:"differing_key,optional"`
}

func combinedSummary(t *testing.T, dir string) []variedRow {
	t.Helper()
	rows, err := export.ReadParquet[variedRow](filepath.Join(dir, store.PartPath("summary", 0)))
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func TestVary(t *testing.T) {
	out, alone := t.TempDir(), t.TempDir()
	args := []string{"run", world(), "--only=exposure,failures", "--set=failures.ases=2", "--set=failures.schemes=[bgp]"}
	for _, want := range []map[string]int{{"topology": 1, "exposure": 1, "failures": 2}, {}} { // the second run resumes
		code, _, log := try(t, append(args, "--vary=failures.links=10,2", "-o", out, "--log-format=json")...)
		for _, name := range []string{"topology", "exposure", "failures"} {
			if got := strings.Count(log, `"analysis done","analysis":"`+name+`"`); code != 0 || got != want[name] {
				t.Fatalf("%s was computed %d times, not %d: %s", name, got, want[name], log)
			}
		}
	}
	varied := filepath.Join(out, "failures.links-10")
	pipeline(t, "verify", varied)
	pipeline(t, append(args, "--set=failures.links=10", "-o", alone)...)
	for _, table := range tablesOf(t, alone) {
		if pipeline(t, "cat", varied, table) != pipeline(t, "cat", alone, table) {
			t.Errorf("the table %s differs from that of a separate run", table)
		}
	}
	rows := combinedSummary(t, out)
	if first, last := rows[0], rows[len(rows)-1]; first.Run != "failures.links-2" || first.Links != 2 || last.Links != 10 {
		t.Errorf("the summary runs from %+v to %+v", first, last)
	}
	if !slices.ContainsFunc(rows, func(r variedRow) bool { return r.DifferingKey != nil && *r.DifferingKey == "failures.links" }) {
		t.Error("totals of samples of different sizes are not marked")
	}
	if flat, _ := filepath.Glob(filepath.Join(out, "figures", "trend_topology*")); len(flat) > 0 {
		t.Errorf("flat trends are drawn: %q", flat)
	}

	again := t.TempDir()
	pipeline(t, "report", varied, filepath.Join(out, "failures.links-2"), "-o", again)
	wantText(t, readFile(t, again, "report.html"), "comparison by failures.links")
	if first := combinedSummary(t, again)[0]; first.Links != 2 {
		t.Errorf("the summary starts with %+v", first)
	}
	wantFailure(t, exitUsage, "holds a run", "run", world(), "--vary=seed=1,2", "-o", alone)
}

func TestVaryChecksEverythingFirst(t *testing.T) {
	out := filepath.Join(t.TempDir(), "out")
	for args, message := range map[string]string{
		"--vary=infer.method=gao,guess":           "infer.method",
		"--vary=seed=1,1":                         "the same study",
		"--vary=seed=1,2 --shard=0/2":             "--shard",
		"--vary=seed=1,2 --set=output.dated=true": "series",
		"--vary=seed=1,2 -":                       "only once",
	} {
		wantFailure(t, exitUsage, message, append([]string{"run", world(), "-o", out}, strings.Fields(args)...)...)
	}
	if _, err := os.Stat(out); err == nil {
		t.Error("the output folder was created")
	}
}
