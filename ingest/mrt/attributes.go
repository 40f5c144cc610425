package mrt

import (
	"encoding/binary"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// The path attributes that are read.
const (
	attrOrigin        = 1  // RFC 4271, section 5.1.1
	attrASPath        = 2  // RFC 4271, section 5.1.2
	attrAggregator    = 7  // RFC 4271, section 5.1.7
	attrCommunities   = 8  // RFC 1997
	attrMPReach       = 14 // RFC 4760, section 3
	attrMPUnreach     = 15 // RFC 4760, section 4
	attrAS4Path       = 17 // RFC 6793, section 3
	attrAS4Aggregator = 18 // RFC 6793, section 3

	flagExtendedLength = 0x10  // RFC 4271, section 4.3
	asTrans            = 23456 // RFC 6793, section 9
)

// Sets of attributes, with one bit for each.
const (
	routeAttributes  = 1<<attrASPath | 1<<attrAggregator | 1<<attrMPReach | 1<<attrAS4Path | 1<<attrAS4Aggregator
	detailAttributes = 1<<attrOrigin | 1<<attrCommunities
)

// An attributeIndex holds the positions of the wanted attributes in a list of path attributes.
type attributeIndex struct {
	found uint32
	spans [attrAS4Aggregator + 1]struct{ start, end int32 }
}

// build indexes the wanted attributes of list, and reports whether the list is well formed. If an attribute
// is repeated, the first is used (RFC 7606, section 3).
func (x *attributeIndex) build(list []byte, wanted uint32) bool {
	at := 0
	for at+2 < len(list) {
		flags, kind, start, length := list[at], list[at+1], at+3, int(list[at+2])
		if flags&flagExtendedLength != 0 {
			if start == len(list) {
				return false
			}
			start, length = start+1, length<<8|int(list[start])
		}
		at = start + length
		if bit := uint32(1) << kind; bit&wanted&^x.found != 0 {
			x.found |= bit
			x.spans[kind].start, x.spans[kind].end = int32(start), int32(at)
		}
	}
	return at == len(list)
}

func (x *attributeIndex) has(kind int) bool { return x.found>>kind&1 != 0 }

// value returns an attribute's value, which is empty if it is absent.
func (x *attributeIndex) value(list []byte, kind int) []byte {
	return list[x.spans[kind].start:x.spans[kind].end]
}

// attributes parses a list of path attributes whose AS numbers are width bytes long. It returns the AS
// path, and the value of MP_REACH_NLRI if there is one.
func (b *batch) attributes(list []byte, width int) (path Path, reach []byte, err error) {
	var x attributeIndex
	wanted := uint32(routeAttributes)
	if b.detailed {
		wanted |= detailAttributes
	}
	if !x.build(list, wanted) {
		return nil, nil, errAttributes
	}
	if b.detailed {
		b.attributeDetails(x.value(list, attrOrigin), x.value(list, attrCommunities))
	}
	reach = x.value(list, attrMPReach)
	path, err = b.path(x.value(list, attrASPath), width)
	if err != nil || width == 4 || !x.has(attrAS4Path) {
		return path, reach, err
	}
	// AS4_PATH is ignored if a router without four-byte AS support has aggregated the route since it
	// was written (RFC 6793, section 4.2.3).
	if by := x.value(list, attrAggregator); x.has(attrAS4Aggregator) && len(by) == 6 && binary.BigEndian.Uint16(by) != asTrans {
		return path, reach, nil
	}
	if tail, err := b.path(x.value(list, attrAS4Path), 4); err == nil {
		return b.merge(path, tail), reach, nil
	}
	b.tolerate(oddAS4Path) // RFC 6793, section 6
	return path, reach, nil
}

func (b *batch) path(data []byte, width int) (Path, error) {
	firstSegment, firstAS := len(b.segments), len(b.asns)
	for len(data) > 0 {
		kind := SegmentType(data[0])
		if kind < Set || kind > ConfedSet || len(data) < 2 || len(data) < 2+width*int(data[1]) {
			return nil, errPath
		}
		first, count := len(b.asns), int(data[1])
		b.asns = slices.Grow(b.asns, count)[:first+count]
		decodeASNs(b.asns[first:], data[2:], width)
		b.endSegment(kind, first)
		data = data[2+width*count:]
	}
	if len(b.asns)-firstAS > MaxPath {
		return nil, errLongPath
	}
	return b.segments[firstSegment:], nil
}

func decodeASNs(asns []topology.ASN, data []byte, width int) {
	if width == 2 {
		for i := range asns {
			asns[i] = topology.ASN(binary.BigEndian.Uint16(data[2*i:]))
		}
		return
	}
	for i := range asns {
		asns[i] = topology.ASN(binary.BigEndian.Uint32(data[4*i:]))
	}
}

// hops returns what the segment adds to a path's length (RFC 4271, section
// 9.1.2.2; RFC 5065, section 5.3).
func (s Segment) hops() int {
	switch s.Type {
	case Sequence:
		return len(s.ASNs)
	case Set:
		return 1
	}
	return 0
}

func (p Path) hops() int {
	n := 0
	for _, s := range p {
		n += s.hops()
	}
	return n
}

// merge replaces the end of path with tail, an AS4_PATH, so that the path's length stays the same (RFC
// 6793, section 4.2.3). The segment boundaries of the two need not coincide.
func (b *batch) merge(path, tail Path) Path {
	keep := path.hops() - tail.hops()
	if keep < 0 {
		return path
	}
	first := len(b.segments)
	for _, s := range path {
		if keep == 0 && s.hops() > 0 {
			break
		}
		if s.hops() > keep {
			b.segments = append(b.segments, Segment{s.Type, s.ASNs[:keep]})
			break
		}
		keep -= s.hops()
		b.segments = append(b.segments, s)
	}
	for _, s := range tail {
		if s.hops() > 0 { // confederation segments are not allowed in AS4_PATH
			b.segments = append(b.segments, s)
		}
	}
	return b.segments[first:]
}
