package about

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// MaxRows is the number of rows that as2org or a user's table may have. The
// registries have handed out some 120,000 AS numbers.
const MaxRows = 2_000_000

// The limits of a cell.
const (
	maxText   = 1000 // bytes of a name
	maxNumber = 1e15 // so that whole numbers are exact, and no sum overflows
)

var errTooManyRows = fmt.Errorf("the file has more rows than the limit of %d", MaxRows)

// plainText makes a name safe for a terminal, and fit for one line of it. The
// result shares no memory with s, which may be a part of a long row.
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
	garbled := 0 // characters that the second encoding made of the bytes of other characters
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
	// One pair such as the end of "NESTLÉ®" is valid UTF-8 by chance.
	if garbled > 0 && utf8.Valid(original) && (garbled > 2 || strings.ContainsAny(s, "ÂÃÄÅ")) {
		s = string(original)
	}
	return plainText(s)
}
