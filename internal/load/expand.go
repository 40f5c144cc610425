package load

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/store"
)

// companion matches the names of files that often accompany data in a folder, such as READMEs and
// checksums. They are skipped. Any other unrecognised file is an error, since it may be a failed
// download.
var companion = regexp.MustCompile(`(?i)^(readme|license|licence|md5sums|sha\d+sums|thumbs\.db|desktop\.ini|~\$)|\.(md|md5|sha\d+|asc|ya?ml)$`)

// Expand returns the files that a local pattern names, in lexical order. The pattern is a file, a
// folder or a glob. It is an error if there is no such file.
func Expand(pattern settings.Pattern) ([]string, error) {
	if pattern == "" {
		return nil, settings.Errorf("inputs", "the name of an input is empty")
	}
	roots := []string{string(pattern)}
	if _, err := os.Stat(roots[0]); err != nil && pattern.IsGlob() {
		roots, err = filepath.Glob(roots[0])
		if err != nil {
			return nil, Unusable(fmt.Errorf("%s: %w", pattern, err))
		}
	}
	var paths []string
	for _, root := range roots {
		info, err := os.Stat(root)
		switch named := root == string(pattern); {
		case err != nil:
			return nil, Unusable(fmt.Errorf("%s: %w", root, errors.Unwrap(err)))
		case info.IsDir() && !named && folderPassedOver(root):
		case info.IsDir() && isOutput(root):
			return nil, Unusable(fmt.Errorf("%s is the output folder of a run, not a folder of inputs", root))
		case info.IsDir():
			found, err := walk(root)
			if err != nil {
				return nil, Unusable(err)
			}
			paths = append(paths, found...)
		case named || !passedOver(info.Name()):
			paths = append(paths, root)
		}
	}
	if len(paths) == 0 {
		return nil, Unusable(fmt.Errorf("%s: no input file found there", pattern))
	}
	return paths, nil
}

func passedOver(name string) bool { return strings.HasPrefix(name, ".") || companion.MatchString(name) }

func folderPassedOver(dir string) bool {
	return strings.HasPrefix(filepath.Base(dir), ".") || isOutput(dir)
}

func isOutput(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, store.StateDir))
	return err == nil
}

// walk returns the data files below a folder. It skips output folders, and follows symbolic links to
// files but not to folders.
func walk(root string) ([]string, error) {
	var paths []string
	err := filepath.WalkDir(root+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || filepath.Clean(path) == filepath.Clean(root) {
			return err
		}
		if entry.IsDir() {
			if folderPassedOver(path) {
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
