package fetch

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"time"
)

var lockName = regexp.MustCompile(`^([0-9a-f]{32})\.lock$`)

// Prune removes the cached files and partial downloads that have not been used since
// the given time. It skips files that are being downloaded.
func (c *Client) Prune(since time.Time) error {
	root := filepath.Join(c.cache, cacheFormat)
	names, err := os.ReadDir(root)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, name := range names {
		if m := lockName.FindStringSubmatch(name.Name()); m != nil {
			err = errors.Join(err, slot{dir: filepath.Join(root, m[1])}.prune(since))
		}
	}
	return err
}

func (s slot) prune(since time.Time) error {
	lock, err := s.tryLock()
	if lock == nil {
		return err
	}
	defer lock.Close()
	for _, path := range []string{s.entryPath(), s.partPath(), s.outcomePath()} {
		if info, err := os.Stat(path); err == nil && info.ModTime().After(since) {
			return nil
		}
	}
	s.discardPartial()
	if err := errors.Join(os.RemoveAll(s.outcomePath()), os.RemoveAll(s.dir)); err != nil {
		return err
	}
	// Remove the lock file too, since every address ever tried has one. This fails on Windows, where the file is still open.
	_ = os.Remove(s.lockPath())
	return nil
}
