package load

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/valleyfree-project/valleyfree/internal/settings"
)

// companion matches the names of what lies beside data in a folder and is no
// data. Any other file that is not recognised is an error, since it may be a
// failed download.
var companion = regexp.MustCompile(`(?i)^(readme|license|licence|md5sums|sha\d+sums|thumbs\.db|desktop\.ini|~\$)|\.(md|md5|sha\d+|asc|ya?ml)$`)

// expand returns the files of a local pattern. A stream is first copied to a
// file, since inputs are read more than once.
func (l *Loader) expand(pattern settings.Pattern) ([]string, error) {
	if pattern == "-" {
		return l.spool("stdin", l.Stdin)
	}
	paths, err := Expand(pattern)
	if err != nil {
		return nil, err
	}
	if info, err := os.Stat(paths[0]); err != nil || info.Mode().IsRegular() {
		return paths, Unusable(err)
	}
	stream, err := os.Open(paths[0])
	if err != nil {
		return nil, Unusable(err)
	}
	defer stream.Close()
	copied, err := l.spool(filepath.Base(paths[0]), stream)
	return append(copied, paths[1:]...), err
}

// Expand returns the file, or the files of the folder or glob, that a local
// pattern names, in lexical order. It is an error if there is none.
func Expand(pattern settings.Pattern) ([]string, error) {
	roots := []string{string(pattern)}
	if _, err := os.Stat(roots[0]); err != nil && pattern.IsGlob() {
		if roots, err = filepath.Glob(roots[0]); err != nil {
			return nil, Unusable(fmt.Errorf("%s: %w", pattern, err))
		}
	}
	var paths []string
	for _, root := range roots {
		info, err := os.Stat(root)
		switch {
		case err != nil:
			return nil, Unusable(fmt.Errorf("%s: %w", root, errors.Unwrap(err)))
		case info.IsDir():
			found, err := walk(root)
			if err != nil {
				return nil, Unusable(err)
			}
			paths = append(paths, found...)
		case root == string(pattern) || !passedOver(info.Name()):
			paths = append(paths, root)
		}
	}
	if len(paths) == 0 {
		return nil, Unusable(fmt.Errorf("%s: no input file found there", pattern))
	}
	return paths, nil
}

func passedOver(name string) bool { return strings.HasPrefix(name, ".") || companion.MatchString(name) }

// walk returns the data files below a folder. It leaves out output folders,
// and follows links to files but not to folders.
func walk(root string) ([]string, error) {
	var paths []string
	err := filepath.WalkDir(root+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || filepath.Clean(path) == filepath.Clean(root) {
			return err
		}
		if entry.IsDir() {
			if _, err := os.Stat(filepath.Join(path, ".valleyfree")); err == nil || strings.HasPrefix(entry.Name(), ".") {
				return filepath.SkipDir
			}
			return nil
		}
		if passedOver(entry.Name()) {
			return nil
		}
		info, err := os.Stat(path)
		if err == nil && info.Mode().IsRegular() {
			paths = append(paths, path)
		}
		return err
	})
	return paths, err
}

// spool copies a stream to a scratch file of the given name, once.
func (l *Loader) spool(name string, stream io.Reader) ([]string, error) {
	dir, err := l.scratchDir()
	if err != nil {
		return nil, err
	}
	path := filepath.Join(dir, name)
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return nil, settings.Errorf("inputs", "two streams are named %s", name)
	} else if err != nil {
		return nil, err
	}
	_, err = io.Copy(f, stream)
	return []string{path}, cmp.Or(err, f.Close())
}
