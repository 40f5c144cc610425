package about

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// MaxRows is the maximum number of rows in a file of ASes, such as as2org or a user's table. For
// comparison, the registries have assigned about 120,000 AS numbers.
const MaxRows = 2_000_000

// The limits of a cell.
const (
	maxText   = 1000 // bytes of a name
	maxNumber = 1e15 // so that whole numbers are exact, and no sum overflows
)

var errTooManyRows = fmt.Errorf("the file has more rows than the limit of %d", MaxRows)

// plainText returns s as one line of valid UTF-8 without control characters, so that it is safe to
// print on a terminal. The result is a copy, so it does not keep a long row in memory.
func plainText(s string) string {
	isGap := func(c rune) bool {
		return unicode.IsSpace(c) || unicode.IsControl(c) || c > unicode.MaxLatin1 && unicode.Is(unicode.Bidi_Control, c)
	}
	s = strings.Join(strings.FieldsFunc(strings.ToValidUTF8(s, "\ufffd"), isGap), " ")
	if len(s) > maxText {
		const ellipsis = "…"
		return strings.ToValidUTF8(s[:maxText-len(ellipsis)], "") + ellipsis
	}
	return strings.Clone(s)
}

// publishedText is plainText for a name from a publisher's file. Some registries' names
// are UTF-8 that was read as Latin-1 or Windows-1252 and then encoded again, so
// that "ç" has become "Ã§". publishedText undoes that.
func publishedText(s string) string {
	var original []byte
	garbled := 0 // the number of non-ASCII characters
	for _, c := range s {
		b, ok := byte(c), c <= unicode.MaxLatin1
		if !ok {
			b, ok = charmap.Windows1252.EncodeRune(c)
		}
		if !ok {
			return plainText(s)
		}
		if c > unicode.MaxASCII {
			garbled++
		}
		original = append(original, b)
	}
	// A correct name with two adjacent non-ASCII characters, such as "CAFÉ®", can decode as UTF-8 by
	// chance. So a single pair is repaired only if it starts as garbled Latin letters do.
	if garbled > 0 && utf8.Valid(original) && (garbled > 2 || strings.ContainsAny(s, "ÂÃÄÅ")) {
		s = string(original)
	}
	return plainText(s)
}
