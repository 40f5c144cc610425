// Package routing is the calibrated routing model: it follows the routes that the
// feeds show, and predicts the others.
//
// For each destination, an AS on an observed path is "observed". It keeps the rest
// of that path as its route, and may have several. Every other AS is "predicted". It
// takes the cheapest valley-free path through predicted ASes to an observed one. The
// cost of a path measures how unlikely it is (see [Costs]). For example, take
//
//	1>3 2>3 1>4 2>4
//
// where > leads from a provider to its customer. By the textbook, AS 4 reaches AS 3
// through 1 and through 2 alike. If the feeds show the path 2 3 and never 1 3, then
// AS 2 is observed, AS 1 is not, and AS 4 takes 4 2 3.
//
// No path has a loop. The observed part of a path was seen without one, and has no AS
// in common with the predicted part, along which the remaining cost keeps falling.
//
// The model does not change who can reach whom. An AS has a route exactly if it has
// one under the textbook policy of package bgp.
package routing

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/feeds"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Evidence is what is known of the real routes. Either part may be nil.
type Evidence struct {
	Paths *feeds.Set
	// Cones are used for the destinations to which no path leads.
	Cones *feeds.Cones
}

// Model predicts routes on a graph. It is safe for concurrent use.
type Model struct {
	evidence Evidence
	costs    Costs
	intact   *network // the graph in which the evidence was observed
	current  *network // the graph on which routes are computed
}

// New returns the model of a graph.
func New(g *topology.Graph, e Evidence) *Model {
	net := newNetwork(g, nil)
	return &Model{evidence: e, costs: Fitted, intact: net, current: net}
}

// After returns the model of the graph that is left after some links have failed.
// That graph must come from [topology.Graph.Without]. An observed route that uses
// a failed link is gone, and an AS that has lost all its observed routes is predicted.
func (m *Model) After(left *topology.Graph) *Model {
	after := *m
	after.current = newNetwork(left, nil)
	return &after
}

// Route is the main route of an AS.
type Route struct {
	Path     []topology.Node // from the AS to the destination; nil if there is no route
	Observed bool            // a feed showed it
}

// Toward calls visit with the main route of every AS to each destination in turn. The
// routes are indexed by node. It fails only if ctx ends.
func (m *Model) Toward(ctx context.Context, dsts []topology.Node, visit func(dst topology.Node, routes []Route)) error {
	s := newSolver(m)
	for _, dst := range dsts {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.solve(dst, nil)
		textbook := bgp.Toward(s.g, dst)
		routes := make([]Route, s.g.Len())
		for n := range topology.Node(len(routes)) {
			if textbook.Class(n) != bgp.NoRoute {
				routes[n] = Route{slices.Clip(s.appendPath(nil, n)), s.isObserved(n)}
			}
		}
		visit(dst, routes)
	}
	return nil
}
