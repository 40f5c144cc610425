package sheet

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/valleyfree-project/valleyfree/topology"
)

// IsASN reports whether s can be read as an AS number.
func IsASN(s string) bool {
	_, err := topology.ParseASN(s)
	return err == nil
}

var rounded = regexp.MustCompile(`^\d([.,]\d+)?[eE]\+?\d{1,2}$`)

// ASN returns cell i as an AS number. It refuses values such as 3356.0 and 13.335, which are valid in
// dotted notation but could equally be a plain number as formatted by a spreadsheet.
func (r *Reader) ASN(i int) (topology.ASN, error) {
	cell := r.Field(i)
	asn, err := topology.ParseASN(cell)
	if err != nil && rounded.MatchString(cell) {
		return 0, r.Errorf("%s is a number that a spreadsheet may have rounded; give the AS numbers' column the format of text", cell)
	} else if err != nil {
		return 0, r.Errorf("%w", err)
	}
	if high, low, dotted := strings.Cut(cell, "."); dotted && cell[0] <= '9' {
		const lastAllocated = 6 // the largest value of the upper 16 bits in the blocks that IANA has allocated
		grouped := len(low) == 3 && (r.delimiter == ';' || asn>>16 > lastAllocated)
		if low == "0" || grouped {
			plain := high
			if grouped {
				plain += low
			}
			return 0, r.Errorf("%s may be AS %s, or AS %d in dotted form; write one of these", cell, plain, asn)
		}
	}
	return asn, nil
}

var (
	groupedByComma = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)
	groupedByPoint = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}\.\d{3}$`)
)

// Number returns cell i as a finite number, with a decimal point or comma. It
// refuses a form such as 1,234, in which the comma may group thousands, and likewise
// 1.234 in a table that has a decimal comma.
func (r *Reader) Number(i int) (float64, error) {
	cell := plainMinus(r.Field(i))
	if groupedByComma.MatchString(cell) {
		return 0, r.Errorf("%s may be %s or %s; write one of these",
			cell, strings.Replace(cell, ",", "", 1), strings.Replace(cell, ",", ".", 1))
	}
	x, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, r.Errorf("%.40q is not a number", cell)
	}
	if strings.Contains(cell, ",") {
		r.decimalComma = cell
	} else if groupedByPoint.MatchString(cell) {
		r.groupingPoint = cell
	}
	if r.decimalComma != "" && r.groupingPoint != "" {
		return 0, r.Errorf("%.40s has a decimal comma, so the point in %s may group thousands; write all numbers without grouping, and with the same decimal mark",
			r.decimalComma, r.groupingPoint)
	}
	return x, nil
}

// spreadsheetErrors matches #N/A, #REF!, #DIV/0! and their like, without the #.
const spreadsheetErrors = `N/A\b|NV\b|[A-Z/0]{3,}[!?]`

var spreadsheetError = regexp.MustCompile(`^#(` + spreadsheetErrors + `)`)

// Name returns cell i as a name. The cell must be valid UTF-8, not empty, and not a spreadsheet error
// such as #N/A. The parameter what describes the cell in error messages, such as "region".
func (r *Reader) Name(i int, what string) (string, error) {
	cell := r.Field(i)
	switch {
	case cell == "":
		return "", r.Errorf("the %s is missing", what)
	case cell[0] == '#' && spreadsheetError.MatchString(cell):
		return "", r.Errorf("the %s is the spreadsheet error %.40q", what, cell)
	case !utf8.ValidString(cell):
		return "", r.Errorf("the %s %.40q is in a legacy code page; save the file as UTF-8", what, cell)
	}
	return Normalize(cell), nil
}

// Normalize makes names that look the same equal. It composes letters and accents (Unicode form NFC),
// which macOS may store separately, and replaces no-break spaces with spaces.
func Normalize(name string) string {
	return norm.NFC.String(strings.ReplaceAll(name, "\u00a0", " "))
}

// plainMinus replaces a typographic minus sign or dash at the start of s with an ASCII hyphen.
func plainMinus(s string) string {
	if c, size := utf8.DecodeRuneInString(s); c == '\u2212' || c == '\u2013' {
		return "-" + s[size:]
	}
	return s
}
