package ingest

import (
	"bytes"
	"fmt"
	"hash/maphash"
	"io"
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
)

// A limit bounds the content of a kind of file. Its parser would find that a file
// is past it only after holding that much in memory. So once the content proves
// larger than real files are, it is measured in a reading of its own.
type limit struct {
	usualLines, usualBytes int
	// check leaves any failure to read for the parser to meet.
	check func(content io.Reader) error
}

func maxBytes(most int) *limit {
	return &limit{usualLines: most, usualBytes: most / 128, check: func(content io.Reader) error {
		if _, err := io.CopyN(io.Discard, content, int64(most)+1); err == nil {
			return fmt.Errorf("the file is larger than %d MiB", most>>20)
		}
		return nil
	}}
}

// maxRows takes a line for a row if it has a digit before any comment.
func maxRows(most int) *limit {
	return &limit{usualLines: most / 50, usualBytes: most / 2, check: func(content io.Reader) error {
		text, buffer := sheet.Decode(content), make([]byte, 64<<10)
		rows, undecided := 0, true
		for rows <= most {
			n, err := text.Read(buffer)
			for _, c := range buffer[:n] {
				switch {
				case c == '\n' || c == '\r':
					undecided = true
				case !undecided:
				case c == '#':
					undecided = false
				case c-'0' < 10:
					rows, undecided = rows+1, false
				}
			}
			if err != nil {
				break
			}
		}
		if rows > most {
			return fmt.Errorf("the file has more than the limit of %d rows", most)
		}
		return nil
	}}
}

// maxLinks is for rows that may give a link from both ends. Two rows can be such
// a pair only if they have the same words, in whatever order.
func maxLinks(most int) *limit {
	return &limit{usualLines: most / 50, usualBytes: most, check: func(content io.Reader) error {
		var rows []uint64
		seed := maphash.MakeSeed()
		for lines := sheet.NewLines(content, ""); len(rows) <= 2*most && lines.Next(); {
			row, _, _ := bytes.Cut(lines.Bytes(), []byte{'#'})
			if bytes.ContainsAny(row, "0123456789") {
				rows = append(rows, sumOfWords(seed, row))
			}
		}
		slices.Sort(rows)
		links := 0
		for i := 0; i < len(rows); i++ {
			links++
			if i+1 < len(rows) && rows[i+1] == rows[i] {
				i++
			}
		}
		if links > most {
			return fmt.Errorf("the map has more than %d links", most)
		}
		return nil
	}}
}

func sumOfWords(seed maphash.Seed, row []byte) (sum uint64) {
	for word := range bytes.FieldsFuncSeq(row, func(c rune) bool { return c <= ' ' || c == '"' || c == ',' || c == ';' || c == '|' }) {
		sum += maphash.Bytes(seed, word)
	}
	return sum
}

// A limitedReader passes on a file's content, and holds it to its limit.
type limitedReader struct {
	io.Reader
	limit        *limit      // nil once the file has been measured
	again        io.ReaderAt // the file as it is stored
	compression  Compression
	lines, bytes int
	err          error
}

func (g *limitedReader) Read(p []byte) (int, error) {
	if g.limit != nil && (g.lines > g.limit.usualLines || g.bytes > g.limit.usualBytes) {
		g.err = g.measure()
		g.limit = nil
	}
	if g.err != nil {
		return 0, g.err
	}
	n, err := g.Reader.Read(p)
	g.lines, g.bytes = g.lines+bytes.Count(p[:n], []byte{'\n'}), g.bytes+n
	return n, err
}

func (g *limitedReader) measure() error {
	var content io.Reader = io.NewSectionReader(g.again, 0, math.MaxInt64)
	if g.compression != Uncompressed {
		decoded := decompress(content, g.compression)
		defer decoded.Close()
		content = decoded
	}
	return g.limit.check(content)
}
