package sweep

import (
	"cmp"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/bitset"
	"github.com/valleyfree-project/valleyfree/internal/kernel/twins"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A destination is the target of the paths in one lane. It is either a whole region, in
// which case a path may end at any of its ASes, or a single AS. A single AS also
// represents its twins: the stubs that have the same neighbours, and to which all other
// ASes therefore have the same paths.
type destination struct {
	at   []topology.Node
	size int // the number of ASes represented, twins included; 0 for a region
}

// twinOrder caches the results of [twins.First] and [twins.Order] for a graph.
type twinOrder struct {
	g            *topology.Graph
	first, order []topology.Node
}

func newTwinOrder(g *topology.Graph) twinOrder { return twinOrder{g, twins.First(g), twins.Order(g)} }

// destinations returns a list of destinations that together represent every AS. The list
// is sorted by region, and related ASes are adjacent. Twins are merged into one
// destination, unless they are tier-1 ASes, endpoints of a failure or in different
// regions.
func (t twinOrder) destinations(cuts []cut, region func(topology.Node) int) []*destination {
	alone := bitset.New(t.g.Len())
	for _, c := range cuts {
		for _, n := range c.endpoints {
			alone.Add(n)
		}
	}
	type kind struct {
		firstTwin topology.Node
		region    int
	}
	var dsts []*destination
	byKind := make(map[kind]*destination)
	for i, n := range t.order {
		dst := &destination{at: t.order[i : i+1], size: 1}
		if int(n) >= t.g.Core() && !alone.Has(n) && !t.g.IsTier1(n) {
			k := kind{t.first[n], region(n)}
			if twin := byKind[k]; twin != nil {
				twin.size++
				continue
			}
			byKind[k] = dst
		}
		dsts = append(dsts, dst)
	}
	slices.SortStableFunc(dsts, func(a, b *destination) int { return cmp.Compare(region(a.at[0]), region(b.at[0])) })
	return dsts
}

func oneRegion(topology.Node) int { return 0 }

// failedASScenarios handles the failures that consist only of whole ASes. For each, it
// returns one scenario per failed AS, with that AS as the destination. It also returns the
// indexes of the failures that list individual links.
//
// These scenarios are enough to find all ASes that send messages. Any AS with a path
// through a failed AS also has a path to that AS. It exports the second path to at least
// the same neighbours as the first, and cannot replace it.
func failedASScenarios(cuts []cut, dsts []*destination) (own []scenario, rest []int) {
	byAS := make(map[topology.Node][]int)
	for i, c := range cuts {
		switch {
		case len(c.links) > 0:
			rest = append(rest, i)
		case len(c.arcs) > 0:
			for _, n := range c.ases {
				byAS[n] = append(byAS[n], i)
			}
		}
	}
	for _, g := range dsts {
		for _, failure := range byAS[g.at[0]] {
			own = append(own, scenario{g, failure})
		}
	}
	return own, rest
}
