package dtia

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// A table has an entry for each first hop and each destination that a valid path
// through that hop reaches. A separate search per first hop would cost one pass over
// the graph for every link. This file runs 64 such searches in one pass.
//
// Transit over backup links is handled in layer.go. Without it, a valid path climbs
// over c2p and p2patt links, crosses at most one peering link, and descends over p2c
// and p2patt links. The links that a path may take next depend only on its phase. So it
// is enough to store, for each AS and phase, a bitmask of the searches that have
// reached it. One OR operation propagates all searches over a link.
//
// The strongly connected components of the hierarchy are sorted topologically. So in
// one pass from the bottom up, each AS's climbing bitmask is complete before it is
// propagated, and one pass from the top down does the same for descending paths. Only
// the links within a component, such as the tier-1 mesh, are processed repeatedly until
// nothing changes. A path may not return to its source, so each AS masks out the
// searches that started from it.
//
// For example, take the links 1>2 1>3 2>4 3-5 2-5 5>6 (> is provider of, - peers). Bit
// a is the search from source 4 through first hop 2, and bit b is the search from
// source 3 through first hop 1.
//
//	start    2 has a, and 1 has b, both climbing
//	rise     2 passes a up, so 1 has ab
//	cross    2 passes a to its peer, so 5 has a
//	descend  1 gives ab to 2 and 3; 2 gives ab to 4; 5 gives a to 6
//
// Transposing the bitmasks and removing the sources gives the destinations of each
// search: 1, 2, 3, 5 and 6 for a, and 1, 2 and 4 for b. Bit a also reaches AS 2 over
// the looping path 4, 2, 1, 2. This is harmless, because that path leads to no AS that
// the path 4, 2 does not lead to.

// A flood finds the destinations of layers (see layer.go). It assigns each layer one
// bit position of a uint64, called its lane, and propagates 64 lanes at once up, across
// and down the hierarchy.
type flood struct {
	net     *Network
	ctx     context.Context
	visit   func(*layer, destinations)
	waiting []layer
	lanes   int // the number of waiting layers that need a lane

	descended []uint64 // per node: the lanes that reached it while descending
	arrived   []uint64 // per node: the other lanes in which it is a valid destination
	transit   []transitLanes

	seen, seenDescending nodeSet
	layerBuffer          []layer
	cone                 []topology.Node
}

// transitLanes holds the lanes that have reached a transit AS without descending.
type transitLanes struct {
	climbing, level uint64 // the lanes in the phases Climbing and Level
	// peering holds the lanes that used a backup link as a peering link, and have crossed
	// only p2patt links since. Such a path may still descend to a customer, but would
	// count as a backup path if it ended here.
	peering uint64
	blocked uint64 // the lanes whose source is this AS
}

func (t *transitLanes) canClimb() uint64 { return (t.climbing | t.level) &^ t.blocked }

func newFlood(n *Network) *flood {
	nodes := n.g.Len()
	return &flood{
		net:            n,
		descended:      make([]uint64, nodes),
		arrived:        make([]uint64, 64*bitsetWords(nodes)),
		transit:        make([]transitLanes, n.transitEnd),
		seen:           newNodeSet(nodes),
		seenDescending: newNodeSet(nodes),
	}
}

// flood calls submit, which adds layers to the flood. It calls visit with the
// destinations of each layer, in the order in which the layers were added. The
// destinations are valid only during that call of visit. If ctx is cancelled, flood
// skips the remaining layers and returns ctx.Err().
func (n *Network) flood(ctx context.Context, submit func(*flood), visit func(*layer, destinations)) error {
	f := n.floods.Get().(*flood)
	f.ctx, f.visit = ctx, visit
	submit(f)
	f.flush()
	f.ctx, f.visit = nil, nil
	n.floods.Put(f)
	return ctx.Err()
}

func (f *flood) add(layers ...layer) {
	for i := range layers {
		f.waiting = append(f.waiting, layers[i])
		if f.needsLane(&layers[i]) {
			f.lanes++
			if f.lanes == 64 {
				f.flush()
			}
		}
	}
}

// needsLane is false for a layer whose paths only descend into a small customer cone,
// which is cheaper to walk directly. Such a layer is always the only layer of its first
// hop.
func (f *flood) needsLane(l *layer) bool {
	first := l.seeds[0]
	return !f.net.smallCone[first.at] || first.over != LabelP2C && first.over != LabelP2P
}

func (f *flood) flush() {
	if f.lanes > 0 && f.ctx.Err() == nil {
		f.start()
		f.rise()
		f.cross()
		f.descend()
		for v, lanes := range f.descended {
			f.arrived[v] |= lanes
		}
		transpose(f.arrived)
	}
	if f.ctx.Err() != nil { // the bitmasks may be incomplete, so visit nothing
		f.waiting = f.waiting[:0]
	}
	sets := f.arrived
	words := len(sets) / 64
	for i := range f.waiting {
		l := &f.waiting[i]
		if !f.needsLane(l) {
			f.visit(l, destinations{few: f.walkCone(l.seeds[0].at, l.source)})
			continue
		}
		set := bitset(sets[:words])
		sets = sets[words:]
		if l.source != topology.None {
			set.remove(l.source)
		}
		for _, s := range l.siblings {
			set.remove(s.at)
		}
		f.visit(l, destinations{many: set})
	}
	f.waiting, f.lanes = f.waiting[:0], 0
}

// walkCone returns top and all ASes that it reaches over p2c links without passing
// through avoid.
func (f *flood) walkCone(top, avoid topology.Node) []topology.Node {
	cone := append(f.cone[:0], top)
	f.seen.clear()
	for i := 0; i < len(cone); i++ {
		if cone[i] >= f.net.transitEnd {
			continue
		}
		for _, c := range f.net.over(cone[i], LabelP2C) {
			if c != avoid && f.seen.add(c) {
				cone = append(cone, c)
			}
		}
	}
	f.cone = cone
	return cone
}

// start assigns a lane to each waiting layer that needs one, and sets that lane at the
// layer's seeds.
func (f *flood) start() {
	clear(f.descended)
	clear(f.arrived)
	clear(f.transit)
	lane := uint64(1)
	for i := range f.waiting {
		l := &f.waiting[i]
		if !f.needsLane(l) {
			continue
		}
		if l.source != topology.None && l.source < f.net.transitEnd {
			f.transit[l.source].blocked |= lane
		}
		for _, s := range l.seeds {
			f.enter(s.at, s.over, lane)
		}
		lane <<= 1
	}
}

// enter records that lanes have come to v over a link with the given label.
func (f *flood) enter(v topology.Node, over Label, lanes uint64) {
	f.arrived[v] |= lanes
	switch over {
	case LabelC2P:
		f.transit[v].climbing |= lanes
	case LabelP2Patt:
		f.transit[v].level |= lanes
	case LabelP2Pbkp:
		f.transit[v].peering |= lanes
	case LabelP2C:
		f.descended[v] |= lanes
	case LabelP2P:
	}
}

// rise propagates lanes over c2p and p2patt links until nothing changes.
func (f *flood) rise() {
	for _, k := range slices.Backward(f.net.components) {
		for grown := true; grown; grown = grown && f.ctx.Err() == nil {
			grown = false
			for _, a := range slices.Backward(k.inner) {
				upper, lanes := &f.transit[a.from], f.transit[a.to].canClimb()
				if a.label == LabelP2Patt {
					grown = grow(&upper.level, lanes) || grown
				} else {
					grown = grow(&upper.climbing, lanes) || grown
				}
			}
		}
		for _, v := range k.members {
			if lanes := f.transit[v].canClimb(); lanes != 0 {
				f.arrived[v] |= lanes
				for _, p := range f.net.over(v, LabelC2P) {
					f.transit[p].climbing |= lanes
				}
			}
		}
	}
}

// cross propagates climbing lanes over one peering link.
func (f *flood) cross() {
	for v := range f.net.transitEnd {
		if lanes := f.transit[v].climbing &^ f.transit[v].blocked; lanes != 0 {
			spread(f.arrived, f.net.over(v, LabelP2P), lanes)
			for _, w := range f.net.over(v, LabelP2Pbkp) {
				f.enter(w, LabelP2Pbkp, lanes)
			}
		}
	}
}

// descend propagates lanes over p2c and p2patt links until nothing changes.
func (f *flood) descend() {
	for _, k := range f.net.components {
		for grown := true; grown; grown = grown && f.ctx.Err() == nil {
			grown = false
			for _, a := range k.inner {
				if from := &f.transit[a.from]; a.label == LabelP2Patt {
					grown = grow(&f.descended[a.to], f.descended[a.from]&^from.blocked) || grown
					grown = grow(&f.transit[a.to].peering, from.peering&^from.blocked) || grown
				} else {
					grown = grow(&f.descended[a.to], f.canDescend(a.from)) || grown
				}
			}
		}
		for _, v := range k.members {
			if lanes := f.canDescend(v); lanes != 0 {
				spread(f.descended, f.net.over(v, LabelP2C), lanes)
			}
		}
	}
}

// canDescend returns the lanes that may take a p2c link from v.
func (f *flood) canDescend(v topology.Node) uint64 {
	return (f.arrived[v] | f.descended[v] | f.transit[v].peering) &^ f.transit[v].blocked
}

func spread(words []uint64, to []topology.Node, lanes uint64) {
	for _, v := range to {
		words[v] |= lanes
	}
}

// grow adds lanes to a word and reports whether any was new.
func grow(word *uint64, lanes uint64) bool {
	isNew := lanes&^*word != 0
	*word |= lanes
	return isNew
}
