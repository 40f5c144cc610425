package converge

import (
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/testkit/bgptest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// The package selects routes in three places: stabilize computes the stable state directly,
// process.decide handles one update at a time, and follower.decide does the same for the
// ASes outside the event queue.
func TestRouteSelectionEqualsTheOracle(t *testing.T) {
	for name, start := range map[string]func(*Simulator, Scenario, Protocol) *engine{
		"stable state": (*Simulator).prepare, "cold start": (*Simulator).coldStart,
	} {
		for _, p := range []Protocol{BGP, RBGP} {
			t.Run(name+"/"+p.String(), func(t *testing.T) {
				bgptest.CheckKernel(t, func(g *topology.Graph, dest topology.Node) []bgptest.Choice {
					return start(newSimulator(t, g, DefaultOptions()), Scenario{Destination: dest}, p).selectedRoutes()
				})
			})
		}
	}
	t.Run("followers", func(t *testing.T) {
		options, routed := DefaultOptions(), 0
		options.Fast = true
		bgptest.CheckKernel(t, func(g *topology.Graph, dest topology.Node) []bgptest.Choice {
			e := newSimulator(t, g, options).coldStart(Scenario{Destination: dest}, BGP)
			choices, f := e.selectedRoutes(), e.followers
			for n := range topology.Node(g.Len()) {
				if e.isMember[n] {
					continue
				}
				f.collectUpdates(n) // only the latest follower's table is kept, so compute it again
				f.processUpdates()
				if f.hasHistory(n) {
					f.summarize(n, toCustomers) // the delays were drawn again, so the history has changed
				}
				choices[n] = noChoice
				if sender := f.chosen[0]; sender != noSender {
					r := f.received[0][sender].rank
					choices[n] = bgptest.Choice{Class: r.Class(), Hops: r.Hops() + 1, Next: f.senders[sender]}
					routed++
				}
			}
			return choices
		})
		if routed == 0 {
			t.Error("no follower had a route")
		}
	})
}

var noChoice = bgptest.Choice{Class: uint8(noRoute.class())}

// selectedRoutes returns, by node, the best route of each AS in the engine's network.
func (e *engine) selectedRoutes() []bgptest.Choice {
	choices := make([]bgptest.Choice, e.graph.Len())
	for _, n := range e.members {
		best := e.processes[0].best[n]
		choices[n] = bgptest.Choice{Class: uint8(best.class()), Hops: len(e.paths.nodes(best.path())), Next: e.paths[best.path()].head}
	}
	return choices
}
