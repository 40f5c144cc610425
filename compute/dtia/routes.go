package dtia

import (
	"cmp"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Route is a first hop toward one destination, with its path.
type Route struct {
	Hop
	// Path is a shortest path from the source to the destination that has the hop's
	// signature and lead. A packet may take a different path, because each AS on the way
	// makes its own choice.
	Path []topology.Node
}

// Routes returns the entries of src toward dst, each with a path. The selected entries
// come first; then the order is by rank, by length and by the ASN of the first hop
// (table 4.7). The result is empty if src is dst. Routes searches only the ASes above
// src and dst in the hierarchy.
func (n *Network) Routes(src, dst topology.Node) []Route {
	if src == dst {
		return nil
	}
	s := n.search(local, false)
	defer s.release()
	s.cover(n, src, dst)
	s.toward(dst, src)

	var routes []Route
	for hop, l := range n.links(src) {
		if x := s.best(src, hop, l, Climbing, local.prefer); x.signature != Invalid {
			routes = append(routes, Route{Hop{FirstHop: hop, Signature: x.signature, Lead: x.lead}, s.path(x)})
		}
	}
	selectHops(local, routes, func(r *Route) *Hop { return &r.Hop })
	slices.SortFunc(routes, func(a, b Route) int {
		return cmp.Or(
			selectedFirst(a.Hop, b.Hop),
			cmp.Compare(a.Signature.Rank(), b.Signature.Rank()),
			cmp.Compare(len(a.Path), len(b.Path)),
			cmp.Compare(n.g.ASN(a.FirstHop), n.g.ASN(b.FirstHop)))
	})
	return routes
}
