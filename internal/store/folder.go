package store

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/valleyfree-project/valleyfree/internal/kernel/atomicfile"
)

// StateDir is the hidden subfolder that holds everything except the live results
// and the manifest. Its presence identifies a folder as an output folder.
const StateDir = ".valleyfree"

// The folders in StateDir.
const (
	tmpDir        = "tmp"        // files that are being written or deleted
	receiptsDir   = "receipts"   // one receipt for each finished part
	sumsDir       = "sums"       // the partial sums of results that are not whole
	supersededDir = "superseded" // results that are set aside
	movingDir     = "moving"     // results that are being set aside or restored
	changedDir    = "changed"    // output files that were edited or damaged after a run wrote them
)

// ErrForeign means that a file which no run wrote is at a path that a run needs.
var ErrForeign = errors.New("is in the way, and no run is known to have written it; move it, or choose another output folder")

// Options describes the process that opens a folder.
type Options struct {
	Shard       string       // the shard's name; empty if the run is not sharded
	CodeVersion string       // the build, which is recorded with every part that it writes
	Log         *slog.Logger // receives a message when files are moved or deleted
	// HashGraph computes [Spec.Graph] from the tables of a [Topology] result, or
	// returns "" if they are unreadable. Only folders of format 1 need it.
	HashGraph func(*Entry) string
}

// Folder is an output folder that is open for writing.
type Folder struct {
	options   Options
	dir       string
	locks     []*flock.Flock
	gate      *flock.Flock // nil unless this process is a shard
	exclusive bool         // no other process has the folder open, so this one may write the manifest
	created   []string     // folders that Open created and Close should remove, innermost first

	manifest   *Manifest // describes the study; nil if the folder has none yet
	live       []*Entry
	superseded []*Entry // oldest first

	mu sync.Mutex // guards the live entries during commits
}

// Open locks a folder, creating it if necessary. If a killed run was moving
// results, Open completes the move. No other result changes until
// [Folder.Begin] or [Folder.Publish] is called.
func Open(ctx context.Context, dir string, options Options) (*Folder, error) {
	f := &Folder{dir: dir, options: options}
	for _, d := range []string{f.state(tmpDir), f.state(receiptsDir), f.state(), dir} {
		if !exists(d) && options.Shard == "" {
			f.created = append(f.created, d)
		}
	}
	if err := cmp.Or(atomicfile.MkdirAll(f.state(tmpDir)), atomicfile.MkdirAll(f.state(receiptsDir))); err != nil {
		return nil, writeError(dir, err)
	}
	if err := f.lock(ctx, options.Shard); err != nil {
		f.created = nil
		f.Close()
		return nil, err
	}
	if err := f.load(); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// load reads the manifest and the receipts, and cleans up after a killed run.
func (f *Folder) load() (err error) {
	f.manifest, err = ReadManifest(f.dir)
	damaged := errors.Is(err, errNotManifest)
	if err != nil && !damaged && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if f.exclusive {
		if err := cmp.Or(f.clearTmp(), f.recoverMoves()); err != nil {
			return err
		}
		f.superseded = readSetAside(f.state(supersededDir))
	}
	f.live, err = readEntries(f.dir, f.manifest)
	if err != nil {
		return err
	}
	if damaged && len(f.live)+len(f.superseded) == 0 {
		return fmt.Errorf("%s %w", filepath.Join(f.dir, manifestName), ErrForeign)
	}
	if f.manifest != nil && f.manifest.FormatVersion == 1 {
		f.migrateFormat1()
	}
	if f.exclusive {
		f.removeInterruptedCopies()
	}
	return nil
}

// Close releases the folder's locks. If neither [Folder.Begin] nor
// [Folder.Publish] has written anything, it removes the folders that Open created.
func (f *Folder) Close() {
	for _, d := range f.created {
		if d == f.state() {
			_ = os.Remove(f.state(runLock))
		}
		_ = os.Remove(d) // fails, as it should, unless d is empty
	}
	for _, l := range f.locks {
		_ = l.Unlock() // at worst the lock lasts until the process ends
	}
}

// state returns a path below the folder's StateDir.
func (f *Folder) state(names ...string) string {
	return filepath.Join(append([]string{f.dir, StateDir}, names...)...)
}

// Manifest returns the manifest that Open found, in the current format, or nil.
func (f *Folder) Manifest() *Manifest { return f.manifest }

// Run describes what a run is going to store.
type Run struct {
	// Manifest has the study's hash, settings and inputs, and lists no result.
	Manifest Manifest
	// Entries has one entry from [Folder.Find] for each analysis.
	Entries []*Entry
	// ReportPaths are the files that every report has. No foreign file may be at these paths.
	ReportPaths []string
	// Tables are all the tables that a run can write. No foreign Parquet file may be in them.
	Tables []string
}

// Begin makes the run's entries the folder's live results. It sets all other
// results aside, and restores any of the run's entries that were set aside.
// It then marks the run as unfinished in the manifest, unless the folder already
// holds the finished study and only the report is to be rewritten.
func (f *Folder) Begin(run Run) error {
	sameStudy := f.manifest != nil && f.manifest.Study == run.Manifest.Study
	ended := sameStudy && !f.manifest.Finished.IsZero()
	hasWork := slices.ContainsFunc(run.Entries, func(e *Entry) bool { return len(e.planned) > 0 })
	for _, e := range run.Entries {
		run.Manifest.Warnings = append(run.Manifest.Warnings, e.result.Warnings...)
		f.logOtherBuilds(e)
	}
	if !f.exclusive {
		if !sameStudy || ended && hasWork {
			return fmt.Errorf("%s: %w, with other inputs or settings", f.dir, ErrBusy)
		}
		return nil // the first shard has already prepared the folder
	}
	if err := f.checkNoForeignFiles(run); err != nil {
		return err
	}
	f.created, f.manifest = nil, &run.Manifest
	moved, err := f.rearrange(run.Entries)
	if err != nil {
		return err
	}
	report := slices.DeleteFunc(f.live, func(e *Entry) bool { return !e.isReport() })
	f.live = slices.Concat(run.Entries, report)
	for _, e := range f.live {
		e.manifest, e.dir = f.manifest, f.dir
	}
	if err := f.dropSums(); err != nil {
		return err
	}
	if ended && !moved && !hasWork {
		return nil
	}
	return f.writeManifest()
}

func (f *Folder) logOtherBuilds(e *Entry) {
	others := slices.DeleteFunc(slices.Clone(e.result.CodeVersions), func(v string) bool { return v == f.options.CodeVersion })
	if len(others) > 0 {
		f.options.Log.Info("reusing tables of another build, which had the same algorithm", "analysis", e.result.Name, "build", strings.Join(others, ","))
	}
}

// checkNoForeignFiles fails if a foreign file is at a path that the run will
// write, or would be read as part of a table.
func (f *Folder) checkNoForeignFiles(run Run) error {
	paths := slices.Clone(run.ReportPaths)
	for _, table := range run.Tables {
		paths = append(paths, parquetFiles(f.dir, table)...)
	}
	for _, e := range run.Entries {
		paths = slices.AppendSeq(append(paths, e.planned...), maps.Keys(e.files))
	}
	for _, path := range paths {
		owned := slices.ContainsFunc(f.live, func(e *Entry) bool { return e.owns(path) })
		if name := filepath.Join(f.dir, path); !owned && exists(name) {
			return fmt.Errorf("%s %w", name, ErrForeign)
		}
	}
	return nil
}

// Finish returns the final manifest of the run, with the current time as its end.
// The caller makes the report from it, and passes both to [Folder.Publish].
func (f *Folder) Finish() *Manifest {
	m := *f.manifest
	m.Finished = time.Now().UTC().Truncate(time.Second)
	var entries []*Entry
	for _, e := range f.live {
		if e.Whole() && e.result.Finished.IsZero() {
			e.result.Finished = m.Finished
		}
		if !e.isReport() && (e.Whole() || !e.Empty()) {
			entries = append(entries, e)
		}
	}
	return m.withResults(entries)
}

// clearTmp deletes the files that a killed run was writing or deleting. It keeps
// the tmp folder itself, because a shard that is waiting for the lock has already
// checked that the folder exists.
func (f *Folder) clearTmp() error {
	entries, err := os.ReadDir(f.state(tmpDir))
	for _, entry := range entries {
		err = errors.Join(err, os.RemoveAll(f.state(tmpDir, entry.Name())))
	}
	return err
}

// removeInterruptedCopies deletes the temporary files that a killed run left in
// table folders which are links to another file system.
func (f *Folder) removeInterruptedCopies() {
	dirs := make(map[string]bool)
	for _, e := range f.live {
		for path := range e.files {
			dirs[filepath.Dir(path)] = true
		}
	}
	delete(dirs, ".") // other programs may keep temporary files beside the manifest
	for dir := range dirs {
		atomicfile.RemoveStaged(filepath.Join(f.dir, dir))
	}
}

func (f *Folder) writeManifest() error {
	return f.writeJSON(filepath.Join(f.dir, manifestName), f.manifest.withResults(f.live))
}

func (f *Folder) writeJSON(path string, value any) error {
	return writeError(path, atomicfile.Write(path, f.state(tmpDir), func(w io.Writer) error { return encodeJSON(w, value) }))
}

func encodeJSON(w io.Writer, value any) error {
	out := json.NewEncoder(w)
	out.SetIndent("", "  ")
	out.SetEscapeHTML(false)
	return out.Encode(value)
}
