package ingest

import (
	"net/netip"
	"slices"

	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/ingest/mrt"
	"github.com/valleyfree-project/valleyfree/topology"
)

// An originRecorder collects the origins of one file's prefixes.
type originRecorder struct {
	about.Origins
	prefix netip.Prefix // with origin, the pair that was added last
	origin topology.ASN
}

// addPair skips a repeat of the last pair, since most routes of a prefix have the same origin.
func (r *originRecorder) addPair(prefix netip.Prefix, origin topology.ASN) error {
	if origin == r.origin && prefix == r.prefix {
		return nil
	}
	r.prefix, r.origin = prefix, origin
	return r.Add(prefix, origin)
}

// add records the origin of a routing table entry. That is the last AS of its path, or every
// member of the AS_SET that ends the path.
func (r *originRecorder) add(route *mrt.Route, ibgpPeers []topology.ASN) error {
	switch {
	case !route.InTable || route.Multicast:
		return nil
	case len(route.Path) == 0 && slices.Contains(ibgpPeers, route.Peer): // one of the peer's own prefixes
		return r.addPair(route.Prefix, route.Peer)
	case len(route.Path) == 0:
		return nil
	}
	switch last := route.Path[len(route.Path)-1]; last.Type {
	case mrt.Sequence:
		return r.addPair(route.Prefix, last.ASNs[len(last.ASNs)-1])
	case mrt.Set:
		for _, asn := range last.ASNs {
			if err := r.addPair(route.Prefix, asn); err != nil {
				return err
			}
		}
	}
	return nil
}
