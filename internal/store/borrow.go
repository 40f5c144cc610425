package store

import (
	"crypto/rand"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/valleyfree-project/valleyfree/internal/kernel/atomicfile"
)

// Borrow searches other output folders for a whole, undamaged result to use in place
// of want, an empty entry from [Folder.Find]. It adds the first match to this folder as a
// result that is set aside, so that the next run restores it. It returns the entry of
// that result, or want if there is none. keyOf is as for Find.
func (f *Folder) Borrow(want *Entry, dirs []string, keyOf func(Spec, *Manifest) string) (*Entry, error) {
	for _, dir := range dirs {
		m, err := ReadManifest(dir)
		if err != nil || m.FormatVersion != FormatVersion { // the folder may not have been run yet
			continue
		}
		for _, e := range m.entries(dir) {
			if e.result.Name == want.result.Name && e.Whole() && !e.Empty() && keyOf(e.result.Spec, m) == want.result.Key && e.undamaged() {
				return e, f.copyAside(e)
			}
		}
	}
	return want, nil
}

func (e *Entry) undamaged() bool {
	for _, file := range e.files {
		if file.Check(e.dir) != nil {
			return false
		}
	}
	return true
}

// copyAside copies a result of another folder into superseded/. It assembles the
// copy in tmp/, so that a crash leaves no partial result.
func (f *Folder) copyAside(e *Entry) error {
	f.created = nil
	source := e.dir
	if err := f.prepareAside(e, f.state(tmpDir, rand.Text())); err != nil {
		return err
	}
	for _, file := range e.Files() {
		to := filepath.Join(e.dir, file.Path)
		if err := f.linkOrCopy(filepath.Join(source, file.Path), to); err != nil {
			return writeError(to, err)
		}
	}
	staged := e.dir
	e.dir = f.state(supersededDir, fmt.Sprintf("%s-%d", e.result.Name, f.nextGeneration()))
	f.superseded = append(f.superseded, e)
	return move(staged, e.dir)
}

// linkOrCopy makes a hard link if the file system allows it. That is safe because
// runs replace files, and never write into them.
func (f *Folder) linkOrCopy(from, to string) error {
	if err := atomicfile.MkdirAll(filepath.Dir(to)); err != nil {
		return err
	}
	if os.Link(from, to) == nil {
		return nil
	}
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	return atomicfile.Write(to, f.state(tmpDir), func(w io.Writer) error {
		_, err := io.Copy(w, source)
		return err
	})
}
