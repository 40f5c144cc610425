package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/kernel/filehash"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

const fewLinks = "# input clique: 1 2\n1|2|0\n1|3|-1\n2|4|-1\n3|4|0\n3|5|-1\n4|5|-1\n"

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// logOf runs a command line that must succeed, and returns its log.
func logOf(t *testing.T, args ...string) string {
	t.Helper()
	code, _, log := try(t, args...)
	if code != 0 {
		t.Fatalf("%q: exit code %d: %s", args, code, log)
	}
	return log
}

func verified(t *testing.T, dir string) *store.Manifest {
	t.Helper()
	m, err := store.Verify(dir)
	must(t, err)
	return m
}

// wantAllOf checks that the content of each file is still somewhere below dir.
func wantAllOf(t *testing.T, dir string, files []store.File) {
	t.Helper()
	held := make(map[string]bool)
	must(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			sum, _, _ := filehash.SHA256(path)
			held[sum] = true
		}
		return err
	}))
	for _, f := range files {
		if !held[f.SHA256] {
			t.Errorf("%s is lost", f.Path)
		}
	}
}

func TestCopyWithoutTheHiddenFolderKeepsItsResults(t *testing.T) {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(reference(t))))
	must(t, os.RemoveAll(filepath.Join(dir, store.StateDir)))
	wantText(t, logOf(t, smallStudy(dir, "--only=bgp", "--quiet=false")...), "every table is up to date")
	if got, want := len(verified(t, dir).Files), len(verified(t, reference(t)).Files); got != want {
		t.Errorf("%d of %d files are left", got, want)
	}
}

func TestBareRunSetsARealStudyAside(t *testing.T) {
	t.Chdir(t.TempDir())
	realStudy := []string{"run", studytest.File(t, "links.txt", fewLinks), "--only=bgp"}
	pipeline(t, realStudy...)
	before := verified(t, "out")
	wantText(t, logOf(t, "run", "-q", "--only=topology", "--set=synthetic.ases=150"), "set aside", "topology-1,bgp-1,report-1")
	wantAllOf(t, "out", before.Files)
	wantText(t, pipeline(t, "cat", "out/.valleyfree/superseded/bgp-1", "bgp"), "\n5,")
	wantFailure(t, exitUsage, "set aside in "+filepath.FromSlash("out/.valleyfree/superseded/bgp-1"), "cat", "out", "bgp")
	for _, line := range []string{"diff ASIDE out", "diff out ASIDE", "query ASIDE 5", "query ASIDE 5 3", "report ASIDE", "report ASIDE out"} {
		args := strings.Fields(strings.ReplaceAll(line, "ASIDE", "out/.valleyfree/superseded/bgp-1"))
		wantFailure(t, exitInput, "it is one result that was set aside", args...)
	}

	wantText(t, logOf(t, realStudy...), "every table is up to date", "restored")
	if after := verified(t, "out"); after.Synthetic || after.Timings["bgp"] != before.Timings["bgp"] {
		t.Errorf("restored as %+v", after)
	}
	wantText(t, pipeline(t, "clean", "out"), "out: dropped ", "topology-2")
	wantText(t, pipeline(t, "clean", "out"), "nothing is set aside")
	verified(t, "out")
	wantFailure(t, exitInput, "holds no finished run", "clean", "nowhere")
}

func TestRegionsGoesAsideWithDTIA(t *testing.T) {
	dir, links := t.TempDir(), studytest.File(t, "links.txt", fewLinks)
	pipeline(t, "run", links, "-o", dir, "--only=regions")
	summary := pipeline(t, "cat", dir, "summary")
	pipeline(t, "run", links, "-o", dir, "--only=bgp", "--set=dtia.tables=[2]")
	if got := verified(t, dir).Analyses; !slices.Equal(got, []string{"topology", "bgp"}) {
		t.Errorf("the folder has %v", got)
	}
	wantText(t, logOf(t, "run", links, "-o", dir, "--only=topology"), "every table is up to date")
	wantText(t, pipeline(t, "cat", dir, "summary"), slices.Collect(strings.Lines(summary))...)
}

func TestCatPrintsTheWholeTablesOfAnUnfinishedRun(t *testing.T) {
	dir := t.TempDir()
	run := []string{"run", studytest.File(t, "links.txt", fewLinks), "-o", dir, "--only=bgp"}
	pipeline(t, append(run, "--prepare")...)
	wantText(t, pipeline(t, "cat", dir, "links"), "\n3,5,p2c,")
	wantFailure(t, exitInput, "has not finished the table bgp", "cat", dir, "bgp")
	pipeline(t, append(run, "--shard=0/1")...)
	wantText(t, pipeline(t, "cat", dir, "bgp"), "\n5,")
	wantFailure(t, exitInput, "has not finished", "report", dir)
}
