package stamp

import (
	"encoding/binary"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// goodPaths describes those uphill paths of an AS that are good, meaning that a disjoint
// uphill path exists.
type goodPaths struct {
	paths float64 // their number, divided by 2^scale of that AS
	walk  float64 // the probability that picking random usable providers gives such a path
}

// counter counts the good uphill paths (those with a disjoint alternative) without
// enumerating them.
//
// It extends a path one provider at a time, and maintains the frontier of all alternative
// paths. The frontier is the set of ASes, higher in the hierarchy's node order than the
// path's last AS (its head), that an alternative can reach without touching the path. The
// number of good continuations depends only on the head and the frontier, so it is memoised
// on those two. The search stops early if the frontier is empty (no continuation is good),
// or if an alternative is certain to reach tier 1 (all are good).
//
// For example, the split AS has the providers A and B, and C is the only provider of both.
// The path through A starts with the frontier {B}. When the path moves on to C, the
// alternative must continue from B, but can only go to C. The frontier is then empty, so no
// path through A is good, however many paths continue from C.
type counter struct {
	up     *hierarchy
	budget int // branching steps left; negative once the count has been abandoned
	known  map[string]goodPaths
	stack  []topology.Node // the frontiers of the recursive calls in progress
	key    []byte
}

// through counts the good paths of split that begin with the given provider. It returns
// false if that takes more than budget branching steps. The number of steps is always less
// than the number of paths.
func (c *counter) through(split, provider topology.Node, budget int) (goodPaths, bool) {
	c.budget, c.known = budget, nil
	good := c.climb(c.up.providers(split), provider)
	return good, c.budget >= 0
}

// climb counts the good continuations of a path whose next AS is head.
func (c *counter) climb(frontier []topology.Node, head topology.Node) goodPaths {
	defer func(height int) { c.stack = c.stack[:height] }(len(c.stack))
	frontier, escaped := c.advance(frontier, head)
	providers := c.up.providers(head)
	switch {
	case escaped:
		return goodPaths{c.up.paths[head], 1}
	case len(frontier) == 0:
		return goodPaths{}
	case len(providers) == 1:
		good := c.climb(frontier, providers[0])
		return goodPaths{c.up.rescale(good.paths, providers[0], head), good.walk}
	}
	if good, ok := c.known[string(c.encode(head, frontier))]; ok {
		return good
	}
	c.budget--
	if c.budget < 0 {
		return goodPaths{}
	}
	var good goodPaths
	for _, p := range providers {
		above := c.climb(frontier, p)
		good.paths += c.up.rescale(above.paths, p, head)
		good.walk += above.walk
	}
	good.walk /= float64(len(providers))
	if c.known == nil {
		c.known = make(map[string]goodPaths)
	}
	c.known[string(c.encode(head, frontier))] = good
	return good
}

// advance extends the path to head, pushes the new frontier on the stack, and returns it.
// escaped is true if an alternative path reaches tier 1 however the path continues; the
// frontier is then not needed.
func (c *counter) advance(frontier []topology.Node, head topology.Node) (next []topology.Node, escaped bool) {
	base := len(c.stack)
	c.stack = append(c.stack, frontier...)
	for len(c.stack) > base && c.stack[len(c.stack)-1] >= head {
		passed := c.stack[len(c.stack)-1]
		c.stack = c.stack[:len(c.stack)-1]
		if passed == head {
			break
		}
		if c.up.unblockable[passed] {
			return nil, true
		}
		for _, p := range c.up.providers(passed) {
			if i, found := slices.BinarySearch(c.stack[base:], p); !found {
				c.stack = slices.Insert(c.stack, base+i, p)
			}
		}
	}
	next = c.stack[base:]
	return next, c.up.cannotBlock(next, head)
}

// cannotBlock is a quick, sufficient test that no uphill path from head can cut the whole
// frontier off from tier 1.
func (h *hierarchy) cannotBlock(frontier []topology.Node, head topology.Node) bool {
	if h.graph.IsTier1(head) {
		return len(frontier) > 0
	}
	tier1 := 0
	for _, n := range frontier {
		if h.graph.IsTier1(n) {
			tier1++
		}
	}
	return tier1 >= 2
}

func (c *counter) encode(head topology.Node, frontier []topology.Node) []byte {
	c.key = binary.LittleEndian.AppendUint32(c.key[:0], uint32(head))
	for _, n := range frontier {
		c.key = binary.LittleEndian.AppendUint32(c.key, uint32(n))
	}
	return c.key
}
