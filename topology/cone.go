package topology

// ConeSizes returns, by node, the size of each AS's customer cone: the AS
// itself and all that it reaches over P2C links alone. It takes time in
// proportion to the links inside all cones together.
func (g *Graph) ConeSizes() []int {
	sizes := make([]int, g.Len())
	seenBy := make([]Node, g.Len()) // 1 + the last AS whose cone held the node
	var cone []Node
	for n := range Node(g.Len()) {
		cone = append(cone[:0], n)
		for i := 0; i < len(cone); i++ {
			for _, c := range g.Customers(cone[i]) {
				if seenBy[c] != n+1 {
					seenBy[c] = n + 1
					cone = append(cone, c)
				}
			}
		}
		sizes[n] = len(cone)
	}
	return sizes
}
