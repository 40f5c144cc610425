package regions

import "github.com/valleyfree-project/valleyfree/topology"

// The two regions of a [Deployment].
const (
	RunsBGP  = 0
	RunsDTIA = 1
)

// Deployment returns the partition of a partial deployment of DTIA (section 3.4.5). The
// adopters form the region [RunsDTIA], and all other ASes the region [RunsBGP]. Either
// region may be empty or disconnected, so the partition need not pass [Partition.Check].
func Deployment(g *topology.Graph, adopters []topology.Node) *Partition {
	p := &Partition{g: g, names: []string{RunsBGP: "BGP", RunsDTIA: "DTIA"}, region: make([]int32, g.Len()), rooted: make([]bool, g.Len())}
	for _, n := range adopters {
		p.region[n] = RunsDTIA
	}
	for _, t := range clique(g) {
		descend(g, t, p.rooted, func(_, _ topology.Node) bool { return true })
	}
	return p
}
