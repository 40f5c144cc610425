package mrt

import (
	"encoding/binary"
	"errors"
)

// tableDump parses a TABLE_DUMP record (RFC 6396, section 4.2) whose header gives it size bytes, and
// returns its true size. The earliest collectors put many entries into one record, and wrote a length
// that omits the 4 bytes of the view and sequence numbers.
func (r *records) tableDump(b *batch, subtype uint16, size int) (trueSize int, err error) {
	const numbers = 4
	ahead := r.input.peek(size + numbers + headerSize)
	err = b.tableDumpEntries(subtype, ahead[headerSize:size])
	if errors.Is(err, errLength) {
		if len(ahead) < size+numbers {
			return size, r.fail(r.input.err) // the file ends within the 4 bytes that the length omits
		}
		b.reset()
		if startsTableDump(ahead[size+numbers:]) && b.tableDumpEntries(subtype, ahead[headerSize:size+numbers]) == nil {
			b.tolerate(oddShortLength)
			size, err = size+numbers, nil
		}
	}
	return size, err
}

// startsTableDump reports whether rest can be the start of a TABLE_DUMP record.
func startsTableDump(rest []byte) bool {
	return len(rest) < 6 || binary.BigEndian.Uint16(rest[4:]) == typeTableDump
}

func (b *batch) tableDumpEntries(afi uint16, body []byte) error {
	size := addressSize(int(afi))
	if size == 0 {
		return errFamily
	}
	c := cursor{data: body}
	c.skip(4) // view and sequence numbers
	for more := true; more; more = c.left() > 0 {
		address, bits := c.bytes(size), c.uint8()
		c.skip(1 + 4) // status, time
		b.current.PeerIP = c.address(size)
		peer := c.asn(2)
		attributes := c.bytes(c.uint16())
		if c.overrun {
			return errLength
		}
		path, _, err := b.attributes(attributes, 2)
		if bits > 8*size {
			err = errPrefix
		}
		if err != nil {
			b.skipEntry(err)
			continue
		}
		b.add(Route{Peer: peer, Prefix: makePrefix(address, bits, size), Path: path, InTable: true})
	}
	return nil
}
