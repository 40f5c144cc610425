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

// A limit is the maximum size of one kind of file. A parser would notice that a file is too large only
// after holding that much in memory. So once more than usualLines or usualBytes have been read, the
// whole file is measured in a separate, cheap pass.
type limit struct {
	usualLines, usualBytes int
	// check returns an error if the content exceeds the limit. It ignores read errors, which the
	// parser will report.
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

// maxRows limits the number of rows. A line counts as a row if it has a digit before any comment.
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

// maxLinks limits the number of links in a file that may list each link twice, once from each end. Two
// rows count as one link if they have the same words, in any order.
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

// A limitedReader reads a file's content, and fails if the file exceeds the limit of its kind.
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
