package mrt

import (
	"encoding/binary"
	"net/netip"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Address families (RFC 4760, sections 3 and 6).
const (
	afiIPv4       = 1
	afiIPv6       = 2
	safiUnicast   = 1
	safiMulticast = 2
)

// addressSize returns the size of a family's addresses, or 0 if it is not IP.
func addressSize(afi int) int {
	switch afi {
	case afiIPv4:
		return 4
	case afiIPv6:
		return 16
	}
	return 0
}

// A cursor reads big-endian fields. Past the end it yields zeros and sets
// overrun, so that a parser need only check once.
type cursor struct {
	data    []byte
	at      int
	overrun bool
}

func (c *cursor) left() int { return len(c.data) - c.at }

func (c *cursor) skip(n int) bool {
	if n > c.left() {
		c.at, c.overrun = len(c.data), true
		return false
	}
	c.at += n
	return true
}

func (c *cursor) bytes(n int) []byte {
	if !c.skip(n) {
		return nil
	}
	return c.data[c.at-n : c.at]
}

func (c *cursor) uint8() int {
	if !c.skip(1) {
		return 0
	}
	return int(c.data[c.at-1])
}

func (c *cursor) uint16() int {
	if !c.skip(2) {
		return 0
	}
	return int(binary.BigEndian.Uint16(c.data[c.at-2:]))
}

// asn reads an AS number of 2 or 4 bytes.
func (c *cursor) asn(width int) topology.ASN {
	var asn topology.ASN
	for _, b := range c.bytes(width) {
		asn = asn<<8 | topology.ASN(b)
	}
	return asn
}

// address reads an IP address of 4 or 16 bytes.
func (c *cursor) address(size int) netip.Addr {
	address, _ := netip.AddrFromSlice(c.bytes(size)) // the zero Addr after an overrun
	return address
}

// family reads an AFI and a SAFI, and returns the size of an address in bytes. The size is 0 for
// routes that are not plain IP unicast or multicast, such as VPN routes.
func (c *cursor) family() (size int, multicast bool) {
	size, safi := addressSize(c.uint16()), c.uint8()
	if safi != safiUnicast && safi != safiMulticast {
		return 0, false
	}
	return size, safi == safiMulticast
}

// prefix reads a length in bits and just enough bytes for it (RFC 4271, section 4.3).
func (c *cursor) prefix(size int) (netip.Prefix, bool) {
	bits := c.uint8()
	if bits > 8*size {
		return netip.Prefix{}, false
	}
	return makePrefix(c.bytes((bits+7)/8), bits, size), !c.overrun
}

// makePrefix returns the prefix of the given length in bits. It pads address to size bytes, and clears
// all bits beyond the prefix length.
func makePrefix(address []byte, bits, size int) netip.Prefix {
	var full [16]byte
	copy(full[:], address[:min(len(address), (bits+7)/8)])
	if bits%8 != 0 {
		full[bits/8] &^= 0xff >> (bits % 8)
	}
	if size == 4 {
		return netip.PrefixFrom(netip.AddrFrom4([4]byte(full[:])), bits)
	}
	return netip.PrefixFrom(netip.AddrFrom16(full), bits)
}
