package dtia

import (
	"cmp"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Route is a first hop toward one destination, with its path.
type Route struct {
	Hop
	// Path is a shortest path with the hop's signature and lead, from the source
	// to the destination. A packet may take another, since each AS on the way
	// makes its own choice.
	Path []topology.Node
}

// Routes returns the entries of src toward dst, each with a path: the selected
// ones first, then by rank, length and the ASN of the first hop (table 4.7).
// There are none if src is dst. It searches only the ASes above the two.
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
