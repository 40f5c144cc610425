package store

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
)

// Entry is a handle to one result and its files. The result may be live, set
// aside, or not yet computed.
type Entry struct {
	result Result
	// manifest has the settings and inputs that the result was computed from. It
	// is nil if the result is new, or is known only from receipts.
	manifest *Manifest
	dir      string          // the folder that holds the files; "" for a new result
	files    map[string]File // by path

	verified map[string]bool // the paths of the files that match their hashes
	planned  []string        // the paths of all files, once Plan has been called
}

func newEntry(r Result, m *Manifest, dir string) *Entry {
	return &Entry{result: r, manifest: m, dir: dir, files: make(map[string]File), verified: make(map[string]bool)}
}

// Find returns the entry of the stored result that want describes, or an empty
// entry if there is none. It tries live results first, and then those that are
// set aside, newest first. Missing and damaged files count as not computed.
//
// A result matches if it has the wanted key. It also matches if keyOf, given the
// result's own description and manifest, returns the wanted key. That allows for
// results of releases that computed their keys differently.
func (f *Folder) Find(want Spec, keyOf func(Spec, *Manifest) string) *Entry {
	aside := slices.Clone(f.superseded)
	slices.Reverse(aside)
	for _, e := range slices.Concat(f.live, aside) {
		stored := &e.result.Spec
		if stored.Name != want.Name || !e.Whole() && e.Empty() {
			continue
		}
		if stored.Key != want.Key && (e.manifest == nil || keyOf(*stored, e.manifest) != want.Key) {
			continue
		}
		want.Key = stored.Key // the receipts refer to the stored key
		if want.Graph == "" { // this result is the graph, so the caller has no hashes yet
			want.Graph, want.About = stored.Graph, stored.About
		}
		*stored = want
		f.verifyFiles(e)
		return e
	}
	return newEntry(Result{Spec: want}, nil, "")
}

func (f *Folder) verifyFiles(e *Entry) {
	for _, file := range e.Files() {
		err := file.Check(e.dir)
		if err == nil {
			e.verified[file.Path] = true
			continue
		}
		e.result.Whole = false
		// In a shard, a missing file may be one that another shard is about to move into place.
		if f.options.Shard == "" || !errors.Is(err, fs.ErrNotExist) {
			f.options.Log.Warn("a part has to be computed again", "cause", err)
		}
	}
}

// Whole reports whether all parts of the result are stored.
func (e *Entry) Whole() bool { return e.result.Whole }

// Empty reports whether the result has no files.
func (e *Entry) Empty() bool { return len(e.files) == 0 }

// Has reports whether all the given files are stored and undamaged.
func (e *Entry) Has(paths []string) bool {
	return !slices.ContainsFunc(paths, func(path string) bool { return !e.verified[path] })
}

// Dir returns the folder that holds the result's files.
func (e *Entry) Dir() string { return e.dir }

// Files returns the result's files, sorted by path.
func (e *Entry) Files() []File {
	return slices.SortedFunc(maps.Values(e.files), func(a, b File) int { return cmp.Compare(a.Path, b.Path) })
}

// Hashes returns [Spec.Graph] and [Spec.About]. Both are empty if unknown.
func (e *Entry) Hashes() (graph, about string) { return e.result.Graph, e.result.About }

// Restart returns an empty entry to use in place of e, so that [Folder.Begin]
// sets e aside. The new entry has a different key, to keep their receipts apart.
func (e *Entry) Restart() *Entry {
	r := Result{Spec: e.result.Spec, Warnings: e.result.Warnings}
	r.Key = fmt.Sprintf("%x", sha256.Sum256([]byte(r.Key+" restarted")))
	return newEntry(r, nil, "")
}

// SetGraph records, for the result that holds the graph, the hashes and warnings
// that came from loading the inputs. It returns the entry to use from then on,
// which is a new one if the stored files are of a different graph. That happens
// when another build has read the same inputs differently.
func (e *Entry) SetGraph(graph, about string, warnings []string) *Entry {
	if e.result.Graph != "" && e.result.Graph != graph {
		e = e.Restart()
	}
	e.result.Graph, e.result.About, e.result.Warnings = graph, about, warnings
	return e
}

// Plan declares the parts of the result, each as the paths of its files. It
// returns the entry to use from then on, which is a new one if the stored files
// were divided into parts differently.
func (e *Entry) Plan(parts [][]string) *Entry {
	paths := slices.Concat(parts...)
	unplanned := slices.ContainsFunc(e.Files(), func(f File) bool { return !slices.Contains(paths, f.Path) })
	if unplanned || e.result.PartCount > 0 && e.result.PartCount != len(parts) {
		e = e.Restart()
	}
	e.planned, e.result.PartCount, e.result.Whole = paths, len(parts), e.Has(paths)
	return e
}

func (e *Entry) is(name, key string) bool { return e.result.Name == name && e.result.Key == key }

func (e *Entry) isReport() bool { return e.result.Name == Report }

func (e *Entry) owns(path string) bool {
	_, ok := e.files[path]
	return ok
}

func (e *Entry) addFiles(files ...File) {
	for _, file := range files {
		e.files[file.Path] = file
	}
}

func (e *Entry) addBuilds(builds ...string) {
	e.result.CodeVersions = slices.Compact(slices.Sorted(slices.Values(slices.Concat(e.result.CodeVersions, builds))))
}

// readEntries returns the live results of a folder, by combining its manifest,
// which may be nil, with its receipts. No two entries have a path in common.
func readEntries(dir string, m *Manifest) ([]*Entry, error) {
	receipts, err := readReceipts(dir)
	if err != nil {
		return nil, err
	}
	var entries []*Entry
	if m != nil {
		entries = m.entries(dir)
	}
	receiptsOf := make(map[*Entry][]receipt)
	for _, r := range receipts {
		i := slices.IndexFunc(entries, func(e *Entry) bool { return e.is(r.Analysis, r.Key) })
		if i < 0 {
			i, entries = len(entries), append(entries, newEntry(Result{Spec: Spec{Name: r.Analysis, Key: r.Key}}, nil, dir))
		}
		receiptsOf[entries[i]] = append(receiptsOf[entries[i]], r)
	}
	// If one output folder was copied over another, old receipts can name the same
	// paths as the manifest. The manifest's entries come first, so they keep the paths.
	taken := make(map[string]bool)
	for _, e := range entries {
		e.applyReceipts(receiptsOf[e])
		for path := range e.files {
			if taken[path] {
				delete(e.files, path)
				e.result.Whole = false
			}
			taken[path] = true
		}
	}
	return entries, nil
}

// entries returns the results that m lists, for a folder dir.
func (m *Manifest) entries(dir string) []*Entry {
	var entries []*Entry
	for _, r := range m.Results {
		e := newEntry(r, m, dir)
		e.addFiles(r.PartialFiles...)
		for _, file := range m.Files {
			if table := file.Table(); slices.Contains(r.Tables, table) || table == "" && e.isReport() {
				e.addFiles(file)
			}
		}
		entries = append(entries, e)
	}
	return entries
}

// withManifest returns the entries that are known from a manifest, as opposed to
// only from receipts.
func withManifest(entries []*Entry) []*Entry {
	return slices.DeleteFunc(slices.Clone(entries), func(e *Entry) bool { return e.manifest == nil })
}

// applyReceipts adds the files, builds and computing time that the receipts record.
func (e *Entry) applyReceipts(receipts []receipt) {
	result, parts, seconds := &e.result, 0, 0.0
	for _, r := range receipts {
		for _, file := range r.Files {
			// A run may have died after writing a receipt but before replacing the
			// file, so the earlier hash is kept if the file still matches it.
			if old, ok := e.files[file.Path]; !ok || old != file && old.Check(e.dir) != nil {
				e.addFiles(file)
			}
		}
		e.addBuilds(r.CodeVersions...)
		seconds += r.Seconds
		result.PartCount = cmp.Or(result.PartCount, r.PartCount)
		if r.PartCount > 0 && r.PartCount == result.PartCount {
			parts++
		}
	}
	if result.Whole {
		return
	}
	result.Seconds = max(result.Seconds, seconds)
	// If a run that ended recorded the result as not whole, that run had checked
	// the files, which is more reliable than counting receipts.
	result.Whole = parts > 0 && parts == result.PartCount && (e.manifest == nil || e.manifest.Finished.IsZero())
}
