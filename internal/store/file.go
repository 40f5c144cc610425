package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/internal/kernel/atomicfile"
	"github.com/valleyfree-project/valleyfree/internal/kernel/filehash"
)

// File identifies a file that a run wrote.
type File struct {
	Path   string `json:"path"` // relative to the output folder, with forward slashes
	Rows   int    `json:"rows"` // 0 unless the file belongs to a table
	SHA256 string `json:"sha256"`
	Bytes  int64  `json:"bytes"`
}

// PartPath returns the path of a table's part, relative to the output folder.
func PartPath(table string, part int) string { return fmt.Sprintf("%s/part-%05d.parquet", table, part) }

// Table returns the name of the table that f belongs to, or "" if there is none.
func (f File) Table() string {
	if !strings.HasSuffix(f.Path, ".parquet") {
		return ""
	}
	return path.Dir(f.Path)
}

// Check returns an error if the file in the output folder dir is missing, or does
// not have the recorded size and hash.
func (f File) Check(dir string) error {
	name := filepath.Join(dir, f.Path)
	sum, size, err := filehash.SHA256(name)
	switch {
	case err != nil:
		return err
	case size != f.Bytes:
		return fmt.Errorf("%s is damaged: it has %d bytes, not %d", name, size, f.Bytes)
	case sum != f.SHA256:
		return fmt.Errorf("%s is damaged: its SHA-256 has changed", name)
	default:
		return nil
	}
}

// TablesOf returns the sorted names of the tables that the files belong to.
func TablesOf(files []File) []string {
	var tables []string
	for _, f := range files {
		if table := f.Table(); table != "" {
			tables = append(tables, table)
		}
	}
	slices.Sort(tables)
	return slices.Compact(tables)
}

// parquetFiles returns the paths that match TABLE/*.parquet, which is how users read a table.
func parquetFiles(dir, table string) []string {
	found, _ := fs.Glob(os.DirFS(dir), table+"/*.parquet") // table names have no wildcards
	return found
}

// allLocal reports whether every path stays inside the output folder.
func allLocal(files []File) bool {
	return !slices.ContainsFunc(files, func(f File) bool { return !filepath.IsLocal(f.Path) })
}

// isPlainName reports whether name is a single, safe path element.
func isPlainName(name string) bool { return filepath.IsLocal(name) && filepath.Base(name) == name }

func exists(name string) bool {
	_, err := os.Lstat(name)
	return err == nil
}

// move renames a file or folder, and creates the destination's parent folders.
func move(from, to string) error {
	if err := atomicfile.MkdirAll(filepath.Dir(to)); err != nil {
		return writeError(to, err)
	}
	return writeError(to, atomicfile.Move(from, to))
}

// removeEmptyParent removes the subfolder of dir that held the file, if it is
// empty. It never removes a symbolic link, since a user made that.
func removeEmptyParent(dir string, file File) {
	parent := filepath.Join(dir, filepath.Dir(file.Path))
	if info, err := os.Lstat(parent); err == nil && info.IsDir() && parent != filepath.Clean(dir) {
		_ = os.Remove(parent) // fails unless it is empty
	}
}

// writeError rewords err so that it names the destination path and not the
// temporary file. It returns nil if err is nil.
func writeError(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	if err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}
