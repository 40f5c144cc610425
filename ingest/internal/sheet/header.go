package sheet

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// A Column describes one column of a table. In a table's list of columns, the first
// is one that holds an AS number.
type Column struct {
	// Names are the accepted headings, with the preferred one first. Letter case, spaces and
	// punctuation are ignored.
	Names    []string
	Optional bool
}

// ErrNoHeader is the error of [Reader.Header] for a text that has no such header.
var ErrNoHeader = errors.New("found no header row")

// Header skips title rows up to the table's header, and returns what
// [Reader.MatchHeader] returns for the header. The header may be written as a
// comment directly above the first row, as NumPy writes it.
func (r *Reader) Header(columns []Column) ([]int, error) {
	for titles := 0; titles <= MaxTitles && r.Next(); titles++ {
		if at, err := r.MatchHeader(columns); at != nil || err != nil {
			return at, err
		}
		if at := r.matchCommentedHeader(columns); at != nil {
			return at, nil
		}
	}
	if err := r.Err(); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("%s: %w such as %s", r.lines.name, ErrNoHeader, headings(columns))
}

// matchCommentedHeader takes the comment above the current row as the header, if the
// comment names the columns and the row fits them. Next then returns the same row again.
func (r *Reader) matchCommentedHeader(columns []Column) []int {
	header := OneRow(r.comment)
	at, _ := header.MatchHeader(columns)
	if at == nil {
		return nil
	}
	row := Reader{text: r.text, delimiter: header.delimiter}
	if !row.split() || len(row.fields) != len(header.header) || !IsASN(row.Field(at[0])) {
		return nil
	}
	r.header, r.asColumn, r.again = header.header, at[0], true
	r.SetDelimiter(header.delimiter)
	return at
}

// MatchHeader takes the current row as the header if it names at least two of the columns, or the only
// column. It then fixes the delimiter, and returns the position of each column in the row, or -1 for
// an optional column that is absent. Unknown headings are ignored.
//
// It returns nil if the row is not a header, and an error if the header lacks a required column or has
// a column twice.
func (r *Reader) MatchHeader(columns []Column) ([]int, error) {
	var at []int
	var names []string
	var missing int
	isHeader := func(fields []string) bool {
		names = names[:0]
		for _, field := range fields {
			names = append(names, Fold(field))
		}
		var found int
		at, found, missing = locate(columns, names)
		// A title sentence may happen to contain two of the headings. In a real header, at least half
		// of the words are headings.
		prose := r.delimiter == Blanks && len(fields) > 2*found
		return found >= min(2, len(columns)) && !prose
	}
	if !r.Detect(isHeader) {
		return nil, nil
	}
	if missing >= 0 {
		return nil, r.Errorf("the header lacks the column %s; it should read %s",
			columns[missing].Names[0], headings(columns))
	}
	for _, i := range at {
		if i >= 0 && slices.Contains(names[i+1:], names[i]) {
			return nil, r.Errorf("the header has the column %s twice", r.fields[i])
		}
	}
	r.header, r.asColumn = slices.Clone(r.fields), max(0, at[0])
	return at, nil
}

// Shadowed returns the headings that name one of the columns but are not read,
// because the header also has a preferred name for that column. at is the result of Header.
func (r *Reader) Shadowed(columns []Column, at []int) []string {
	var shadowed []string
	for i, heading := range r.header {
		if !slices.Contains(at, i) && slices.ContainsFunc(columns, func(c Column) bool { return c.Has(heading) }) {
			shadowed = append(shadowed, heading)
		}
	}
	return shadowed
}

// Has reports whether heading is one of the column's names.
func (c Column) Has(heading string) bool {
	return slices.ContainsFunc(c.Names, func(name string) bool { return Fold(name) == Fold(heading) })
}

// locate returns the position of each column among names, which have been through [Fold]. It also
// returns the number of columns found, and the index of the first required column that is missing, or
// -1.
func locate(columns []Column, names []string) (at []int, found, missing int) {
	at, missing = make([]int, len(columns)), -1
	for c, column := range columns {
		for _, name := range column.Names {
			at[c] = slices.Index(names, Fold(name))
			if at[c] >= 0 {
				found++
				break
			}
		}
		if at[c] < 0 && !column.Optional && missing < 0 {
			missing = c
		}
	}
	return at, found, missing
}

func headings(columns []Column) string {
	var names []string
	for _, c := range columns {
		if !c.Optional {
			names = append(names, c.Names[0])
		}
	}
	return strings.Join(names, ",")
}

// Fold reduces a name to its letters and digits, in lower case.
func Fold(name string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, name)
}
