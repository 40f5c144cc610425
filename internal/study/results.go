package study

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/store"
)

// Results gives read access to the finished tables of an output folder.
type Results struct {
	Dir      string
	Manifest *store.Manifest
	Settings *settings.Settings // the settings that the tables were computed with

	tablePrefix string // put in front of the name of each table that a [Substudy] reads
}

// Open opens the output folder of a run that has ended.
func Open(dir string) (*Results, error) {
	r, err := OpenSoFar(dir)
	if err == nil && r.Manifest.Finished.IsZero() {
		return nil, load.Unusable(fmt.Errorf("the run in %s has not finished; %s", dir, howToFinish))
	}
	return r, err
}

const howToFinish = "run the whole study again, not as a shard, to complete it"

// OpenSoFar opens an output folder even if its run is in progress or was killed.
// Only the analyses that have all their parts can be read.
func OpenSoFar(dir string) (*Results, error) {
	m, err := store.ReadSoFar(dir)
	if err != nil {
		return nil, load.Unusable(err)
	}
	s := settings.Default()
	// The error is not wrapped, because a settings.Error would blame the user's own settings.
	if err := s.UnmarshalJSON(m.Settings); err != nil {
		return nil, load.Unusable(fmt.Errorf("the manifest of %s: %s; was it written by a later release?", dir, err.Error()))
	}
	return &Results{Dir: dir, Manifest: m, Settings: s}, nil
}

// Tables returns the names of the run's tables, sorted.
func (r *Results) Tables() []string { return store.TablesOf(r.Manifest.Files) }

// Has reports whether the run wrote the table.
func (r *Results) Has(table string) bool {
	return slices.ContainsFunc(r.Manifest.Files, func(f store.File) bool { return f.Table() == table && table != "" })
}

// hasGraph reports whether the folder holds the graph's tables. Every finished
// study does, but the folder of a single set-aside result usually does not.
func (r *Results) hasGraph() bool { return slices.Contains(r.Manifest.Analyses, store.Topology) }

// Parts returns the paths of a table's files, after checking them against the
// manifest. If the folder does not have the table, the error explains why.
func (r *Results) Parts(table string) ([]string, error) {
	if !r.Has(table) {
		return nil, load.Unusable(r.missing(table))
	}
	var paths []string
	for _, f := range r.Manifest.Files {
		if f.Table() != table {
			continue
		}
		if err := f.Check(r.Dir); err != nil {
			return nil, load.Unusable(fmt.Errorf("%w; run the study again to repair it", err))
		}
		paths = append(paths, filepath.Join(r.Dir, f.Path))
	}
	return paths, nil
}

// missing returns the error for a table that the folder does not have.
func (r *Results) missing(table string) error {
	tables := strings.Join(r.Tables(), ", ")
	if !r.Manifest.Complete {
		return fmt.Errorf("the run in %s has not finished the table %s; %s", r.Dir, table, howToFinish)
	}
	if !r.hasGraph() {
		return fmt.Errorf("%s has no table %q: it is one result that was set aside, and has only the tables %s; "+
			"to restore the whole study, run it again with that result's inputs and settings", r.Dir, table, tables)
	}
	if aside := store.FindSetAside(r.Dir, table); aside != "" {
		return fmt.Errorf("%s has no table %q for its current inputs and settings; an earlier one was set aside in %s", r.Dir, table, aside)
	}
	return fmt.Errorf("%s has no table %q; it has %s", r.Dir, table, tables)
}

// Name returns a short name for the run: its date if it has one, or else its folder's name.
func (r *Results) Name() string {
	if r.Manifest.Date != "" {
		return r.Manifest.Date
	}
	abs, _ := filepath.Abs(r.Dir) // empty if the working directory cannot be determined
	return strings.TrimPrefix(filepath.Base(abs), "date=")
}
