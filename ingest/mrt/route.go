package mrt

import (
	"encoding/binary"
	"math/bits"
	"net/netip"
	"strconv"

	"github.com/valleyfree-project/valleyfree/topology"
)

// A Route is one entry of a routing table, or one announced prefix of an update.
type Route struct {
	// Peer is the AS that gave the route to the collector. Where the format
	// does not name it, it is the path's first AS.
	Peer topology.ASN
	// Prefix has no bits set past its length. In a list of paths it is the zero Prefix.
	Prefix netip.Prefix
	Path   Path
	// Multicast marks a route for multicast traffic, which has a topology of its own. The text formats
	// do not record this, so it is never set for them.
	Multicast bool
	// InTable is true for an entry of a routing table. It is false for an announcement in an update,
	// and for a line of a list of paths.
	InTable bool
}

// A Path is an AS path as it was announced, from the peer to the origin, with
// AS4_PATH merged in. It may be empty.
type Path []Segment

// A Segment is a part of a path. It has at least one AS.
type Segment struct {
	Type SegmentType
	ASNs []topology.ASN
}

// SegmentType says how the ASes of a segment are to be read.
type SegmentType uint8

// The segment types.
const (
	Set            SegmentType = 1 // RFC 4271, section 4.3
	Sequence       SegmentType = 2 // RFC 4271, section 4.3
	ConfedSequence SegmentType = 3 // RFC 5065, section 3
	ConfedSet      SegmentType = 4 // RFC 5065, section 3
)

// notation holds, for each segment type, the characters that bgpdump writes before, between and after
// the segment's ASes.
var notation = [...]struct {
	open, between, close byte
}{Set: {'{', ',', '}'}, Sequence: {0, ' ', 0}, ConfedSequence: {'(', ' ', ')'}, ConfedSet: {'[', ',', ']'}}

// AppendTo appends the path to b in bgpdump's notation: 1 2 {3,4}, with ( ) and
// [ ] around a confederation's sequence and set. It may use b's spare capacity as scratch space.
func (p Path) AppendTo(b []byte) []byte {
	for i, segment := range p {
		marks := notation[segment.Type]
		if i > 0 {
			b = append(b, ' ')
		}
		if marks.open != 0 {
			b = append(b, marks.open)
		}
		for j, asn := range segment.ASNs {
			if j > 0 {
				b = append(b, marks.between)
			}
			b = appendDecimal(b, uint32(asn))
		}
		if marks.close != 0 {
			b = append(b, marks.close)
		}
	}
	return b
}

// AppendTo appends "peer|prefix|path" to b: the fields 5 to 7 of bgpdump -m.
func (r *Route) AppendTo(b []byte) []byte {
	b = append(appendDecimal(b, uint32(r.Peer)), '|')
	b = append(appendPrefix(b, r.Prefix), '|')
	return r.Path.AppendTo(b)
}

// fourDigits holds the four decimal digits of each number from 0 to 9999, one digit per byte, with the
// leading digit in the lowest byte.
var fourDigits = func() (table [10_000]uint32) {
	for n := range uint32(len(table)) {
		table[n] = n/1000 | n/100%10<<8 | n/10%10<<16 | n%10<<24
	}
	return table
}()

// appendDecimal is a faster strconv.AppendUint, which does not branch on the number of digits. It may
// overwrite up to seven bytes after the result, within b's capacity.
func appendDecimal(b []byte, n uint32) []byte {
	if n >= 100_000_000 {
		return strconv.AppendUint(b, uint64(n), 10)
	}
	digits := uint64(fourDigits[n/10_000]) | uint64(fourDigits[n%10_000])<<32
	zeros := bits.TrailingZeros64(digits|1<<56) / 8 // the number of leading zero digits, at most seven
	b = binary.LittleEndian.AppendUint64(b, (digits|0x3030303030303030)>>(8*zeros&63))
	return b[:len(b)-zeros]
}

// appendPrefix writes a prefix as bgpdump does.
func appendPrefix(b []byte, p netip.Prefix) []byte {
	if !p.IsValid() {
		return p.AppendTo(b)
	}
	return appendDecimal(append(AppendAddr(b, p.Addr()), '/'), uint32(p.Bits()))
}

// AppendAddr appends an address to b as bgpdump writes it. Unlike RFC 5952, bgpdump writes "::" even
// for a single group of zeros. AppendAddr appends nothing for the zero Addr, and may use b's spare
// capacity as scratch space.
func AppendAddr(b []byte, address netip.Addr) []byte {
	switch {
	case address.Is4():
		for _, part := range address.As4() {
			b = append(appendDecimal(b, uint32(part)), '.')
		}
		return b[:len(b)-1]
	case !address.IsValid() || address.Is4In6():
		return address.AppendTo(b)
	}
	return appendIPv6(b, address.As16())
}

func appendIPv6(b []byte, address [16]byte) []byte {
	var groups [8]uint16
	gapStart, gapEnd := 0, 0 // the first of the longest runs of zeros
	for i, run := 0, 0; i < len(groups); i++ {
		groups[i] = binary.BigEndian.Uint16(address[2*i:])
		run++
		if groups[i] != 0 {
			run = 0
		} else if run > gapEnd-gapStart {
			gapStart, gapEnd = i+1-run, i+1
		}
	}
	if gapEnd == 0 {
		return appendGroups(b, groups[:])
	}
	return appendGroups(append(appendGroups(b, groups[:gapStart]), "::"...), groups[gapEnd:])
}

func appendGroups(b []byte, groups []uint16) []byte {
	for i, group := range groups {
		if i > 0 {
			b = append(b, ':')
		}
		for shift := (bits.Len16(group|1) - 1) &^ 3; shift >= 0; shift -= 4 {
			b = append(b, "0123456789abcdef"[group>>shift&15])
		}
	}
	return b
}

// String returns the route as "peer|prefix|path", like [Route.AppendTo].
func (r *Route) String() string { return string(r.AppendTo(nil)) }
