package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/analysis"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

func TestRunWithoutArgumentsIsSyntheticAndSaysSo(t *testing.T) {
	t.Chdir(t.TempDir())
	wantText(t, pipeline(t, "run", "--only", "bgp"), "is synthetic", "3,000", filepath.Join("out", "report.html"))
	wantText(t, readFile(t, "out", "report.html"), "Synthetic data")
	wantText(t, readFile(t, "out", "figures", "degree.svg"), "Synthetic data")
	wantText(t, pipeline(t, "cat", "out", "inputs"), ",mrt,", ",relationships,")
	wantText(t, pipeline(t, "cat", "out", "links", "--format=caida"), "# SYNTHETIC")
}

func TestEveryAnalysisRunsAndIsTimed(t *testing.T) {
	m, err := store.Verify(reference(t))
	if err != nil {
		t.Fatal(err)
	}
	offByDefault := []string{"thesis", "ripe", "adoption", "multihoming"}
	for _, name := range analysis.Catalog.Names() {
		if _, isTimed := m.Timings[name]; isTimed == slices.Contains(offByDefault, name) {
			t.Errorf("whether the manifest has a timing of %s: %v", name, isTimed)
		}
	}
}

func TestWorkersAndShardsGiveTheSameRows(t *testing.T) {
	t.Run("two workers", func(t *testing.T) {
		dir := t.TempDir()
		pipeline(t, smallStudy(dir, "--workers=2")...)
		wantReferenceRows(t, dir)
	})
	for name, waves := range map[string][][]int{
		"one shard":          {{0}},
		"three out of order": {{2}, {0}, {1}},
		"seven at once":      {{0, 1, 2, 3, 4, 5, 6}},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			for _, wave := range waves {
				var running sync.WaitGroup
				for _, i := range wave {
					running.Go(func() {
						if code, _, stderr := try(t, smallStudy(dir, fmt.Sprintf("--shard=%d/%d", i, len(waves)*len(wave)))...); code != 0 {
							t.Errorf("shard %d: %s", i, stderr)
						}
					})
				}
				running.Wait()
				wantFailure(t, exitFailed, "not complete", "verify", dir)
				wantFailure(t, exitInput, "has not finished", "cat", dir, "summary")
			}
			_, _, log := try(t, smallStudy(dir, "--quiet=false")...)
			wantText(t, log, "analysis=exposure computed=0")
			if strings.Count(log, "analysis done") != 1 {
				t.Errorf("the final run did more than add up the partial sums of exposure: %s", log)
			}
			wantReferenceRows(t, dir)
		})
	}
}

func TestBadInputLeavesEarlierResultsUntouched(t *testing.T) {
	good := studytest.File(t, "good.txt", "1|2|-1\n1|3|-1\n2|3|0\n")
	dir := t.TempDir()
	pipeline(t, "run", good, "-o", dir, "--only=bgp")
	manifest := readFile(t, dir, "manifest.json")
	file := func(name, text string) string { return studytest.File(t, name, text) }

	for _, c := range []struct {
		code    int
		message string
		args    []string
	}{
		{exitInput, "nowhere.txt: no such file", []string{"nowhere.txt"}},
		{exitInput, "empty", []string{file("a.txt", "")}},
		{exitInput, "b.txt", []string{file("b.txt", "Dear reader,\nthis is no data.\n")}},
		{exitInput, "HTML", []string{file("rib.bz2", "<!DOCTYPE html><html><title>404</title></html>")}},
		{exitInput, "c.gz", []string{file("c.gz", "\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\x03\x33")}},
		{exitInput, "line 3", []string{file("d.txt", "1|2|-1\n1|3|-1\n2|1|-1\n")}},
		{exitInput, "no input links two ASes", []string{file("e.csv", "asn,region\n1,north\n")}},
		{exitUsage, `did you mean "seed"`, []string{good, file("s.yaml", "sead: 2\n")}},
		{exitUsage, "nowhere.yaml", []string{"nowhere.yaml"}},
		{exitUsage, "the study has no input", []string{file("s.yaml", "seed: 2\n")}},
		{exitUsage, "ases: AS 99 is not in the graph", []string{good, "--set", "ases=[99]"}},
		{exitUsage, "tier1: AS 99 is not in the graph", []string{good, "--set", "tier1=[99]"}},
		{exitUsage, "tier-1", []string{good, "--set", "regions.count=7"}},
		{exitUsage, `--only: unknown analysis "stmap"; did you mean "stamp"`, []string{good, "--only", "stmap"}},
		{exitUsage, "--set: seed: want a whole number", []string{good, "--set", "seed=x"}},
		{exitUsage, "--shard is I/N", []string{good, "--shard", "3/3"}},
		{exitUsage, "--workers", []string{good, "--workers", "0"}},
		{exitUsage, "--date", []string{good, "--date", "1/9/2025"}},
		{exitUsage, "output.dated", []string{good, "--date", "2025-09-01..2025-09-02"}},
		{exitUsage, "--output cannot be empty", []string{good, "-o", ""}},
		{exitUsage, "the name of an input is empty", []string{""}},
		{exitInput, "pipeline: standard input: the file is empty", []string{"-"}},
		{exitInput, "is the output folder of a run", []string{good, dir}},
		{exitInput, "needs a regular file", []string{good, "--set", "regions.file=" + t.TempDir()}},
		{exitUsage, "other than our metrics", []string{"--metrics", good}},
		{exitUsage, "not a regular file", []string{good, "--metrics", t.TempDir()}},
		{exitUsage, "unknown flag", []string{good, "--fast"}},
	} {
		wantFailure(t, c.code, c.message, append([]string{"run", "-o", dir}, c.args...)...)
		pipeline(t, "verify", dir)
		if readFile(t, dir, "manifest.json") != manifest {
			t.Fatalf("%q changed the manifest", c.args)
		}
	}
	wantFailure(t, exitUsage, "unknown command", "rnu")
	wantFailure(t, exitUsage, `did you mean "bgp"`, "cat", dir, "bpg")
	wantFailure(t, exitInput, "holds no finished run", "cat", t.TempDir(), "bgp")
}

func TestSeriesOfNights(t *testing.T) {
	series, metrics := t.TempDir(), filepath.Join(t.TempDir(), "v.prom")
	night := func(input, date string) []string {
		return []string{"run", input, "-o", series, "--only=bgp", "--set=output.dated=true", "--date=" + date, "--log-format=json", "--metrics", metrics}
	}
	wantLatest := func(want string) {
		t.Helper()
		if got, err := os.Readlink(filepath.Join(series, "latest")); got != want {
			t.Errorf("latest is %q (error %v), want %s", got, err, want)
		}
	}
	good := studytest.File(t, "good.txt", "1|2|-1\n1|3|-1\n")
	pipeline(t, night(good, "2025-08-31..2025-09-01")...)
	pipeline(t, "verify", filepath.Join(series, "date=2025-08-31"))
	wantLatest("date=2025-09-01")
	label := `{study="` + filepath.Base(series) + `"`
	wantText(t, readFile(t, metrics), "valleyfree_success"+label+"} 1\n", "valleyfree_finding"+label+`,analysis="topology",name="ases"} 3`)

	all, _ := filepath.Glob(filepath.Join(series, "*"))
	comparison := t.TempDir()
	pipeline(t, append([]string{"report", "-o", comparison}, all...)...)
	wantText(t, readFile(t, comparison, "report.html"), "2 runs, from 2025-08-31 to 2025-09-01")

	pipeline(t, append(night(good, "2025-09-02"), "--shard=0/1")...)
	code, _, log := try(t, night(studytest.File(t, "bad.txt", "1|2|-1\n2|1|-1\n"), "2025-09-03")...)
	wantLatest("date=2025-09-01")
	wantText(t, readFile(t, metrics), "valleyfree_success"+label+"} 0\n", "valleyfree_exit_code"+label+"} 3\n")
	for line := range strings.Lines(log) {
		if !json.Valid([]byte(line)) {
			t.Errorf("a log line is no JSON: %s", line)
		}
	}
	wantText(t, log, `"exit_code":3`)
	if code != exitInput {
		t.Errorf("exit code %d", code)
	}
}

func TestOnlyARunOffersToResume(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for line, want := range map[string]string{
		"run -q":                   "pipeline: " + errResumable.Error() + "\n",
		"run -q --log-format=json": `"error":"interrupted; finished work`,
		"synth":                    "pipeline: interrupted\n",
	} {
		var log strings.Builder
		if code := execute(ctx, append(strings.Fields(line), "-o", t.TempDir()), nil, io.Discard, &log); code != exitInterrupted {
			t.Errorf("%s: exit code %d", line, code)
		}
		wantText(t, log.String(), want)
	}
}

func TestUsersTextStaysTextInCSV(t *testing.T) {
	dir := t.TempDir()
	graph := studytest.File(t, `=cmd.txt`, "1|2|0\n1|3|-1\n2|4|-1\n")
	regions := studytest.File(t, "regions.csv", "asn,region\n1,=1+1\n3,=1+1\n2,b\n4,b\n")
	pipeline(t, "run", graph, "-o", dir, "--only=regions", "--set", "regions.file="+regions)
	wantText(t, pipeline(t, "cat", dir, "regions"), "\n3,'=1+1,'=1+1,")
	wantText(t, pipeline(t, "cat", dir, "regions", "--format=raw-csv"), "\n3,=1+1,=1+1,")
	wantText(t, pipeline(t, "cat", dir, "inputs"), "\n'=cmd.txt,")
}
