package main

import (
	"archive/tar"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"

	"github.com/valleyfree-project/valleyfree/internal/analysis"
	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

// archiveOf returns the path of the archive for a folder format. The archive holds a
// study of a small synthetic graph, and its output folder, out, in that format. The
// archive of a released format must never change.
func archiveOf(format int) string {
	return filepath.Join("testdata", fmt.Sprintf("format-%d.tar.zst", format))
}

func TestFoldersOfEveryFormatOpen(t *testing.T) {
	if _, err := os.Stat(archiveOf(store.FormatVersion)); err != nil && *release {
		packCurrentFormat(t)
	}
	for format := 1; format <= store.FormatVersion; format++ {
		t.Run(fmt.Sprint(format), func(t *testing.T) {
			dir := unpack(t, format)
			other := unpack(t, format)
			t.Chdir(dir)
			files, before := verified(t, "out").Files, snapshot(t, "out")
			for _, table := range tablesOf(t, "out") {
				pipeline(t, "cat", "out", table)
			}
			wantText(t, pipeline(t, "cat", "out", "bgp"), "\n6,4,0,1,8")
			wantText(t, pipeline(t, "query", "out", "5", "6", "--json"), `"bgp":{"path":[5,3,6]`)
			pipeline(t, "query", "out", "5")
			pipeline(t, "run", "links.txt", "--only=bgp", "-o", "new")
			wantText(t, pipeline(t, "diff", "out", "new"), "Links: 0 added, 0 removed, 0 changed")
			pipeline(t, "report", "out", "new")
			if !maps.Equal(snapshot(t, "out"), before) {
				t.Error("a command that only reads has changed the folder")
			}

			pipeline(t, "run", "study.yaml", "--only=bgp", "--set=ases=3")
			verified(t, "out")
			wantAllOf(t, "out", files)

			redrawn := filepath.Join(other, "out")
			old := verified(t, redrawn)
			pipeline(t, "report", redrawn)
			wantText(t, readFile(t, redrawn, "views.sql"), `COMMENT ON COLUMN "bgp"."via_peer" IS 'The number of ASes`)
			tables := store.TablesOf(append(old.Files, store.File{Path: store.PartPath("figures", 0)}))
			if m := verified(t, redrawn); !slices.Equal(m.Analyses, old.Analyses) || !slices.Equal(store.TablesOf(m.Files), tables) {
				t.Errorf("after redrawing, the folder has the analyses %v and the tables %v", m.Analyses, store.TablesOf(m.Files))
			}
		})
	}
}

// snapshot returns the modification time of every file and folder below dir, by path.
func snapshot(t *testing.T, dir string) map[string]int64 {
	t.Helper()
	times := make(map[string]int64)
	must(t, filepath.Walk(dir, func(path string, info fs.FileInfo, err error) error {
		if err == nil {
			times[path] = info.ModTime().UnixNano()
		}
		return err
	}))
	return times
}

// The test resets each analysis's Version to 1, as if it had never been raised.
func TestResultsOfFormat1AreReused(t *testing.T) {
	unfinish := func(out string, age time.Duration) {
		m := verified(t, out)
		m.Complete, m.Finished, m.Analyses, m.Results, m.Files = false, time.Time{}, nil, nil, nil
		text, err := json.Marshal(m)
		name := filepath.Join(out, "manifest.json")
		must(t, errors.Join(err, os.WriteFile(name, text, 0o666), os.Chtimes(name, time.Time{}, time.Now().Add(-age))))
	}
	for name, c := range map[string]struct {
		prepare func(out string)
		reused  bool
	}{
		"as it is":                     {func(string) {}, true},
		"after redrawing":              {func(out string) { pipeline(t, "report", out) }, true},
		"without its hidden folder":    {func(out string) { must(t, os.RemoveAll(filepath.Join(out, store.StateDir))) }, true},
		"killed after it had begun":    {func(out string) { unfinish(out, time.Hour) }, true},
		"killed with stale parts left": {func(out string) { unfinish(out, -time.Hour) }, false},
	} {
		t.Run(name, func(t *testing.T) {
			dir := unpack(t, 1)
			catalog := study.Catalog{ReadGraph: analysis.Catalog.ReadGraph}
			for _, a := range analysis.Catalog.Analyses {
				if a.Name == "topology" || a.Name == "bgp" {
					old := *a
					old.Version, old.Present = 1, func(*study.Page) {}
					catalog.Analyses = append(catalog.Analyses, &old)
				}
			}
			var log strings.Builder
			o := studytest.Options(t, catalog, "", filepath.Join(dir, "links.txt"), "infer.method=asrank") // the default of that release
			o.Dir, o.Reporter = filepath.Join(dir, "out"), progress.New(&log, false, false)
			files := slices.DeleteFunc(verified(t, o.Dir).Files, func(f store.File) bool {
				return slices.Contains([]string{"", "summary", "cdf", "figures"}, f.Table()) // the report, which redrawing replaces
			})
			c.prepare(o.Dir)
			_, err := study.Run(t.Context(), o)
			must(t, err)
			if reused := strings.Contains(log.String(), "every table is up to date"); reused != c.reused {
				t.Errorf("the log is:\n%s", &log)
			}
			verified(t, o.Dir)
			wantAllOf(t, o.Dir, files)
		})
	}
}

func packCurrentFormat(t *testing.T) {
	dir := unpack(t, 1)
	must(t, os.RemoveAll(filepath.Join(dir, "out")))
	// The second run sets the first aside, so the archive has a set-aside result too.
	for _, args := range []string{"run study.yaml --only=bgp --set=ases=3", "run study.yaml"} {
		cmd := process(t, strings.Fields(args)...)
		cmd.Dir = dir // keeps the temporary folder's path out of the manifest
		must(t, cmd.Run())
	}
	var packed bytes.Buffer
	stream, err := zstd.NewWriter(&packed, zstd.WithEncoderLevel(zstd.SpeedBestCompression))
	must(t, err)
	archive := tar.NewWriter(stream)
	must(t, errors.Join(archive.AddFS(os.DirFS(dir)), archive.Close(), stream.Close()))
	must(t, os.WriteFile(archiveOf(store.FormatVersion), packed.Bytes(), 0o666))
}

// unpack returns a new folder with the content of a format's archive.
func unpack(t *testing.T, format int) string {
	t.Helper()
	f, err := os.Open(archiveOf(format))
	must(t, err)
	defer f.Close()
	stream, err := zstd.NewReader(f)
	must(t, err)
	defer stream.Close()
	dir := t.TempDir()
	for in := tar.NewReader(stream); ; {
		header, err := in.Next()
		if errors.Is(err, io.EOF) {
			return dir
		}
		must(t, err)
		if header.Typeflag == tar.TypeReg {
			path := filepath.Join(dir, header.Name)
			content, err := io.ReadAll(in)
			must(t, errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, content, 0o666)))
		}
	}
}
