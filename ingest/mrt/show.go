package mrt

import (
	"bytes"
	"io"
	"net/netip"
	"strconv"
)

// NewShowScanner returns a Scanner of what Cisco's routers, Quagga and FRR print for "show ip bgp" or
// "show bgp ipv6", as RouteViews and PCH archive it. The text does not name the peer, so the path's
// first AS is used as the peer. Routes that are marked as history or as deleted are left out. Errors
// start with name.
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
// A network is printed only on the first of its routes, and without a prefix length if it has the
// length of its address class. A long network or next hop either breaks the line or, on some routers,
// shifts the rest of it. The metric and the local preference may be blank. So the path can be found
// neither by its column nor by counting words. Instead, the last word that follows two spaces is taken
// as the weight, and the path is what follows it. [showPage] handles the layouts in which that rule
// fails.
type showTable struct {
	network netip.Prefix // the current row's network; invalid if it is unknown
	history bool         // the current row's route has been withdrawn
	hasHop  bool         // the current row has been read up to and including its next hop
}

// statusCodes are the characters that may precede a network, even without a space in between.
const statusCodes = "*>=sdhrSRmbfxactLiIVNUel|&"

// line parses one line of the table. path is the AS path if the caller has located it by its column,
// and nil otherwise.
func (t *showTable) line(b *batch, line, path []byte) error {
	rest, complete := b.takeOrigin(line)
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
	b.add(Route{Peer: parsed.first(), Prefix: t.network, Path: parsed, InTable: true})
	return err
}

// addresses consumes the status codes, the network and the next hop, as far as the line has them, and
// returns the rest of the line. It reports whether the line is part of a row.
func (t *showTable) addresses(line []byte) (rest []byte, isRow bool) {
	if t.hasHop && len(line) > 0 && isDigit(line[0]) && !isAddress(firstWord(line)) {
		return line, true
	}
	start := len(line) - len(bytes.TrimLeft(line, statusCodes+" \t"))
	if isAddress(firstWord(line[start:])) {
		start = addressStart(line, start)
	}
	first := firstWord(line[start:])
	if !isAddress(first) {
		return nil, false
	}
	if t.hasHop { // the previous line's address was not a next hop after all, so the network is unknown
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
	case len(second) > 0 && !isDigit(second[0]): // a network followed by an unreadable next hop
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

// addressStart returns the index at which an address starts in line. start is the index after all
// leading characters that could be status codes. Some status codes are also hexadecimal digits, so
// start may be inside an IPv6 address such as fd00::1. The first group of such an address always has
// four digits.
func addressStart(line []byte, start int) int {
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

// isAddress reports whether word looks like an IP address or a prefix, as opposed to a number, an AS
// or a name.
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

// cutNumbers skips the metric, the local preference and the weight, and returns the rest of text,
// which is the path.
func cutNumbers(text []byte) (path []byte, ok bool) {
	gap := max(bytes.LastIndex(text, []byte("  ")), bytes.LastIndexByte(text, '\t'))
	if gap < 0 && len(text) > 0 && !isDigit(text[0]) {
		return nil, false // runs of spaces have been collapsed, so the weight cannot be found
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
