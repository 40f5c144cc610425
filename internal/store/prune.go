package store

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"
)

// Prune deletes older results that are set aside. It keeps one result for each
// version of each analysis, because this build cannot recompute the results of
// older versions. It also keeps the reports that were set aside with those results.
func (f *Folder) Prune() error {
	type algorithm struct {
		name    string
		version int
	}
	best := make(map[algorithm]*Entry)
	for _, e := range f.superseded {
		if a := (algorithm{e.result.Name, e.result.Version}); best[a] == nil || e.progress() >= best[a].progress() {
			best[a] = e
		}
	}
	kept := slices.Collect(maps.Values(best))
	var dropped []string
	for _, e := range f.superseded {
		keeps := func(k *Entry) bool { return k == e || e.isReport() && generation(k.dir) == generation(e.dir) }
		if slices.ContainsFunc(kept, keeps) {
			continue
		}
		if err := f.remove(e.dir); err != nil {
			return err
		}
		if !e.isReport() { // a report only describes other results, so its deletion is not logged
			dropped = append(dropped, filepath.Base(e.dir))
		}
	}
	if len(dropped) > 0 {
		f.options.Log.Warn("only the latest set-aside result of each analysis is kept, so older ones are dropped", "results", strings.Join(dropped, ","))
	}
	return nil
}

// progress ranks a result by how far its run got. Prune prefers a higher rank to a
// newer result, so an interrupted run never displaces the result of a finished one.
func (e *Entry) progress() int {
	switch {
	case !e.result.Finished.IsZero():
		return 2
	case e.Whole():
		return 1
	default:
		return 0
	}
}

// DropSuperseded removes all results that are set aside, and returns their
// names and their size in bytes.
func (f *Folder) DropSuperseded() (names []string, bytes int64, err error) {
	for _, e := range f.superseded {
		names = append(names, filepath.Base(e.dir))
		for _, file := range e.files {
			bytes += file.Bytes
		}
	}
	f.superseded = nil
	if !exists(f.state(supersededDir)) {
		return nil, 0, nil
	}
	return names, bytes, f.remove(f.state(supersededDir))
}
