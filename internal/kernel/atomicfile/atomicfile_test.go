package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func writeText(w io.Writer) error {
	_, err := io.WriteString(w, "text")
	return err
}

func TestChangedDirectoriesAreSynced(t *testing.T) {
	t.Chdir(t.TempDir())
	var synced []string
	syncDir = func(d *os.File) error { synced = append(synced, filepath.ToSlash(d.Name())); return nil }
	t.Cleanup(func() { syncDir = (*os.File).Sync })
	check := func(err error, want ...string) {
		t.Helper()
		if err != nil || !slices.Equal(synced, want) {
			t.Errorf("synced %q with error %v, want %q", synced, err, want)
		}
		synced = nil
	}
	check(MkdirAll("a/b"), "a", ".")
	check(MkdirAll("a/b"))
	check(Write("a/b/file", ".", writeText), "a/b")
	check(Move("a/b/file", "a/file"), "a", "a/b")

	failure := errors.New("disk failure")
	syncDir = func(*os.File) error { return failure }
	if err := Write("file", ".", writeText); !errors.Is(err, failure) {
		t.Errorf("got error %v, want %v", err, failure)
	}
}

func TestRemoveStagedKeepsOtherFiles(t *testing.T) {
	dir := t.TempDir()
	_, err := Stage(dir, writeText)
	if err := errors.Join(err, Write(filepath.Join(dir, ".tmp-mine"), dir, writeText)); err != nil {
		t.Fatal(err)
	}
	RemoveStaged(dir)
	if left, _ := os.ReadDir(dir); len(left) != 1 || left[0].Name() != ".tmp-mine" {
		t.Errorf("the directory holds %v", left)
	}
}
