package store

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/internal/kernel/atomicfile"
)

// Content is a file to write.
type Content struct {
	Path  string // relative to the output folder, with forward slashes
	Write func(io.Writer) (rows int, err error)
}

// Commit stores the files of one planned part of a result, and marks the result
// whole if that was the last part. The id names the part's receipt and must be
// unique in the folder. After writing the files, Commit calls seconds to get the
// wall time to record for the part. Commit is safe for concurrent use.
func (f *Folder) Commit(e *Entry, id string, contents []Content, seconds func() float64) error {
	s, err := f.stage(contents)
	defer s.discard()
	if err != nil {
		return err
	}
	if err := f.checkOverwrite(e, s.files); err != nil {
		return err
	}
	r := receipt{ID: id, Analysis: e.result.Name, Key: e.result.Key, PartCount: e.result.PartCount, Seconds: seconds(), CodeVersions: []string{f.options.CodeVersion}, Files: s.files}
	if err := f.writeReceipt(r); err != nil {
		return err
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	e.addFiles(s.files...)
	e.addBuilds(f.options.CodeVersion)
	e.result.Seconds += r.Seconds
	if err := s.moveTo(f.dir); err != nil {
		return err
	}
	for _, file := range s.files {
		e.verified[file.Path] = true
	}
	e.result.Whole = e.Has(e.planned)
	if e.Whole() && f.exclusive {
		return cmp.Or(f.writeManifest(), f.dropSums())
	}
	return nil
}

// Publish replaces the folder's report with the given files, adds those files to
// m, and writes m as the manifest. For a comparison of runs, which has no
// manifest, m is nil. The old report is kept until the whole new report and the
// manifest have been written to temporary files.
func (f *Folder) Publish(m *Manifest, contents []Content) error {
	f.created = nil
	old := new(Entry)
	if i := slices.IndexFunc(f.live, (*Entry).isReport); i >= 0 {
		old = f.live[i]
	}
	s, err := f.stage(contents)
	defer s.discard()
	if err != nil {
		return err
	}
	files := slices.Clone(s.files)
	if err := f.checkOverwrite(old, files); err != nil {
		return err
	}
	if m != nil {
		m.replaceReport(old, files, f.options.CodeVersion)
		if err := f.add(s, Content{manifestName, func(w io.Writer) (int, error) { return 0, encodeJSON(w, m) }}); err != nil {
			return err
		}
	}
	// While the files are being replaced, the receipt lists both the old and the new
	// hashes, so that either version of a file is recognised after a crash.
	r := receipt{ID: Report, Analysis: Report, Files: slices.Concat(old.Files(), files)}
	if err := f.writeReceipt(r); err != nil {
		return err
	}
	if err := s.moveTo(f.dir); err != nil || old.Empty() {
		return err
	}
	if err := f.removeOthers(old, files); err != nil {
		return err
	}
	r.Files = files
	return f.writeReceipt(r)
}

func (m *Manifest) replaceReport(old *Entry, files []File, build string) {
	m.Files = append(slices.DeleteFunc(m.Files, func(f File) bool { return old.owns(f.Path) }), files...)
	m.Results = append(slices.DeleteFunc(m.Results, func(r Result) bool { return r.Name == Report }),
		Result{Spec: Spec{Name: Report}, CodeVersions: []string{build}, Whole: true, Finished: m.Finished, Tables: TablesOf(files)})
}

// removeOthers deletes each file of e whose path is not among those of kept.
func (f *Folder) removeOthers(e *Entry, kept []File) error {
	for _, file := range e.Files() {
		if slices.ContainsFunc(kept, func(k File) bool { return k.Path == file.Path }) {
			continue
		}
		if err := f.keepIfChanged(file); err != nil {
			return err
		}
		if err := os.Remove(filepath.Join(f.dir, file.Path)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		removeEmptyParent(f.dir, file)
	}
	return nil
}

// checkOverwrite makes sure that writing the given files of e destroys nothing. It
// fails if a foreign file is at one of the paths, and saves any edited file of e.
func (f *Folder) checkOverwrite(e *Entry, files []File) error {
	var replaced []File
	for _, file := range files {
		f.mu.Lock()
		old, ours := e.files[file.Path]
		f.mu.Unlock()
		name := filepath.Join(f.dir, file.Path)
		switch {
		case !exists(name):
		case ours:
			replaced = append(replaced, old)
		case file.Check(f.dir) != nil: // a shard of a run with another shard count may have written an identical file
			return fmt.Errorf("%s %w", name, ErrForeign)
		}
	}
	for _, old := range replaced {
		if err := f.keepIfChanged(old); err != nil {
			return err
		}
	}
	return nil
}

// keepIfChanged moves a file to changed/ if it does not match its recorded hash.
// The difference may be a user's edit and not damage, so no run deletes the file.
func (f *Folder) keepIfChanged(file File) error {
	name := filepath.Join(f.dir, file.Path)
	if !exists(name) || file.Check(f.dir) == nil {
		return nil
	}
	kept := f.state(changedDir, file.Path)
	stem, extension := strings.TrimSuffix(kept, filepath.Ext(kept)), filepath.Ext(kept)
	for n := 2; exists(kept); n++ {
		kept = fmt.Sprintf("%s-%d%s", stem, n, extension)
	}
	if err := move(name, kept); err != nil {
		return err
	}
	f.options.Log.Warn("a file was edited or damaged after it was written, and is kept elsewhere", "file", name, "kept", kept)
	return nil
}

// stagedFiles is a group of files that have been written under temporary names.
type stagedFiles struct {
	temporary []string // the temporary paths
	files     []File   // the final paths and the hashes, in the same order
}

// stage writes contents to temporary files. The caller must call discard on the
// result, even after an error.
func (f *Folder) stage(contents []Content) (*stagedFiles, error) {
	s := new(stagedFiles)
	for _, c := range contents {
		if err := f.add(s, c); err != nil {
			return s, err
		}
	}
	return s, nil
}

func (f *Folder) add(s *stagedFiles, c Content) error {
	file, hash := File{Path: c.Path}, sha256.New()
	staged, err := atomicfile.Stage(f.state(tmpDir), func(w io.Writer) (err error) {
		file.Rows, err = c.Write(io.MultiWriter(w, hash))
		return err
	})
	if err != nil {
		return writeError(filepath.Join(f.dir, c.Path), err)
	}
	s.temporary = append(s.temporary, staged)
	info, err := os.Stat(staged)
	if err != nil {
		return err
	}
	file.Bytes, file.SHA256 = info.Size(), hex.EncodeToString(hash.Sum(nil))
	s.files = append(s.files, file)
	return nil
}

func (s *stagedFiles) moveTo(dir string) error {
	for i, file := range s.files {
		if err := move(s.temporary[i], filepath.Join(dir, file.Path)); err != nil {
			return err
		}
	}
	return nil
}

func (s *stagedFiles) discard() {
	for _, name := range s.temporary {
		_ = os.Remove(name) // the file has already been moved, unless an error occurred
	}
}
