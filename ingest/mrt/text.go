package mrt

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"net/netip"
	"unicode"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
	"github.com/valleyfree-project/valleyfree/topology"
)

// The results that a line's parser may return besides success and a flaw.
var (
	errProse     = errors.New("the line is no part of a record")
	errContinues = errors.New("the record goes on in the next line")
	errOpenEnded = errors.New("the record is complete only if its line has an ending")
)

// text is a format whose records are lines.
type text struct {
	name        string
	lines       *sheet.Lines
	parse       func(*batch, []byte) error
	handWritten bool // the file may start with titles, and its last line may lack a line ending
	started     bool
}

func newText(r io.Reader, name string, parse func(*batch, []byte) error) *text {
	return &text{name: name, lines: sheet.NewLines(r, name), parse: parse}
}

func (t *text) position() string { return fmt.Sprintf("line %d", t.lines.Number()) }

//nolint:errorlint // the errors of parse are never wrapped
func (t *text) next(b *batch) error {
	for t.lines.Next() {
		line := trimLine(t.lines.Bytes())
		if len(line) == 0 || line[0] == '#' {
			continue
		}
		err := t.parse(b, line)
		switch {
		case err == nil:
		case err == errProse:
			continue
		case !t.handWritten && !t.lines.Ended():
			return fmt.Errorf("%s, %s: %w", t.name, t.position(), errCut)
		case err == errContinues:
			continue
		case err == errOpenEnded:
			err = nil
		case t.handWritten && !t.started && t.lines.Number() <= sheet.MaxTitles && len(b.asns) == 0 && unicode.IsLetter(rune(line[0])):
			continue
		}
		t.started = true
		return err
	}
	if err := t.lines.Err(); err != nil {
		return err
	}
	return io.EOF
}

// trimLine removes white space, quotes, byte-order marks and end-of-file characters from both ends of
// a line.
func trimLine(line []byte) []byte {
	visible := func(c byte) bool { return '"' < c && c <= '~' }
	if len(line) > 0 && visible(line[0]) && visible(line[len(line)-1]) {
		return line
	}
	return bytes.Trim(line, " \t\"\ufeff\x1a")
}

// textRoute parses a route's fields and adds the route to the batch. If peer is nil, the path's first
// AS is used as the peer.
func (b *batch) textRoute(peer, prefix, path []byte, inTable bool) (err error) {
	route := Route{InTable: inTable}
	if peer != nil {
		var ok bool
		route.Peer, ok = parseASN(peer)
		if !ok {
			return errLine
		}
	}
	route.Prefix, err = netip.ParsePrefix(string(prefix))
	if err != nil {
		return errPrefix
	}
	route.Prefix = route.Prefix.Masked()
	route.Path, err = b.textPath(path)
	if peer == nil {
		route.Peer = route.Path.first()
	}
	b.add(route)
	return err
}

// first returns the path's first AS, or 0 if it is empty.
func (p Path) first() topology.ASN {
	if len(p) == 0 {
		return 0
	}
	return p[0].ASNs[0]
}

// cutOrigin removes from the end of a line the code of the ORIGIN attribute (RFC
// 4271, section 5.1.1), as routers or bgpdump print it.
func cutOrigin(line []byte) (rest []byte, found bool) {
	last := bytes.LastIndexAny(line, " \t|") + 1
	if parseOrigin(line[last:]) == "" {
		return line, false
	}
	return bytes.TrimRight(line[:last], " \t"), true
}

// takeOrigin is like cutOrigin, and also records the origin in the current details.
func (b *batch) takeOrigin(line []byte) (rest []byte, found bool) {
	rest, found = cutOrigin(line)
	b.current.Origin = parseOrigin(bytes.TrimLeft(line[len(rest):], " \t"))
	return rest, found
}

// textPath parses a path in the notation of [Path.AppendTo]. The batch must be empty.
func (b *batch) textPath(text []byte) (Path, error) {
	kind, first := Sequence, 0
	for len(text) > 0 {
		size := 1
		switch c := text[0]; {
		case c == ' ', c == '\t', c == '|', c == ',' && kind != Sequence:
		case kind == Sequence && opens(c) != Sequence:
			b.endSegment(kind, first)
			kind, first = opens(c), len(b.asns)
		case kind != Sequence && c == notation[kind].close:
			b.endSegment(kind, first)
			kind, first = Sequence, len(b.asns)
		default:
			size = wordSize(text)
			asn, ok := parseASN(text[:size])
			if !ok {
				return nil, errPath
			}
			b.asns = append(b.asns, asn)
			if len(b.asns) > MaxPath {
				return nil, errLongPath
			}
		}
		text = text[size:]
	}
	if kind != Sequence {
		return nil, errPath
	}
	b.endSegment(kind, first)
	return b.segments, nil
}

// opens returns the type of segment that the bracket c opens, or else Sequence.
func opens(c byte) SegmentType {
	switch c {
	case '{':
		return Set
	case '(':
		return ConfedSequence
	case '[':
		return ConfedSet
	}
	return Sequence
}

// wordSize returns the length of the run of letters, digits and dots that starts text.
func wordSize(text []byte) int {
	for i, c := range text {
		if digit, letter := c-'0' < 10, c|0x20-'a' < 26; !digit && !letter && c != '.' {
			return i
		}
	}
	return len(text)
}

// parseASN is topology.ParseASN with a fast path for plain digits. It refuses values such as 3356.0,
// which are more likely a spreadsheet's floating-point number than dotted notation.
func parseASN(word []byte) (topology.ASN, bool) {
	var n uint64
	for _, c := range word {
		n = 10*n + uint64(c-'0')
		if c-'0' >= 10 || n > math.MaxUint32 {
			asn, err := topology.ParseASN(string(word))
			return asn, err == nil && !bytes.HasSuffix(word, []byte(".0"))
		}
	}
	return topology.ASN(n), len(word) > 0
}
