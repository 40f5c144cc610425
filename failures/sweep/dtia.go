package sweep

import (
	"context"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/topology"
)

// DTIA returns the number of ASes that each failure warns under DTIA with one
// region (section 3.3.3).
//
// An AS that knows of a failure passes it on if, for some destination, its
// reachability, its best rank, or a selected P2Patt or backup entry has
// changed; an entry is its first hop, its signature and its lead. The AS tells
// each neighbour that could validly route through it toward a failed link. The
// result is the fixed point of that, whatever the order of arrival. Whoever
// hears of one link of a failure knows of them all. The loss of a link that is
// a customer's only one is told to no one.
//
// A call costs a pass over the core for each 64 destinations. Where backup
// links are some AS's only way to a destination, that destination costs a
// search of its own, and another for each failure on such a way.
func DTIA(ctx context.Context, g *topology.Graph, opts dtia.Options, failures []Failure) ([]int, error) {
	news, changed, err := prepareDTIA(ctx, g, opts, failures)
	if err != nil {
		return nil, err
	}
	warned := make([]int, len(failures))
	for i := range failures {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		warned[i] = news.spread(i, changed[i].has)
	}
	return warned, nil
}

// prepareDTIA also returns, by failure, the ASes that would pass it on.
func prepareDTIA(ctx context.Context, g *topology.Graph, opts dtia.Options, failures []Failure) (*news, []bitset, error) {
	links := labelled(g, opts)
	n := newNews(g, links, links, failures)
	changed := newBitsets(len(failures), g.Len())
	transit := toTransit(g, links)
	watch := newTableWatch(localAlgebra, transit, transit, n.cuts, changed, changed)
	return n, changed, watch.run(ctx, goalsAt(destinations(g, n.cuts, oneRegion)))
}

// news spreads DTIA's control packets.
type news struct {
	all    view       // of the links that may fail
	inside *adjacency // the links that carry control packets
	cuts   []cut      // by failure; empty if it is told to no one

	heard []uint16 // by node: bit set of the states of the paths to the failure that it heard over
	knows []topology.Node
	queue []place
}

func newNews(g *topology.Graph, all, inside view, failures []Failure) *news {
	n := &news{all: all, inside: newAdjacency(g, inside), cuts: newCuts(g, failures), heard: make([]uint16, g.Len())}
	for i, c := range n.cuts {
		if len(c) == 2 && n.isSilent(c[0]) {
			n.cuts[i] = nil
		}
	}
	return n
}

// isSilent reports whether a is the only link of a customer, in either direction.
func (n *news) isSilent(a arc) bool {
	g := n.inside.g
	from, to := a.ends()
	singleHomed := func(stub topology.Node) bool { return g.Degree(stub) == 1 && len(g.Providers(stub)) == 1 }
	return singleHomed(from) || singleHomed(to)
}

// spread returns the number of ASes that a failure warns, given those that pass
// it on once they know. It leaves all who know in n.knows.
func (n *news) spread(failure int, passes func(topology.Node) bool) int {
	for _, known := range n.knows {
		n.heard[known] = 0
	}
	n.knows, n.queue = n.knows[:0], n.queue[:0]
	failed := n.cuts[failure]
	for _, a := range failed {
		n.witness(a, passes)
	}
	for i := 0; i < len(n.queue); i++ { //nolint:intrange // the queue grows
		at := n.queue[i]
		for role, longer := range localAlgebra.next[at.state] {
			if longer == invalid {
				continue
			}
			for _, neighbor := range n.inside.of(at.node, topology.Role(role)) {
				if n.heard[neighbor]&(1<<longer) == 0 && !failed.severs(at.node, neighbor) {
					n.hear(place{neighbor, longer}, passes(neighbor))
				}
			}
		}
	}
	return len(n.knows) - failed.countWitnesses()
}

// witness lets the AS at the head of a failed arc see that failure.
func (n *news) witness(a arc, passes func(topology.Node) bool) {
	far, near := a.ends()
	if n.isSilent(a) {
		n.hear(place{near, emptyPath}, false)
		return
	}
	role, _ := n.inside.g.Role(far, near)
	role, _ = n.all(far, near, role)
	if s := localAlgebra.next[emptyPath][role]; n.heard[near]&(1<<s) == 0 {
		n.hear(place{near, s}, passes(near))
	}
}

// keepsQuiet reports whether an AS has seen nothing but links that are told to no one.
func (n *news) keepsQuiet(known topology.Node) bool { return n.heard[known] == 1<<emptyPath }

func (n *news) hear(at place, passes bool) {
	if n.heard[at.node] == 0 {
		n.knows = append(n.knows, at.node)
	}
	n.heard[at.node] |= 1 << at.state
	if passes {
		n.queue = append(n.queue, at)
	}
}
