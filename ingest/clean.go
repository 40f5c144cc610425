package ingest

import (
	"math"
	"math/bits"
	"slices"

	"github.com/valleyfree-project/valleyfree/ingest/mrt"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A cause is a reason to change a path or to drop it.
type cause uint8

const (
	prepending cause = iota
	confederation
	asSet
	routeServer
	ibgpPeer

	emptyPath // this cause and the following ones drop the route
	multicast
	reservedAS
	privateAS
	loop

	causes = iota
)

var causeNames = [causes]string{
	prepending:    "prepending collapsed",
	confederation: "confederation segment removed",
	asSet:         "cut at an AS_SET",
	routeServer:   "route server spliced out",
	ibgpPeer:      "iBGP peer put in front",
	emptyPath:     "empty path",
	multicast:     "multicast route",
	reservedAS:    "reserved AS",
	privateAS:     "private AS",
	loop:          "loop",
}

// A cleaner turns AS paths as they were announced into plain sequences of linked ASes, and counts its
// changes.
type cleaner struct {
	keepPrivate bool
	servers     []topology.ASN
	ibgpPeers   []topology.ASN
	// absences holds, for each peer, the number of its paths that start with another
	// AS, minus the number that start with the peer.
	absences map[topology.ASN]int
	// mayBeServer is a bitset indexed by the low 16 bits of an ASN. If an AS's bit is clear, the AS is
	// not a route server, and servers need not be searched.
	mayBeServer  [1 << 16 / 64]uint64
	counts       [causes]int
	path, sorted []topology.ASN
}

func newCleaner(o Options) *cleaner {
	c := &cleaner{keepPrivate: o.KeepPrivate, servers: o.RouteServers, ibgpPeers: o.IBGPPeers, absences: make(map[topology.ASN]int)}
	for _, asn := range c.servers {
		c.mayBeServer[uint16(asn)/64] |= 1 << (asn % 64)
	}
	return c
}

// An outcome is what cleaning did to a route.
type outcome struct {
	causes  uint // a bitmask of the changes to a kept route, or of the one reason to drop it
	dropped bool
	absence int // what the route adds to its peer's entry in absences
}

// clean sets c.path to the cleaned path, unless the route is dropped.
func (c *cleaner) clean(route *mrt.Route) outcome {
	if route.Multicast {
		return outcome{causes: 1 << multicast, dropped: true}
	}
	o := outcome{causes: c.flatten(route.Path)}
	switch {
	case len(c.path) > 0 && c.path[0] == route.Peer:
		o.absence = -1
	case slices.Contains(c.ibgpPeers, route.Peer):
		c.path = slices.Insert(c.path, 0, route.Peer)
		o.causes |= 1 << ibgpPeer
	case len(c.path) > 0:
		o.absence = 1
	}
	if why, bad := c.dropReason(); bad {
		o.causes, o.dropped = 1<<why, true
	}
	return o
}

// count records that a number of routes of a peer had the same outcome.
func (c *cleaner) count(peer topology.ASN, o outcome, routes int) {
	if o.absence != 0 {
		c.absences[peer] += o.absence * routes
	}
	for left := o.causes; left != 0; left &= left - 1 {
		c.counts[bits.TrailingZeros(left)] += routes
	}
}

// flatten copies the announced path into c.path, without prepending, confederation segments, route
// servers, or anything from the first AS_SET on. It returns a bitmask of the causes that applied.
func (c *cleaner) flatten(announced mrt.Path) (changes uint) {
	path := c.path[:0]
	for _, segment := range announced {
		if segment.Type == mrt.Set {
			changes |= 1 << asSet
			break
		}
		if segment.Type != mrt.Sequence {
			changes |= 1 << confederation
			continue
		}
		for _, asn := range segment.ASNs {
			switch {
			case len(path) > 0 && path[len(path)-1] == asn:
				changes |= 1 << prepending
			case c.isServer(asn):
				changes |= 1 << routeServer
			default:
				path = append(path, asn)
			}
		}
	}
	c.path = path
	return changes
}

func (c *cleaner) isServer(asn topology.ASN) bool {
	return c.mayBeServer[uint16(asn)/64]&(1<<(asn%64)) != 0 && slices.Contains(c.servers, asn)
}

// dropReason returns the first reason to drop c.path, and whether there is one. The ranges of AS
// numbers come from IANA's registry of special-purpose AS numbers.
func (c *cleaner) dropReason() (cause, bool) {
	if len(c.path) == 0 {
		return emptyPath, true
	}
	for _, asn := range c.path {
		switch {
		case asn == 0, asn == 23456, asn == math.MaxUint16, asn == math.MaxUint32: // RFC 7607, 6793, 7300
			return reservedAS, true
		case asn < 64496, c.keepPrivate:
		case 64512 <= asn && asn < math.MaxUint16, asn >= 4_200_000_000: // RFC 6996
			return privateAS, true
		case asn < 131072: // reserved for documentation (RFC 5398) or by IANA
			return reservedAS, true
		}
	}
	return loop, c.hasLoop()
}

func (c *cleaner) hasLoop() bool {
	const short = 32
	if len(c.path) > short {
		c.sorted = append(c.sorted[:0], c.path...)
		slices.Sort(c.sorted)
		return len(slices.Compact(c.sorted)) < len(c.path)
	}
	for i, asn := range c.path {
		if slices.Contains(c.path[:i], asn) {
			return true
		}
	}
	return false
}

// addTo copies the cleaner's counts, and the peers that are absent from their own paths, into a
// report.
func (c *cleaner) addTo(r *Report) {
	for peer, balance := range c.absences {
		// A dump has 0 or 23456 for a peer whose AS it cannot represent.
		if balance > 0 && peer != 0 && peer != 23456 && !c.isServer(peer) {
			r.AbsentPeers = append(r.AbsentPeers, peer)
		}
	}
	slices.Sort(r.AbsentPeers)
	for why, n := range c.counts {
		switch {
		case n == 0:
		case cause(why) < emptyPath:
			r.Cleaned[causeNames[why]] = n
		default:
			r.Dropped[causeNames[why]] = n
		}
	}
}
