package suurballe

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/twopath"
	"github.com/valleyfree-project/valleyfree/topology"
)

// WithPolicy returns a copy of d whose routes are valley-free under the relationships of g.
// A link between two ASes that are not neighbours in g counts as a peer link. If the search
// for a pair reaches [DefaultSearchLimit], [Domains.Routes] returns only the shortest route.
func (d *Domains) WithPolicy(g *topology.Graph) *Domains {
	restricted := *d
	restricted.roles = make(map[twopath.Arc]topology.Role)
	for _, b := range d.borders {
		for _, a := range b.external {
			restricted.roles[a] = roleOf(g, b.as, d.borders[a.To].as)
		}
	}
	return &restricted
}

func roleOf(g *topology.Graph, as, neighbor topology.ASN) topology.Role {
	from, hasFrom := g.Node(as)
	to, hasTo := g.Node(neighbor)
	if hasFrom && hasTo {
		if role, linked := g.Role(from, to); linked {
			return role
		}
	}
	return topology.Peer
}

func (d *Domains) valleyFreeRoutes(search *twopath.Search, t *target, from int32) []Route {
	best, shortest, status, _ := layeredPair(context.Background(), search, DefaultSearchLimit, func(banned []twopath.Arc) twopath.Path {
		return search.Shortest(borderLayers{t, d.roles, banned}, 2*from, 2*t.sink()+1)
	}) // only cancellation is an error
	switch status {
	case Unreachable:
		return nil
	case Protected:
		return []Route{d.route(flatten(best.primary)), d.route(flatten(best.backup))}
	default:
		return []Route{d.route(flatten(shortest))}
	}
}

// flatten converts a path of [borderLayers] to a path of its target.
func flatten(path twopath.Path) (flat twopath.Path) {
	for _, a := range path {
		if a.From, a.To = a.From/2, a.To/2; a.From != a.To {
			flat = append(flat, a)
		}
	}
	return flat
}

// borderLayers is like [layers], with two vertices for each vertex of a target.
type borderLayers struct {
	target *target
	roles  map[twopath.Arc]topology.Role
	banned []twopath.Arc
}

func (l borderLayers) Len() int { return 2 * l.target.Len() }

func (l borderLayers) Bound(v int32) int64 { return l.target.Bound(v / 2) }

func (l borderLayers) AppendArcs(arcs []twopath.Arc, v int32) []twopath.Arc {
	first, layer := len(arcs), v%2
	if v/2 != l.target.sink() {
		arcs = l.target.AppendArcs(arcs, v/2)
	}
	kept := arcs[:first]
	for _, a := range arcs[first:] {
		from, to := layer, layer // virtual links and sibling links stay in their layer
		if !a.Shared {
			switch l.roles[a] {
			case topology.Provider:
				from, to = 0, 0
			case topology.Peer, topology.BackupPeer:
				from, to = 0, 1
			case topology.Customer:
				from, to = 1, 1
			case topology.Sibling:
			}
		}
		if a.From, a.To = v, 2*a.To+to; from == layer && !slices.Contains(l.banned, a) {
			kept = append(kept, a)
		}
	}
	if layer == 0 {
		kept = append(kept, twopath.Arc{From: v, To: v + 1, Shared: true})
	}
	return kept
}
