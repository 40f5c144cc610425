package study

import (
	"fmt"
	"io/fs"
	"os"

	"github.com/valleyfree-project/valleyfree/internal/kernel/filehash"
	"github.com/valleyfree-project/valleyfree/internal/load"
)

// A watch detects input files that change during a run, so that rows are never
// stored under the hash of different content. It maps each input's path to the
// file's metadata just after the file was hashed.
type watch map[string]fs.FileInfo

func newWatch(inputs []load.Input) (watch, error) {
	w := make(watch)
	for _, in := range inputs {
		info, err := os.Stat(in.Path)
		if err != nil {
			return nil, load.Unusable(err)
		}
		w[in.Path] = info
	}
	return w, nil
}

// check fails if one of the inputs has changed. It compares sizes and modification
// times, and also compares hashes if the file was replaced or rehash is true.
func (w watch) check(inputs []load.Input, rehash bool) error {
	for _, in := range inputs {
		if !w.unchanged(in, rehash) {
			return load.Unusable(fmt.Errorf("%s changed while the run was reading it; run again once the file is completely written", in.Path))
		}
	}
	return nil
}

func (w watch) unchanged(in load.Input, rehash bool) bool {
	then := w[in.Path]
	now, err := os.Stat(in.Path)
	if err != nil {
		return false
	}
	if os.SameFile(then, now) {
		if written := now.Size() != then.Size() || !now.ModTime().Equal(then.ModTime()); written || !rehash {
			return !written
		}
	}
	sum, _, err := filehash.SHA256(in.Path)
	return err == nil && sum == in.SHA256
}
