package mrt

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"strconv"
	"time"
)

// Details holds what a dump says about a route besides its peer AS, prefix and path. A field has its
// zero value if the dump does not give it, or gives it in a form that cannot be read.
type Details struct {
	// Time is the time of the record, in UTC. For a table, that is when the table was dumped.
	Time   time.Time
	PeerIP netip.Addr
	// Withdrawn marks the withdrawal of a prefix, which has no path, origin or communities.
	Withdrawn bool
	// Origin is the ORIGIN attribute: "IGP", "EGP" or "INCOMPLETE". An MRT route without
	// the attribute has "INCOMPLETE".
	Origin string
	// Communities are those of RFC 1997, without large and extended ones.
	Communities []uint32
	// CommunitiesKnown distinguishes a route without communities from a dump that omits them.
	CommunitiesKnown bool
}

// ReadDetails makes the Scanner record each route's [Details], and return withdrawn prefixes as
// routes too. It must be called before the first Scan.
func (s *Scanner) ReadDetails() { s.batch.detailed = true }

// Details returns the details of the current route, which are valid until the next call of Scan.
// It requires [Scanner.ReadDetails].
func (s *Scanner) Details() *Details { return &s.batch.details[s.next-1] }

// origins is indexed by the value of the ORIGIN attribute (RFC 4271, section 4.3).
var origins = [...]string{"IGP", "EGP", "INCOMPLETE"}

// The well-known communities of RFC 1997 are consecutive numbers, from noExport on.
const noExport = 0xffffff01

var wellKnown = [...]string{"no-export", "no-advertise", "local-AS"}

// AppendCommunities appends the communities to b in bgpdump's notation, such as "3356:2 no-export".
// It may use b's spare capacity as scratch space.
func (d *Details) AppendCommunities(b []byte) []byte {
	for i, c := range d.Communities {
		if i > 0 {
			b = append(b, ' ')
		}
		if known := c - noExport; known < uint32(len(wellKnown)) {
			b = append(b, wellKnown[known]...)
		} else {
			b = appendDecimal(append(appendDecimal(b, c>>16), ':'), c&0xffff)
		}
	}
	return b
}

// attributeDetails records the values of the attributes ORIGIN and COMMUNITIES. An absent attribute's
// value is empty.
func (b *batch) attributeDetails(origin, communities []byte) {
	switch {
	case len(origin) == 0: // as in bgpdump; a router omits the attribute from some of its own routes
		b.current.Origin = "INCOMPLETE"
	case len(origin) == 1 && int(origin[0]) < len(origins):
		b.current.Origin = origins[origin[0]]
	default:
		b.current.Origin = ""
	}
	first, wellFormed := len(b.communities), len(communities)%4 == 0
	for ; wellFormed && len(communities) > 0; communities = communities[4:] {
		b.communities = append(b.communities, binary.BigEndian.Uint32(communities))
	}
	b.current.Communities, b.current.CommunitiesKnown = b.communities[first:], wellFormed
}

// columns gives the positions of the details among the fields of a line. An origin of 0 means that the
// format has none.
type columns struct{ time, peerIP, origin, communities int }

// lineDetails records the details of a line whose fields are separated by "|".
func (b *batch) lineDetails(line []byte, at columns) {
	b.current = Details{Time: parseTime(field(line, at.time)), PeerIP: parseAddress(field(line, at.peerIP))}
	if at.origin > 0 {
		b.current.Origin = parseOrigin(field(line, at.origin))
	}
	if bytes.Count(line, []byte("|")) <= at.communities { // the field is absent, or may be truncated
		return
	}
	first := len(b.communities)
	for word := range bytes.FieldsSeq(field(line, at.communities)) {
		if c, ok := parseCommunity(word); ok {
			b.communities = append(b.communities, c)
		}
	}
	b.current.Communities, b.current.CommunitiesKnown = b.communities[first:], true
}

// textWithdrawal adds a withdrawal to the batch.
func (b *batch) textWithdrawal(peer, prefix []byte) error {
	b.current = Details{Time: b.current.Time, PeerIP: b.current.PeerIP, Withdrawn: true}
	return b.textRoute(peer, prefix, nil, false)
}

// field returns the field of line with the given index, or nil if the line has too few.
func field(line []byte, index int) []byte {
	for f := range bytes.SplitSeq(line, []byte("|")) {
		if index == 0 {
			return f
		}
		index--
	}
	return nil
}

// parseTime reads seconds since 1970, with an optional fraction. The calendar times of bgpdump -M are
// not read, because they name no time zone.
func parseTime(text []byte) time.Time {
	whole, fraction, _ := bytes.Cut(text, []byte("."))
	seconds, errSeconds := strconv.ParseUint(string(whole), 10, 32)
	microseconds, errFraction := strconv.ParseUint((string(fraction) + "000000")[:6], 10, 32)
	if errSeconds != nil || errFraction != nil {
		return time.Time{}
	}
	return time.Unix(int64(seconds), 1000*int64(microseconds)).UTC()
}

// parseAddress returns the address without its zone, or the zero Addr if text is not an address.
func parseAddress(text []byte) netip.Addr {
	address, _ := netip.ParseAddr(string(text))
	return address.WithZone("")
}

// parseOrigin reads the ORIGIN attribute as routers or bgpdump print it, and returns "" for other text.
func parseOrigin(text []byte) string {
	for i, code := range [...]string{"i", "e", "?"} {
		if string(text) == code || string(text) == origins[i] {
			return origins[i]
		}
	}
	return ""
}

// parseCommunity reads a community of RFC 1997. It reports false for large and extended communities.
func parseCommunity(word []byte) (uint32, bool) {
	if string(word) == "no-export-sub-confed" { // bgpkit-parser's name for local-AS
		return noExport + 2, true
	}
	for i, name := range wellKnown {
		if string(word) == name {
			return noExport + uint32(i), true
		}
	}
	first, second, _ := bytes.Cut(word, []byte(":"))
	high, errHigh := strconv.ParseUint(string(first), 10, 16)
	low, errLow := strconv.ParseUint(string(second), 10, 16)
	return uint32(high<<16 | low), errHigh == nil && errLow == nil
}
