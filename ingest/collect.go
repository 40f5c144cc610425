package ingest

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/ingest/mrt"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A collector cleans the routes of one file, and counts them in a pathSet.
//
// A table dump lists prefixes in order, and neighbouring prefixes often have the same origin.
// So many routes have the same path as the previous route of their peer. The collector
// remembers each peer's previous route, and reuses its result if the path is the same.
type collector struct {
	*cleaner
	set  *pathSet
	last [1 << peerBits]lastRoute // by a hash of the peer
}

const peerBits = 12

type lastRoute struct {
	peer      topology.ASN
	announced []topology.ASN // empty unless the route is unicast and its path is one AS_SEQUENCE
	outcome   outcome
	at        uint32 // the path's entry in the set, unless the route was dropped
	routes    int    // how many routes have had this outcome, and are not in the cleaner's counts yet
}

// add returns the offset of the entry of the route's path, and whether the route is kept.
func (c *collector) add(route *mrt.Route, counts routeCounts) (at uint32, kept bool, err error) {
	var announced []topology.ASN
	if len(route.Path) == 1 && route.Path[0].Type == mrt.Sequence && !route.Multicast {
		announced = route.Path[0].ASNs
	}
	last := &c.last[uint32(route.Peer)*0x9e3779b1>>(32-peerBits)]
	if len(announced) > 0 && last.peer == route.Peer && slices.Equal(last.announced, announced) {
		last.routes++
		if last.outcome.dropped {
			return 0, false, nil
		}
		return last.at, true, c.set.store.addRoutes(last.at, counts)
	}
	c.count(last.peer, last.outcome, last.routes)
	*last = lastRoute{peer: route.Peer, announced: append(last.announced[:0], announced...), outcome: c.clean(route), routes: 1}
	if last.outcome.dropped {
		return 0, false, nil
	}
	last.at, err = c.set.add(c.path, counts)
	return last.at, true, err
}

// finish adds the counts of all routes to a report.
func (c *collector) finish(r *Report) {
	for _, last := range &c.last {
		c.count(last.peer, last.outcome, last.routes)
	}
	c.addTo(r)
}
