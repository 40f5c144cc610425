package dtia

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// A table has an entry for each first hop and each destination that a valid path
// from that hop reaches. One search for each hop would find them, at the cost of
// one pass over the graph for every link. This file does 64 of them in one pass.
//
// Without backup transit, which layer.go has dealt with, a valid path climbs over
// c2p and p2patt links, crosses at most one peering link, and descends over p2c and
// p2patt links. Where it may go next depends on its phase alone, not on how it came.
// So it is enough to know, for each AS and phase, which searches get there: a word
// with one bit for each. A link passes on all its searches with one OR.
//
// The strongly connected components of the hierarchy are in topological order. So
// one pass from the bottom has each AS's climbing word complete before it is passed
// on, and one pass from the top does the same for descent. Only inside a component,
// such as the tier-1 mesh, are links repeated until nothing changes. A path may not
// return to its source, so each AS masks out the searches that it started.
//
// Take the links 1>2 1>3 2>4 3-5 2-5 5>6 (> is provider of, - peers). Bit a is the
// search of source 4 by way of 2, and bit b that of source 3 by way of 1.
//
//	start    2 has a, and 1 has b, both climbing
//	rise     2 passes a up, so 1 has ab
//	cross    2 passes a to its peer, so 5 has a
//	descend  1 gives ab to 2 and 3; 2 gives ab to 4; 5 gives a to 6
//
// Transposed, and without their sources, the words are the destinations: 1, 2, 3, 5
// and 6 for a, and 1, 2 and 4 for b. The path 4, 2, 1, 2 that also brings a to 2 does
// no harm: it reaches nothing that 4, 2 does not.

// A flood finds the destinations of layers. It gives each layer one bit of a
// word, its lane, and carries 64 lanes up, across and down the hierarchy at once.
type flood struct {
	net     *Network
	ctx     context.Context
	visit   func(*layer, destinations)
	waiting []layer
	lanes   int // the waiting layers that need a lane

	descended []uint64 // by node: lanes that came down to it
	arrived   []uint64 // by node: lanes that came in any other way and may end there
	transit   []transitLanes

	seen, seenDescending nodeSet
	layerBuffer          []layer
	cone                 []topology.Node
}

// transitLanes are the lanes at a transit AS that may do more than descend.
type transitLanes struct {
	climbing, level uint64 // those in these phases
	// peering lanes have used a backup link as a peering link and crossed only
	// p2patt links since. They would be backup paths if they ended now.
	peering uint64
	blocked uint64 // lanes whose source this AS is
}

func (t *transitLanes) rising() uint64 { return (t.climbing | t.level) &^ t.blocked }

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

// flood calls visit with the destinations of each layer that submit adds to the
// flood, in the same order. They are valid during that call only.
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

// needsLane is false for a layer that only descends a small cone. Such a layer
// is the only one of its hop.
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

// walkCone returns top and all that p2c links lead to from it, short of avoid.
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

// start starts the lanes of the waiting layers at their seeds.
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

// rise carries lanes over c2p and p2patt links as far as they go.
func (f *flood) rise() {
	for _, k := range slices.Backward(f.net.components) {
		for grown := true; grown; grown = grown && f.ctx.Err() == nil {
			grown = false
			for _, a := range slices.Backward(k.inner) {
				upper, lanes := &f.transit[a.from], f.transit[a.to].rising()
				if a.label == LabelP2Patt {
					grown = grow(&upper.level, lanes) || grown
				} else {
					grown = grow(&upper.climbing, lanes) || grown
				}
			}
		}
		for _, v := range k.members {
			if lanes := f.transit[v].rising(); lanes != 0 {
				f.arrived[v] |= lanes
				for _, p := range f.net.over(v, LabelC2P) {
					f.transit[p].climbing |= lanes
				}
			}
		}
	}
}

// cross carries climbing lanes over one peering link.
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

// descend carries lanes over p2c and p2patt links as far as they go.
func (f *flood) descend() {
	for _, k := range f.net.components {
		for grown := true; grown; grown = grown && f.ctx.Err() == nil {
			grown = false
			for _, a := range k.inner {
				if from := &f.transit[a.from]; a.label == LabelP2Patt {
					grown = grow(&f.descended[a.to], f.descended[a.from]&^from.blocked) || grown
					grown = grow(&f.transit[a.to].peering, from.peering&^from.blocked) || grown
				} else {
					grown = grow(&f.descended[a.to], f.falling(a.from)) || grown
				}
			}
		}
		for _, v := range k.members {
			if lanes := f.falling(v); lanes != 0 {
				spread(f.descended, f.net.over(v, LabelP2C), lanes)
			}
		}
	}
}

// falling returns the lanes that may take a p2c link from v.
func (f *flood) falling(v topology.Node) uint64 {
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
