package ingest

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/valleyfree-project/valleyfree/ingest/internal/bzip2"
)

// Compression names a compression format. A file may hold several concatenated streams of that format.
type Compression string

// The compression formats that are recognised.
const (
	Uncompressed Compression = "none"
	Gzip         Compression = "gzip"
	Bzip2        Compression = "bzip2"
	XZ           Compression = "xz"
	Zstd         Compression = "zstd"
)

const magicSize = 10

func compressionOf(start []byte) Compression {
	has := func(at int, magic string) bool {
		return len(start) >= at && bytes.HasPrefix(start[at:], []byte(magic))
	}
	switch {
	case has(0, "\x1f\x8b\x08"): // RFC 1952, section 2.3.1
		return Gzip
	// An MRT file of 11 April 2005 also starts with "BZh", in its timestamp, but its fifth byte is
	// zero.
	case has(0, "BZh") && !has(4, "\x00"):
		return Bzip2
	case has(0, "\xfd7zXZ\x00"):
		return XZ
	// A zstd file may start with a skippable frame (RFC 8878, section 3.1), whose magic number is also
	// a possible MRT timestamp.
	case has(0, "\x28\xb5\x2f\xfd"), has(1, "\x2a\x4d\x18") && start[0]>>4 == 5 && !isMRT(start):
		return Zstd
	}
	return Uncompressed
}

// decompress decodes r in the background, ahead of its reader.
func decompress(r io.Reader, c Compression) io.ReadCloser {
	return readAhead(func(w io.Writer) error {
		err := decode(w, bufio.NewReaderSize(r, 64<<10), c)
		switch {
		case err == nil:
			return nil
		case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
			return fmt.Errorf("the %s data is cut short: %w", c, io.ErrUnexpectedEOF)
		}
		return fmt.Errorf("the %s data is damaged: %w", c, err)
	})
}

func decode(w io.Writer, r io.Reader, c Compression) (err error) {
	switch c {
	case Gzip:
		r, err = gzip.NewReader(r)
	case Bzip2:
		return bzip2.Decode(w, r)
	case XZ:
		return decodeXZ(w, r)
	case Zstd:
		var d *zstd.Decoder
		d, err = zstd.NewReader(r, zstd.WithDecoderConcurrency(1))
		if err == nil {
			defer d.Close()
		}
		r = d
	}
	if err == nil {
		_, err = io.Copy(w, r)
	}
	return err
}

// decodeXZ decodes xz data and checks that it ends with a stream footer. The decoder itself reports no
// error for a file that is truncated between two blocks.
func decodeXZ(w io.Writer, r io.Reader) error {
	var end lastBytes
	decoder, err := xz.NewReader(bufio.NewReader(io.TeeReader(r, &end)))
	if err != nil {
		return err
	}
	_, err = io.Copy(w, decoder)
	if err == nil && string(end.bytes[:]) != "YZ" {
		return io.ErrUnexpectedEOF
	}
	return err
}

// lastBytes is a writer that remembers the last two bytes written to it, ignoring trailing zero
// padding.
type lastBytes struct{ bytes, withZeros [2]byte }

func (l *lastBytes) Write(p []byte) (int, error) {
	for _, c := range p {
		l.withZeros = [2]byte{l.withZeros[1], c}
		if c != 0 {
			l.bytes = l.withZeros
		}
	}
	return len(p), nil
}
