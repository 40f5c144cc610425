// Package atomicfile writes and moves files so that they appear complete or not
// at all, even if the process is killed or the machine loses power.
package atomicfile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"syscall"
)

// stagedName matches the names that [Stage] gives to files.
var stagedName = regexp.MustCompile(`^\.tmp-[A-Z2-7]{26,}$`)

// Stage writes a hidden temporary file in dir, flushes it to disk and returns its
// path, for the caller to pass to [Move]. After an error no file is left.
func Stage(dir string, write func(io.Writer) error) (string, error) {
	path := filepath.Join(dir, ".tmp-"+rand.Text())
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return "", err
	}
	out := bufio.NewWriterSize(f, 1<<16)
	err = write(out)
	if err == nil {
		err = cmp.Or(out.Flush(), f.Sync())
	}
	err = cmp.Or(err, f.Close())
	if err != nil {
		_ = os.Remove(path)
		return "", err
	}
	return path, nil
}

// RemoveStaged deletes the temporary files that a killed process left in dir. No
// other process may be writing there.
func RemoveStaged(dir string) {
	entries, _ := os.ReadDir(dir) // the files are hidden and harmless, so errors are ignored
	for _, entry := range entries {
		if stagedName.MatchString(entry.Name()) {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}

// Write creates or replaces the file at path, using a temporary file in dir.
func Write(path, dir string, write func(io.Writer) error) error {
	staged, err := Stage(dir, write)
	if err != nil {
		return err
	}
	if err := Move(staged, path); err != nil {
		_ = os.Remove(staged)
		return err
	}
	return nil
}

// Move renames a file or directory, and returns once the change is on disk.
//
// A file is copied if the destination is on another file system, and the source
// is deleted afterwards. A crash in between leaves the complete file in both
// places. A directory cannot be moved to another file system.
func Move(from, to string) error {
	err := os.Rename(from, to)
	if isCrossDevice(err) {
		err = copyAndRemove(from, to)
	} else if err == nil {
		err = SyncDir(filepath.Dir(to))
	}
	if err != nil || stagedName.MatchString(filepath.Base(from)) { // a temporary file may safely reappear
		return err
	}
	return SyncDir(filepath.Dir(from))
}

func isCrossDevice(err error) bool {
	const windowsNotSameDevice = syscall.Errno(17)
	return errors.Is(err, syscall.EXDEV) || runtime.GOOS == "windows" && errors.Is(err, windowsNotSameDevice)
}

func copyAndRemove(from, to string) error {
	if info, err := os.Stat(from); err == nil && info.IsDir() {
		return fmt.Errorf("%s and %s must be on the same file system", filepath.Dir(from), filepath.Dir(to))
	}
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	staged, err := Stage(filepath.Dir(to), func(w io.Writer) error {
		_, err := io.Copy(w, source)
		return err
	})
	_ = source.Close() // it was only read
	if err != nil {
		return err
	}
	if err := os.Rename(staged, to); err != nil {
		_ = os.Remove(staged)
		return err
	}
	if err := SyncDir(filepath.Dir(to)); err != nil {
		return err
	}
	return os.Remove(from)
}

// MkdirAll is like [os.MkdirAll], but returns once the new directories are on disk.
func MkdirAll(dir string) error {
	var missing []string
	for d := filepath.Clean(dir); d != filepath.Dir(d); d = filepath.Dir(d) {
		if _, err := os.Stat(d); err == nil {
			break
		}
		missing = append(missing, d)
	}
	err := os.MkdirAll(dir, 0o777)
	for _, d := range missing {
		if err == nil {
			err = SyncDir(filepath.Dir(d))
		}
	}
	return err
}

// SyncDir flushes a directory's list of entries to disk. It does nothing where
// that is impossible: on Windows, on some network file systems, and in a
// directory that the user may write to but not read.
func SyncDir(dir string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	d, err := os.Open(dir)
	if err == nil {
		err = cmp.Or(syncDir(d), d.Close())
	}
	if errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) || errors.Is(err, fs.ErrPermission) {
		return nil
	}
	return err
}

// syncDir is a variable so that tests can see which directories are flushed.
var syncDir = (*os.File).Sync
