package store

// A result that is set aside becomes a small output folder, superseded/ANALYSIS-N,
// with its own manifest. N is the generation: it increases with each run that sets
// something aside.
//
// Files are moved one at a time, so a run can be killed with some files in each
// place. To make recovery possible, the result's folder is kept in moving/ during
// the move, and the main manifest lists the result only while all of its files
// are in the output folder.
//
//	setting aside                     restoring
//	1. make moving/bgp-3              1. rename superseded/bgp-3 to moving/bgp-3
//	2. take bgp off the manifest      2. move the files out of it
//	3. move the files into it         3. put bgp on the manifest
//	4. rename it superseded/bgp-3     4. remove moving/bgp-3
//
// A later run that finds moving/bgp-3 need not know which operation was
// interrupted. If the main manifest lists the result, moving/bgp-3 has no tables
// and is removed. Otherwise the run performs steps 3 and 4 of setting aside, which
// either completes an interrupted setting aside or undoes an interrupted restore.

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/valleyfree-project/valleyfree/internal/kernel/atomicfile"
)

// FindSetAside returns the folder of the newest set-aside result of the output
// folder dir that has the given table, or "" if there is none.
func FindSetAside(dir, table string) string {
	for _, e := range slices.Backward(readSetAside(filepath.Join(dir, StateDir, supersededDir))) {
		if e.Whole() && slices.Contains(e.result.Tables, table) {
			return e.dir
		}
	}
	return ""
}

// readSetAside returns the results in the folders below dir, oldest first. It
// skips folders that it cannot read.
func readSetAside(dir string) []*Entry {
	var entries []*Entry
	children, _ := os.ReadDir(dir) // dir does not exist until a run sets something aside
	for _, child := range children {
		folder := filepath.Join(dir, child.Name())
		if m, err := ReadManifest(folder); err == nil && len(m.Results) > 0 {
			entries = append(entries, m.entries(folder)[0])
		}
	}
	slices.SortStableFunc(entries, func(a, b *Entry) int { return cmp.Compare(generation(a.dir), generation(b.dir)) })
	return entries
}

// generation returns the N of a folder named ANALYSIS-N.
func generation(folder string) int {
	n, _ := strconv.Atoi(folder[strings.LastIndex(folder, "-")+1:]) // 0 if a user renamed it
	return n
}

// recoverMoves completes or undoes the moves that a killed run began.
func (f *Folder) recoverMoves() error {
	moving := readSetAside(f.state(movingDir))
	if len(moving) == 0 {
		return nil
	}
	live, err := readEntries(f.dir, f.manifest)
	if err != nil {
		return err
	}
	for _, e := range moving {
		if slices.ContainsFunc(live, func(l *Entry) bool { return l.manifest != nil && l.is(e.result.Name, e.result.Key) }) {
			err = f.remove(e.dir)
		} else {
			err = f.moveAside(e)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// rearrange sets aside the live results that are not wanted, and restores the
// wanted ones that are set aside. It reports whether it moved anything.
func (f *Folder) rearrange(wanted []*Entry) (moved bool, err error) {
	superseded := func(e *Entry) bool { return !e.isReport() && !slices.Contains(wanted, e) }
	reportIsStale := slices.ContainsFunc(f.live, func(e *Entry) bool { return superseded(e) && e.Whole() })
	var staying, leaving, returning []*Entry
	for _, e := range f.live {
		// A report that no manifest lists may be a comparison of other runs, so it
		// is set aside instead of being overwritten.
		if superseded(e) || e.isReport() && (reportIsStale || e.manifest == nil) {
			leaving = append(leaving, e)
		} else {
			staying = append(staying, e)
		}
	}
	for _, e := range wanted {
		if slices.Contains(f.superseded, e) {
			returning = append(returning, e)
		}
	}
	f.live = staying
	if len(leaving)+len(returning) == 0 {
		return false, nil
	}
	if err := f.setAside(leaving); err != nil {
		return true, err
	}
	return true, f.restore(returning)
}

// setAside moves results to superseded/. The caller has removed them from f.live.
func (f *Folder) setAside(entries []*Entry) error {
	var names []string
	n := f.nextGeneration()
	for _, e := range entries {
		if e.Empty() {
			continue
		}
		if slices.Contains(names, e.result.Name) {
			n++
		}
		names = append(names, e.result.Name)
		if err := f.prepareAside(e, f.state(movingDir, fmt.Sprintf("%s-%d", e.result.Name, n))); err != nil {
			return err
		}
	}
	if err := f.writeManifest(); err != nil {
		return err
	}
	var folders []string
	for _, e := range entries {
		if e.Empty() {
			if err := f.dropReceipts(e); err != nil {
				return err
			}
			continue
		}
		if err := f.moveAside(e); err != nil {
			return err
		}
		f.superseded, folders = append(f.superseded, e), append(folders, filepath.Base(e.dir))
	}
	if len(folders) > 0 {
		f.options.Log.Warn("results of other inputs, settings or algorithms are set aside; rerunning with their inputs and settings restores them, and pipeline clean deletes them",
			"results", strings.Join(folders, ","), "in", f.state(supersededDir))
	}
	return nil
}

func (f *Folder) nextGeneration() int {
	last := 0
	entries, _ := os.ReadDir(f.state(supersededDir))
	for _, entry := range entries {
		last = max(last, generation(entry.Name()))
	}
	return last + 1
}

// prepareAside is step 1 of setting aside: it creates the result's own folder and manifest.
func (f *Folder) prepareAside(e *Entry, folder string) error {
	m := *cmp.Or(e.manifest, &Manifest{Study: "unknown", Settings: []byte("{}")})
	m.Finished, m.Warnings = e.result.Finished, e.result.Warnings
	e.dir = folder
	if err := atomicfile.MkdirAll(folder); err != nil {
		return writeError(folder, err)
	}
	return f.writeJSON(filepath.Join(folder, manifestName), m.withResults([]*Entry{e}))
}

// moveAside is steps 3 and 4 of setting aside. It can be repeated after a crash.
func (f *Folder) moveAside(e *Entry) error {
	for _, file := range e.Files() {
		from, to := filepath.Join(f.dir, file.Path), filepath.Join(e.dir, file.Path)
		// A file that has already been moved is skipped. It is in both places, and is
		// moved again, if the run was killed during a move between file systems.
		if exists(to) && file.Check(f.dir) != nil {
			continue
		}
		if err := f.keepIfChanged(file); err != nil {
			return err
		}
		if exists(from) {
			if err := move(from, to); err != nil {
				return err
			}
		}
	}
	for _, file := range e.Files() {
		removeEmptyParent(f.dir, file)
	}
	if err := f.dropReceipts(e); err != nil {
		return err
	}
	return f.moveFolder(e, supersededDir)
}

// moveFolder renames a result's own folder into moving/ or superseded/.
func (f *Folder) moveFolder(e *Entry, dir string) error {
	from := e.dir
	e.dir = f.state(dir, filepath.Base(from))
	return move(from, e.dir)
}

func (f *Folder) restore(entries []*Entry) error {
	if len(entries) == 0 {
		return nil
	}
	var names []string
	for _, e := range entries {
		if err := f.moveBack(e); err != nil {
			return err
		}
		f.live, names = append(f.live, e), append(names, e.result.Name)
	}
	f.superseded = slices.DeleteFunc(f.superseded, func(e *Entry) bool { return slices.Contains(entries, e) })
	if err := f.writeManifest(); err != nil {
		return err
	}
	for _, e := range entries {
		if err := f.remove(e.dir); err != nil {
			return err
		}
	}
	f.options.Log.Info("results that were set aside are restored", "analyses", strings.Join(names, ","))
	return nil
}

// moveBack is steps 1 and 2 of restoring. It writes one receipt for all the files,
// so that they do not count as foreign if the manifest is lost.
func (f *Folder) moveBack(e *Entry) error {
	if err := f.moveFolder(e, movingDir); err != nil {
		return err
	}
	for _, file := range e.Files() {
		if from := filepath.Join(e.dir, file.Path); exists(from) {
			if err := move(from, filepath.Join(f.dir, file.Path)); err != nil {
				return err
			}
		}
	}
	r := e.result
	return f.writeReceipt(receipt{ID: r.Name + "-restored", Analysis: r.Name, Key: r.Key, Seconds: r.Seconds, CodeVersions: r.CodeVersions, Files: e.Files()})
}

// remove deletes a folder in StateDir. It first renames the folder into tmp/, so
// that a crash cannot leave a half-deleted result in place.
func (f *Folder) remove(dir string) error {
	trash := f.state(tmpDir, rand.Text())
	return cmp.Or(move(dir, trash), os.RemoveAll(trash))
}
