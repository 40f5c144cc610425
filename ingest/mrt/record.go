package mrt

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/valleyfree-project/valleyfree/topology"
)

const headerSize = 12 // RFC 6396, section 2

// The record types (RFC 6396, section 4).
const (
	typeOSPFv2      = 11
	typeTableDump   = 12
	typeTableDumpV2 = 13
	typeBGP4MP      = 16
	typeBGP4MPET    = 17
	typeISIS        = 32
	typeISISET      = 33
	typeOSPFv3      = 48
	typeOSPFv3ET    = 49
)

var errCut = fmt.Errorf("the file is cut short: %w", io.ErrUnexpectedEOF)

// NewScanner returns a Scanner of the uncompressed MRT records of r, which it
// buffers. Errors start with name.
func NewScanner(r io.Reader, name string) *Scanner {
	return newScanner(&records{name: name, input: window{r: r}})
}

// records is the binary format.
type records struct {
	name     string
	input    window
	start    int64 // of the current record
	peers    []topology.ASN
	hasPeers bool
}

func (r *records) place() string { return fmt.Sprintf("byte %d", r.start) }

func (r *records) fail(err error) error {
	if errors.Is(err, io.EOF) {
		err = errCut
	}
	return fmt.Errorf("%s, %s: %w", r.name, r.place(), err)
}

func (r *records) next(b *batch) error {
	r.start = r.input.offset
	header := r.input.peek(headerSize)
	switch {
	case len(header) == 0 && errors.Is(r.input.err, io.EOF):
		return io.EOF
	case len(header) < headerSize:
		return r.fail(r.input.err)
	case [headerSize]byte(header) == [headerSize]byte{}:
		return r.fail(fmt.Errorf("zeros take the place of a record, so %w", errCut))
	}
	kind, subtype := binary.BigEndian.Uint16(header[4:]), binary.BigEndian.Uint16(header[6:])
	length := binary.BigEndian.Uint32(header[8:])
	if length > MaxRecord {
		return r.fail(fmt.Errorf("a record of %d bytes is over the limit of %d; the file is damaged", length, MaxRecord))
	}
	size := headerSize + int(length)
	if len(r.input.peek(size)) < size {
		return r.fail(r.input.err)
	}
	if kind == typeTableDump {
		return r.tableDump(b, subtype, size)
	}
	body := cursor{data: r.input.take(size)[headerSize:]}
	switch kind {
	case typeTableDumpV2:
		return r.tableDumpV2(b, subtype, body)
	case typeBGP4MPET:
		body.skip(4) // microseconds
		return b.bgp4mp(subtype, body)
	case typeBGP4MP:
		return b.bgp4mp(subtype, body)
	case typeOSPFv2, typeISIS, typeISISET, typeOSPFv3, typeOSPFv3ET:
		return nil
	}
	return errType
}

// A window buffers a stream, and grows to hold whatever is asked of it.
type window struct {
	r      io.Reader
	buf    []byte
	unread []byte // in buf
	offset int64  // of unread in the stream
	err    error
}

// peek returns the next n bytes, or fewer if w.err ends the stream before them.
// They are valid until the next peek.
func (w *window) peek(n int) []byte {
	if len(w.unread) < n && w.err == nil {
		w.fill(n)
	}
	return w.unread[:min(n, len(w.unread))]
}

func (w *window) fill(n int) {
	const usual = 128 << 10
	if len(w.buf) < n {
		w.buf = make([]byte, max(n+n/4, usual))
	}
	have := copy(w.buf, w.unread)
	for have < n && w.err == nil {
		var more int
		more, w.err = w.r.Read(w.buf[have:])
		have += more
	}
	w.unread = w.buf[:have]
}

// take consumes n bytes that peek has shown.
func (w *window) take(n int) []byte {
	taken := w.unread[:n]
	w.unread = w.unread[n:]
	w.offset += int64(n)
	return taken
}
