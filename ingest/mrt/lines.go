package mrt

import (
	"bytes"
	"cmp"
	"io"
)

// NewTextScanner returns a Scanner of the text that bgpdump -m or -M writes,
// with or without -p. Each line is a record. Errors start with name.
func NewTextScanner(r io.Reader, name string) *Scanner {
	return newScanner(newText(r, name, (*batch).bgpdumpLine))
}

// NewBGPReaderScanner returns a Scanner of the text that BGPStream's bgpreader
// writes, in version 1 or 2, and that PyBGPStream prints. Errors start with name.
func NewBGPReaderScanner(r io.Reader, name string) *Scanner {
	return newScanner(newText(r, name, (*batch).bgpreaderLine))
}

// NewBGPKitScanner returns a Scanner of the text that bgpkit-parser writes, with or without --psv.
// That format does not distinguish table entries from updates, nor a confederation's sequence from an
// ordinary one. Errors start with name.
func NewBGPKitScanner(r io.Reader, name string) *Scanner {
	return newScanner(newText(r, name, (*batch).bgpkitLine))
}

// NewAllPathsScanner returns a Scanner of the all-paths files that CAIDA publishes with its
// relationships. Each line counts as one route, whatever its count of observations. The fields before
// and after the path are optional. Errors start with name.
func NewAllPathsScanner(r io.Reader, name string) *Scanner {
	return newScanner(newText(r, name, new(allPaths).line))
}

// NewPathScanner returns a Scanner of a list of AS paths. Each line is a path from the vantage point
// to the origin, with white space or "|" between the ASes. A path may contain sets as bgpdump writes
// them, and may end in an origin code. Errors start with name.
func NewPathScanner(r io.Reader, name string) *Scanner {
	t := newText(r, name, (*batch).pathLine)
	t.handWritten = true
	return newScanner(t)
}

// splitBars splits line at "|" into fields, and returns the filled part of fields. Text after the last
// "|" is left out, because it may be truncated.
func splitBars(line []byte, fields [][]byte) [][]byte {
	for n := range fields {
		end := bytes.IndexByte(line, '|')
		if end < 0 {
			return fields[:n]
		}
		fields[n], line = line[:end], line[end+1:]
	}
	return fields
}

// bgpdumpLine reads type|time|event|peer address|peer AS|prefix|path|... The option -p adds the
// record's number before the time. If the type ends in _AP, a path identifier precedes the path.
func (b *batch) bgpdumpLine(line []byte) error {
	f := splitBars(line, make([][]byte, 9))
	if len(f) < 5 {
		return errLine
	}
	path := 6
	if bytes.HasSuffix(f[0], []byte("_AP")) {
		path++
	}
	if len(f[2]) > 0 && f[2][0] <= '9' { // written with -p: the third field is the time, not the event
		f, line = f[1:], line[len(f[0])+1:]
	}
	if b.detailed {
		b.lineDetails(line, columns{time: 1, peerIP: 3, origin: path + 1, communities: path + 5})
	}
	switch event := string(f[2]); {
	case event == "W" && b.detailed && len(f) >= 5:
		return cmp.Or(b.textWithdrawal(f[4], field(line, 5)), errOpenEnded)
	case (event == "W" || event == "STATE") && len(f) >= 5:
		return nil
	case (event == "A" || event == "B") && len(f) > path:
		return b.textRoute(f[4], f[5], f[path], event == "B")
	}
	return errLine
}

// bgpreaderLine reads
//
//	dump|event|time|project|collector|peer AS|peer address|prefix|next hop|path|...
//
// to which version 2 adds a router and its address after the collector.
func (b *batch) bgpreaderLine(line []byte) error {
	f := splitBars(line, make([][]byte, 12))
	if len(f) < 4 {
		return errLine
	}
	peer := 7
	if len(f) > 7 && bytes.IndexByte(f[7], '/') >= 0 { // version 1
		peer = 5
	}
	prefix, path := peer+2, peer+4
	if b.detailed {
		communities := path + 2 // after the origin AS
		if len(f[0]) > 1 {      // PyBGPStream spells out the dump's type, and omits the origin AS
			communities--
		}
		b.lineDetails(line, columns{time: 2, peerIP: peer + 1, communities: communities})
	}
	switch event := string(f[1]); event {
	case "W":
		if !b.detailed {
			return nil
		}
		if len(f) > prefix {
			return b.textWithdrawal(f[peer], f[prefix])
		}
	case "S", "B", "M", "E": // a change of state, or a position in a dump
		return nil
	case "A", "R":
		if len(f) > path {
			return b.textRoute(f[peer], f[prefix], f[path], event == "R")
		}
	}
	return errLine
}

// bgpkitLine reads event|time|peer address|peer AS|prefix|path|...
func (b *batch) bgpkitLine(line []byte) error {
	f := splitBars(line, make([][]byte, 6))
	if len(f) < 5 {
		return errLine
	}
	if b.detailed {
		origin := 6
		if parseOrigin(field(line, origin)) == "" { // with --psv, the origin ASes come first
			origin++
		}
		b.lineDetails(line, columns{time: 1, peerIP: 2, origin: origin, communities: origin + 4})
	}
	switch event := string(f[0]); {
	case event == "type":
		return errProse
	case event == "W" && b.detailed:
		return b.textWithdrawal(f[3], f[4])
	case event == "W":
		return nil
	case event == "A" && len(f) == 6:
		return b.textRoute(f[3], f[4], f[5], false)
	}
	return errLine
}

// allPaths reads lines of the form "project/collector|count path prefix origin peer-address". Only the
// path is required, but a line with fewer fields than the first line is treated as damaged.
type allPaths struct {
	fields int // the number of fields in the first line, from the prefix on
}

func (a *allPaths) line(b *batch, line []byte) error {
	if source := firstWord(line); !isDigit(line[0]) && bytes.IndexByte(source, '|') >= 0 {
		line = line[len(source):]
	}
	path, rest := line, line[:0]
	if slash := bytes.IndexByte(line, '/'); slash >= 0 {
		start := bytes.LastIndexAny(line[:slash], " \t") + 1
		path, rest = line[:start], line[start:]
	}
	fields := 0
	for range bytes.FieldsSeq(rest) {
		fields++
	}
	switch {
	case fields < a.fields:
		return errLine
	case fields == 0:
		return b.pathLine(path)
	}
	if b.detailed && fields > 1 {
		words := append(bytes.Fields(rest), nil)
		b.current.Origin, b.current.PeerIP = parseOrigin(words[1]), parseAddress(words[2])
	}
	err := b.textRoute(nil, firstWord(rest), path, true)
	if err == nil && a.fields == 0 {
		a.fields = min(fields, 3) // further fields were added by the user, and are optional
	}
	return err
}

func (b *batch) pathLine(line []byte) error {
	if comment := bytes.IndexByte(line, '#'); comment >= 0 {
		line = trimLine(line[:comment])
	}
	if len(line) > 0 && line[len(line)-1] > '9' {
		line, _ = b.takeOrigin(line)
	}
	path, err := b.textPath(line)
	if err != nil || len(path) == 0 {
		return err
	}
	b.add(Route{Peer: path.first(), Path: path})
	return nil
}
