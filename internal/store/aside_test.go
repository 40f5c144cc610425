package store

import (
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"testing"
)

// run stores a study with the tables a and b, whose files contain the study's name.
// It returns false if it could reuse stored tables.
func run(t *testing.T, dir, study string) (wrote bool) {
	t.Helper()
	f, err := Open(t.Context(), dir, Options{Log: slog.New(slog.DiscardHandler)})
	must(t, err)
	defer f.Close()
	e := f.Find(Spec{Name: "x", Key: study}, func(stored Spec, _ *Manifest) string { return stored.Key })
	e = e.Plan([][]string{{PartPath("a", 0), PartPath("b", 0)}})
	must(t, f.Begin(Run{Manifest: Manifest{Study: study}, Entries: []*Entry{e}, Tables: []string{"a", "b"}}))
	write := func(out io.Writer) (int, error) { return io.WriteString(out, study) }
	wrote = !e.Whole()
	if wrote {
		must(t, f.Commit(e, "x-0", []Content{{PartPath("a", 0), write}, {PartPath("b", 0), write}}, func() float64 { return 0 }))
	}
	must(t, f.Publish(f.Finish(), nil))
	_, err = Verify(dir)
	must(t, err)
	for _, table := range []string{"a", "b"} {
		if text, _ := os.ReadFile(filepath.Join(dir, PartPath(table, 0))); string(text) != study {
			t.Errorf("table %s of study %s holds %q", table, study, text)
		}
	}
	return wrote
}

// Each case performs the first few steps of setting the study "old" aside and
// restoring it, as if the run had been killed at that point.
func TestEveryStepOfAMoveCanBeTheLast(t *testing.T) {
	prepared := func(f *Folder, e *Entry) { must(t, f.prepareAside(e, f.state(movingDir, "x-1"))) }
	unlisted := func(f *Folder, _ *Entry) { f.live = nil; must(t, f.writeManifest()) }
	copied := func(f *Folder, e *Entry) { // the state in the middle of a move between file systems
		must(t, os.CopyFS(filepath.Join(e.dir, "a"), os.DirFS(filepath.Join(f.dir, "a"))))
	}
	halfMoved := func(f *Folder, e *Entry) {
		must(t, move(filepath.Join(f.dir, PartPath("a", 0)), filepath.Join(e.dir, PartPath("a", 0))))
	}
	setAside := func(f *Folder, e *Entry) { must(t, f.moveAside(e)) }
	movedBack := func(f *Folder, e *Entry) { must(t, f.moveBack(e)) }
	listed := func(f *Folder, e *Entry) { f.live = []*Entry{e}; must(t, f.writeManifest()) }
	steps := []func(*Folder, *Entry){prepared, unlisted, copied, halfMoved, setAside, movedBack, listed}

	for last := range steps {
		for _, next := range []string{"old", "new"} {
			dir := t.TempDir()
			run(t, dir, "old")
			f, err := Open(t.Context(), dir, Options{})
			must(t, err)
			e := f.live[0]
			for _, step := range steps[:last+1] {
				step(f, e)
			}
			f.Close()
			if run(t, dir, next) != (next == "new") || run(t, dir, "old") {
				t.Errorf("after step %d and a run of %s, the old result was lost", last, next)
			}
			if left, _ := os.ReadDir(f.state(movingDir)); len(left) > 0 {
				t.Errorf("after step %d, %v is still moving", last, left)
			}
		}
	}
}

// After the copy, the old receipts name paths that hold the new study's files.
func TestFolderCopiedOverAnother(t *testing.T) {
	from, onto := t.TempDir(), t.TempDir()
	run(t, from, "new")
	run(t, onto, "old")
	for _, path := range []string{manifestName, PartPath("a", 0), PartPath("b", 0)} {
		must(t, os.Rename(filepath.Join(from, path), filepath.Join(onto, path)))
	}
	if run(t, onto, "new") || !run(t, onto, "old") {
		t.Error("the receipts were believed over the manifest")
	}
}

func TestRunSetsAComparisonAside(t *testing.T) {
	dir := t.TempDir()
	f, err := Open(t.Context(), dir, Options{})
	must(t, err)
	must(t, f.Publish(nil, []Content{{"report.html", func(w io.Writer) (int, error) { return io.WriteString(w, "trends") }}}))
	f.Close()
	run(t, dir, "new")
	if text, err := os.ReadFile(f.state(supersededDir, "report-1", "report.html")); string(text) != "trends" {
		t.Errorf("the comparison is lost: %v", err)
	}
}
