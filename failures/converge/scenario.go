package converge

import (
	"fmt"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// A Scenario is a destination and the links and ASes that fail. At most eight links and
// ASes may fail in total.
type Scenario struct {
	Destination topology.Node
	Links       [][2]topology.Node
	ASes        []topology.Node // each loses all its links
	Seed        uint64          // seeds the random delays and MRAI timers
	// Up turns the failure into a repair: routing has converged with the links and ASes
	// down, and they come back.
	Up bool
}

// causes is a bitmask of a scenario's failures, with one bit for each failed link and then
// one for each failed AS.
type causes uint8

const maxCauses = 8

// causesOf returns the failures that take down the link between a and b.
func (s *Scenario) causesOf(a, b topology.Node) causes {
	var set causes
	for i, link := range s.Links {
		if link == [2]topology.Node{a, b} || link == [2]topology.Node{b, a} {
			set |= 1 << i
		}
	}
	for i, n := range s.ASes {
		if n == a || n == b {
			set |= 1 << (len(s.Links) + i)
		}
	}
	return set
}

// sites returns the failed ASes and both ends of the listed links. Every link that goes
// down has at least one end among them.
func (s *Scenario) sites() []topology.Node {
	sites := slices.Clone(s.ASes)
	for _, link := range s.Links {
		sites = append(sites, link[:]...)
	}
	return sites
}

// ends returns both ends of every link that goes down, including the links of failed ASes.
func (s *Scenario) ends(g *topology.Graph) []topology.Node {
	ends := s.sites()
	for _, n := range s.ASes {
		ends = append(ends, g.Neighbors(n)...)
	}
	return ends
}

func (s *Scenario) check(g *topology.Graph) error {
	if failures := len(s.Links) + len(s.ASes); failures > maxCauses {
		return fmt.Errorf("the scenario has %d failures; the limit is %d", failures, maxCauses)
	}
	for _, n := range append(s.sites(), s.Destination) {
		if n < 0 || int(n) >= g.Len() {
			return fmt.Errorf("the scenario names node %d, which is not in the graph", n)
		}
	}
	for _, link := range s.Links {
		if _, ok := g.Role(link[0], link[1]); !ok {
			return fmt.Errorf("the scenario fails link %d-%d, which is not in the graph", g.ASN(link[0]), g.ASN(link[1]))
		}
	}
	return nil
}
