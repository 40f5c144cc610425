// Package trace follows DTIA's packets toward one destination along every next hop that an
// AS may choose, and reports whether they arrive.
package trace

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/topology"
)

// NextHops returns the next hops of a packet that has come to the AS at from the neighbour
// from. If from is None, it excludes no neighbour. The result may depend on from only if
// from is one of those unrestricted hops.
type NextHops func(from, at topology.Node, p dtia.Phase) []topology.Node

// Fate describes what happens to the packets of one source.
type Fate struct {
	CanLose bool // some choice of next hops drops a packet or makes it loop
	// Lost is the fraction of packets that never arrive if each AS spreads them evenly over its
	// next hops. A packet that leaves a loop can still arrive.
	Lost float64
}

// A Tracer traces packets in one network. It is not safe for concurrent use.
type Tracer struct {
	labels *dtia.Network
	index  [][dtia.Descending + 1]int32 // by node and phase: the unrestricted stop, or 0
	turned map[arrival]int32            // the stops that exclude the neighbour that the packet came from

	dst     topology.Node
	next    NextHops
	stops   []stop  // index 0 is unused
	order   []int32 // the visited stops; without a loop, each comes after those that it leads to
	hasLoop bool
}

type arrival struct {
	from, at topology.Node
	phase    dtia.Phase
}

// A stop is an AS that holds a packet.
type stop struct {
	arrival
	hops          []topology.Node
	next          []int32 // the stops that the hops lead to
	entered, left bool    // by the depth-first search
	safe          bool
	delivered     float64
}

// New returns a Tracer for a graph with the given number of nodes. labels must have every
// link that a packet may cross.
func New(nodes int, labels *dtia.Network) *Tracer {
	return &Tracer{labels: labels, index: make([][dtia.Descending + 1]int32, nodes), turned: make(map[arrival]int32), stops: make([]stop, 1)}
}

// Fates returns the fate of each source's packets to dst.
func (t *Tracer) Fates(ctx context.Context, next NextHops, sources []topology.Node, dst topology.Node) ([]Fate, error) {
	clear(t.index)
	clear(t.turned)
	t.dst, t.next, t.stops, t.order, t.hasLoop = dst, next, t.stops[:1], t.order[:0], false
	for i, src := range sources {
		if i%64 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		t.visit(t.stopFor(arrival{topology.None, src, dtia.Climbing}))
	}
	const precision = 1e-12
	for t.deliver() > precision && t.hasLoop {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	fates := make([]Fate, len(sources))
	for i, src := range sources {
		s := &t.stops[t.index[src][dtia.Climbing]]
		fates[i] = Fate{CanLose: !s.safe, Lost: 1 - s.delivered}
	}
	return fates, nil
}

// stopFor returns the index of the stop for an arrival, creating it if necessary.
func (t *Tracer) stopFor(a arrival) int32 {
	unrestricted := &t.index[a.at][a.phase]
	if *unrestricted == 0 {
		*unrestricted = t.addStop(arrival{topology.None, a.at, a.phase})
	}
	if !slices.Contains(t.stops[*unrestricted].hops, a.from) {
		return *unrestricted
	}
	if t.turned[a] == 0 {
		t.turned[a] = t.addStop(a)
	}
	return t.turned[a]
}

func (t *Tracer) addStop(a arrival) int32 {
	s := stop{arrival: a}
	if a.at != t.dst {
		s.hops = t.next(a.from, a.at, a.phase)
	}
	t.stops = append(t.stops, s)
	return int32(len(t.stops) - 1)
}

// visit reports whether every packet at stop i arrives. A stop that leads back to one that
// is still being visited is on a loop, and so is not safe.
func (t *Tracer) visit(i int32) bool {
	s := t.stops[i] // a copy, because t.stops grows
	if s.entered {
		t.hasLoop = t.hasLoop || !s.left
		return s.safe
	}
	t.stops[i].entered = true
	s.safe, s.next = s.at == t.dst || len(s.hops) > 0, make([]int32, len(s.hops))
	for j, hop := range s.hops {
		label, _ := t.labels.Label(s.at, hop)
		phase, _ := s.phase.After(label)
		s.next[j] = t.stopFor(arrival{s.at, hop, phase})
		s.safe = t.visit(s.next[j]) && s.safe
	}
	s.entered, s.left = true, true
	if s.safe {
		s.delivered = 1
	}
	t.stops[i], t.order = s, append(t.order, i)
	return s.safe
}

// deliver updates the delivered fraction of each stop that is not safe from those of its next
// stops. It returns the largest increase.
func (t *Tracer) deliver() (increase float64) {
	for _, i := range t.order {
		s := &t.stops[i]
		if s.safe || len(s.next) == 0 {
			continue
		}
		sum := 0.0
		for _, j := range s.next {
			sum += t.stops[j].delivered
		}
		mean := sum / float64(len(s.next))
		increase, s.delivered = max(increase, mean-s.delivered), mean
	}
	return increase
}
