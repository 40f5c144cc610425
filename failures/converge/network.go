package converge

import "github.com/valleyfree-project/valleyfree/topology"

// An arcID names one end of a link. It indexes the state of that end's sessions.
type arcID int32

const noArc arcID = -1

type arc struct {
	to   topology.Node
	back arcID         // the other end
	role topology.Role // of to
	down bool
	// waiting tells, by process, whether an event is due at the end of the MRAI.
	waiting [2]bool
}

// network numbers the ends of a graph's links, in the order of Graph.Neighbors.
type network struct {
	graph *topology.Graph
	arcs  []arc
	first []arcID // n's arcs are first[n] up to first[n+1]
	// firstBelow[n] is where n's arcs to siblings or, without any, to
	// customers begin. Only customer routes are sent on the arcs before it.
	firstBelow []arcID
}

func newNetwork(g *topology.Graph) network {
	w := network{
		graph:      g,
		arcs:       make([]arc, 0, 2*len(g.Links())),
		first:      make([]arcID, g.Len()+1),
		firstBelow: make([]arcID, g.Len()),
	}
	unpaired := make([][topology.Customer + 1]arcID, g.Len()) // the next arc of each role
	for n := range topology.Node(g.Len()) {
		for role := topology.Provider; role <= topology.Customer; role++ {
			unpaired[n][role] = arcID(len(w.arcs))
			for _, to := range g.ByRole(n, role) {
				w.arcs = append(w.arcs, arc{to: to, role: role})
			}
		}
		w.first[n+1] = arcID(len(w.arcs))
		w.firstBelow[n] = unpaired[n][topology.Customer]
		if len(g.ByRole(n, topology.Sibling)) > 0 {
			w.firstBelow[n] = unpaired[n][topology.Sibling]
		}
	}
	// Neighbours of one role are in node order, so their arcs come up in turn.
	for i := range w.arcs {
		a := &w.arcs[i]
		next := &unpaired[a.to][a.role.Reverse()]
		a.back = *next
		*next++
	}
	return w
}

func (w *network) isStub(n topology.Node) bool { return int(n) >= w.graph.Core() }

// An audience is the neighbours to which an AS may have something new to say.
// Each includes those before it.
type audience uint8

const (
	unchanged audience = iota // nothing has changed, not even forwarding
	nextHop                   // those that the protocol keeps track of itself
	below                     // customers and siblings
	everyone
)

// arcsTo returns a range of n's arcs that covers an audience.
func (w *network) arcsTo(n topology.Node, who audience) (first, end arcID) {
	switch {
	case who == everyone:
		return w.first[n], w.first[n+1]
	case who == below && !w.isStub(n):
		return w.firstBelow[n], w.first[n+1]
	default:
		return 0, 0
	}
}
