package converge

import "github.com/valleyfree-project/valleyfree/topology"

// leaderPeers lists, for each AS, its peers that are leaders and that export a route to it at some time.
type leaderPeers struct {
	first   []int32 // the peers of n are leaders[first[n]:first[n+1]]
	leaders []topology.Node
}

func (l *leaderPeers) of(n topology.Node) []topology.Node { return l.leaders[l.first[n]:l.first[n+1]] }

// list rebuilds the lists from the given leaders, with a counting sort.
func (l *leaderPeers) list(g *topology.Graph, leaders []topology.Node) {
	l.first = resize(l.first, g.Len()+1)
	clear(l.first)
	for _, n := range leaders {
		for _, peer := range g.Peers(n) {
			l.first[peer]++
		}
	}
	for n := range g.Len() {
		l.first[n+1] += l.first[n]
	}
	l.leaders = resize(l.leaders, int(l.first[g.Len()]))
	for _, n := range leaders {
		for _, peer := range g.Peers(n) {
			l.first[peer]--
			l.leaders[l.first[peer]] = n
		}
	}
}
