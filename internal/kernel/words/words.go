// Package words formats numbers and names for messages and reports.
package words

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Count formats an integer with thousands separators.
func Count[N ~int | ~int32 | ~int64](n N) string {
	digits := strconv.FormatInt(int64(n), 10)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Range formats two counts as in "5 to 20", or as one count if they are equal.
func Range[N ~int | ~int32 | ~int64](low, high N) string {
	if low == high {
		return Count(low)
	}
	return Count(low) + " to " + Count(high)
}

// Number formats x for people to read. Integers, and numbers of 1,000 or more, get no
// decimals. Other numbers get four significant digits.
func Number(x float64) string {
	if size := math.Abs(x); size < 1e15 && (size >= 1000 || x == math.Trunc(x)) {
		return Count(int64(math.Round(x)))
	}
	return strconv.FormatFloat(x, 'g', 4, 64)
}

// Percent formats a share as a percentage with one decimal. It uses up to six decimals
// if fewer would round the value to 0% or 100%.
func Percent(share float64) string {
	for decimals := 1; ; decimals++ {
		text := strconv.FormatFloat(100*share, 'f', decimals, 64)
		shown, _ := strconv.ParseFloat(text, 64)
		if shown != 0 && shown != 100 || shown == 100*share || decimals == 6 {
			return strings.TrimSuffix(text, ".0") + "%"
		}
	}
}

// Legible makes a file name safe for Parquet, HTML and SVG, which accept only UTF-8.
// It writes invalid bytes, and the bytes of control characters, as \xNN.
func Legible(name string) string {
	var b strings.Builder
	for name != "" {
		r, size := utf8.DecodeRuneInString(name)
		if r == utf8.RuneError && size == 1 || unicode.IsControl(r) {
			size = 1
			fmt.Fprintf(&b, `\x%02x`, name[0])
		} else {
			b.WriteString(name[:size])
		}
		name = name[size:]
	}
	return b.String()
}

// NoFormula puts an apostrophe in front of a text that a spreadsheet might evaluate.
func NoFormula(text string) string {
	if rest := strings.TrimLeft(text, " "); len(rest) > 1 && strings.ContainsAny(rest[:1], "=+-@\t\r\n") {
		return "'" + text
	}
	return text
}

// Nearest returns the name with the smallest edit distance from typed in lower case. On a
// tie it returns the first. names must not be empty.
func Nearest(typed string, names []string) string {
	typed = strings.ToLower(typed[:min(len(typed), 200)])
	return slices.MinFunc(names, func(a, b string) int { return distance(typed, a) - distance(typed, b) })
}

// distance is the Levenshtein distance.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// List joins the names of at most the first most rows with commas, and adds "and N more" for the rest.
func List[Row any](rows []Row, most int, name func(Row) string) string {
	var names []string
	for _, row := range rows[:min(most, len(rows))] {
		names = append(names, name(row))
	}
	switch more := len(rows) - most; {
	case len(rows) == 0:
		return "none"
	case more > 0:
		return strings.Join(names, ", ") + " and " + Count(more) + " more"
	default:
		return strings.Join(names, ", ")
	}
}

// And joins phrases as in "a, b and c". There must be at least one.
func And(phrases []string) string {
	last := len(phrases) - 1
	if last == 0 {
		return phrases[0]
	}
	return strings.Join(phrases[:last], ", ") + " and " + phrases[last]
}

// Fold returns a name in lower case and without accents, for comparing it with what a
// person has typed.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsMark(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(name))
}

// Rounded formats a large quantity for a sentence, as in "5.6 million". It gives
// quantities below a million in full.
func Rounded(x float64) string {
	scaled, unit := x/1e6, " million"
	switch size := math.Abs(x); {
	case size < 1e6:
		return Count(int64(math.Round(x)))
	case size >= 999.5e6:
		scaled, unit = x/1e9, " billion"
	}
	if math.Abs(scaled) >= 9.95 {
		return Count(int64(math.Round(scaled))) + unit
	}
	return strconv.FormatFloat(scaled, 'f', 1, 64) + unit
}

// Plural formats a count with the right form of a noun, as in "1 AS" and "2 ASes".
func Plural[N ~int | ~int32 | ~int64](n N, one, several string) string {
	if n == 1 {
		return "1 " + one
	}
	return Count(n) + " " + several
}
