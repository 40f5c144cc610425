package mrt

import (
	"encoding/binary"

	"github.com/valleyfree-project/valleyfree/topology"
)

// The path attributes that are read.
const (
	attrASPath        = 2 // RFC 4271, section 5.1
	attrAggregator    = 7
	attrMPReach       = 14 // RFC 4760, section 3
	attrAS4Path       = 17 // RFC 6793, section 3
	attrAS4Aggregator = 18

	flagExtendedLength = 0x10
	asTrans            = 23456
)

// attributes returns the path of a list of attributes whose AS numbers have the
// given width, and its MP_REACH_NLRI or nil. Of a repeated attribute the first
// counts (RFC 7606, section 3).
func (b *batch) attributes(data []byte, width int) (path Path, reach []byte, err error) {
	var asPath, as4Path, aggregator, as4Aggregator []byte
	for c := (cursor{data: data}); c.left() > 0; {
		flags, kind, length := c.uint8(), c.uint8(), c.uint8()
		if flags&flagExtendedLength != 0 {
			length = length<<8 | c.uint8()
		}
		value := c.bytes(length) // never nil unless overrun
		switch {
		case c.overrun:
			return nil, nil, errAttributes
		case kind == attrASPath && asPath == nil:
			asPath = value
		case kind == attrMPReach && reach == nil:
			reach = value
		case kind == attrAS4Path && as4Path == nil:
			as4Path = value
		case kind == attrAggregator && aggregator == nil:
			aggregator = value
		case kind == attrAS4Aggregator && as4Aggregator == nil:
			as4Aggregator = value
		}
	}
	if path, err = b.path(asPath, width); err != nil || as4Path == nil || width == 4 {
		return path, reach, err
	}
	// An old speaker has aggregated the route since AS4_PATH was written (RFC 6793, section 4.2.3).
	if as4Aggregator != nil && len(aggregator) == 6 && binary.BigEndian.Uint16(aggregator) != asTrans {
		return path, reach, nil
	}
	if tail, err := b.path(as4Path, 4); err == nil {
		return b.merge(path, tail), reach, nil
	}
	b.tolerate(oddAS4Path) // RFC 6793, section 6
	return path, reach, nil
}

func (b *batch) path(data []byte, width int) (Path, error) {
	firstSegment, firstAS := len(b.segments), len(b.asns)
	for c := (cursor{data: data}); c.left() > 0; {
		kind := SegmentType(c.uint8())
		numbers := c.bytes(width * c.uint8())
		if c.overrun || kind < Set || kind > ConfedSet {
			return nil, errPath
		}
		asns := b.asns
		if width == 4 {
			for ; len(numbers) >= 4; numbers = numbers[4:] {
				asns = append(asns, topology.ASN(binary.BigEndian.Uint32(numbers)))
			}
		} else {
			for ; len(numbers) >= 2; numbers = numbers[2:] {
				asns = append(asns, topology.ASN(binary.BigEndian.Uint16(numbers)))
			}
		}
		first := len(b.asns)
		b.asns = asns
		b.endSegment(kind, first)
	}
	if len(b.asns)-firstAS > MaxPath {
		return nil, errLongPath
	}
	return b.segments[firstSegment:], nil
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

// merge replaces the end of path with tail, an AS4_PATH, so that its length
// stays the same (RFC 6793, section 4.2.3). Their segments need not line up.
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
		if s.hops() > 0 { // a confederation's segments have no place in AS4_PATH
			b.segments = append(b.segments, s)
		}
	}
	return b.segments[first:]
}
