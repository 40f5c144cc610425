package ingest

import (
	"io"
	"strings"
	"testing"
)

func TestLimitsAreExact(t *testing.T) {
	const text = "# 2024\r\nas_a,as_b,rel\r\n1,2,p2p\r\n\r\n\"AS3\",4,p2p\r2,1,p2p\n1,2,p2p"
	for size, limitOf := range map[int]func(int) *limit{len(text): maxBytes, 4: maxRows, 3: maxLinks} {
		if err := limitOf(size).check(strings.NewReader(text)); err != nil {
			t.Errorf("at the limit of %d: %v", size, err)
		}
		if limitOf(size-1).check(strings.NewReader(text)) == nil {
			t.Errorf("past the limit of %d: no error", size-1)
		}
	}
}

func TestContentPastTheLimitIsRefusedEarly(t *testing.T) {
	const row, most = "1|2|0\n", 100_000
	for rows, refused := range map[int]bool{most: false, most + 1: true} {
		f, err := NewFile(strings.NewReader(strings.Repeat(row, rows)), "f")
		if err != nil {
			t.Fatal(err)
		}
		f.content.(*limitedReader).limit = maxRows(most)
		n, err := io.Copy(io.Discard, f)
		if got := int(n) / len(row); refused && (err == nil || got > rows/10) || !refused && (err != nil || got != rows) {
			t.Errorf("%d rows: read %d, and then %v", rows, got, err)
		}
	}
}

func TestTablesOfASesAreRefusedEarly(t *testing.T) {
	for kind, c := range map[Kind]struct{ header, row string }{
		ASNList:       {"", "7\n"},
		RegionTable:   {"", "7,a\n"},
		ASTable:       {"asn,name\n", "7,a\n"},
		Organisations: {"# format:aut|aut_name\n", "7|a\n"},
	} {
		text := c.header + strings.Repeat(c.row, 2_000_001)
		f, err := NewFile(strings.NewReader(text), "f")
		if err != nil {
			t.Fatal(err)
		}
		n, err := io.Copy(io.Discard, f)
		if f.Kind != kind || err == nil || !strings.Contains(err.Error(), "limit of 2000000 rows") || int(n) > len(text)/10 {
			t.Errorf("%s: got %s, and %v after %d bytes", kind, f.Kind, err, n)
		}
	}
}
