// Package components finds the strongly connected components of a directed
// graph, after Tarjan, "Depth-first search and linear graph algorithms", SIAM
// Journal on Computing 1(2), 1972.
package components

import "math"

// Strong calls found once for each component. The graph's vertices are 0 to vertices-1, and
// next(v) lists the successors of v. A component is reported after all the components that
// it can reach. found must not keep its argument.
func Strong[V ~int32](vertices int, next func(V) []V, found func(members []V)) {
	const closed = math.MaxInt32
	height := make([]int32, vertices) // per vertex: 1 + its index on the stack, or 0 before it is visited
	var stack []V
	var visit func(v V) int32
	visit = func(v V) int32 {
		stack = append(stack, v)
		height[v] = int32(len(stack))
		lowest := height[v]
		for _, w := range next(v) {
			if height[w] == 0 {
				lowest = min(lowest, visit(w))
			} else {
				lowest = min(lowest, height[w])
			}
		}
		if lowest == height[v] {
			members := stack[lowest-1:]
			for _, member := range members {
				height[member] = closed
			}
			found(members)
			stack = stack[:lowest-1]
		}
		return lowest
	}
	for v := range V(vertices) {
		if height[v] == 0 {
			visit(v)
		}
	}
}
