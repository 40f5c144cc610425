package mrt

import (
	"bytes"
	"io"
	"net/netip"
	"strconv"
)

// NewShowScanner returns a Scanner of what Cisco's routers, Quagga and FRR print
// for "show ip bgp" or "show bgp ipv6", as RouteViews and PCH archive it. The text
// does not name the peer, so the path's first AS stands in for it. Routes that are
// only history are left out. Errors start with name.
func NewShowScanner(r io.Reader, name string) *Scanner {
	page := new(showPage)
	t := newText(r, name, page.line)
	page.lines = t.lines
	return newScanner(t)
}

// A showTable reads rows such as these:
//
//	   Network          Next Hop            Metric LocPrf Weight Path
//	*  192.0.2.0        198.51.100.1             5             0 7018 2001 i
//	*>                  198.51.100.2                           0 3333 174 2001 i
//	*>i2001:db8:1234::/48
//	                    2001:db8:ffff:ffff::1
//	                                                  100      0 6939 2002 ?
//
// A network is printed once for all its routes, and without its length if that is
// its class's. A long network or next hop breaks the line, or on some routers
// shifts the rest of it, and the metric and the preference may be blank. So neither
// columns nor a count of words can find the path. But the weight is the last word
// with two blanks before it, unless a [showPage] finds the path itself there.
type showTable struct {
	network netip.Prefix // of the current row; invalid if that is not known
	history bool         // the current row's route has been withdrawn
	hasHop  bool         // the current row has come as far as its next hop
}

// statusCodes are what may stand before a network, and even touch it.
const statusCodes = "*>=sdhrSRmbfxactLiIVNUel|&"

// line reads a line, whose path is given if its column shows it.
func (t *showTable) line(b *batch, line, path []byte) error {
	rest, complete := cutOrigin(line)
	rest, isRow := t.addresses(rest)
	switch {
	case !isRow && !complete && !bytes.HasPrefix(line, []byte("* ")) && !bytes.HasPrefix(line, []byte("*>")):
		*t = showTable{}
		return errProse
	case !isRow:
		*t = showTable{}
		return errLine
	case !complete && len(rest) == 0:
		return errContinues
	}
	hasHop, history := t.hasHop, t.history
	t.hasHop, t.history = false, false
	ok := path != nil
	if !ok {
		path, ok = cutNumbers(rest)
	}
	switch {
	case !complete || !hasHop || !ok:
		return errLine
	case !t.network.IsValid():
		return errPrefix
	case history:
		return nil
	}
	parsed, err := b.textPath(path)
	b.routes = append(b.routes, Route{Peer: parsed.first(), Prefix: t.network, Path: parsed, InTable: true})
	return err
}

// addresses reads whichever of the status, the network and the next hop a line
// starts with, and returns the rest. It reports whether the line is part of a row.
func (t *showTable) addresses(line []byte) (rest []byte, isRow bool) {
	if t.hasHop && len(line) > 0 && isDigit(line[0]) && !isAddress(firstWord(line)) {
		return line, true
	}
	start := len(line) - len(bytes.TrimLeft(line, statusCodes+" \t"))
	if isAddress(firstWord(line[start:])) {
		start = unglue(line, start)
	}
	first := firstWord(line[start:])
	if !isAddress(first) {
		return nil, false
	}
	if t.hasHop { // the last line was no next hop, then
		t.network = netip.Prefix{}
	}
	if start > 0 {
		t.history = isWithdrawn(line[:start])
	}
	rest = line[start+len(first):]
	second := firstWord(bytes.TrimLeft(rest, " \t"))
	t.hasHop = true
	switch {
	case isAddress(second):
		t.network = parseNetwork(first)
		return bytes.TrimLeft(rest, " \t")[len(second):], true
	case bytes.IndexByte(first, '/') >= 0:
		t.network, t.hasHop = parseNetwork(first), false
	case len(second) > 0 && !isDigit(second[0]): // a network, and a next hop that is no address
		t.network = netip.Prefix{}
	}
	return rest, true
}

// isWithdrawn reports whether status codes mark a route as history (h) or, on NX-OS,
// as deleted (x). IOS uses x for the best external route, but marks that as valid (*) too.
func isWithdrawn(status []byte) bool {
	has := func(code byte) bool { return bytes.IndexByte(status, code) >= 0 }
	return has('h') || has('x') && !has('*')
}

// unglue returns where an address starts, given where its status seems to end.
// Some codes are hexadecimal digits, and an address that starts with one, as
// fd00::1 does, has four digits in its first group.
func unglue(line []byte, start int) int {
	colon := bytes.IndexByte(firstWord(line[start:]), ':')
	if colon < 0 || start+colon < 4 || colon >= 4 {
		return start
	}
	if _, err := strconv.ParseUint(string(line[start+colon-4:start+colon]), 16, 16); err != nil {
		return start
	}
	return start + colon - 4
}

func isDigit(c byte) bool { return c-'0' < 10 }

func firstWord(text []byte) []byte {
	for i, c := range text {
		if c == ' ' || c == '\t' {
			return text[:i]
		}
	}
	return text
}

// isAddress tells an address or a network from a number, an AS or a word.
func isAddress(word []byte) bool {
	return len(word) > 0 && isDigit(word[0]) && bytes.Count(word, []byte(".")) >= 3 || bytes.Count(word, []byte(":")) >= 2
}

// parseNetwork reads a prefix, or an IPv4 network of class A, B or C (RFC 791,
// section 3.2). The result is invalid for anything else.
func parseNetwork(word []byte) netip.Prefix {
	if bytes.IndexByte(word, '/') >= 0 {
		prefix, _ := netip.ParsePrefix(string(word))
		return prefix.Masked()
	}
	address, err := netip.ParseAddr(string(word))
	if err != nil || !address.Is4() {
		return netip.Prefix{}
	}
	bits := 24
	switch first := address.As4()[0]; {
	case address.IsUnspecified():
		bits = 0
	case first < 128:
		bits = 8
	case first < 192:
		bits = 16
	}
	if prefix := netip.PrefixFrom(address, bits); prefix == prefix.Masked() {
		return prefix
	}
	return netip.Prefix{}
}

// cutNumbers returns what follows the metric, the preference and the weight.
func cutNumbers(text []byte) (path []byte, ok bool) {
	gap := max(bytes.LastIndex(text, []byte("  ")), bytes.LastIndexByte(text, '\t'))
	if gap < 0 && len(text) > 0 && !isDigit(text[0]) {
		return nil, false // the blanks have been squeezed, unless they began the line
	}
	before, after := text[:max(gap, 0)], bytes.TrimLeft(text[max(gap, 0):], " \t")
	numbers := 0
	for word := range bytes.FieldsSeq(before) {
		numbers++
		if !isDigit(word[0]) || numbers > 2 {
			return nil, false
		}
	}
	weight := firstWord(after)
	_, err := strconv.ParseUint(string(weight), 10, 16)
	return after[len(weight):], err == nil
}
