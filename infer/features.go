package infer

import (
	"math"

	"github.com/valleyfree-project/valleyfree/topology"
)

// A featureTable holds, for each arc, the inputs from which the neural network labels the
// arc's link. Most features are shares or logarithms between 0 and about 2, so that they
// mean the same in a small Internet and a large one. No feature identifies an AS.
//
// The first fixedWidth features depend only on the paths. The other contextWidth features
// describe the current labels of the surrounding links; see context.go. After any change
// to a feature, weights.txt must be fitted again.
type featureTable struct {
	*hierarchy // the result of ASRank
	values     []float32
	group      []int32 // per arc: a number shared by the arcs that leave the same AS and appear in the same feeds
	groups     int
	shown      []bool    // per arc: whether some feed contains it
	exits      []int32   // per AS: the number of its outgoing arcs that some feed contains
	size       []float32 // per AS: the logarithm of its weight, divided by that of the largest weight
}

const (
	fixedWidth   = 58
	contextWidth = 23
	width        = fixedWidth + contextWidth
)

func (d *featureTable) of(a arc) []float32 { return d.values[int(a)*width:][:width:width] }

func (v *View) features(clique []topology.ASN) *featureTable {
	d := &featureTable{values: make([]float32, len(v.heads)*width)}
	var vis *visibility
	var common []int32
	both(func() { d.hierarchy = v.asRank(clique) }, func() { vis, common = v.visibility(), v.commonNeighbors() })
	d.measureASes(vis)
	d.groupArcs(vis)
	positions, distance := d.positions(), d.distancesToClique()
	groups := d.countGroups(vis)
	for r := range rank(len(v.ases)) {
		v.cancel.check()
		head := d.appendAS(nil, r, vis, distance[r])
		for _, out := range v.ases[r].arcs {
			a := out.reverse()
			x := append(d.of(a)[:0], head...)
			x = append(x, bit(d.labels[a] == toCustomer), logCount(common[a.link()]), ratio(common[a.link()], v.degree(r)))
			x = d.appendVisibility(x, a, vis)
			x = d.appendTriplets(x, a)
			x = d.appendPosition(x, a, positions[a])
			g := groups[d.group[a]]
			x = append(x, logCount(g.arcs), ratio(g.leaves, g.arcs), ratio(g.stubs, g.arcs), ratio(g.avoided, g.arcs))
			mustHave(x, fixedWidth)
		}
	}
	return d
}

func mustHave(x []float32, length int) {
	if len(x) != length {
		panic("infer: the widths do not match the features")
	}
}

// appendAS appends the features of AS r, which are used for every arc that leads to r.
func (d *featureTable) appendAS(x []float32, r rank, vis *visibility, distance int) []float32 {
	members, larger, entries := 0, 0, 0
	for _, a := range d.ases[r].arcs {
		if d.member[d.head(a)] {
			members++
		}
		if d.size[d.head(a)] > d.size[r] {
			larger++
		}
		if d.shown[a.reverse()] {
			entries++
		}
	}
	seen, transit := vis.ases[r], d.ases[r].transitDegree
	return append(x,
		bit(d.member[r]), bit(d.isStub(r)), bit(d.degree(r) == 1), float32(min(distance, 4))/4,
		d.size[r], logCount(transit), logShare(transit, d.ases[0].transitDegree), logCount(d.degree(r)),
		2*logCount(members), 2*logCount(larger), 2*logCount(entries), logCount(d.exits[r]),
		bit(seen.origins > 0), ratio(seen.origins, vis.origins), logCount(seen.reachedBy), logCount(seen.crossedBy),
		ratio(seen.fanSum, int(seen.crossedBy)*int(d.exits[r])),
	)
}

func (d *featureTable) appendVisibility(x []float32, a arc, vis *visibility) []float32 {
	s, tail, head := vis.arcs[a], vis.ases[d.tail(a)], vis.ases[d.head(a)]
	exits, both := d.exits[d.tail(a)], s.feeds+s.shorter+s.equal+s.longer
	return append(x,
		bit(s.feeds > 0), 2*logCount(s.feeds), ratio(s.feeds, head.reachedBy), ratio(s.feeds, tail.crossedBy),
		2*logCount(s.shorter), 2*logCount(s.equal), ratio(s.shorter, both), ratio(s.equal, both), ratio(s.shorter, s.shorter+s.feeds),
		ratio(s.fanSum, tail.fanSum), ratio(s.fanLeast, exits), ratio(s.fanMost, exits),
		logShare(s.smallestFeed, vis.origins), logShare(s.mostPaths, vis.origins), s.largestShare,
	)
}

// appendTriplets appends features of the ASes that come just before and just after an arc on paths.
func (d *featureTable) appendTriplets(x []float32, a arc) []float32 {
	var fromMember, toMember, fromLarger, toLarger int
	for _, t := range d.before[a] {
		if d.member[d.tail(t.in)] {
			fromMember++
		}
		if d.size[d.tail(t.in)] > d.size[d.tail(a)] {
			fromLarger++
		}
	}
	for _, t := range d.after[a] {
		if d.member[d.head(t.out)] {
			toMember++
		}
		if d.size[d.head(t.out)] > d.size[d.head(a)] {
			toLarger++
		}
	}
	return append(x,
		2*logCount(len(d.before[a])), logCount(len(d.after[a])), ratio(len(d.after[a]), d.exits[d.head(a)]),
		bit(fromMember > 0), 2*logCount(fromMember), 2*logCount(toMember), 2*logCount(fromLarger), 2*logCount(toLarger),
	)
}

func (d *featureTable) measureASes(vis *visibility) {
	d.exits, d.size = make([]int32, len(d.ases)), make([]float32, len(d.ases))
	d.shown = make([]bool, len(d.heads))
	for a, s := range vis.arcs {
		d.shown[a] = s.feeds > 0
		d.exits[d.tail(arc(a))] += min(s.feeds, 1)
	}
	weights, largest := d.weights(), 0
	for _, weight := range weights {
		largest = max(largest, weight)
	}
	for r, weight := range weights {
		d.size[r] = logShare(weight, largest)
	}
}

// groupArcs fills d.group. The links of a group tend to have the same label, because an AS
// exports the routes of all its peers to the same neighbours, and likewise for its customers.
func (d *featureTable) groupArcs(vis *visibility) {
	d.group = make([]int32, len(d.heads))
	for _, as := range d.ases {
		bySet := make(map[uint64]int32)
		for _, a := range as.arcs {
			g, known := bySet[vis.arcs[a].set]
			if !known {
				g = int32(d.groups)
				bySet[vis.arcs[a].set] = g
				d.groups++
			}
			d.group[a] = g
		}
	}
}

// A groupCount counts the arcs of a group that appear in feeds. Among those, leaves lead to
// an AS with no other link, stubs lead to a stub, and avoided would shorten some feed's path.
type groupCount struct{ arcs, leaves, stubs, avoided float32 }

func (d *featureTable) countGroups(vis *visibility) []groupCount {
	counts := make([]groupCount, d.groups)
	for a, shown := range d.shown {
		if g, head := &counts[d.group[a]], d.head(arc(a)); shown {
			g.arcs++
			g.leaves += bit(d.degree(head) == 1)
			g.stubs += bit(d.isStub(head))
			g.avoided += bit(vis.arcs[a].shorter > 0)
		}
	}
	return counts
}

// commonNeighbors returns, per link, the number of ASes that are neighbours of both its ends.
// Each triangle is found once, starting from its AS that comes last in rank order.
func (v *View) commonNeighbors() []int32 {
	common := make([]int32, len(v.support))
	linkTo := make([]int, len(v.ases)) // per AS: 1 + the index of its link to AS r, or 0
	higher := func(r rank) []arc {
		arcs, n := v.ases[r].arcs, 0
		for n < len(arcs) && v.head(arcs[n]) < r {
			n++
		}
		return arcs[:n]
	}
	for r := range rank(len(v.ases)) {
		v.cancel.check()
		arcs := higher(r)
		for _, a := range arcs {
			for _, b := range higher(v.head(a)) {
				if third := linkTo[v.head(b)]; third > 0 {
					common[a.link()]++
					common[b.link()]++
					common[third-1]++
				}
			}
			linkTo[v.head(a)] = a.link() + 1
		}
		for _, a := range arcs {
			linkTo[v.head(a)] = 0
		}
	}
	return common
}

// distancesToClique returns, per AS, the number of hops to the nearest clique member.
func (h *hierarchy) distancesToClique() []int {
	distance := make([]int, len(h.ases))
	var queue []rank
	for r, member := range h.member {
		if member {
			queue = append(queue, rank(r))
		} else {
			distance[r] = math.MaxInt
		}
	}
	for i := 0; i < len(queue); i++ {
		for _, a := range h.ases[queue[i]].arcs {
			if next := h.head(a); distance[next] == math.MaxInt {
				distance[next] = distance[queue[i]] + 1
				queue = append(queue, next)
			}
		}
	}
	return distance
}
