package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/atomicfile"
)

// A partial sum is stored as sums/ANALYSIS-KEY/NAME. The file has three fields: the
// computing time in seconds, the data, and a checksum. Builds may encode the data
// differently, so the checksum also covers the version of the build.

// sumsName hashes the key, because a key from a manifest may be any text.
func (e *Entry) sumsName() string {
	return fmt.Sprintf("%s-%x", e.result.Name, sha256.Sum256([]byte(e.result.Key)))
}

func (f *Folder) checksum(content []byte) []byte {
	build := crc32.ChecksumIEEE([]byte(f.options.CodeVersion))
	return binary.BigEndian.AppendUint32(nil, crc32.Update(build, crc32.IEEETable, content))
}

// SaveSum stores a partial sum of a result under a name. It is safe for concurrent use.
func (f *Folder) SaveSum(e *Entry, name string, data []byte, seconds float64) error {
	path := f.state(sumsDir, e.sumsName(), name)
	if err := atomicfile.MkdirAll(filepath.Dir(path)); err != nil {
		return writeError(path, err)
	}
	content := append(binary.BigEndian.AppendUint64(nil, math.Float64bits(seconds)), data...)
	return writeError(path, atomicfile.Write(path, f.state(tmpDir), func(w io.Writer) error {
		_, err := w.Write(append(content, f.checksum(content)...))
		return err
	}))
}

// ReadSum returns what [Folder.SaveSum] has stored.
func (f *Folder) ReadSum(e *Entry, name string) (data []byte, seconds float64, err error) {
	path := f.state(sumsDir, e.sumsName(), name)
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, 0, err
	}
	const begin = 8
	end := len(content) - crc32.Size
	if end < begin || !bytes.Equal(content[end:], f.checksum(content[:end])) {
		return nil, 0, fmt.Errorf("%s is damaged, or was written by another build", path)
	}
	return content[begin:end], math.Float64frombits(binary.BigEndian.Uint64(content)), nil
}

// dropSums deletes all partial sums but those of the live results that are not whole.
func (f *Folder) dropSums() error {
	dirs, _ := os.ReadDir(f.state(sumsDir)) // it exists only while there are any
	for _, dir := range dirs {
		if slices.ContainsFunc(f.live, func(e *Entry) bool { return !e.Whole() && e.sumsName() == dir.Name() }) {
			continue
		}
		if err := os.RemoveAll(f.state(sumsDir, dir.Name())); err != nil {
			return err
		}
	}
	_ = os.Remove(f.state(sumsDir)) // fails unless it is empty
	return nil
}
