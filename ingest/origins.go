package ingest

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/ingest/mrt"
	"github.com/valleyfree-project/valleyfree/topology"
)

// addOrigin records the origin of a routing table entry. That is the last AS of its path, or every
// member of the AS_SET that ends the path.
func addOrigin(origins *about.Origins, route *mrt.Route, ibgpPeers []topology.ASN) error {
	switch {
	case !route.InTable || route.Multicast:
		return nil
	case len(route.Path) == 0 && slices.Contains(ibgpPeers, route.Peer): // one of the peer's own prefixes
		return origins.Add(route.Prefix, route.Peer)
	case len(route.Path) == 0:
		return nil
	}
	switch last := route.Path[len(route.Path)-1]; last.Type {
	case mrt.Sequence:
		return origins.Add(route.Prefix, last.ASNs[len(last.ASNs)-1])
	case mrt.Set:
		for _, asn := range last.ASNs {
			if err := origins.Add(route.Prefix, asn); err != nil {
				return err
			}
		}
	}
	return nil
}
