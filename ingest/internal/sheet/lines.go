// Package sheet reads text in the forms in which people and spreadsheets save it: UTF-8, UTF-16 or
// UTF-32, with any line ending, any common delimiter, quotes, blank rows, comments and titles. All
// text formats of package ingest are read through it.
package sheet

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxLine is the maximum length of a line in bytes.
const MaxLine = 1 << 20

// Decode returns the text of r in UTF-8. It recognises UTF-16 and UTF-32 by their byte-order marks,
// which it removes, and UTF-16 without a mark by its zero bytes. Any other text is returned unchanged.
func Decode(r io.Reader) io.Reader {
	start := make([]byte, 4)
	n, err := 0, error(nil)
	for n < len(start) && err == nil {
		var more int
		more, err = r.Read(start[n:])
		n += more
	}
	start = start[:n]
	if err != nil {
		r = failed{err}
	}
	whole := io.MultiReader(bytes.NewReader(bytes.TrimPrefix(start, []byte("\ufeff"))), r)
	if wide := wideEncoding(start); wide != nil {
		return wide.NewDecoder().Reader(whole)
	}
	return whole
}

func wideEncoding(start []byte) encoding.Encoding {
	has := func(mark string) bool { return bytes.HasPrefix(start, []byte(mark)) }
	zerosFrom := func(i int) bool {
		return len(start) == 4 && start[i]|start[i+2] == 0 && start[1-i] != 0 && start[3-i] != 0
	}
	switch {
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case has("\xff\xfe"), zerosFrom(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case has("\xfe\xff"), zerosFrom(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// failed is a reader that always returns err.
type failed struct{ err error }

func (f failed) Read([]byte) (int, error) { return 0, f.err }

// watched is a reader that records any error other than io.EOF.
type watched struct {
	io.Reader
	err error
}

func (w *watched) Read(p []byte) (int, error) {
	n, err := w.Reader.Read(p)
	if err != nil && err != io.EOF {
		w.err = err
	}
	return n, err
}

// Lines reads lines that end in LF, CRLF or CR. If reading fails in the middle of a line, the
// incomplete line is not returned.
type Lines struct {
	name    string
	source  watched
	scanner *bufio.Scanner
	number  int
	ended   bool
}

// NewLines returns the lines of r, decoded as by [Decode]. Errors start with name.
func NewLines(r io.Reader, name string) *Lines {
	l := &Lines{name: name, source: watched{Reader: Decode(r)}}
	l.scanner = bufio.NewScanner(&l.source)
	l.scanner.Buffer(make([]byte, 32<<10), MaxLine+len("\r\n"))
	l.scanner.Split(l.split)
	return l
}

func (l *Lines) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	line, _, l.ended = bytes.Cut(data, []byte{'\n'})
	if cr := bytes.IndexByte(line, '\r'); cr >= 0 && (cr+1 < len(line) || atEOF && !l.ended) {
		l.ended = true
		return cr + 1, line[:cr], nil
	}
	switch {
	case l.ended:
		return len(line) + 1, bytes.TrimSuffix(line, []byte{'\r'}), nil
	case atEOF && len(data) > 0 && l.source.err == nil:
		return len(data), data, nil
	}
	return 0, nil, nil
}

// Next moves to the next line and reports whether there is one.
func (l *Lines) Next() bool {
	if !l.scanner.Scan() {
		return false
	}
	l.number++
	return true
}

// Bytes returns the line without its ending. It is valid until the next call of Next.
func (l *Lines) Bytes() []byte { return l.scanner.Bytes() }

// Number returns the number of the line, from 1.
func (l *Lines) Number() int { return l.number }

// Ended reports whether the line has a line ending. Only the last can lack one.
func (l *Lines) Ended() bool { return l.ended }

// Err returns the error that stopped Next, if any.
func (l *Lines) Err() error {
	err := l.scanner.Err()
	if errors.Is(err, bufio.ErrTooLong) {
		err = fmt.Errorf("the line is longer than the limit of %d bytes", MaxLine)
	}
	if err != nil {
		return fmt.Errorf("%s, line %d: %w", l.name, l.number+1, err)
	}
	return nil
}
