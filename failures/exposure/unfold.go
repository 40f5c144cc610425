package exposure

import (
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// load holds the traffic between all pairs of ASes on the original, unfolded graph.
type load struct {
	*traffic
	links     []amount // in the order of the graph's links
	ases      []amount // per node: the traffic that passes through the AS
	reaches   []amount // per node: the destinations that the AS has a route to
	reachedBy []amount // per node: the sources that have a route to the AS
	total     amount
}

// unfold distributes the sums of the folded graph to the original ASes and links, and
// adds the traffic between the members of each vertex.
func (t *traffic) unfold() *load {
	g := t.g
	l := &load{
		traffic: t, ases: make([]amount, g.Len()),
		reaches: make([]amount, g.Len()), reachedBy: make([]amount, g.Len()),
	}
	copy(l.ases, t.passing)
	amongTwins := make([]amount, g.Len()) // per node: the traffic to and from its twins, on each provider link
	for n := range topology.Node(g.Len()) {
		v, src, dst := t.vertexOf[n], t.src[n], t.dst[n]
		sent := t.sent[v]
		received := amount{sent.count, t.received[v].weight} // reachability is symmetric, so the counts are equal
		otherSources, otherTargets := t.sources[v].all.minus(src), t.targets[v].all.minus(dst)
		l.reaches[n], l.reachedBy[n] = sent.plus(otherTargets), received.plus(otherSources)
		l.total.add(src.times(l.reaches[n]))
		switch {
		case t.isLeaf(n):
			l.ases[v].add(src.times(t.beyondProvider(n)).plus(dst.times(received)))
		case v >= t.core && len(t.members[v]) > 1:
			part := 1 / float64(len(g.Providers(n)))
			out, in := src.times(otherTargets).scale(part), dst.times(otherSources).scale(part)
			amongTwins[n] = out.plus(in)
			for _, p := range g.Providers(n) {
				l.ases[p].add(out)
			}
		}
	}
	l.links = l.unfoldLinks(t.crossing, amongTwins)
	return l
}

// beyondProvider returns the destinations that a leaf reaches, excluding its provider.
func (t *traffic) beyondProvider(leaf topology.Node) amount {
	v := t.vertexOf[leaf]
	return t.sent[v].plus(t.targets[v].leaves.minus(t.dst[leaf]))
}

// ownPairs returns the pairs that have a route and have n as their source or
// destination.
func (l *load) ownPairs(n topology.Node) amount {
	return l.src[n].times(l.reaches[n]).plus(l.dst[n].times(l.reachedBy[n]))
}

// unfoldLinks converts sums per arc of the folded graph into sums per link of the
// original graph. The link of a leaf gets all the pairs that include the leaf. Each
// link from a node n to a provider also gets extra[n].
func (l *load) unfoldLinks(byArc, extra []amount) []amount {
	sums := make([]amount, len(l.g.Links()))
	for i, link := range l.g.Links() {
		a, _ := l.g.Node(link.A)
		b, _ := l.g.Node(link.B)
		if l.isLeaf(b) {
			sums[i] = l.ownPairs(b)
			continue
		}
		role := [...]topology.Role{topology.Customer, topology.Peer, topology.Sibling, topology.BackupPeer}[link.Rel]
		begin, end := l.arcs(l.vertexOf[a], role, role)
		offset, _ := slices.BinarySearch(l.head[begin:end], l.vertexOf[b])
		ab := begin + arc(offset)
		sums[i] = l.linkShare(byArc[ab], a, b).plus(l.linkShare(byArc[l.back[ab]], b, a))
		if link.Rel == topology.P2C {
			sums[i].add(extra[b])
		}
	}
	return sums
}

// linkShare returns the portion of an arc's pairs that uses the link between two given
// ASes. An arc of a vertex of twins represents one link per twin. Stubs carry only
// their own traffic, so the pairs are divided among the twins in proportion to their
// weights.
func (f *folded) linkShare(pairs amount, from, to topology.Node) amount {
	if v := f.vertexOf[from]; v >= f.core {
		pairs = pairs.times(f.src[from].over(f.sources[v].all))
	}
	if v := f.vertexOf[to]; v >= f.core {
		pairs = pairs.times(f.dst[to].over(f.targets[v].all))
	}
	return pairs
}

func (l *load) impact(carried, cut amount) Impact {
	return Impact{
		Load: carried.count, LoadShare: share(carried, l.total),
		DisconnectedPairs: int64(math.Round(cut.count)), DisconnectedShare: share(cut, l.total),
	}
}

// loss converts the destinations that n has lost into a [Loss].
func (l *load) loss(n topology.Node, lost amount) Loss {
	if lost.count == 0 {
		return Loss{}
	}
	return Loss{int(lost.count), share(lost, l.reaches[n])}
}

// share returns the weight of part as a fraction of the weight of whole. The result is
// clamped to the range from 0 to 1, because the two sums may have different rounding
// errors.
func share(part, whole amount) float64 { return min(max(ratio(part.weight, whole.weight), 0), 1) }
