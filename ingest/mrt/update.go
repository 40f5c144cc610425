package mrt

import "github.com/valleyfree-project/valleyfree/topology"

// A reachable is a list of announced or withdrawn prefixes, still encoded: BGP's NLRI.
type reachable struct {
	data      []byte
	size      int // the size of an address in bytes
	multicast bool
}

// update parses an UPDATE message after its header (RFC 4271, section 4.3). It calls layoutOf to learn
// whether each list of prefixes has path identifiers.
func (b *batch) update(peer topology.ASN, width int, c cursor, layoutOf func(reachable) (layout, error)) error {
	path, lists, err := b.announcements(c, width)
	if err != nil {
		return err
	}
	for _, n := range lists {
		if len(n.data) == 0 {
			continue
		}
		l, err := layoutOf(n)
		if err != nil {
			return err
		}
		if err := b.announce(Route{Peer: peer, Path: path, Multicast: n.multicast}, n, l); err != nil {
			return err
		}
	}
	return nil
}

// announcements returns an update's AS path and its two lists of prefixes: the IPv4 NLRI field, and
// the NLRI of the attribute MP_REACH_NLRI (RFC 4760, section 3).
func (b *batch) announcements(c cursor, width int) (path Path, lists [2]reachable, err error) {
	c.skip(c.uint16()) // withdrawals
	attributes := c.bytes(c.uint16())
	if c.overrun {
		return nil, lists, errLength
	}
	lists[0] = reachable{data: c.bytes(c.left()), size: addressSize(afiIPv4)}
	path, reach, err := b.attributes(attributes, width)
	if err != nil || len(reach) == 0 || int(reach[0]) == len(reach)-1 { // MP_REACH_NLRI may hold only the next hop, as in a table dump
		return path, lists, err
	}
	c = cursor{data: reach}
	size, multicast := c.family()
	c.skip(c.uint8()) // next hop
	c.skip(1)         // reserved
	switch {
	case c.overrun:
		return nil, lists, errAttributes
	case size == 0:
		b.tolerate(oddFamily)
	default:
		lists[1] = reachable{data: c.bytes(c.left()), size: size, multicast: multicast}
	}
	return path, lists, nil
}

// withdrawals adds the prefixes that an UPDATE message withdraws, if details are wanted. They are in
// the field Withdrawn Routes and in the attribute MP_UNREACH_NLRI (RFC 4760, section 4). A malformed
// list counts as a bad entry, and the message's announcements are still read.
func (b *batch) withdrawals(peer topology.ASN, c cursor, layoutOf func(reachable) layout) {
	if !b.detailed {
		return
	}
	lists := [2]reachable{{data: c.bytes(c.uint16()), size: addressSize(afiIPv4)}}
	attributes := c.bytes(c.uint16())
	var x attributeIndex
	if c.overrun || !x.build(attributes, 1<<attrMPUnreach) {
		return // update reports the flaw
	}
	if x.has(attrMPUnreach) {
		c = cursor{data: x.value(attributes, attrMPUnreach)}
		if size, multicast := c.family(); size > 0 {
			lists[1] = reachable{data: c.bytes(c.left()), size: size, multicast: multicast}
		} else if c.left() > 0 {
			b.tolerate(oddFamily)
		}
	}
	b.current = Details{Time: b.current.Time, PeerIP: b.current.PeerIP, Withdrawn: true}
	for _, n := range lists {
		if len(n.data) == 0 {
			continue
		}
		l, first := layoutOf(n), len(b.routes)
		if l == plain && n.shape(l).defaults > 1 || b.announce(Route{Peer: peer, Multicast: n.multicast}, n, l) != nil {
			b.routes, b.details = b.routes[:first], b.details[:first]
			b.skipEntry(errWithdrawals)
		}
	}
	b.current.Withdrawn = false
}

// announce adds a copy of route to the batch for each prefix in n.
func (b *batch) announce(route Route, n reachable, l layout) error {
	first := len(b.routes)
	for c := (cursor{data: n.data}); c.left() > 0; {
		c.skip(int(l))
		prefix, ok := c.prefix(n.size)
		switch {
		case c.overrun && len(b.routes) > first && n.shape(l).defaults <= 1:
			b.tolerate(oddLastPrefix)
		case !ok:
			return errPrefix
		default:
			route.Prefix = prefix
			b.add(route)
		}
	}
	return nil
}
