package converge

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// An arcID identifies an arc, which is one end of a link. It indexes the session state of
// the AS at that end.
type arcID int32

const noArc arcID = -1

type arc struct {
	to   topology.Node
	back arcID         // the arc at the other end of the link
	role topology.Role // the relationship of the neighbour to this AS
	down bool
	// waiting records, for each process, whether an event is already scheduled for when
	// the MRAI timer expires.
	waiting [2]bool
}

// An arcRange is the range [first, end) of one AS's arcs. firstDownstream is its first arc
// to a sibling or, if it has no siblings, to a customer. The arcs before that only carry
// customer routes.
type arcRange struct{ first, firstDownstream, end arcID }

// A group is a set of ASes.
type group struct {
	members  []topology.Node // in ascending order
	isMember []bool          // by node
}

func newGroup(g *topology.Graph) group { return group{isMember: make([]bool, g.Len())} }

func wholeGraph(g *topology.Graph) group {
	return group{slices.Sorted(slices.Values(g.Nodes())), slices.Repeat([]bool{true}, g.Len())}
}

// setWithAncestors sets the group to the given ASes and all of their direct and indirect providers.
func (s *group) setWithAncestors(g *topology.Graph, from ...[]topology.Node) {
	for _, n := range s.members {
		s.isMember[n] = false
	}
	s.members = s.members[:0]
	add := func(nodes []topology.Node) {
		for _, n := range nodes {
			if !s.isMember[n] {
				s.isMember[n] = true
				s.members = append(s.members, n)
			}
		}
	}
	for _, nodes := range from {
		add(nodes)
	}
	for i := 0; i < len(s.members); i++ { //nolint:intrange // the slice grows during the loop
		add(g.Providers(s.members[i]))
	}
	slices.Sort(s.members)
}

// withSiblingOrBackup returns the ASes that have a sibling or a backup link.
func withSiblingOrBackup(g *topology.Graph) []topology.Node {
	return slices.DeleteFunc(slices.Clone(g.Nodes()), func(n topology.Node) bool {
		return len(g.ByRole(n, topology.Sibling))+len(g.ByRole(n, topology.BackupPeer)) == 0
	})
}

// A network is the subgraph that an engine simulates: a group of ASes and the arcs between
// them. Each AS's arcs are numbered in the order of Graph.Neighbors.
type network struct {
	graph *topology.Graph
	group
	// leaders includes every AS that can have a customer route. A peer link between two
	// ASes that are not leaders never carries a route, so it gets no arcs. See the top of
	// history.go.
	leaders  group
	core     topology.Node
	arcs     []arc
	ranges   []arcRange                     // by member
	unpaired [][topology.Customer + 1]arcID // by member and role; scratch space for connect
}

func newNetwork(g *topology.Graph) network {
	return network{
		graph: g, core: topology.Node(g.Core()),
		ranges: make([]arcRange, g.Len()), unpaired: make([][topology.Customer + 1]arcID, g.Len()),
	}
}

// connect rebuilds the arcs for the current members of the group.
func (w *network) connect() {
	w.arcs = w.arcs[:0]
	for _, n := range w.members {
		starts := &w.unpaired[n]
		for role := topology.Provider; role <= topology.Customer; role++ {
			starts[role] = arcID(len(w.arcs))
			kept := w.isMember
			if role == topology.Peer && !w.leaders.isMember[n] {
				kept = w.leaders.isMember
			}
			for _, to := range w.graph.ByRole(n, role) {
				if kept[to] {
					w.arcs = append(w.arcs, arc{to: to, role: role})
				}
			}
		}
		w.ranges[n] = arcRange{starts[topology.Provider], starts[topology.Customer], arcID(len(w.arcs))}
		if len(w.graph.ByRole(n, topology.Sibling)) > 0 {
			w.ranges[n].firstDownstream = starts[topology.Sibling]
		}
	}
	// Pair each arc with its reverse. Neighbours of one role are sorted by node, so the
	// reverse is always the neighbour's next unpaired arc of the opposite role.
	for i := range w.arcs {
		a := &w.arcs[i]
		next := &w.unpaired[a.to][a.role.Reverse()]
		a.back = *next
		*next++
	}
}

func (w *network) isStub(n topology.Node) bool { return n >= w.core }

// toProviders returns n's arcs to its providers, in the order of Graph.Providers.
func (w *network) toProviders(n topology.Node) (first, end arcID) {
	first = w.ranges[n].first
	return first, first + arcID(len(w.graph.Providers(n)))
}

// An audience says which neighbours of an AS may need an update after a change. Each value
// includes the neighbours of the smaller values.
type audience uint8

const (
	unchanged  audience = iota // no neighbour, and the AS's forwarding has not changed either
	nextHop                    // only R-BGP's old and new next hop, which that protocol updates itself
	downstream                 // customers and siblings
	everyone
)

// arcsTo returns the range of n's arcs that lead to the neighbours of an audience. The
// range may include other neighbours.
func (w *network) arcsTo(n topology.Node, who audience) (first, end arcID) {
	switch {
	case who == everyone:
		return w.ranges[n].first, w.ranges[n].end
	case who == downstream && !w.isStub(n):
		return w.ranges[n].firstDownstream, w.ranges[n].end
	default:
		return 0, 0
	}
}
