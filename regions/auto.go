package regions

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/valleyfree-project/valleyfree/topology"
)

const (
	// slack and tolerance are fractions of the mean region size. A region whose size
	// differs from the mean by more than slack gets a steep penalty. The weight of that
	// penalty keeps doubling while any region differs by more than tolerance.
	slack, tolerance = 0.15, 0.2
	// maxPasses limits the number of refinement passes. Real graphs converge sooner.
	maxPasses = 60
)

// Auto divides g into count regions, named R0, R1 and so on, that meet the two
// conditions in the package comment. It aims for regions of similar size with few links
// between them. The result depends only on the graph and count.
//
// Auto first grows the regions downward from the best connected tier-1 ASes. It then
// moves ASes between regions as long as a move lowers the cost, which is the number of
// border links plus a penalty for unequal sizes. An AS moves together with the ASes
// whose only provider chains pass through it.
//
// The penalty rises until all sizes are within 20% of the mean. Some graphs do not
// allow that, so check [Partition.Sizes]. There are at most 60 passes, and each takes
// about as long as a few searches of the graph.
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

// A balancer assigns the rooted ASes to regions. The parents of an AS are its providers
// and p2patt neighbours that come before it in order. The invariant is that every AS
// except the anchors has a parent in its own region. Following such parents always ends
// at the region's anchor, which gives the provider chain that the first condition
// requires.
//
// A move preserves the invariant by also moving every AS that would be left without a
// parent in its region. For example, let anchors 1 and 2 both be providers of 3, let 3
// be a provider of 4 and 5, and let 1 be a provider of 5 as well. If 3 moves from the
// region of 1 to the region of 2, then 4 must move too, and 5 stays.
type balancer struct {
	*Partition
	order             []topology.Node // the anchors first
	parents, children [][]topology.Node
	sizes             []int
	mean              float64
	weight            float64 // of the penalty beyond the slack

	links []int           // scratch for countLinks
	moved []topology.Node // the ASes that the last call of move moved
}

func newBalancer(p *Partition, anchors []topology.Node) *balancer {
	b := &balancer{
		Partition: p,
		order:     topDown(p.g, anchors),
		parents:   make([][]topology.Node, p.g.Len()),
		children:  make([][]topology.Node, p.g.Len()),
		sizes:     make([]int, p.Len()),
		weight:    16,
		links:     make([]int, p.Len()),
	}
	for i, n := range b.order {
		for above := range transit(p.g, n, topology.Provider) {
			if p.rooted[above] && i >= len(anchors) {
				b.parents[n] = append(b.parents[n], above)
				b.children[above] = append(b.children[above], n)
			}
		}
		p.rooted[n] = true
	}
	b.mean = float64(len(b.order)) / float64(p.Len())
	return b
}

// grow makes the initial assignment. Each AS joins the region of one of its parents (see
// [balancer]), choosing the region that adds least to the border links and the size penalty.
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

// bestOther returns the cheapest region to move n to, ignoring the ASes that would have
// to move with n. The candidates are the regions of n's parents, except n's own region.
// It returns noRegion if there is no candidate.
func (b *balancer) bestOther(n topology.Node) int32 {
	best, counted := int32(noRegion), false
	cost := func(r int32) float64 { return b.penalty(b.sizes[r]+1) - b.penalty(b.sizes[r]) - float64(b.links[r]) }
	for _, above := range b.parents[n] {
		switch r := b.region[above]; {
		case r == b.region[n] || r == best:
		case best == noRegion:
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
			if to := b.bestOther(n); to != noRegion && b.tryMove(n, to) {
				moves++
			}
		}
		switch {
		case moves > len(b.order)/200: // still converging, so keep the weight
		case !b.balanced():
			b.weight *= 2
		case moves <= len(b.order)/5000:
			return nil
		}
	}
	return nil
}

// penalty returns the penalty for a region of the given size, in units of border links.
func (b *balancer) penalty(size int) float64 {
	off := math.Abs(float64(size) - b.mean)
	excess := max(0, off-float64(slack*b.mean))
	// The float64 conversions prevent fused multiply-add, so that all processors round
	// the same way.
	return (float64(off*off) + float64(b.weight*excess*excess)) / b.mean
}

func (b *balancer) balanced() bool {
	return float64(slices.Max(b.sizes)) <= (1+tolerance)*b.mean && float64(slices.Min(b.sizes)) >= (1-tolerance)*b.mean
}

// tryMove moves n and the ASes that depend on it to another region, and undoes the move
// unless it lowers the cost. It reports whether the move was kept.
func (b *balancer) tryMove(n topology.Node, to int32) bool {
	from := b.region[n]
	cutChange := b.move(n, to)
	size := len(b.moved)
	before := b.penalty(b.sizes[from]) + b.penalty(b.sizes[to])
	after := b.penalty(b.sizes[from]-size) + b.penalty(b.sizes[to]+size)
	if after+float64(cutChange) < before {
		b.sizes[from] -= size
		b.sizes[to] += size
		return true
	}
	for _, m := range b.moved {
		b.region[m] = from
	}
	return false
}

// move moves n to another region, together with the ASes that would otherwise have no
// parent in their region. It returns the change in the number of border links.
func (b *balancer) move(n topology.Node, to int32) (cutChange int) {
	from := b.region[n]
	b.moved = b.moved[:0]
	shift := func(m topology.Node) {
		b.countLinks(m, b.links)
		cutChange += b.links[from] - b.links[to]
		b.region[m] = to
		b.moved = append(b.moved, m)
	}
	stays := func(m topology.Node) bool { return b.region[m] == from }
	shift(n)
	for i := 0; i < len(b.moved); i++ { //nolint:intrange // moved grows
		for _, below := range b.children[b.moved[i]] {
			if stays(below) && !slices.ContainsFunc(b.parents[below], stays) {
				shift(below)
			}
		}
	}
	return cutChange
}
