package infer

import "github.com/valleyfree-project/valleyfree/topology"

const (
	// gaoNoise is the paper's L: up to this many routes that contradict a label are treated as noise.
	gaoNoise = 1
	// gaoPeerRatio is the paper's R: peers' degrees differ by less than this factor.
	gaoPeerRatio = 60
)

// Gao labels every link of the view P2C, P2P or S2S by the final algorithm of
// L. Gao, "On inferring autonomous system relationships in the Internet",
// IEEE/ACM Transactions on Networking 9(6), 2001, with L = 1 and R = 60.
//
// The result is canonical and sorted. It may contain provider cycles, which
// [topology.New] breaks. The method takes two passes over the paths.
func (v *View) Gao() []topology.Link {
	votes := v.transitVotes()
	mayPeer := v.possiblePeers(votes)
	links := make([]topology.Link, len(v.support))
	for i := range links {
		a := arc(2 * i)
		one, other := v.degree(v.tail(a)), v.degree(v.head(a))
		switch {
		case mayPeer[i] && max(one, other) < gaoPeerRatio*min(one, other):
			links[i] = v.link(a, topology.P2P)
		case votes.siblings(a):
			links[i] = v.link(a, topology.S2S)
		case votes[a] > votes[a.reverse()]:
			links[i] = v.link(a, topology.P2C)
		default:
			links[i] = v.link(a.reverse(), topology.P2C)
		}
	}
	return sortLinks(links)
}

// top returns the number of hops before a path's first AS of highest degree.
func (v *View) top(path []arc) int {
	top, highest := 0, v.degree(v.tail(path[0]))
	for i, a := range path {
		if d := v.degree(v.head(a)); d > highest {
			top, highest = i+1, d
		}
	}
	return top
}

// transitVotes holds, per arc, the number of routes which suggest that the arc's tail
// provides transit to its head.
type transitVotes []int

func (v *View) transitVotes() transitVotes {
	votes := make(transitVotes, len(v.heads))
	for path, routes := range v.paths() {
		top := v.top(path)
		for _, up := range path[:top] {
			votes[up.reverse()] += routes
		}
		for _, down := range path[top:] {
			votes[down] += routes
		}
	}
	return votes
}

func (votes transitVotes) siblings(a arc) bool {
	fewer, more := min(votes[a], votes[a.reverse()]), max(votes[a], votes[a.reverse()])
	return fewer > gaoNoise || fewer > 0 && more <= gaoNoise
}

// possiblePeers reports, per link, whether every path allows the link to be a peering.
// A path can have at most one peering, which must be next to its AS of highest degree.
func (v *View) possiblePeers(votes transitVotes) []bool {
	mayPeer := make([]bool, len(v.support))
	for i := range mayPeer {
		mayPeer[i] = true
	}
	for path := range v.paths() {
		top := v.top(path)
		for i, a := range path {
			if i != top-1 && i != top {
				mayPeer[a.link()] = false
			}
		}
		if top == 0 || top == len(path) {
			continue
		}
		switch in, out := path[top-1], path[top]; {
		case votes.siblings(in) || votes.siblings(out):
		case v.degree(v.tail(in)) > v.degree(v.head(out)):
			mayPeer[out.link()] = false
		default:
			mayPeer[in.link()] = false
		}
	}
	return mayPeer
}
