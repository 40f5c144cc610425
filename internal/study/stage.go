package study

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"time"

	"github.com/valleyfree-project/valleyfree/internal/store"
)

// stage is an analysis together with what the folder holds of it.
type stage struct {
	*Analysis
	key    string                   // a hash of all that its rows depend on
	done   map[string]store.Receipt // by ID; their files are intact
	broken map[string]store.Receipt // by ID; a file is missing or damaged
	stale  bool                     // there are parts of another key

	parts    []*part // once planned
	planning time.Duration
}

// survey works out each analysis's key, and which of its parts are there.
func (r *run) survey() {
	var inputs []string
	for _, in := range r.world.Inputs {
		inputs = append(inputs, in.Name, in.SHA256)
	}
	receipts := r.folder.Receipts()
	for i, a := range r.Catalog.Analyses {
		basis := []any{a.Name, a.Version, r.Settings.Fingerprint(a.Settings...)}
		for _, table := range a.Tables {
			for _, c := range table.Columns() {
				basis = append(basis, table.Name(), c.Name, c.Type)
			}
		}
		if i == 0 {
			basis = append(basis, inputs)
		} else {
			basis = append(basis, r.stages[0].key, r.Settings.Seed)
		}
		s := &stage{Analysis: a, key: digest(basis), done: make(map[string]store.Receipt), broken: make(map[string]store.Receipt)}
		r.stages = append(r.stages, s)
		r.check(s, receipts)
	}
}

func (r *run) check(s *stage, receipts []store.Receipt) {
	for _, receipt := range receipts {
		if !s.accepts(receipt) {
			s.stale = s.stale || receipt.Analysis == s.Name
			continue
		}
		err := receipt.Check(r.Dir)
		if err == nil {
			s.done[receipt.ID] = receipt
			continue
		}
		s.broken[receipt.ID] = receipt
		// To a shard, a missing file may be one that another is about to move into place.
		if r.Shard.Count == 0 || !errors.Is(err, fs.ErrNotExist) {
			r.world.Log.Warn("a part has to be computed again", "cause", err)
		}
	}
}

// studyKey identifies the work as a whole, whichever analyses are run.
func (r *run) studyKey() string {
	var keys []any
	for _, s := range r.stages {
		keys = append(keys, s.key)
	}
	return digest(keys)
}

func digest(values []any) string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%#v", values)))
}

// accepts reports whether a receipt is for a part of this very work.
func (s *stage) accepts(r store.Receipt) bool {
	return r.Analysis == s.Name && r.Key == s.key && (s.parts == nil || r.Pieces == len(s.parts))
}

// setParts records the plan, and forgets work that was divided in another way.
func (s *stage) setParts(parts []*part) {
	s.parts = parts
	for _, receipts := range []map[string]store.Receipt{s.done, s.broken} {
		for id, r := range receipts {
			if !s.accepts(r) {
				delete(receipts, id)
			}
		}
	}
}

// noteCommitted counts in the parts that a whole run of the stage has written.
func (s *stage) noteCommitted(receipts []store.Receipt) {
	clear(s.broken)
	for _, r := range receipts {
		if s.accepts(r) {
			s.done[r.ID] = r
		}
	}
}

func (s *stage) complete() bool {
	for _, r := range s.done {
		return r.Pieces == len(s.done)
	}
	return false
}

func (s *stage) files() []store.File {
	var files []store.File
	for _, r := range s.done {
		files = append(files, r.Files...)
	}
	slices.SortFunc(files, func(a, b store.File) int { return cmp.Compare(a.Path, b.Path) })
	return files
}

// seconds returns the wall time of the analysis, over all runs and shards.
func (s *stage) seconds() (total float64) {
	for _, r := range s.done {
		total += r.Seconds
	}
	return total
}
