package fetch

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"time"

	"github.com/valleyfree-project/valleyfree/internal/kernel/atomicfile"
	"github.com/valleyfree-project/valleyfree/internal/kernel/filehash"
)

// cacheFormat is the name of the folder for this cache layout, so that releases with
// different layouts can share a cache. Inside it, KEY is the hash of a URL:
//
//	KEY/entry.json   the file's metadata; replacing it commits a download
//	KEY/HASH/NAME    the file, where HASH is the hash of its content
//	KEY.part         a download that is incomplete or not yet checked
//	KEY.version      the server's version of the file that KEY.part belongs to
//	KEY.lock         locked by the process that changes any of these
//	KEY.outcome      why the server last failed to deliver the file; used only in messages
const cacheFormat = "v1"

// An entry describes a file in the cache.
type entry struct {
	version
	URL     string    `json:"url"`
	SHA256  string    `json:"sha256"`
	Fetched time.Time `json:"fetched"`
	// Routes is 0 for a file without routes, and for one whose routes were not counted.
	Routes int64 `json:"routes,omitempty"`

	file File
}

// A slot is the set of files that the cache keeps for one URL.
type slot struct {
	request
	dir string
}

func (c *Client) slot(r request) slot {
	key := sha256.Sum256([]byte(r.url.Redacted() + "\n" + r.name))
	return slot{r, filepath.Join(c.cache, cacheFormat, hex.EncodeToString(key[:16]))}
}

func (s slot) entryPath() string   { return filepath.Join(s.dir, "entry.json") }
func (s slot) partPath() string    { return s.dir + ".part" }
func (s slot) versionPath() string { return s.dir + ".version" }
func (s slot) lockPath() string    { return s.dir + ".lock" }
func (s slot) outcomePath() string { return s.dir + ".outcome" }

func contentFolder(sha256 string) string { return sha256[:min(len(sha256), 16)] }

func (s slot) file(sha256 string) File {
	return File{Path: filepath.Join(s.dir, contentFolder(sha256), filepath.FromSlash(s.name)), URL: s.url.Redacted()}
}

var unsafeInName = regexp.MustCompile(`^\.|[^\w.+=,-]|^$`)

// safeName turns a segment of a URL into a file name that is valid on any system.
func safeName(name string) string {
	const longest = 120
	return unsafeInName.ReplaceAllString(name[max(0, len(name)-longest):], "_")
}

// lookUp returns the slot's entry if its file is intact. It needs no lock. If the file is an
// archive's routing table that was cached without a route count, lookUp checks it first.
func (s slot) lookUp(ctx context.Context) (*entry, bool) {
	var e entry
	if readJSON(s.entryPath(), &e) != nil {
		return nil, false
	}
	e.file = s.file(e.SHA256)
	if sum, _, err := filehash.SHA256(e.file.Path); err != nil || sum != e.SHA256 {
		return nil, false
	}
	if s.checkTable != nil && e.Routes == 0 {
		routes, err := check(ctx, e.file.Path, s.request)
		if err != nil {
			return nil, false
		}
		e.Routes = routes
		_ = writeJSON(s.entryPath(), e) // if this fails, the table is checked again next time
	}
	_ = os.Chtimes(s.entryPath(), time.Time{}, time.Now()) // for Prune; the cache may be read-only
	return &e, true
}

// partial returns the version and size of a partial download. The size is 0 if there is none to resume.
func (s slot) partial() (v version, size int64) {
	info, err := os.Stat(s.partPath())
	if err != nil || readJSON(s.versionPath(), &v) != nil || v.validator() == "" {
		return version{}, 0
	}
	return v, info.Size()
}

// openPartial opens the partial file for appending. If offset is 0, it starts a new, empty file.
func (s slot) openPartial(v version, offset int64) (*os.File, error) {
	if offset == 0 {
		// The old partial file is removed before the remote file's new version is recorded.
		// Otherwise, after a crash, the download could resume from another version's bytes.
		if err := os.Remove(s.partPath()); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		if err := writeJSON(s.versionPath(), v); err != nil {
			return nil, err
		}
	}
	return os.OpenFile(s.partPath(), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
}

func (s slot) discardPartial() {
	_ = os.Remove(s.versionPath()) // neither file is used without the other, so errors can be ignored
	_ = os.Remove(s.partPath())
}

// admit commits the partial file as the slot's content. It keeps the previous content,
// which a run may still be reading, and deletes any older content.
func (s slot) admit(v version, routes int64, previous *entry) (File, error) {
	sum, _, err := filehash.SHA256(s.partPath())
	if err != nil {
		return File{}, err
	}
	file := s.file(sum)
	if err := os.MkdirAll(filepath.Dir(file.Path), 0o777); err != nil {
		return File{}, err
	}
	if err := atomicfile.Move(s.partPath(), file.Path); err != nil {
		return File{}, err
	}
	s.discardPartial()
	if err := writeJSON(s.entryPath(), entry{version: v, URL: file.URL, SHA256: sum, Fetched: time.Now().UTC(), Routes: routes}); err != nil {
		return File{}, err
	}
	if previous == nil || previous.SHA256 == sum {
		return file, nil
	}
	contents, err := os.ReadDir(s.dir)
	for _, old := range contents {
		if old.IsDir() && old.Name() != contentFolder(sum) && old.Name() != contentFolder(previous.SHA256) {
			err = errors.Join(err, os.RemoveAll(filepath.Join(s.dir, old.Name())))
		}
	}
	return file, err
}

func readJSON(path string, into any) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return json.Unmarshal(data, into)
}

func writeJSON(path string, value any) error {
	return atomicfile.Write(path, filepath.Dir(path), func(w io.Writer) error { return json.NewEncoder(w).Encode(value) })
}
