package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func manifestOf(paths ...string) []byte {
	m := Manifest{FormatVersion: FormatVersion, Complete: true, Study: "s"}
	for _, path := range paths {
		m.Files = append(m.Files, File{Path: path})
	}
	text, _ := json.Marshal(m)
	return text
}

func TestManifestMustListWholeTables(t *testing.T) {
	first, second := PartPath("t", 0), PartPath("t", 1)
	for paths, want := range map[string]bool{
		first + " " + second + " report.html": true,
		second:                                false,
		first + " " + first:                   false,
		"../report.html":                      false,
		"":                                    false,
	} {
		if _, err := parseManifest(manifestOf(strings.Fields(paths)...), "m"); (err == nil) != want {
			t.Errorf("files %q: got error %v", paths, err)
		}
	}
	later := fmt.Appendf(nil, `{"format_version": %d, "files": 0}`, FormatVersion+1)
	if _, err := parseManifest(later, "m"); err == nil || !strings.Contains(err.Error(), "upgrade") {
		t.Errorf("a later format gave error %v", err)
	}
}

// The tmp folder must not be deleted and recreated, because a shard that is
// starting at the same time relies on it.
func TestOpenEmptiesTheStagingFolderInPlace(t *testing.T) {
	dir := t.TempDir()
	tmp := filepath.Join(dir, StateDir, tmpDir)
	must(t, os.MkdirAll(tmp, 0o777))
	held, err := os.OpenRoot(tmp)
	must(t, err)
	defer held.Close()
	must(t, held.WriteFile("before", nil, 0o666))
	f, err := Open(t.Context(), dir, Options{Shard: "0-of-2"})
	must(t, err)
	defer f.Close()
	must(t, held.WriteFile("after", nil, 0o666))
	if left, _ := os.ReadDir(tmp); len(left) != 1 || left[0].Name() != "after" {
		t.Errorf("left %v", left)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestCheckFindsDamageOfTheSameSize(t *testing.T) {
	dir := t.TempDir()
	abc := File{Path: "f", Bytes: 3, SHA256: "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"}
	for content, want := range map[string]string{"abc": "<nil>", "abd": "SHA-256 has changed", "ab": "2 bytes, not 3"} {
		must(t, os.WriteFile(filepath.Join(dir, "f"), []byte(content), 0o666))
		if err := abc.Check(dir); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got error %v, want %s", content, err, want)
		}
	}
}

func TestResultsMayNotLeadOutside(t *testing.T) {
	for _, result := range []string{`{"name": "../x"}`, `{"name": "x", "parts": [{"path": "../x"}]}`} {
		if _, err := parseManifest([]byte(`{"format_version": 2, "study": "s", "results": [`+result+`]}`), "m"); !errors.Is(err, errNotManifest) {
			t.Errorf("%s: got error %v", result, err)
		}
	}
}

// wantInside checks that removing the files would touch nothing outside the folder.
func wantInside(t *testing.T, files []File) {
	t.Helper()
	for _, f := range files {
		if path := filepath.ToSlash(filepath.Join("a", "out", f.Path)); !strings.HasPrefix(path+"/", "a/out/") {
			t.Errorf("%q leads to %s", f.Path, path)
		}
	}
}

func FuzzManifest(f *testing.F) {
	f.Add(manifestOf(PartPath("t", 0), "report.html"))
	f.Add(manifestOf("t/../../x"))
	f.Add(manifestOf())
	f.Add([]byte(`{"format_version": 2, "study": "s", "results": [{"name": "t", "parts": [{"path": "t/x"}]}]}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		m, err := parseManifest(text, "m")
		if err != nil {
			return
		}
		wantInside(t, m.Files)
		if m.FormatVersion == 1 {
			m.Results = resultsOfFormat1(t.TempDir(), m)
		}
		for _, e := range m.entries("") {
			wantInside(t, append(e.Files(), File{Path: e.result.Name}))
		}
		if m.FormatVersion > FormatVersion || m.Complete && len(m.Files) == 0 {
			t.Errorf("accepted %+v", m)
		}
	})
}

func FuzzReceipt(f *testing.F) {
	f.Add([]byte(`{"id": "t-00000", "pieces": 1, "files": [{"path": "t/part-00000.parquet"}]}`))
	f.Add([]byte(`{"id": "t-00000", "pieces": 1, "files": [{"path": "../x"}]}`))
	f.Add([]byte(`{"id": "t-00000", "pieces": 1}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		r, ok := parseReceipt(text)
		if !ok {
			return
		}
		wantInside(t, r.Files)
		if len(r.Files) == 0 {
			t.Error("accepted a receipt without files")
		}
	})
}
