package sheet_test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
)

var columns = []sheet.Column{{Names: []string{"as_n"}}, {Names: []string{"name"}}, {Names: []string{"cost"}, Optional: true}}

func readTable(r io.Reader) (rows [][]string, err error) {
	table := sheet.NewReader(r, "f")
	at, err := table.Header(columns)
	for err == nil && table.Next() {
		rows = append(rows, []string{table.Field(at[0]), table.Field(at[1])})
	}
	return rows, errors.Join(err, table.Err())
}

func TestEveryWayOfSavingATable(t *testing.T) {
	encodings := []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	}
	graphtest.Check(t, func(t *rapid.T) {
		row := rapid.SliceOfN(rapid.StringMatching(`[aé1][ ,;|"\t\n#b]{0,4}[z東]`), 2, 2)
		want := rapid.SliceOf(row).Draw(t, "rows")
		var text strings.Builder
		text.WriteString(rapid.SampledFrom([]string{"", "sep=;\n", "Each as_n with the name that it has\n\n,,\n# note\n"}).Draw(t, "title"))
		w := csv.NewWriter(&text)
		w.Comma = rapid.SampledFrom([]rune(",;\t|")).Draw(t, "delimiter")
		header := rapid.SampledFrom([][]string{{"as_n", "name"}, {" AS N", "Name "}}).Draw(t, "header")
		if err := w.WriteAll(slices.Concat([][]string{header}, want, [][]string{{"", ""}, header})); err != nil {
			t.Fatal(err)
		}
		ending := rapid.SampledFrom([]string{"\n", "\r\n", "\r"}).Draw(t, "ending")
		saved, err := rapid.SampledFrom(encodings).Draw(t, "encoding").NewEncoder().String(strings.ReplaceAll(text.String(), "\n", ending))
		if err != nil {
			t.Fatal(err)
		}
		got, err := readTable(iotest.OneByteReader(strings.NewReader(saved)))
		if err != nil || !slices.EqualFunc(got, want, slices.Equal) {
			t.Fatalf("%q: got %q, %v", saved, got, err)
		}
	})
}

func TestBadTables(t *testing.T) {
	for text, want := range map[string]string{
		"1,a\n":                   "f: found no header row such as as_n,name",
		"\nas_n,cost\n":           "f, line 2: the header lacks the column name",
		"as_n,name,NAME\n":        "line 1: the header has the column name twice",
		"as_n,name\n3,356,a\n":    "line 2: the row has 3 cells",
		"as_n,name\n1,\"a\n2,b\n": "line 2: a quote is never closed",
		"as_n,name\n1," + strings.Repeat("a", sheet.MaxLine+1): "line 2: the line is longer than the limit of 1048576 bytes",
	} {
		if _, err := readTable(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
}

func TestNoPartOfALineSurvivesAFailure(t *testing.T) {
	rows, err := readTable(io.MultiReader(strings.NewReader("as_n,name\n1,a\n2,b"), iotest.ErrReader(io.ErrUnexpectedEOF)))
	if len(rows) != 1 || !errors.Is(err, io.ErrUnexpectedEOF) || !strings.Contains(err.Error(), "line 3") {
		t.Errorf("got %q, %v", rows, err)
	}
}

func TestAPointMayGroupThousandsBesideADecimalComma(t *testing.T) {
	for row, isAmbiguous := range map[string]bool{"1.200;2,5": true, "2,5;1.200": true, "1.200;2.5": false, "1.25;2,5": false} {
		r := sheet.NewReader(strings.NewReader("as_n;name\n"+row+"\n"), "f")
		if _, err := r.Header(columns); err != nil || !r.Next() {
			t.Fatal(err, r.Err())
		}
		_, errFirst := r.Number(0)
		if _, err := r.Number(1); errFirst != nil || isAmbiguous != (err != nil && strings.Contains(err.Error(), "1.200 may group thousands")) {
			t.Errorf("%s: got the errors %v and %v", row, errFirst, err)
		}
	}
}

func TestCells(t *testing.T) {
	asn := func(r *sheet.Reader) (any, error) { return r.ASN(0) }
	number := func(r *sheet.Reader) (any, error) { return r.Number(0) }
	for _, c := range []struct {
		read       func(*sheet.Reader) (any, error)
		cell, want string
	}{
		{asn, "as3356", "3356 <nil>"},
		{asn, "1.10", "65546 <nil>"},
		{asn, "3.356", "196964 <nil>"},
		{asn, "AS2.0", "131072 <nil>"},
		{asn, "2.0", "may be AS 2, or AS 131072"},
		{asn, "13.335", "may be AS 13335"},
		{number, "2,5", "2.5 <nil>"},
		{number, "0,125", "0.125 <nil>"},
		{number, "\u22121.5", "-1.5 <nil>"},
		{number, "1,234", "may be 1234 or 1.234"},
		{number, "NaN", "not a number"},
	} {
		if got := fmt.Sprintln(c.read(sheet.OneRow(c.cell))); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.cell, got, c.want)
		}
	}
}

// FuzzReader compares the splitting of plain text into lines with a regular expression, and checks
// that any input can be read as a table without a panic.
func FuzzReader(f *testing.F) {
	f.Add([]byte("Title\r\n\r\nAS_N;name\r1;\"a\n\"\"b\"\r"))
	f.Add([]byte("\xff\xfea\x00\n\x00"))
	line := regexp.MustCompile(`([^\r\n]*)(?:\r\n|\r|\n)|([^\r\n]+)$`)
	f.Fuzz(func(t *testing.T, text []byte) {
		if _, err := readTable(bytes.NewReader(text)); err != nil && !strings.HasPrefix(err.Error(), "f") {
			t.Errorf("%v does not name the file", err)
		}
		if !utf8.Valid(text) || bytes.ContainsAny(text, "\x00\ufeff") {
			return
		}
		var got, want []string
		for _, m := range line.FindAllStringSubmatch(string(text), -1) {
			want = append(want, m[1]+m[2])
		}
		for lines := sheet.NewLines(iotest.HalfReader(bytes.NewReader(text)), "f"); lines.Next(); {
			got = append(got, string(lines.Bytes()))
		}
		if !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}
