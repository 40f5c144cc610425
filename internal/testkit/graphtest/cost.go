package graphtest

import (
	"testing"
	"time"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Cost benchmarks work, which must process the given number of items without reusing earlier
// results. It reports the process's CPU time per item, both in milliseconds and in BFS
// units. One BFS unit is the time of one plain breadth-first search of g, measured in the
// same run.
func Cost(b *testing.B, g *topology.Graph, items int, work func()) {
	b.Helper()
	unit := bfsTime(g)
	start := cpuTime()
	for b.Loop() {
		work()
	}
	each := float64(cpuTime()-start) / float64(b.N*items)
	unit = min(unit, bfsTime(g))
	b.ReportMetric(each/float64(unit), "BFS/item")
	b.ReportMetric(each/1e6, "cpu-ms/item")
	b.ReportMetric(float64(unit)/1e6, "ms/BFS")
}

// bfsTime returns the mean CPU time of a search over flat adjacency arrays.
func bfsTime(g *topology.Graph) time.Duration {
	first := make([]int32, 1, g.Len()+1)
	var arcs []topology.Node
	for n := range topology.Node(g.Len()) {
		arcs = append(arcs, g.Neighbors(n)...)
		first = append(first, int32(len(arcs)))
	}
	const searches = 100
	hops := make([]int32, g.Len())
	queue := make([]topology.Node, 0, g.Len())
	start := cpuTime()
	for i := range searches {
		for n := range hops {
			hops[n] = -1
		}
		source := g.Nodes()[i*g.Len()/searches]
		hops[source] = 0
		queue = append(queue[:0], source)
		for head := 0; head < len(queue); head++ {
			u := queue[head]
			for _, v := range arcs[first[u]:first[u+1]] {
				if hops[v] < 0 {
					hops[v] = hops[u] + 1
					queue = append(queue, v)
				}
			}
		}
	}
	return (cpuTime() - start) / searches
}
