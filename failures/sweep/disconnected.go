package sweep

import (
	"context"
	"math/bits"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/failures/sweep/internal/reach"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Disconnected returns the number of ordered pairs of ASes that have a
// valley-free path before each failure and none after it. Pairs with a failed
// AS at one end count too. A sibling link may stand anywhere on such a path and
// a backup link counts as a peer link, so these are the pairs that lose their
// route under BGP.
func Disconnected(ctx context.Context, g *topology.Graph, failures []Failure) ([]int64, error) {
	links := newAdjacency(g, asGiven)
	cuts := newCuts(g, failures)
	c := &pairCounter{product: newProduct(valleyFree(), links, links), pairs: make([]int64, len(cuts))}
	if err := c.sweep(ctx, goalsAt(destinations(g, cuts, oneRegion)), cuts, c); err != nil {
		return nil, err
	}
	return c.pairs, nil
}

// valleyFree accepts the paths that BGP's export rules allow, all at one rank.
func valleyFree() policy {
	p, _ := tabulate(bgp.Origin, func(c bgp.Class, to topology.Role) (bgp.Class, bool) {
		if c = c.Export(to); c == bgp.ViaPeer {
			c = bgp.ViaProvider // both go to the same neighbours
		}
		return c, c != bgp.NoRoute
	}, func(bgp.Class) int { return 0 })
	return p
}

type pairCounter struct {
	*product
	pairs []int64 // by failure
	lot   []goal
}

func (c *pairCounter) intact(_ context.Context, lot []goal) error {
	c.lot = lot
	return nil
}

func (c *pairCounter) lose(failure int, at place, lost reach.Set) {
	for s, v := range c.vertices(at.node) {
		if v == noVertex {
			continue
		}
		lost &^= c.flow.Reached(v)
		if state(s) < at.state { // a pair counts in its first state only
			lost &^= c.flow.Lost(v)
		}
	}
	for ; lost != 0; lost &= lost - 1 {
		c.pairs[failure] += int64(c.lot[bits.TrailingZeros64(lost)].size)
	}
}
