package suurballe

import "github.com/valleyfree-project/valleyfree/topology/router"

// Virtual is the Link of a hop that crosses an AS by its interior routing.
const Virtual = -1

// Route is a domain-level source route (section IV of the paper).
type Route struct {
	// Hops lead from border router to border router, and the last hop enters the
	// destination AS. Each hop occupies one slot in a packet's header.
	Hops []router.Arc
	Cost float64
}

// Expand returns the links that a packet crosses from the start of the route to router
// dst in the destination AS. down reports which arcs have failed, and may be nil.
// Inside each AS, the packet takes the shortest path that avoids failed arcs. Expand
// returns false if an inter-domain hop has failed or an AS has no such path.
func (r Route) Expand(net *router.Network, dst router.ID, down func(router.Arc) bool) (router.Path, bool) {
	if len(r.Hops) == 0 {
		return nil, false
	}
	var path router.Path
	cross := func(from, to router.ID) bool {
		inside, ok := net.Tree(from, down).Path(to)
		path = append(path, inside...)
		return ok
	}
	for _, hop := range r.Hops {
		switch {
		case hop.Link == Virtual:
			if !cross(hop.From, hop.To) {
				return nil, false
			}
		case down != nil && down(hop):
			return nil, false
		default:
			path = append(path, hop)
		}
	}
	if !cross(r.Hops[len(r.Hops)-1].To, dst) {
		return nil, false
	}
	return path, true
}
