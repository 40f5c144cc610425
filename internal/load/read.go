package load

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"math"
	"os"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/synth"
)

// identify recognises and hashes a file. It sets every field of the result but Name.
func identify(ctx context.Context, path string) (Input, error) {
	in := Input{Path: path}
	err := withFile(ctx, path, func(raw cancellableFile, f *ingest.File) (err error) {
		head, _ := io.ReadAll(io.LimitReader(f, datedHeadSize)) // a read error is reported when the file is parsed
		in.Kind, in.Synthetic, in.warnings = f.Kind, synth.IsSynthetic(head), f.Warnings
		if !in.Synthetic {
			in.Date = contentDate(ctx, f.Kind, head)
		}
		hash := sha256.New()
		in.Bytes, err = io.Copy(hash, io.NewSectionReader(raw, 0, math.MaxInt64))
		in.SHA256 = hex.EncodeToString(hash.Sum(nil))
		return err
	})
	return in, err
}

// Read opens the input and passes its decompressed content to read. If ctx
// ends, reading fails and the result is ctx.Err(). Any other error matches [ErrUnusable].
func (in Input) Read(ctx context.Context, read func(*ingest.File) error) error {
	err := withFile(ctx, in.Path, func(_ cancellableFile, f *ingest.File) error { return read(f) })
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return Unusable(err)
}

// withFile opens and recognises a file, and calls use with its stored bytes and its content.
func withFile(ctx context.Context, path string, use func(cancellableFile, *ingest.File) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	raw := cancellableFile{ctx, file}
	f, err := ingest.NewFile(raw, path)
	if err != nil {
		return err
	}
	defer f.Close()
	return use(raw, f)
}

// A cancellableFile is a file whose reads fail once its context has ended.
type cancellableFile struct {
	ctx  context.Context
	file *os.File
}

func (c cancellableFile) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.file.Read(p)
}

func (c cancellableFile) ReadAt(p []byte, offset int64) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.file.ReadAt(p, offset)
}
