package mrt

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"
)

const headerSize = 12 // RFC 6396, section 2

// The record types.
const (
	typeNull        = 0  // RFC 6396, appendix B.1.1
	typeStart       = 1  // appendix B.1.2
	typeDie         = 2  // appendix B.1.3
	typeIAmDead     = 3  // appendix B.1.4
	typePeerDown    = 4  // appendix B.1.5
	typeBGP         = 5  // appendix B.2.1
	typeRIP         = 6  // appendix B.2.2
	typeIDRP        = 7  // appendix B.2.3
	typeRIPng       = 8  // appendix B.2.4
	typeBGP4Plus01  = 10 // appendix B.2.5
	typeOSPFv2      = 11 // section 4.1
	typeTableDump   = 12 // section 4.2
	typeTableDumpV2 = 13 // section 4.3
	typeBGP4MP      = 16 // section 4.4
	typeBGP4MPET    = 17 // section 4.4, with the timestamp of section 3
	typeISIS        = 32 // section 4.5
	typeISISET      = 33
	typeOSPFv3      = 48 // section 4.6
	typeOSPFv3ET    = 49
)

var errCut = fmt.Errorf("the file is cut short: %w", io.ErrUnexpectedEOF)

// NewScanner returns a Scanner of the uncompressed MRT records of r, which it
// buffers. Errors start with name.
func NewScanner(r io.Reader, name string) *Scanner {
	return newScanner(&records{name: name, input: window{r: r}})
}

// records reads the binary MRT format. It implements format.
type records struct {
	name     string
	input    window
	start    int64 // the file offset of the current record
	peers    []peer
	hasPeers bool
	layouts  layouts

	lastTime         uint32 // the timestamp of the last record that was read
	gaps, strayBytes int64  // the runs of stray bytes that were skipped, and their total size
}

func (r *records) position() string { return fmt.Sprintf("byte %d", r.start) }

func (r *records) fail(err error) error {
	if errors.Is(err, io.EOF) {
		err = errCut
	}
	return fmt.Errorf("%s, %s: %w", r.name, r.position(), err)
}

func (r *records) next(b *batch) error {
	r.start = r.input.offset
	ahead := r.input.peek(headerSize)
	switch {
	case len(ahead) == 0 && errors.Is(r.input.err, io.EOF):
		return io.EOF
	case len(ahead) < headerSize:
		return r.fail(r.input.err)
	}
	h := parseHeader(ahead)
	switch {
	case h == header{}:
		return r.skipStrayBytes("zeros take the place of a record")
	case h.length > MaxRecord:
		return r.skipStrayBytes(fmt.Sprintf("a record of %d bytes is over the limit of %d, and no record follows", h.length, MaxRecord))
	}
	size, err := r.read(b, h)
	if err != nil || b.badEntries > 0 || !h.isBGP() || !r.isBoundary(size) {
		if at, found := r.findRecord(size); found { // this record is incomplete, and its length covers later ones
			r.hasPeers = r.hasPeers && (h.kind != typeTableDumpV2 || h.subtype != peerIndexTable)
			r.input.take(at)
			return r.countGap()
		}
	}
	r.input.take(len(r.input.peek(size)))
	r.lastTime = h.time
	return err
}

// read parses the record at the start of the input, without consuming it, and
// returns its size in bytes.
func (r *records) read(b *batch, h header) (size int, err error) {
	size = h.size()
	record := r.input.peek(size)
	if len(record) < size {
		return size, r.fail(r.input.err)
	}
	if b.detailed {
		b.current.Time = h.timeOf(record[headerSize:])
	}
	switch body := (cursor{data: record[headerSize:]}); h.kind {
	case typeTableDump:
		return r.tableDump(b, h.subtype, size)
	case typeBGP4MP, typeBGP4MPET:
		return size, r.readSettled(b, size)
	case typeTableDumpV2:
		return size, r.tableDumpV2(b, h.subtype, body)
	case typeBGP:
		return size, b.oldBGP(h.subtype, body, addressSize(afiIPv4))
	case typeBGP4Plus01:
		return size, b.oldBGP(h.subtype, body, addressSize(afiIPv6))
	case typeNull, typeStart, typeDie, typeIAmDead, typePeerDown, typeRIP, typeIDRP, typeRIPng,
		typeOSPFv2, typeISIS, typeISISET, typeOSPFv3, typeOSPFv3ET:
		return size, nil
	}
	return size, errType
}

// A header is the common header of all MRT records (RFC 6396, section 2).
type header struct {
	time          uint32
	kind, subtype uint16
	length        uint32 // of the body
}

func parseHeader(data []byte) header {
	be := binary.BigEndian
	return header{be.Uint32(data), be.Uint16(data[4:]), be.Uint16(data[6:]), be.Uint32(data[8:])}
}

// size returns the size of the whole record in bytes.
func (h header) size() int { return headerSize + int(h.length) }

// timeOf returns the time of the record that has this header and the given body.
func (h header) timeOf(body []byte) time.Time {
	var microseconds int64
	if h.kind == typeBGP4MPET && len(body) >= 4 {
		microseconds = int64(binary.BigEndian.Uint32(body))
	}
	return time.Unix(int64(h.time), 1000*microseconds).UTC()
}

// isBGP reports whether the header has a type and subtype that hold BGP data, and a possible length.
func (h header) isBGP() bool {
	switch h.kind {
	case typeTableDump, typeTableDumpV2, typeBGP4MP, typeBGP4MPET, typeBGP, typeBGP4Plus01:
		return h.subtype <= ribGenericAddPath && 0 < h.length && h.length <= MaxRecord // no type has a higher subtype
	}
	return false
}

// bgp4mpBody returns the subtype and the body of a complete record, and reports whether its type is
// BGP4MP or BGP4MP_ET.
func bgp4mpBody(record []byte) (subtype uint16, body cursor, ok bool) {
	kind := binary.BigEndian.Uint16(record[4:])
	body = cursor{data: record[headerSize:]}
	if kind == typeBGP4MPET {
		body.skip(4) // microseconds
	}
	return binary.BigEndian.Uint16(record[6:]), body, kind == typeBGP4MP || kind == typeBGP4MPET
}

// A window is a buffered reader whose buffer grows to allow any amount of look-ahead.
type window struct {
	r      io.Reader
	buf    []byte
	unread []byte // the part of buf that has not been consumed
	offset int64  // the position of unread in the stream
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

// take consumes n bytes, which an earlier peek must have returned.
func (w *window) take(n int) {
	w.unread = w.unread[n:]
	w.offset += int64(n)
}
