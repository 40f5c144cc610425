package main

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/valleyfree-project/valleyfree/internal/store"
)

// Each archive holds a study of a small synthetic graph, and the folder out that
// it gave in that format version. Never regenerate one.
func TestFoldersOfEveryFormatOpen(t *testing.T) {
	for version := 1; version <= store.FormatVersion; version++ {
		t.Run(fmt.Sprint(version), func(t *testing.T) {
			dir := t.TempDir()
			unpack(t, filepath.Join("testdata", fmt.Sprintf("format-%d.tar.zst", version)), dir)
			t.Chdir(dir)
			pipeline(t, "verify", "out")
			for _, table := range tablesOf(t, "out") {
				pipeline(t, "cat", "out", table)
			}
			wantText(t, pipeline(t, "cat", "out", "bgp"), "\n6,4,0,1,8")
			wantText(t, pipeline(t, "query", "out", "5", "6", "--json"), `"bgp":{"path":[5,3,6]`)
			pipeline(t, "report", "out")

			pipeline(t, "run", "links.txt", "--only=bgp", "-o", "new")
			wantText(t, pipeline(t, "diff", "out", "new"), "Links: 0 added, 0 removed, 0 changed")
			pipeline(t, "run", "study.yaml")
			pipeline(t, "verify", "out")
		})
	}
}

func unpack(t *testing.T, archive, dir string) {
	t.Helper()
	f, err := os.Open(archive)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	stream, err := zstd.NewReader(f)
	if err != nil {
		t.Fatal(err)
	}
	defer stream.Close()
	for in := tar.NewReader(stream); ; {
		header, err := in.Next()
		if errors.Is(err, io.EOF) {
			return
		} else if err != nil {
			t.Fatal(err)
		}
		if header.Typeflag != tar.TypeReg {
			continue
		}
		path := filepath.Join(dir, header.Name)
		content, err := io.ReadAll(in)
		if err := errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, content, 0o666)); err != nil {
			t.Fatal(err)
		}
	}
}
