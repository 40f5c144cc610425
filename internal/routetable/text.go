package routetable

import (
	"bufio"
	"bytes"
	"io"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/ingest/mrt"
)

type textWriter struct {
	out       *bufio.Writer
	appendRow func([]byte, *mrt.Route, *mrt.Details) []byte
	line      []byte
}

// NewCSV returns a Writer of CSV with a header row. Null is an empty field.
func NewCSV(w io.Writer) Writer {
	out := bufio.NewWriterSize(w, 64<<10)
	_, _ = out.WriteString(strings.Join(names[:], ",") + "\n") // it fits in the buffer
	return &textWriter{out: out, appendRow: appendCSV}
}

// NewJSONLines returns a Writer of one JSON object per line.
func NewJSONLines(w io.Writer) Writer {
	return &textWriter{out: bufio.NewWriterSize(w, 64<<10), appendRow: appendJSON}
}

func (t *textWriter) Write(r *mrt.Route, d *mrt.Details) error {
	t.line = append(t.appendRow(t.line[:0], r, d), '\n')
	_, err := t.out.Write(t.line)
	return err
}

func (t *textWriter) Close() error { return t.out.Flush() }

func (t *textWriter) Abort() {
	if t.line != nil { // without any row, the header is not printed either
		_ = t.out.Flush() // the caller already has an error to report
	}
}

func appendCSV(b []byte, r *mrt.Route, d *mrt.Details) []byte {
	for column := range names {
		start := len(b)
		if !isNull(column, r, d) {
			b = appendText(b, column, r, d)
		}
		// Only the commas of an AS set need quotes, and sets are rare. DuckDB guesses from the
		// first rows whether a file uses quotes, so paths with spaces are quoted too.
		if column == colPath && bytes.ContainsAny(b[start:], ", ") {
			b = append(slices.Insert(b, start, '"'), '"')
		}
		b = append(b, ',')
	}
	return b[:len(b)-1]
}

func appendJSON(b []byte, r *mrt.Route, d *mrt.Details) []byte {
	b = append(b, '{')
	for column, name := range names {
		b = append(append(append(b, '"'), name...), `":`...)
		switch {
		case isNull(column, r, d):
			b = append(b, "null"...)
		case column == colPeerASN:
			b = appendText(b, column, r, d)
		default:
			b = append(appendText(append(b, '"'), column, r, d), '"')
		}
		b = append(b, ',')
	}
	b[len(b)-1] = '}'
	return b
}
