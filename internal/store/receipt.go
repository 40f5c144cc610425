package store

import (
	"cmp"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/valleyfree-project/valleyfree/internal/kernel/atomicfile"
)

// A receipt records the files of one finished part. Receipts avoid rewriting the
// manifest after every part, and let shards write concurrently. A receipt is
// written before its files are moved into place, so no file that a run wrote can
// be mistaken for a foreign one. The part counts as done only if its files match
// the receipt's hashes.
type receipt struct {
	ID           string   `json:"id"` // unique in the folder; the receipt's file is ID.json
	Analysis     string   `json:"analysis"`
	Key          string   `json:"key"`    // as in Spec
	PartCount    int      `json:"pieces"` // as in Result; 0 for a report or a restored result
	Seconds      float64  `json:"seconds"`
	CodeVersions []string `json:"code_versions"`
	Files        []File   `json:"files"`

	written time.Time
}

// readReceipts returns a folder's receipts, sorted by name. It skips a damaged
// receipt, whose files then count as foreign unless the manifest lists them.
func readReceipts(dir string) ([]receipt, error) {
	dir = filepath.Join(dir, StateDir, receiptsDir)
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var receipts []receipt
	for _, entry := range entries {
		text, errText := os.ReadFile(filepath.Join(dir, entry.Name()))
		info, errInfo := entry.Info()
		if err := cmp.Or(errText, errInfo); err != nil {
			return nil, err
		}
		if r, ok := parseReceipt(text); ok && r.ID+".json" == entry.Name() {
			r.written = info.ModTime()
			receipts = append(receipts, r)
		}
	}
	return receipts, nil
}

// parseReceipt decodes and validates a receipt. A receipt without files is
// invalid, since it would count as a finished part that does not exist.
func parseReceipt(text []byte) (r receipt, ok bool) {
	err := json.Unmarshal(text, &r)
	r.Analysis = cmp.Or(r.Analysis, r.ID) // in format 1, the report's receipt has no analysis
	return r, err == nil && len(r.Files) > 0 && allLocal(r.Files) && isPlainName(r.Analysis)
}

func (f *Folder) receiptPath(id string) string { return f.state(receiptsDir, id+".json") }

func (f *Folder) writeReceipt(r receipt) error { return f.writeJSON(f.receiptPath(r.ID), r) }

// dropReceipts removes the receipts of a result.
func (f *Folder) dropReceipts(e *Entry) error {
	receipts, err := readReceipts(f.dir)
	for _, r := range receipts {
		if e.is(r.Analysis, r.Key) {
			err = errors.Join(err, os.Remove(f.receiptPath(r.ID)))
		}
	}
	return cmp.Or(err, atomicfile.SyncDir(f.state(receiptsDir)))
}
