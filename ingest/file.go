// Package ingest opens the input files of Internet topology research, recognises their format and
// compression from their content, and turns routing tables into cleaned AS paths. Each subpackage
// parses one family of formats.
package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"sync/atomic"
)

// headSize is the number of decompressed bytes, from the start of a file, that are examined to
// recognise its kind.
const headSize = 256 << 10

// ErrEmptyArchive reports a valid compressed file whose content is empty. Unlike a file of zero bytes,
// it is not a failed download: route collectors publish such files for intervals without any update.
var ErrEmptyArchive = errors.New("the file is empty once it is unpacked")

// A File is an open input of a known kind. Reading it gives the decompressed content from the start.
// If the compressed data is truncated, Read first returns all that can be decoded, and then an error
// that matches [io.ErrUnexpectedEOF]. A File is not safe for concurrent use.
type File struct {
	Name        string
	Kind        Kind
	Compression Compression
	// Warnings describes doubts about the file's kind, and known columns that are not
	// read. Each is a clause that can follow the file's name and a colon.
	Warnings []string

	content io.Reader
	raw     countingReader
	closers []io.Closer
}

// Open opens the file at path and recognises it by its content. A file that is
// empty, a web page or of no known kind is an error that says so.
func Open(path string) (*File, error) {
	raw, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f, err := NewFile(raw, path)
	if err != nil {
		return nil, errors.Join(err, raw.Close())
	}
	f.closers = append(f.closers, raw)
	return f, nil
}

// NewFile is like [Open] for a stream, such as standard input. Errors start with name. Closing the
// File does not close r. If r is an [io.ReaderAt], a file that exceeds the size limit of its kind is
// detected early, and Read fails after returning only a small part of it.
func NewFile(r io.Reader, name string) (*File, error) {
	f := &File{Name: name}
	f.raw.r = r
	magic, content, _ := peek(&f.raw, magicSize) // the next peek returns any read error again
	f.Compression = compressionOf(magic)
	if f.Compression != Uncompressed {
		decoded := decompress(content, f.Compression)
		content, f.closers = decoded, []io.Closer{decoded}
	}
	head, content, err := peek(content, headSize)
	f.content = content
	whole := errors.Is(err, io.EOF)
	found, unknown := recognize(head, whole)
	switch {
	case unknown == nil:
		f.Kind, f.Warnings = found.kind, found.warnings
		if again, ok := r.(io.ReaderAt); ok && f.Kind.declaration().limit != nil {
			f.content = &limitedReader{Reader: content, limit: f.Kind.declaration().limit, again: again, compression: f.Compression}
		}
		return f, nil
	case whole && len(head) == 0 && f.Compression != Uncompressed:
		err = ErrEmptyArchive
	case err == nil, whole: // otherwise the read error is reported, since it is the likelier cause
		err = unknown
	}
	return nil, errors.Join(fmt.Errorf("%s: %w", name, err), f.Close())
}

// Read reads the decompressed content.
func (f *File) Read(p []byte) (int, error) { return f.content.Read(p) }

// Close stops decompression and, after [Open], closes the file.
func (f *File) Close() error {
	var err error
	for _, c := range f.closers {
		err = errors.Join(err, c.Close())
	}
	f.closers = nil
	return err
}

// peek reads up to n bytes of r. It returns those bytes, a reader that yields them again followed by
// the rest of r, and the error (possibly io.EOF) if there were fewer than n.
func peek(r io.Reader, n int) (head []byte, whole io.Reader, err error) {
	var buf bytes.Buffer
	_, err = io.CopyN(&buf, r, int64(n))
	if err != nil {
		r = endedReader{err}
	}
	return buf.Bytes(), io.MultiReader(bytes.NewReader(buf.Bytes()), r), err
}

type endedReader struct{ err error }

func (e endedReader) Read([]byte) (int, error) { return 0, e.err }

type countingReader struct {
	r     io.Reader
	bytes atomic.Int64
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.bytes.Add(int64(n))
	return n, err
}
