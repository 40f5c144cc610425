// Package reach tracks which of 64 sources reach each vertex of a directed
// graph, and what is lost when a few arcs are removed.
package reach

// Vertex numbers a vertex of a [Graph], from 0.
type Vertex int32

// Arc carries what reaches From on to To.
type Arc struct{ From, To Vertex }

// Graph is a directed graph, which may have cycles but no arc from a vertex to
// itself, with its strongly connected components in topological order.
type Graph struct {
	out, in   lists    // neighbours, by vertex
	members   lists    // by component
	component []Vertex // by vertex; no arc leads to a lower component
}

// lists holds one list of vertices for each key.
type lists struct {
	start []int32
	items []Vertex
}

func (l lists) of(key Vertex) []Vertex { return l.items[l.start[key]:l.start[key+1]] }

// group sorts count pairs into lists by their keys.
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
	g := &Graph{
		out: group(vertices, len(arcs), func(i int) (Vertex, Vertex) { return arcs[i].From, arcs[i].To }),
		in:  group(vertices, len(arcs), func(i int) (Vertex, Vertex) { return arcs[i].To, arcs[i].From }),
	}
	components := g.findComponents(vertices)
	g.members = group(components, vertices, func(v int) (Vertex, Vertex) { return g.component[v], Vertex(v) })
	return g
}

// Out returns the heads of v's arcs. The slice must not be changed.
func (g *Graph) Out(v Vertex) []Vertex { return g.out.of(v) }

// findComponents is Tarjan's algorithm. It follows the arcs backwards, so a
// component is closed after all those that lead to it.
func (g *Graph) findComponents(vertices int) int {
	const open = -1
	g.component = make([]Vertex, vertices)
	visited := make([]int, vertices) // 1 + the height of the stack at the visit
	var stack []Vertex
	closed := 0
	var visit func(v Vertex) int
	visit = func(v Vertex) int {
		stack = append(stack, v)
		visited[v], g.component[v] = len(stack), open
		lowest := visited[v]
		for _, u := range g.in.of(v) {
			if visited[u] == 0 {
				lowest = min(lowest, visit(u))
			} else if g.component[u] == open {
				lowest = min(lowest, visited[u])
			}
		}
		if lowest == visited[v] {
			for _, member := range stack[lowest-1:] {
				g.component[member] = Vertex(closed)
			}
			stack = stack[:lowest-1]
			closed++
		}
		return lowest
	}
	for v := range Vertex(vertices) {
		if visited[v] == 0 {
			visit(v)
		}
	}
	return closed
}
