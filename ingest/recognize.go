package ingest

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
)

// recognized is the result of recognising a file. The fields are those of [File].
type recognized struct {
	kind     Kind
	warnings []string
}

// recognize determines the kind of a file from its first bytes. whole says whether head is the entire
// file.
func recognize(head []byte, whole bool) (recognized, error) {
	for _, d := range declarations {
		if d.magic != nil && d.magic(head) {
			return recognized{kind: d.kind}, nil
		}
	}
	if err := foreignFormat(head); err != nil {
		return recognized{}, err
	}
	text, err := io.ReadAll(sheet.Decode(bytes.NewReader(head)))
	if zero := bytes.IndexByte(text[:min(len(text), 512)], 0); zero >= 0 || err != nil {
		if before := text[:max(zero, 0)]; bytes.Contains(before, []byte{'\n'}) && utf8.Valid(before) {
			return recognized{}, fmt.Errorf("line %d has a zero byte, so the file is not plain text", 1+bytes.Count(before, []byte{'\n'}))
		}
		return recognized{}, unknownKind("the file is binary, but not MRT; it starts with % x", head[:min(len(head), 12)])
	}
	if !whole {
		text = wholeLines(text)
	}
	trimmed := bytes.TrimSpace(text)
	if len(trimmed) == 0 && whole {
		return recognized{}, errors.New("the file is empty")
	}
	for _, d := range declarations {
		if d.text != nil && d.text(trimmed) {
			return recognized{kind: d.kind}, nil
		}
	}
	switch {
	case bytes.HasPrefix(trimmed, []byte("<")):
		return recognized{}, foreignMarkup(trimmed)
	case jsonStart.Match(trimmed):
		return recognized{}, unknownKind("the file is JSON of no known kind: it starts with %s", firstLine(trimmed))
	}
	return recognizeRows(text)
}

// wholeLines removes the last, incomplete line from the first bytes of a file. If that line is more
// than half of the text, it may be the only row, so only its last word is removed.
func wholeLines(text []byte) []byte {
	end := bytes.LastIndexAny(text, "\r\n")
	if len(text)-end > len(text)/2 {
		end = max(end, bytes.LastIndexAny(text, " \t|"))
	}
	if end > 0 {
		return text[:end]
	}
	return text
}

func firstLine(text []byte) string {
	if end := bytes.IndexAny(text, "\r\n"); end >= 0 {
		text = text[:end]
	}
	return fmt.Sprintf("%.80q", text)
}

// unknownKind returns an error with the given message, followed by the list of supported kinds.
func unknownKind(format string, args ...any) error {
	var known []string
	for _, d := range declarations {
		if d.description != "" {
			known = append(known, d.description)
		}
	}
	return fmt.Errorf("%s; the kinds that are read are %s", fmt.Sprintf(format, args...), strings.Join(known, ", "))
}

var (
	jsonStart = regexp.MustCompile(`\A(\{\s*"|\[\s*[{\["])`)
	// In GML, a few key-value pairs, such as Creator, may come before the graph.
	gmlStart   = regexp.MustCompile(`\A(\s*(#[^\r\n]*[\r\n]|\pL\w*\s+("[^"]*"|[\d.]+)\s)){0,20}\s*(?i:graph)\s*\[`)
	showHeader = regexp.MustCompile(`\A\s*Network\s+Next[ -][Hh]op\s+Metric\s+LocPrf\s+Weight Path\s*\z`)
)

// hasShowHeader looks for the headings of show ip bgp, which a banner and a legend may precede.
func hasShowHeader(text []byte) bool {
	at := bytes.Index(text, []byte("Weight Path"))
	return at >= 0 && showHeader.Match(text[bytes.LastIndexAny(text[:at], "\r\n")+1:at+len("Weight Path")])
}

// isMRT reports whether head starts with the header of a record that is about BGP.
func isMRT(head []byte) bool {
	if len(head) < 8 || head[0] >= 0xfe { // a byte-order mark, which as a timestamp would be after the year 2105
		return false
	}
	kind, subtype := binary.BigEndian.Uint16(head[4:]), binary.BigEndian.Uint16(head[6:])
	// TABLE_DUMP, TABLE_DUMP_V2, BGP4MP and BGP4MP_ET (RFC 6396, section 4); START, BGP and BGP4PLUS_01 (appendix B).
	return slices.Contains([]uint16{12, 13, 16, 17}, kind) && subtype <= 12 || slices.Contains([]uint16{1, 5, 10}, kind) && subtype <= 7
}

// foreignFormat returns an error with advice if head is of an unsupported format that users often give
// by mistake.
func foreignFormat(head []byte) error {
	if c := compressionOf(head); c != Uncompressed {
		return fmt.Errorf("the file is compressed twice, with %s inside; unpack it once", c)
	}
	for _, format := range []struct {
		at          int
		magic, what string
	}{
		{0, "PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"},
		{0, "\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"},
		{257, "ustar", "a tar archive; unpack it"},
		{0, "PAR1", "a Parquet table; convert it to CSV"},
		{0, "%PDF-", "a PDF document, not data"},
		{0, "version https://git-lfs", "a Git LFS pointer, not the data; run git lfs pull"},
	} {
		if len(head) > format.at && bytes.HasPrefix(head[format.at:], []byte(format.magic)) {
			return errors.New("the file is " + format.what)
		}
	}
	return nil
}

// markupHead is the number of bytes of an XML or HTML file that are searched to identify it.
const markupHead = 16 << 10

// isXMLWith returns a test for XML that contains all the given strings near its start.
func isXMLWith(marks ...string) func(text []byte) bool {
	return func(text []byte) bool {
		text = text[:min(len(text), markupHead)]
		lacks := func(mark string) bool { return !bytes.Contains(text, []byte(mark)) }
		return bytes.HasPrefix(text, []byte("<")) && !slices.ContainsFunc(marks, lacks)
	}
}

var (
	htmlTag   = regexp.MustCompile(`(?i)<(!doctype\s+html|html|head|body|h1|script|meta)\b`)
	htmlTitle = regexp.MustCompile(`(?is)<title[^>]*>\s*(.*?)\s*</title>`)
)

func foreignMarkup(text []byte) error {
	text = text[:min(len(text), markupHead)]
	if !htmlTag.Match(text) {
		return unknownKind("the file is XML, but neither GraphML nor IANA's registry of AS numbers: it starts with %s", firstLine(text))
	}
	title := ""
	if m := htmlTitle.FindSubmatch(text); m != nil {
		title = fmt.Sprintf(" (%.80q)", m[1])
	}
	return fmt.Errorf("the file is an HTML page%s, not data; its download probably failed", title)
}
