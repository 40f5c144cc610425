package converge

import (
	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/topology"
)

// An effect is the predicted consequence of a failure for one AS, based on the stable routes alone.
type effect uint8

const (
	unknown   effect = iota
	untouched        // its route avoids the failure
	rerouted         // it has already received an alternative route, or its next hop reroutes for it
	demoted          // like rerouted, but its new route cannot be exported to providers and peers
	stranded         // it, or an AS on its route, has not received any alternative route
)

// forecaster predicts which ASes lose packets after one failure under BGP, without simulating it.
type forecaster struct {
	graph    *topology.Graph
	routes   *bgp.Routes
	scenario Scenario
	effects  []effect // by node
}

// forecast returns the number of ASes that are predicted to lose packets, which are those
// with the effect stranded.
func (p *population) forecast(s Scenario) (harmed int) {
	f := forecaster{p.graph, p.routesToward(s.Destination), s, make([]effect, p.graph.Len())}
	for n := range topology.Node(p.graph.Len()) {
		if f.effectOn(n) == stranded {
			harmed++
		}
	}
	return harmed
}

func (f *forecaster) effectOn(n topology.Node) effect {
	if f.effects[n] == unknown {
		f.effects[n] = f.predict(n)
	}
	return f.effects[n]
}

func (f *forecaster) predict(n topology.Node) effect {
	next := f.routes.NextHop(n)
	if next == topology.None {
		return untouched
	}
	ahead, class := f.effectOn(next), f.routes.Class(n)
	if loses := f.scenario.causesOf(n, next) != 0 || ahead == demoted && class <= bgp.ViaPeer; !loses {
		if ahead == demoted {
			return rerouted
		}
		return ahead
	}
	switch left := f.bestLeft(n); {
	case left == bgp.NoRoute || ahead == stranded:
		return stranded
	case isExportedToAll(class) && !isExportedToAll(left):
		return demoted
	default:
		return rerouted
	}
}

// bestLeft returns the class of the best route that n has received and that avoids the
// failure, or bgp.NoRoute.
func (f *forecaster) bestLeft(n topology.Node) bgp.Class {
	best := bgp.NoRoute
	for _, role := range [...]topology.Role{topology.Customer, topology.Peer, topology.Sibling, topology.BackupPeer, topology.Provider} {
		for _, neighbor := range f.graph.ByRole(n, role) {
			if class := f.routes.Class(neighbor).Export(role.Reverse()); class < best && f.avoids(n, neighbor) {
				best = class
			}
		}
	}
	return best
}

// avoids reports whether the path from n through the given neighbour to the destination avoids the
// failure.
func (f *forecaster) avoids(n, neighbor topology.Node) bool {
	for ; neighbor != topology.None; n, neighbor = neighbor, f.routes.NextHop(neighbor) {
		if f.scenario.causesOf(n, neighbor) != 0 {
			return false
		}
	}
	return true
}
