// Package twopath finds a shortest path between two vertices, and the pair of arc-disjoint
// paths with the least total cost. The graph is supplied through the [Network] interface.
// The method is Suurballe's algorithm with A* for both searches, so it visits only the
// vertices that the network's lower bounds cannot rule out.
package twopath

import (
	"math"
	"slices"
)

// Arc is a directed edge. No two arcs of a network may be equal.
type Arc struct {
	From, To int32
	Cost     int64 // not negative, and positive somewhere on every cycle
	Tag      int32 // chosen by the network, to distinguish parallel arcs
	Shared   bool  // both paths may use it
}

// Path is a sequence of arcs.
type Path []Arc

// Cost returns the sum of the costs of the arcs.
func (p Path) Cost() int64 {
	var cost int64
	for _, arc := range p {
		cost += arc.Cost
	}
	return cost
}

// Never is the bound of a vertex that has no path to the target.
const Never = math.MaxInt64

// Network is a directed graph with lower bounds on the cost of reaching one target vertex.
type Network interface {
	// Len returns the number of vertices.
	Len() int
	// AppendArcs appends the arcs that leave v.
	AppendArcs(arcs []Arc, v int32) []Arc
	// Bound returns a lower bound on the cost from v to the target. Along an arc, the
	// bound must not fall by more than the arc's cost. Returning 0 is always valid.
	Bound(v int32) int64
}

// Search holds memory for one search at a time. The zero value is ready for use.
type Search struct {
	net      Network
	from, to int32
	shortest Path

	vertices []vertex
	touched  []int32
	queue    queue
	arcs     []Arc
}

type vertex struct {
	arc   Arc // the arc by which the vertex was reached
	cost  int64
	bound int64
	state state
	step  int32 // 1 + the index of the arc of the shortest path that ends here, or 0
}

type state uint8

const (
	untouched state = iota // the bound is not yet known
	unreached
	queued
	closed
)

// Shortest returns a cheapest path between two different vertices, or nil.
func (s *Search) Shortest(net Network, from, to int32) Path {
	for _, v := range s.touched {
		s.vertices[v] = vertex{}
	}
	if len(s.vertices) < net.Len() {
		s.vertices = make([]vertex, net.Len())
	}
	s.net, s.from, s.to, s.shortest, s.touched = net, from, to, nil, s.touched[:0]
	s.shortest = s.search()
	return s.shortest
}

// Pair returns the cheapest disjoint pair between the vertices of the last call of Shortest,
// arranged as by [Order], or nil, nil if there is none. Call it at most once per Shortest.
func (s *Search) Pair() (primary, backup Path) {
	if s.shortest == nil {
		return nil, nil
	}
	// With these bounds the shortest path has a reduced cost of 0, so the
	// second search can walk it backward.
	total := s.shortest.Cost()
	for _, v := range s.touched {
		x := &s.vertices[v]
		if x.state == closed {
			x.bound = total - x.cost
		}
		x.state = unreached
	}
	for i, arc := range s.shortest {
		s.vertices[arc.To].step = int32(i + 1)
	}
	second := s.search()
	if second == nil {
		return nil, nil
	}
	arcs := slices.Clone(s.shortest)
	for _, arc := range second {
		if i := slices.Index(arcs, arc.undo()); i >= 0 {
			arcs = slices.Delete(arcs, i, i+1)
		} else {
			arcs = append(arcs, arc)
		}
	}
	return Order(s.takePath(&arcs), s.takePath(&arcs))
}

// undo returns the reverse of a in the residual network. Using it cancels the flow on a.
func (a Arc) undo() Arc {
	a.From, a.To, a.Cost = a.To, a.From, -a.Cost
	return a
}

// takePath removes one source-to-target path from the arcs of a flow, and returns it.
func (s *Search) takePath(arcs *Path) Path {
	var path Path
	for at := s.from; at != s.to; at = path[len(path)-1].To {
		i := slices.IndexFunc(*arcs, func(a Arc) bool { return a.From == at })
		path = append(path, (*arcs)[i])
		*arcs = slices.Delete(*arcs, i, i+1)
	}
	return path
}

// Order rearranges a disjoint pair so that the primary path is as cheap as possible. Between
// each two consecutive vertices that the paths share, the primary takes the cheaper segment.
func Order(a, b Path) (primary, backup Path) {
	for len(a) > 0 {
		i, j := 0, -1
		for ; j < 0; i++ {
			j = slices.IndexFunc(b, func(arc Arc) bool { return arc.To == a[i].To })
		}
		cheap, costly := a[:i], b[:j+1]
		if costly.Cost() < cheap.Cost() {
			cheap, costly = costly, cheap
		}
		primary, backup = append(primary, cheap...), append(backup, costly...)
		a, b = a[i:], b[j+1:]
	}
	return primary, backup
}

// search runs A* in the residual network of s.shortest, or in the whole network if s.shortest is nil.
func (s *Search) search() Path {
	s.queue = s.queue[:0]
	s.reach(Arc{To: s.from}, 0)
	for len(s.queue) > 0 {
		v := s.queue.pop().vertex
		x := &s.vertices[v]
		if x.state == closed {
			continue
		}
		x.state = closed
		if v == s.to {
			return s.trace()
		}
		if x.step > 0 {
			s.reach(s.shortest[x.step-1].undo(), x.cost)
		}
		s.arcs = s.net.AppendArcs(s.arcs[:0], v)
		for _, arc := range s.arcs {
			if step := s.vertices[arc.To].step; step == 0 || arc.Shared || s.shortest[step-1] != arc {
				s.reach(arc, x.cost)
			}
		}
	}
	return nil
}

// reach relaxes an arc. cost is the cost of reaching the arc's start.
func (s *Search) reach(arc Arc, cost int64) {
	x := &s.vertices[arc.To]
	if x.state == untouched {
		x.bound, x.state = s.net.Bound(arc.To), unreached
		s.touched = append(s.touched, arc.To)
	}
	cost += arc.Cost
	if x.bound != Never && (x.state == unreached || cost < x.cost) {
		x.arc, x.cost, x.state = arc, cost, queued
		s.queue.push(entry{total: cost + x.bound, left: x.bound, vertex: arc.To})
	}
}

func (s *Search) trace() Path {
	var path Path
	for v := s.to; v != s.from; v = s.vertices[v].arc.From {
		path = append(path, s.vertices[v].arc)
	}
	slices.Reverse(path)
	return path
}
