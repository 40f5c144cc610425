// Package reach tracks which of 64 sources reach each vertex of a directed graph, and
// which of them each vertex loses when a few arcs are removed.
package reach

import "github.com/valleyfree-project/valleyfree/internal/kernel/components"

// Vertex is the index of a vertex of a [Graph], starting at 0.
type Vertex int32

// Arc is a directed edge. Every source that reaches From also reaches To.
type Arc struct{ From, To Vertex }

// Graph is a directed graph whose strongly connected components are numbered in
// topological order. It may have cycles, but no arc from a vertex to itself.
type Graph struct {
	out       lists    // by vertex: the heads of its arcs
	inner     lists    // by vertex: the heads of its arcs that stay inside its component
	members   lists    // by component
	component []Vertex // by vertex; no arc leads to a component with a lower number
}

// lists holds one list of vertices for each key.
type lists struct {
	start []int32
	items []Vertex
}

func (l lists) of(key Vertex) []Vertex { return l.items[l.start[key]:l.start[key+1]] }

// group builds one list for each key from count pairs of a key and an item.
func group(keys, count int, pair func(i int) (key, item Vertex)) lists {
	l := lists{start: make([]int32, keys+1), items: make([]Vertex, count)}
	for i := range count {
		key, _ := pair(i)
		l.start[key]++
	}
	for key := range keys {
		l.start[key+1] += l.start[key]
	}
	for i := count - 1; i >= 0; i-- {
		key, item := pair(i)
		l.start[key]--
		l.items[l.start[key]] = item
	}
	return l
}

// New returns the graph with the given number of vertices and the given arcs.
func New(vertices int, arcs []Arc) *Graph {
	heads := func(arcs []Arc) lists {
		return group(vertices, len(arcs), func(i int) (Vertex, Vertex) { return arcs[i].From, arcs[i].To })
	}
	g := &Graph{out: heads(arcs), component: make([]Vertex, vertices)}

	// On the reversed graph, each component is found after all the components that lead to it.
	tails := group(vertices, len(arcs), func(i int) (Vertex, Vertex) { return arcs[i].To, arcs[i].From })
	count := 0
	components.Strong(vertices, tails.of, func(members []Vertex) {
		for _, v := range members {
			g.component[v] = Vertex(count)
		}
		count++
	})
	g.members = group(count, vertices, func(v int) (Vertex, Vertex) { return g.component[v], Vertex(v) })

	var inner []Arc
	for _, a := range arcs {
		if g.component[a.From] == g.component[a.To] {
			inner = append(inner, a)
		}
	}
	g.inner = heads(inner)
	return g
}

// Out returns the heads of v's arcs. The slice must not be changed.
func (g *Graph) Out(v Vertex) []Vertex { return g.out.of(v) }
