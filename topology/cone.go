package topology

// ConeSizes returns the size of each AS's customer cone, indexed by node. The cone is the
// AS itself and every AS that it reaches over provider-to-customer links. The time is
// proportional to the total number of links inside all cones.
func (g *Graph) ConeSizes() []int {
	sizes := make([]int, g.Len())
	seenBy := make([]Node, g.Len()) // per node: 1 + the last AS whose cone contained the node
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
