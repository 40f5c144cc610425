package bzip2

import (
	"encoding/binary"
	"errors"
	"io"
)

// margin is the number of bytes that ensure makes readable. It is enough for one group of symbols with
// the longest codes.
const margin = groupSize*maxCodeBits/8 + 32

// A bitReader reads bits, the most significant first. After the end of the input it yields zeros, so
// that the inner loop needs no check; the caller checks failure afterwards.
type bitReader struct {
	r   io.Reader
	buf []byte
	bit uint // the position in buf
	end uint // the number of input bytes in buf; once err is set, at least margin zeros follow them
	err error
}

func newBitReader(r io.Reader) *bitReader {
	return &bitReader{r: r, buf: make([]byte, 64<<10+2*margin)}
}

// ensure makes margin bytes readable. It returns false once the input has been overrun.
func (r *bitReader) ensure() bool {
	if r.bit/8+margin > r.end && r.err == nil {
		r.end = uint(copy(r.buf, r.buf[r.bit/8:r.end]))
		r.bit %= 8
		for r.end < margin && r.err == nil {
			var n int
			n, r.err = r.r.Read(r.buf[r.end : len(r.buf)-2*margin])
			r.end += uint(n)
		}
		if r.err != nil {
			clear(r.buf[r.end:])
		}
	}
	return r.bit <= 8*r.end
}

// peek returns at least 57 bits from the given bit position on, in the most significant bits of the
// result.
func peek(buf []byte, bit uint) uint64 { return binary.BigEndian.Uint64(buf[bit/8:]) << (bit % 8) }

// read returns the next n bits, 1 to 32.
func (r *bitReader) read(n uint) uint32 {
	if !r.ensure() {
		return 0
	}
	word := peek(r.buf, r.bit)
	r.bit += n
	return uint32(word >> (64 - n))
}

func (r *bitReader) alignToByte() { r.bit = (r.bit + 7) &^ 7 }

// atEnd reports whether the input has ended cleanly at the current position.
func (r *bitReader) atEnd() bool { return r.ensure() && errors.Is(r.err, io.EOF) && r.bit == 8*r.end }

// failure returns an error if more bits have been read than the input has, and nil otherwise.
func (r *bitReader) failure() error {
	switch {
	case r.bit <= 8*r.end:
		return nil
	case errors.Is(r.err, io.EOF):
		return io.ErrUnexpectedEOF
	}
	return r.err
}
