package mrt

import (
	"bytes"
	"unicode"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
)

// A showPage wraps a [showTable], which sees only trimmed lines, and handles the rows that can be
// parsed only by column position:
//
//	   Network          Next Hop            Metric LocPrf Weight Path
//	*> 192.0.2.0        198.51.100.1               100    0      7018 2001 i
//	*                   198.51.100.2                           0 3333 1299 174 701 2
//	001 i
//
// In the first row the numbers are left-aligned, so the last word after two spaces starts the path and
// is not the weight. The same happens if the weight is blank. The second row has been wrapped at the
// edge of the terminal, as NX-OS does.
type showPage struct {
	lines      *sheet.Lines
	table      showTable
	hop, path  int    // the columns of the headings Next Hop and Path, or 0 before the header
	inColumns  bool   // the current row is aligned with the header
	unfinished []byte // the start of a row that was wrapped at the terminal's edge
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

// reachesEdge reports whether a line was wrapped in the middle of its path. Such a line ends in the
// terminal's last column, or one column earlier if a trailing space was removed.
func reachesEdge(line []byte) bool {
	if len(line) == 0 || (len(line)+1)%terminalWidth > 1 || !bytes.Contains(line, []byte("  ")) {
		return false
	}
	line = bytes.TrimRight(line, " ")
	last := line[bytes.LastIndexByte(line, ' ')+1:]
	return len(bytes.Trim(last, "0123456789.,{}()[]")) == 0 && !isAddress(last)
}

// hopInColumn reports whether the line's next hop starts below its heading, and is short enough not to
// shift the later columns.
func (p *showPage) hopInColumn(line []byte) bool {
	if p.hop == 0 || len(line) <= p.hop || line[p.hop-1] != ' ' {
		return false
	}
	hop := firstWord(line[p.hop:])
	return isAddress(hop) && (len(hop) <= len("255.255.255.255") || len(hop) == len(trimLine(line[p.hop:])))
}

// pathInColumn returns the path if it starts exactly below the heading Path, after at least two
// spaces. Otherwise it returns nil.
func (p *showPage) pathInColumn(line []byte) []byte {
	if !p.inColumns || len(line) <= p.path || !bytes.HasSuffix(line[:p.path], []byte("  ")) {
		return nil
	}
	path := bytes.TrimRight(line[p.path:], " \t")
	if len(path) == 0 || path[0] == ' ' || path[0] == '0' || bytes.Contains(path, []byte("  ")) { // a leading 0 is the weight, since no path has AS 0
		return nil
	}
	path, complete := cutOrigin(path)
	if !complete {
		return nil
	}
	return line[p.path : p.path+len(path)]
}
