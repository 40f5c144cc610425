package mrt

import (
	"net/netip"

	"github.com/valleyfree-project/valleyfree/topology"
)

// The subtypes of TABLE_DUMP_V2 that ribLayouts does not cover.
const (
	peerIndexTable    = 1  // RFC 6396, section 4.3.1
	ribGeneric        = 6  // RFC 6396, section 4.3.3
	geoPeerTable      = 7  // RFC 6397, section 4.1
	ribGenericAddPath = 12 // RFC 8050, section 4
)

// A ribLayout describes how one subtype encodes a prefix and its entries.
type ribLayout struct {
	size      int // the size of an address in bytes
	multicast bool
	entries   layout
}

// ribLayouts is indexed by subtype (RFC 6396, section 4.3; RFC 8050, section 4).
var ribLayouts = [...]ribLayout{
	2:  {size: 4},
	3:  {size: 4, multicast: true},
	4:  {size: 16},
	5:  {size: 16, multicast: true},
	8:  {size: 4, entries: withPathIDs},
	9:  {size: 4, multicast: true, entries: withPathIDs},
	10: {size: 16, entries: withPathIDs},
	11: {size: 16, multicast: true, entries: withPathIDs},
}

func (r *records) tableDumpV2(b *batch, subtype uint16, c cursor) error {
	c.skip(4) // the collector's identifier, or the sequence number
	switch subtype {
	case peerIndexTable:
		return r.peerTable(c)
	case geoPeerTable:
		return nil
	case ribGeneric, ribGenericAddPath:
		size, multicast := c.family()
		if size == 0 && !c.overrun {
			b.tolerate(oddFamily)
			return nil
		}
		if subtype == ribGenericAddPath {
			c.skip(int(withPathIDs)) // here it precedes the prefix, and the entries are plain
		}
		return r.rib(b, c, ribLayout{size: size, multicast: multicast})
	}
	if subtype == 0 || int(subtype) >= len(ribLayouts) {
		return errType
	}
	return r.rib(b, c, ribLayouts[subtype])
}

// A peer is an entry of a PEER_INDEX_TABLE.
type peer struct {
	address netip.Addr
	as      topology.ASN
}

// peerTable reads a PEER_INDEX_TABLE, which replaces the previous one. If the table is damaged, no
// peers remain, because the previous table would attribute routes to the wrong ASes.
func (r *records) peerTable(c cursor) error {
	const hasIPv6, hasAS4 = 1, 2 // RFC 6396, section 4.3.1
	c.skip(c.uint16())           // the view's name
	r.peers = r.peers[:0]
	for n := c.uint16(); n > 0 && !c.overrun; n-- {
		flags, afi, width := c.uint8(), afiIPv4, 2
		if flags&hasIPv6 != 0 {
			afi = afiIPv6
		}
		if flags&hasAS4 != 0 {
			width = 4
		}
		c.skip(4) // the peer's identifier
		r.peers = append(r.peers, peer{c.address(addressSize(afi)), c.asn(width)})
	}
	r.hasPeers = !c.overrun
	if c.overrun {
		return errLength
	}
	return nil
}

// rib reads a prefix and its entries. If the entries do not parse in the plain layout, it tries the
// ADD-PATH layout, which some routers write under the plain subtype. No vote is needed, because
// entries have too much structure to be valid in both layouts.
func (r *records) rib(b *batch, c cursor, l ribLayout) error {
	if !r.hasPeers {
		return errNoPeers
	}
	prefix, ok := c.prefix(l.size)
	if !ok {
		return errPrefix
	}
	route := Route{Prefix: prefix, Multicast: l.multicast, InTable: true}
	err := r.ribEntries(b, c, route, l.entries)
	if err == nil && b.badEntries == 0 || l.entries == withPathIDs {
		return err
	}
	plainFits, bad := err == nil, b.badEntries
	b.reset()
	fits := r.ribEntries(b, c, route, withPathIDs) == nil
	if fits && (!plainFits || b.badEntries < bad) {
		b.tolerate(oddAddPath)
		return nil
	}
	b.reset()
	return r.ribEntries(b, c, route, plain)
}

// ribEntries reads the entries of one prefix (RFC 6396, section 4.3.4).
func (r *records) ribEntries(b *batch, c cursor, route Route, l layout) error {
	for range c.uint16() {
		peer := c.uint16()
		c.skip(4 + int(l)) // the time, and any path identifier
		attributes := c.bytes(c.uint16())
		if c.overrun {
			return errLength
		}
		path, _, err := b.attributes(attributes, 4)
		if peer >= len(r.peers) {
			err = errPeerIndex
		}
		if err != nil {
			b.skipEntry(err)
			continue
		}
		route.Peer, route.Path = r.peers[peer].as, path
		b.current.PeerIP = r.peers[peer].address
		b.add(route)
	}
	if c.overrun || c.left() > 0 {
		return errLength
	}
	return nil
}
