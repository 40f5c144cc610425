package sheet

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// Blanks is the delimiter that stands for any run of white space.
const Blanks = ' '

// MaxTitles is the maximum number of rows above a table's header, not counting blank rows and
// comments.
const MaxTitles = 50

// delimiters are tried in this order.
const delimiters = "|,;\t "

// A Reader reads the rows of a table. It skips comments, which start with #, and empty rows. Rows are
// split at white space until Header, MatchHeader, Detect or SetDelimiter fixes the delimiter.
//
//	r := sheet.NewReader(input, name)
//	at, err := r.Header(columns)
//	for r.Next() {
//		asn, err := r.ASN(at[0])
//	}
//	return r.Err()
type Reader struct {
	// OnComment, if set, receives each comment without its #.
	OnComment func(text string)

	lines     *Lines
	line      int // where the row starts
	text      string
	fields    []string
	delimiter byte
	fixed     bool
	header    []string
	asColumn  int    // the index of the column that holds an AS number, in a table with a header
	comment   string // the last comment between the previous row and the current one
	again     bool   // Next must return the current row once more
	err       error

	// decimalComma and groupingPoint are the latest numbers of the forms 2,5 and 1.234, if any.
	decimalComma, groupingPoint string
}

// NewReader returns a Reader of r. Errors start with name.
func NewReader(r io.Reader, name string) *Reader {
	return &Reader{lines: NewLines(r, name), delimiter: Blanks}
}

// OneRow returns a Reader whose current row is text, for testing what kind of row that is. Next must
// not be called.
func OneRow(text string) *Reader {
	r := &Reader{lines: &Lines{}, text: text, delimiter: Blanks}
	r.split()
	return r
}

// OfCells returns a Reader whose current row has the given cells, for rows that come
// from another format, such as JSON. Its errors have no position. Next must not be called.
func OfCells(cells []string) *Reader { return &Reader{fields: cells, delimiter: ','} }

// Next moves to the next row and reports whether there is one. It skips repetitions of the header, and
// fails on a row with more cells than the header.
func (r *Reader) Next() bool {
	if r.again {
		r.again = false
		return r.err == nil
	}
	r.comment = ""
	for r.err == nil && r.lines.Next() {
		r.line, r.text = r.lines.Number(), string(r.lines.Bytes())
		if comment, ok := cutComment(r.text); ok && !r.isRowDespiteHash() {
			r.comment = comment
			if r.OnComment != nil {
				r.OnComment(comment)
			}
			continue
		}
		if strings.TrimFunc(r.text, isFiller) == "" {
			continue
		}
		if !r.split() && r.fixed {
			r.joinQuotedLines()
		}
		if r.header == nil {
			return r.err == nil
		}
		if extra := r.fields[min(len(r.header), len(r.fields)):]; r.err == nil && strings.Join(extra, "") != "" {
			r.err = r.Errorf("the row has %d cells and the table %d columns; quote a cell that holds the delimiter",
				len(r.fields), len(r.header))
		}
		if !slices.Equal(r.fields, r.header) {
			return r.err == nil
		}
	}
	return false
}

// isRowDespiteHash reports whether the current line, which starts with #, is a row
// whose first cell starts with #, such as the name "#1 Internet". That is so if it has
// an AS number in the right column. Without quotes around the cell it could equally
// be a row that was commented out, so isRowDespiteHash then sets an error.
func (r *Reader) isRowDespiteHash() bool {
	if r.asColumn == 0 || !r.split() || len(r.fields) != len(r.header) || !IsASN(r.Field(r.asColumn)) {
		return false
	}
	if trim(r.text)[0] != '"' {
		r.err = r.Errorf("%.60q may be a comment, or a row whose first cell starts with #; remove the line, or quote the cell", r.Row())
	}
	return true
}

// cellsOfRow returns the number of cells that line has if its quotes are ignored,
// or 0 if the line lacks the AS number that every row of the table has.
func (r *Reader) cellsOfRow(line string) int {
	row := Reader{text: strings.ReplaceAll(line, `"`, ""), delimiter: r.delimiter}
	row.split()
	if !IsASN(row.Field(r.asColumn)) {
		return 0
	}
	return len(row.fields)
}

// joinQuotedLines extends the row to the line that closes its open quote. It fails
// if that would swallow other rows, as happens after a stray quote.
func (r *Reader) joinQuotedLines() {
	const maxLines = 100
	first := r.text
	for range maxLines {
		if len(r.text) > MaxLine || !r.lines.Next() {
			break
		}
		line := string(r.lines.Bytes())
		if r.cellsOfRow(first) > 0 && r.cellsOfRow(line) >= max(2, len(r.header)) {
			r.err = r.Errorf("a quote is never closed within the row, and line %d looks like another row; close or remove the quote", r.lines.Number())
			return
		}
		r.text += "\n" + line
		if r.split() {
			return
		}
	}
	r.err = r.lines.Err()
	if r.err == nil {
		r.err = r.Errorf("a quote is never closed")
	}
}

// cutComment reports whether line is a comment, and returns its text without the #. A spreadsheet may
// have put the comment in quotes.
func cutComment(line string) (string, bool) {
	text, ok := strings.CutPrefix(strings.TrimPrefix(trim(line), `"`), "#")
	return text, ok && !notComment.MatchString(text)
}

// notComment matches the text after a leading # that does not start a comment: a spreadsheet error
// such as #N/A, the ##### of a column that is too narrow, or a header whose first cell is # or #Rank.
var notComment = regexp.MustCompile(`^(` + spreadsheetErrors + `|#+[,;|\t]\s*(?i:AS)?\d|[,;]\pL|\s*(?i:rank)"?[,;|\t])`)

// isBlank reports whether c is white space, or one of the invisible characters that copying or
// concatenating files leaves behind.
func isBlank(c rune) bool {
	return unicode.IsSpace(c) || c == '\ufeff' || c == '\u200b' || c == '\x1a'
}

func isFiller(c rune) bool { return isBlank(c) || c == ',' || c == ';' || c == '|' || c == '"' }

func trim(s string) string {
	visible := func(c byte) bool { return '!' <= c && c <= '~' }
	if s == "" || visible(s[0]) && visible(s[len(s)-1]) {
		return s
	}
	return strings.TrimFunc(s, isBlank)
}

// split cuts the row into fields. It returns false if a quote stays open.
func (r *Reader) split() (closed bool) {
	r.fields = r.fields[:0]
	rest := r.text
	if r.delimiter == Blanks {
		rest = trim(rest)
	}
	for more := true; more; {
		var quoted, plain string
		if inside, ok := strings.CutPrefix(strings.TrimLeft(rest, " "), `"`); ok {
			quoted, rest, ok = cutQuoted(inside)
			if !ok {
				r.fields = append(r.fields, inside)
				return false
			}
		}
		plain, rest, more = r.cutField(rest)
		r.fields = append(r.fields, trim(quoted+plain))
	}
	return true
}

func (r *Reader) cutField(s string) (field, rest string, more bool) {
	if r.delimiter == Blanks {
		if i := strings.IndexFunc(s, isBlank); i >= 0 {
			return s[:i], trim(s[i:]), true
		}
	} else if i := strings.IndexByte(s, r.delimiter); i >= 0 {
		return s[:i], s[i+1:], true
	}
	return s, "", false
}

// cutQuoted splits s, which follows an opening quote, at the closing quote. Two quotes in a row stand
// for one literal quote.
func cutQuoted(s string) (content, rest string, closed bool) {
	for i := 0; i < len(s); i++ {
		if s[i] != '"' {
			continue
		}
		if !strings.HasPrefix(s[i+1:], `"`) {
			return strings.ReplaceAll(s[:i], `""`, `"`), s[i+1:], true
		}
		i++
	}
	return "", "", false
}

// Detect splits the current row at each supported delimiter in turn, and keeps the first delimiter for
// which fits accepts the cells. It reports whether there was one.
func (r *Reader) Detect(fits func(fields []string) bool) bool {
	before := r.delimiter
	for _, r.delimiter = range []byte(delimiters) {
		if closed := r.split(); fits(r.fields) {
			r.fixed = true
			if !closed && r.lines.scanner != nil { // OneRow has no more lines
				r.joinQuotedLines()
			}
			return true
		}
	}
	r.delimiter = before
	r.split()
	return false
}

// Delimiter returns the delimiter: one of | , ; tab and Blanks.
func (r *Reader) Delimiter() byte { return r.delimiter }

// SetDelimiter fixes the delimiter, from the current row on.
func (r *Reader) SetDelimiter(delimiter byte) {
	r.delimiter, r.fixed = delimiter, true
	r.split()
}

// LimitCells makes Next fail on a row with more than n cells, in a table that has no header.
func (r *Reader) LimitCells(n int) { r.header = make([]string, n) }

// Fields returns the row's cells, unquoted and trimmed. The slice is valid
// until the next call of Next; the strings stay valid.
func (r *Reader) Fields() []string { return r.fields }

// Field returns cell i, or "" if the row has no such cell or i is negative.
func (r *Reader) Field(i int) string {
	if i < 0 || i >= len(r.fields) {
		return ""
	}
	return r.fields[i]
}

// Headings returns the cells of the table's header.
func (r *Reader) Headings() []string { return r.header }

// Row returns the row as it was written, but trimmed.
func (r *Reader) Row() string { return trim(r.text) }

// Line returns the number of the line on which the row starts.
func (r *Reader) Line() int { return r.line }

// Errorf returns an error that names the file and the row's line.
func (r *Reader) Errorf(format string, args ...any) error {
	if r.lines == nil {
		return fmt.Errorf(format, args...)
	}
	return fmt.Errorf("%s, line %d: %w", r.lines.name, r.line, fmt.Errorf(format, args...))
}

// Err returns the error that stopped Next, if any.
func (r *Reader) Err() error {
	if r.err != nil {
		return r.err
	}
	return r.lines.Err()
}
