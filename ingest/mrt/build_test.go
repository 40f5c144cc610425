package mrt_test

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// These functions build records byte by byte from the RFCs, so that tests can also build invalid ones.

func u16(n int) []byte { return binary.BigEndian.AppendUint16(nil, uint16(n)) }

func u32(n int) []byte { return binary.BigEndian.AppendUint32(nil, uint32(n)) }

func join(parts ...[]byte) []byte { return slices.Concat(parts...) }

func zeros(n int) []byte { return make([]byte, n) }

func sized(data []byte) []byte { return join(u16(len(data)), data) }

func record(kind, subtype int, parts ...[]byte) []byte {
	body := join(parts...)
	return join(u32(1_000_000_000), u16(kind), u16(subtype), u32(len(body)), body)
}

func attribute(kind byte, parts ...[]byte) []byte {
	value := join(parts...)
	if len(value) > 255 {
		return join([]byte{0x50, kind}, sized(value))
	}
	return join([]byte{0x40, kind, byte(len(value))}, value)
}

func segment(number func(int) []byte, kind byte, asns ...int) []byte {
	out := []byte{kind, byte(len(asns))}
	for _, asn := range asns {
		out = append(out, number(asn)...)
	}
	return out
}

const set, sequence, confedSequence, confedSet = 1, 2, 3, 4

func path2(asns ...int) []byte { return attribute(2, segment(u16, sequence, asns...)) }

func path4(asns ...int) []byte { return attribute(2, segment(u32, sequence, asns...)) }

var (
	marker = bytes.Repeat([]byte{0xff}, 16)
	net4   = []byte{8, 10}                      // 10.0.0.0/8
	net6   = []byte{32, 0x20, 0x01, 0x0d, 0xb8} // 2001:db8::/32
)

func peerTable(asns ...int) []byte {
	peers := u16(len(asns))
	for _, asn := range asns {
		if asn < 1<<16 {
			peers = join(peers, []byte{0}, zeros(4+4), u16(asn))
		} else {
			peers = join(peers, []byte{3}, zeros(4+16), u32(asn))
		}
	}
	return record(13, 1, zeros(4), sized([]byte("view")), peers)
}

func entry(peer int, attributes ...[]byte) []byte {
	return join(u16(peer), zeros(4), sized(join(attributes...)))
}

func addPathEntry(peer, id int, attributes []byte) []byte {
	return join(u16(peer), zeros(4), u32(id), sized(attributes))
}

func rib(subtype int, prefix []byte, entries ...[]byte) []byte {
	return record(13, subtype, zeros(4), prefix, u16(len(entries)), join(entries...))
}

// oldEntry is an entry of TABLE_DUMP from the peer AS 7.
func oldEntry(address []byte, bits byte, attributes ...[]byte) []byte {
	return join(address, []byte{bits, 1}, zeros(4+len(address)), u16(7), sized(join(attributes...)))
}

// earlyDump is a TABLE_DUMP record of two entries whose length is 4 bytes short.
func earlyDump() []byte {
	r := record(12, 1, zeros(4), oldEntry([]byte{10, 0, 0, 0}, 8, path2(7, 1)), oldEntry([]byte{11, 0, 0, 0}, 8, path2(7, 2)))
	r[11] -= 4
	return r
}

// updateBody is an update from the peer AS 7 to the local AS 8.
func updateBody(number func(int) []byte, nlri []byte, attributes ...[]byte) []byte {
	message := join(sized([]byte{8, 99}), sized(join(attributes...)), nlri)
	return join(number(7), number(8), u16(0), u16(1), zeros(8),
		marker, u16(19+len(message)), []byte{2}, message)
}

func update2(attributes ...[]byte) []byte { return record(16, 1, updateBody(u16, net4, attributes...)) }

func update4(nlri []byte, attributes ...[]byte) []byte {
	return record(16, 4, updateBody(u32, nlri, attributes...))
}

func reach(afi int, safi byte, nlri []byte) []byte {
	return attribute(14, u16(afi), []byte{safi, 16}, zeros(16+1), nlri)
}
