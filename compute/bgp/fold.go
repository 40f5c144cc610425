package bgp

import (
	"github.com/valleyfree-project/valleyfree/internal/kernel/twins"
	"github.com/valleyfree-project/valleyfree/topology"
)

const roles = int(topology.Customer) + 1

// group is the index of either one core AS (an AS that can carry transit) or a set of
// stubs with the same providers and peers. The class and length of a route do not
// depend on ASNs, so they are the same for all members of a group, both as sources and
// as destinations.
type group uint32

// folded is the smaller graph in which each group is one vertex. The group of a core AS
// has the same number as its node.
type folded struct {
	core     group
	groupOf  []group // per node
	size     []int32 // per group: the number of its ASes
	position []int32 // per group: a sort key that puts groups with similar providers together
	start    []int32 // start[roles*v+r] is the index of v's first arc with role r
	arcs     []group
}

func fold(g *topology.Graph) *folded {
	f := &folded{core: group(g.Core()), groupOf: make([]group, g.Len()), start: []int32{0}}
	first := twins.First(g)
	var representatives []topology.Node
	for n := range topology.Node(g.Len()) {
		if first[n] == n {
			f.groupOf[n] = group(len(representatives))
			representatives = append(representatives, n)
			f.size = append(f.size, 0)
		}
		f.groupOf[n] = f.groupOf[first[n]]
		f.size[f.groupOf[n]]++
	}
	f.position = make([]int32, len(representatives))
	for position, n := range twins.Order(g) {
		f.position[f.groupOf[n]] = int32(position)
	}
	for _, n := range representatives {
		for role := range topology.Role(roles) {
			for _, neighbor := range g.ByRole(n, role) {
				if first[neighbor] == neighbor {
					f.arcs = append(f.arcs, f.groupOf[neighbor])
				}
			}
			f.start = append(f.start, int32(len(f.arcs)))
		}
	}
	return f
}

func (f *folded) byRole(v group, r topology.Role) []group {
	i := roles*int(v) + int(r)
	return f.arcs[f.start[i]:f.start[i+1]]
}
