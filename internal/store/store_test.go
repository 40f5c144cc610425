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

// A shard that starts while another begins must find the folders in place.
func TestBeginEmptiesTheStagingFolderInPlace(t *testing.T) {
	f, err := Open(t.Context(), t.TempDir(), "0-of-2")
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	held, err := os.OpenRoot(f.state("tmp"))
	if err != nil {
		t.Fatal(err)
	}
	defer held.Close()
	err = errors.Join(held.WriteFile("before", nil, 0o666), f.Begin(Manifest{}, nil, nil, nil), held.WriteFile("after", nil, 0o666))
	if left, _ := os.ReadDir(f.state("tmp")); err != nil || len(left) != 1 || left[0].Name() != "after" {
		t.Errorf("left %v, error %v", left, err)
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
	f.Fuzz(func(t *testing.T, text []byte) {
		m, err := parseManifest(text, "m")
		if err != nil {
			return
		}
		if wantInside(t, m.Files); m.FormatVersion != FormatVersion || m.Complete && len(m.Files) == 0 {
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
		if wantInside(t, r.Files); len(r.Files) == 0 {
			t.Error("accepted a receipt without files")
		}
	})
}
