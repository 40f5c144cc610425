package mrt

import (
	"bytes"
	"unicode"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
)

// A showPage knows what a [showTable] cannot see in a trimmed line: its columns.
//
//	   Network          Next Hop            Metric LocPrf Weight Path
//	*> 192.0.2.0        198.51.100.1               100    0      7018 2001 i
//	*                   198.51.100.2                           0 3333 1299 174 701 2
//	001 i
//
// In the first row the numbers are flush left, so two blanks precede the path and
// not only the weight; so they do if the weight is blank. The second row has been
// broken at the edge of a terminal, as NX-OS does it.
type showPage struct {
	lines      *sheet.Lines
	table      showTable
	hop, path  int    // the columns of these headings, or 0
	inColumns  bool   // the current row is not shifted
	unfinished []byte // a row that has reached the edge
}

const terminalWidth = 80

func (p *showPage) line(b *batch, trimmed []byte) error {
	line := p.lines.Bytes()
	if len(p.unfinished) > 0 {
		isRest := !bytes.Contains(trimmed, []byte("  "))
		line, p.unfinished = append(p.unfinished, line...), p.unfinished[:0]
		trimmed = trimLine(line)
		if !isRest {
			p.table = showTable{}
			return errLine
		}
	}
	if reachesEdge(line) {
		p.unfinished = append(p.unfinished, line...)
		if len(line)%terminalWidth != 0 {
			p.unfinished = append(p.unfinished, ' ')
		}
		return errContinues
	}
	if bytes.HasSuffix(trimmed, []byte("Weight Path")) {
		p.hop, p.path = max(0, bytes.Index(line, []byte("Next"))), bytes.LastIndex(line, []byte("Path"))
	}
	if !p.table.hasHop {
		if p.replaceNamedHop(line) {
			trimmed = trimLine(line)
		}
		p.inColumns = p.hopInColumn(line)
	}
	return p.table.line(b, trimmed, p.pathInColumn(line))
}

// replaceNamedHop handles a next hop that is the name of an interface or a host, as
// FRR prints it for an unnumbered session. It overwrites the name in place with the
// address "::", so that the row parses like any other, and reports whether it did.
func (p *showPage) replaceNamedHop(line []byte) bool {
	if p.hop == 0 || len(line) <= p.hop || line[p.hop-1] != ' ' || !unicode.IsLetter(rune(line[p.hop])) {
		return false
	}
	name := firstWord(line[p.hop:])
	network := bytes.Trim(bytes.TrimLeft(line[:p.hop], statusCodes+" "), " ")
	if len(name) < len("::") || isAddress(name) || len(network) > 0 && !isAddress(network) {
		return false
	}
	for i := copy(name, "::"); i < len(name); i++ {
		name[i] = ' '
	}
	return true
}

// reachesEdge reports whether a line ends within a path, in a terminal's last
// column or, having lost a blank, just before it.
func reachesEdge(line []byte) bool {
	if len(line) == 0 || (len(line)+1)%terminalWidth > 1 || !bytes.Contains(line, []byte("  ")) {
		return false
	}
	line = bytes.TrimRight(line, " ")
	last := line[bytes.LastIndexByte(line, ' ')+1:]
	return len(bytes.Trim(last, "0123456789.,{}()[]")) == 0 && !isAddress(last)
}

// hopInColumn reports whether a next hop starts below its heading, and shifts nothing.
func (p *showPage) hopInColumn(line []byte) bool {
	if p.hop == 0 || len(line) <= p.hop || line[p.hop-1] != ' ' {
		return false
	}
	hop := firstWord(line[p.hop:])
	return isAddress(hop) && (len(hop) <= len("255.255.255.255") || len(hop) == len(trimLine(line[p.hop:])))
}

// pathInColumn returns the path if it stands apart below its heading, or else nil.
func (p *showPage) pathInColumn(line []byte) []byte {
	if !p.inColumns || len(line) <= p.path || !bytes.HasSuffix(line[:p.path], []byte("  ")) {
		return nil
	}
	path := bytes.TrimRight(line[p.path:], " \t")
	if len(path) == 0 || path[0] == ' ' || path[0] == '0' || bytes.Contains(path, []byte("  ")) { // no path has AS 0
		return nil
	}
	path, complete := cutOrigin(path)
	if !complete {
		return nil
	}
	return line[p.path : p.path+len(path)]
}
