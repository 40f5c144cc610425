package mrt

import (
	"encoding/binary"
	"net/netip"

	"github.com/valleyfree-project/valleyfree/topology"
)

// The subtypes of BGP4MP that are not messages.
const (
	stateChange    = 0 // RFC 6396, section 4.4.1
	tableEntry     = 2 // RFC 6396, appendix B.2.6.1
	snapshot       = 3 // RFC 6396, appendix B.2.6.2
	stateChangeAS4 = 5 // RFC 6396, section 4.4.4
)

// The header of a BGP message (RFC 4271, section 4.1).
const (
	marker        = "\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff"
	messageHeader = len(marker) + 2 + 1
	messageOpen   = 1
	messageUpdate = 2
)

// An encoding describes how the records of one BGP4MP subtype are written.
type encoding struct {
	width   int  // the size of an AS number in bytes
	local   bool // the collector sent the message
	addPath bool
}

// encodings is indexed by subtype (RFC 6396, section 4.4; RFC 8050, section 3).
var encodings = [...]encoding{
	stateChange:    {width: 2},
	1:              {width: 2},
	tableEntry:     {width: 2},
	snapshot:       {width: 2},
	4:              {width: 4},
	stateChangeAS4: {width: 4},
	6:              {width: 2, local: true},
	7:              {width: 4, local: true},
	8:              {width: 2, addPath: true},
	9:              {width: 4, addPath: true},
	10:             {width: 2, local: true, addPath: true},
	11:             {width: 4, local: true, addPath: true},
}

// A sender identifies the side of a BGP session that sent a message.
type sender struct {
	address netip.Addr
	as      topology.ASN
	local   bool // the collector is the sender; ADD-PATH is negotiated separately for each direction
}

// sender reads the AS numbers and addresses with which every BGP4MP record starts.
func (c *cursor) sender(e encoding) (sender, error) {
	s := sender{as: c.asn(e.width), local: e.local}
	localAS := c.asn(e.width)
	c.skip(2) // interface
	size := addressSize(c.uint16())
	s.address = c.address(size) // the peer's address identifies the session; the local address is the same for all
	c.skip(size)
	if e.local {
		s.as = localAS
	}
	switch {
	case c.overrun:
		return s, errLength
	case size == 0:
		return s, errFamily
	}
	return s, nil
}

// bgp4mp reads the body of a BGP4MP record (RFC 6396, section 4.4).
func (r *records) bgp4mp(b *batch, subtype uint16, c cursor) error {
	if int(subtype) >= len(encodings) {
		return errType
	}
	body, e := c.data[c.at:], encodings[subtype]
	from, err := c.sender(e)
	b.current.PeerIP = from.address
	if e.local && err == nil { // the collector sent the message, and its address ends the fields just read
		size := from.address.BitLen() / 8
		b.current.PeerIP, _ = netip.AddrFromSlice(c.data[c.at-size : c.at])
	}
	switch subtype {
	case snapshot:
		return nil
	case stateChange, stateChangeAS4:
		r.layouts.restart(from)
		return nil
	case tableEntry:
		if err != nil {
			return err
		}
		return b.tableEntry(Route{Peer: from.as}, c)
	}
	kind := 0
	if err == nil {
		kind, err = c.messageType()
	}
	switch {
	case err != nil && holdsNoRoute(body):
		b.tolerate(oddNoRoute)
		return nil
	case err != nil:
		return err
	case kind == messageOpen:
		r.layouts.restart(from)
	case kind == messageUpdate && e.addPath:
		b.withdrawals(from.as, c, func(reachable) layout { return withPathIDs })
		return b.update(from.as, e.width, c, func(reachable) (layout, error) { return withPathIDs, nil })
	case kind == messageUpdate:
		b.withdrawals(from.as, c, func(n reachable) layout { return r.layouts.ofWithdrawals(from, n) })
		return b.update(from.as, e.width, c, func(n reachable) (layout, error) { return r.layouts.of(b, from, n, r.start) })
	}
	return nil
}

// messageType reads the header of the BGP message that fills the rest of c, and returns the message's
// type.
func (c *cursor) messageType() (int, error) {
	size := c.left()
	if string(c.bytes(len(marker))) != marker {
		return 0, errMarker
	}
	length, kind := c.uint16(), c.uint8()
	if c.overrun || kind == messageUpdate && length != size {
		return 0, errLength
	}
	return kind, nil
}

// holdsNoRoute reports whether a damaged record cannot have held a route, because its message is not
// an update or is too short to announce anything. Early versions of Zebra wrote such records: they
// omitted the addresses of a session that was not yet established.
func holdsNoRoute(body []byte) bool {
	const shortestSender, longestSender = 2 + 2 + 4 + 2*4, 4 + 4 + 4 + 2*16
	for at := 0; at <= longestSender && at+messageHeader <= len(body); at++ {
		message := body[at:]
		if string(message[:len(marker)]) == marker && int(binary.BigEndian.Uint16(message[len(marker):])) == len(message) {
			return message[messageHeader-1] != messageUpdate
		}
	}
	return len(body) <= shortestSender+messageHeader+2+2 // the lengths of withdrawals and attributes
}

// tableEntry reads the rest of a BGP4MP_ENTRY, in which OpenBGPD dumps tables.
func (b *batch) tableEntry(route Route, c cursor) (err error) {
	c.skip(2 + 2 + 4) // view, status, time
	size, multicast := c.family()
	route.Multicast, route.InTable = multicast, true
	if !c.overrun && size == 0 {
		b.tolerate(oddFamily)
		return nil
	}
	c.skip(c.uint8()) // next hop
	prefix, ok := c.prefix(size)
	if !ok {
		return errPrefix
	}
	attributes := c.bytes(c.uint16())
	if c.overrun {
		return errLength
	}
	route.Prefix = prefix
	route.Path, _, err = b.attributes(attributes, 2)
	b.add(route)
	return err
}

// oldBGP reads a record of the deprecated types BGP and BGP4PLUS_01 (RFC 6396, appendices B.2.1 and
// B.2.5). size is the size of an address in bytes. The messages in these records have no BGP header.
func (b *batch) oldBGP(subtype uint16, c cursor, size int) error {
	const update, prefUpdate = 1, 2 // the format of prefUpdate was never specified
	switch subtype {
	case update:
		peer := c.asn(2)
		b.current.PeerIP = c.address(size)
		c.skip(2 + size) // the local AS and its address
		b.withdrawals(peer, c, func(reachable) layout { return plain })
		return b.update(peer, 2, c, func(reachable) (layout, error) { return plain, nil })
	case prefUpdate:
		return errType
	}
	return nil
}
