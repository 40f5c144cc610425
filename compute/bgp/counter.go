package bgp

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Counts summarises the routes of all other ASes toward one destination.
type Counts struct {
	ViaCustomer, ViaPeer, ViaProvider int   // the number of ASes whose route has each class
	Hops                              int64 // the total length of all those routes
}

// Reached returns the number of ASes that have a route, not counting the destination.
func (c Counts) Reached() int { return c.ViaCustomer + c.ViaPeer + c.ViaProvider }

func (c *Counts) add(class Class, ases int, hops int64) {
	switch class {
	case ViaCustomer:
		c.ViaCustomer += ases
	case ViaPeer:
		c.ViaPeer += ases
	case ViaProvider:
		c.ViaProvider += ases
	}
	c.Hops += hops
}

// A Counter computes the [Counts] of many destinations far faster than
// [Toward] would. It is safe for concurrent use.
type Counter struct {
	folded *folded
	floods sync.Pool

	mu    sync.Mutex
	known map[group]Counts
}

// NewCounter returns a counter for g. Its memory is linear in the size of g.
func NewCounter(g *topology.Graph) *Counter {
	c := &Counter{folded: fold(g), known: make(map[group]Counts)}
	c.floods.New = func() any { return newFlood(c.folded) }
	return c
}

// Count returns the counts of each destination, in the order given. It processes
// batches of 64 destinations in a few passes over the graph, so it is fastest when
// called with hundreds of destinations at once.
func (c *Counter) Count(dsts []topology.Node) []Counts {
	counts, _ := c.CountContext(context.Background(), dsts) // fails only if cancelled
	return counts
}

// CountContext is like [Counter.Count], but returns ctx.Err() soon after ctx is cancelled.
func (c *Counter) CountContext(ctx context.Context, dsts []topology.Node) ([]Counts, error) {
	f := c.floods.Get().(*flood)
	for groups := range slices.Chunk(c.unknown(dsts), lanes) {
		counts, err := f.run(ctx, groups)
		if err != nil {
			return nil, err // f is left in mid-run, so it is not reused
		}
		c.mu.Lock()
		for i, dst := range groups {
			c.known[dst] = counts[i]
		}
		c.mu.Unlock()
	}
	c.floods.Put(f)
	counts := make([]Counts, len(dsts))
	c.mu.Lock()
	defer c.mu.Unlock()
	for i, dst := range dsts {
		counts[i] = c.known[c.folded.groupOf[dst]]
	}
	return counts, nil
}

// unknown returns the distinct groups of dsts whose counts are not cached. Groups with
// similar providers are adjacent in the result. Their routes have similar lengths, so a
// batch of them shares most of its work.
func (c *Counter) unknown(dsts []topology.Node) []group {
	var groups []group
	c.mu.Lock()
	for _, dst := range dsts {
		if _, ok := c.known[c.folded.groupOf[dst]]; !ok {
			groups = append(groups, c.folded.groupOf[dst])
		}
	}
	c.mu.Unlock()
	slices.SortFunc(groups, func(a, b group) int { return cmp.Compare(c.folded.position[a], c.folded.position[b]) })
	return slices.Compact(groups)
}
