package regions

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/valleyfree-project/valleyfree/topology"
)

const (
	// A region whose size is off the mean by more than the share slack is
	// penalised steeply, and the more so as long as any is off by more than
	// the share tolerance.
	slack, tolerance = 0.15, 0.2
	// maxPasses bounds the refinement, which on real graphs settles sooner.
	maxPasses = 60
)

// Auto makes count regions, named R0, R1 and so on, that meet both conditions,
// have about the same size and cut few links. The result depends on the graph
// alone.
//
// It grows the regions down from the best linked tier-1 ASes. Then it moves ASes,
// each with those that have no other chain, while that lowers the sum of the cut
// and a penalty for imbalance. The penalty rises until all sizes are within 20%
// of the mean, which a graph may not allow: see [Partition.Sizes]. Each of at
// most 60 passes takes about as long as a few searches of the graph.
func Auto(g *topology.Graph, count int) (*Partition, error) {
	return AutoContext(context.Background(), g, count)
}

// AutoContext is like [Auto], but stops and returns ctx.Err() if ctx is cancelled.
func AutoContext(ctx context.Context, g *topology.Graph, count int) (*Partition, error) {
	p, err := numbered(g, count)
	if err != nil {
		return nil, err
	}
	if anchors := clique(g); len(anchors) > 0 {
		b := newBalancer(p, anchors[:count])
		b.grow()
		if err := b.refine(ctx); err != nil {
			return nil, err
		}
	}
	p.placeUnrooted()
	return p, nil
}

// numbered returns a partition with count empty regions.
func numbered(g *topology.Graph, count int) (*Partition, error) {
	if err := checkCount(g, count); err != nil {
		return nil, err
	}
	names := make([]string, count)
	for r := range names {
		names[r] = "R" + strconv.Itoa(r)
	}
	return newPartition(g, names), nil
}

// A balancer assigns the rooted ASes. Each but the anchors always has a
// supporter in its region: an AS above it that comes earlier in order. Following
// supporters leads ever earlier, and so to the region's anchor: that is the chain
// which the first condition asks for.
//
// A move keeps this true by taking along every AS that it leaves without a
// supporter, which then has the moved one. Say that the anchors 1 and 2 are both
// providers of 3, that 3 is the provider of 4 and 5, and that 1 is one of 5 too. If
// 3 moves from the region of 1 to that of 2, then 4 must follow, and 5 stays.
type balancer struct {
	*Partition
	order                 []topology.Node // the anchors first
	supporters, supported [][]topology.Node
	sizes                 []int
	mean                  float64
	weight                float64 // of the penalty beyond the slack

	links []int           // scratch for countLinks
	moved []topology.Node // by the last call of move
}

func newBalancer(p *Partition, anchors []topology.Node) *balancer {
	b := &balancer{
		Partition:  p,
		order:      topDown(p.g, anchors),
		supporters: make([][]topology.Node, p.g.Len()),
		supported:  make([][]topology.Node, p.g.Len()),
		sizes:      make([]int, p.Len()),
		weight:     16,
		links:      make([]int, p.Len()),
	}
	for i, n := range b.order {
		for above := range transit(p.g, n, topology.Provider) {
			if p.rooted[above] && i >= len(anchors) {
				b.supporters[n] = append(b.supporters[n], above)
				b.supported[above] = append(b.supported[above], n)
			}
		}
		p.rooted[n] = true
	}
	b.mean = float64(len(b.order)) / float64(p.Len())
	return b
}

// grow puts each AS in the best region that it has a supporter in.
func (b *balancer) grow() {
	for i, n := range b.order {
		r := int32(i)
		if i >= b.Len() {
			r = b.bestOther(n)
		}
		b.region[n] = r
		b.sizes[r]++
	}
}

// bestOther returns the region, of those other than its own in which n has a
// supporter, where it would cost least by itself. It returns nowhere if there is none.
func (b *balancer) bestOther(n topology.Node) int32 {
	best, counted := int32(nowhere), false
	cost := func(r int32) float64 { return b.penalty(b.sizes[r]+1) - b.penalty(b.sizes[r]) - float64(b.links[r]) }
	for _, above := range b.supporters[n] {
		switch r := b.region[above]; {
		case r == b.region[n] || r == best:
		case best == nowhere:
			best = r
		default:
			if !counted {
				b.countLinks(n, b.links)
				counted = true
			}
			if cost(r) < cost(best) {
				best = r
			}
		}
	}
	return best
}

func (b *balancer) refine(ctx context.Context) error {
	for range maxPasses {
		if err := ctx.Err(); err != nil {
			return err
		}
		moves := 0
		for _, n := range b.order[b.Len():] {
			if to := b.bestOther(n); to != nowhere && b.tryMove(n, to) {
				moves++
			}
		}
		switch {
		case moves > len(b.order)/200: // far from settled
		case !b.balanced():
			b.weight *= 2
		case moves <= len(b.order)/5000:
			return nil
		}
	}
	return nil
}

// penalty returns what a region of the given size costs, in links.
func (b *balancer) penalty(size int) float64 {
	off := math.Abs(float64(size) - b.mean)
	excess := max(0, off-float64(slack*b.mean))
	// The conversions forbid fused arithmetic, so all machines round alike.
	return (float64(off*off) + float64(b.weight*excess*excess)) / b.mean
}

func (b *balancer) balanced() bool {
	return float64(slices.Max(b.sizes)) <= (1+tolerance)*b.mean && float64(slices.Min(b.sizes)) >= (1-tolerance)*b.mean
}

// tryMove moves n and its dependants if that lowers the cost.
func (b *balancer) tryMove(n topology.Node, to int32) bool {
	from := b.region[n]
	moreCut := b.move(n, to)
	size := len(b.moved)
	before := b.penalty(b.sizes[from]) + b.penalty(b.sizes[to])
	after := b.penalty(b.sizes[from]-size) + b.penalty(b.sizes[to]+size)
	if after+float64(moreCut) < before {
		b.sizes[from] -= size
		b.sizes[to] += size
		return true
	}
	for _, m := range b.moved {
		b.region[m] = from
	}
	return false
}

// move puts n in another region, with the ASes that this leaves without a
// supporter, and returns the change in the cut.
func (b *balancer) move(n topology.Node, to int32) (moreCut int) {
	from := b.region[n]
	b.moved = b.moved[:0]
	shift := func(m topology.Node) {
		b.countLinks(m, b.links)
		moreCut += b.links[from] - b.links[to]
		b.region[m] = to
		b.moved = append(b.moved, m)
	}
	stays := func(m topology.Node) bool { return b.region[m] == from }
	shift(n)
	for i := 0; i < len(b.moved); i++ { //nolint:intrange // moved grows
		for _, below := range b.supported[b.moved[i]] {
			if stays(below) && !slices.ContainsFunc(b.supporters[below], stays) {
				shift(below)
			}
		}
	}
	return moreCut
}
