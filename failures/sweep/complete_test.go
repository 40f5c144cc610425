package sweep

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/topology"
)

// slowPath holds the properties of a path that determine the result of prepending a link
// to it.
type slowPath struct {
	signature   dtia.Signature
	suits       [phases]bool
	siblingHops int
}

func (p slowPath) cost() int { return 1000*p.signature.Rank() + p.siblingHops }

// slowMap holds the best valid paths of each signature and set of phases, between all
// pairs of ASes.
type slowMap struct {
	net   *dtia.Network
	above [][]bool                       // above[a][b]: whether c2p and p2patt links lead from a to b
	paths []map[topology.Node][]slowPath // by destination and source
}

func newSlowMap(g *topology.Graph, net *dtia.Network, neighbors func(topology.Node) []topology.Node) slowMap {
	m := slowMap{net: net}
	for n := range topology.Node(g.Len()) {
		above := make([]bool, g.Len())
		for pending := []topology.Node{n}; len(pending) > 0; pending = pending[1:] {
			for _, next := range neighbors(pending[0]) {
				if l, _ := net.Label(pending[0], next); l <= dtia.LabelP2Patt && !above[next] {
					above[next], pending = true, append(pending, next)
				}
			}
		}
		m.above = append(m.above, above)
	}
	for dst := range topology.Node(g.Len()) {
		paths := map[topology.Node][]slowPath{dst: {{dtia.Empty, [phases]bool{true, true, true, true}, 0}}}
		for pending := []topology.Node{dst}; len(pending) > 0; pending = pending[1:] {
			for _, n := range neighbors(pending[0]) {
				for _, p := range m.extend(n, pending[0], paths[pending[0]]) {
					asGood := func(q slowPath) bool {
						alike := q.signature == p.signature || q.signature.IsBackup() && p.signature.IsBackup()
						return alike && q.suits == p.suits && q.cost() <= p.cost()
					}
					if !slices.ContainsFunc(paths[n], asGood) {
						paths[n], pending = append(paths[n], p), append(pending, n)
					}
				}
			}
		}
		m.paths = append(m.paths, paths)
	}
	return m
}

// extend returns the valid paths that start with the link from n to hop and continue with
// one of rests.
func (m slowMap) extend(n, hop topology.Node, rests []slowPath) []slowPath {
	var paths []slowPath
	l, _ := m.net.Label(n, hop)
	for _, rest := range rests {
		p := slowPath{signature: rest.signature.Prepend(l)}
		for phase := range phases {
			next, ok := phase.After(l)
			p.suits[phase] = ok && rest.suits[next]
		}
		if l != dtia.LabelP2P && l != dtia.LabelP2Pbkp && m.above[n][hop] && m.above[hop][n] {
			p.siblingHops = rest.siblingHops + 1
		}
		if p.signature != dtia.Invalid && p.suits != [phases]bool{} {
			paths = append(paths, p)
		}
	}
	return paths
}

// costs returns, for each destination and phase, the lowest cost of n's paths through hop,
// or 0 if there is no such path.
func (m slowMap) costs(n, hop topology.Node) [][phases]int {
	costs := make([][phases]int, len(m.paths))
	for dst, paths := range m.paths {
		for _, p := range m.extend(n, hop, paths[hop]) {
			for phase, least := range costs[dst] {
				if p.suits[phase] && (least == 0 || p.cost() < least) {
					costs[dst][phase] = p.cost()
				}
			}
		}
	}
	return costs
}

// slowExtraSenders returns a function that reports whether the rule makes one AS notify
// another in addition to what the thesis's rule requires. rest is the graph after the
// failure.
func slowExtraSenders(rest *topology.Graph, before, after *dtia.Network, rule Notify) func(from, to topology.Node) bool {
	if rule == NotifyThesis {
		return func(_, _ topology.Node) bool { return false }
	}
	neighborsIn := func(net *dtia.Network) func(topology.Node) []topology.Node {
		return remember(func(n topology.Node) []topology.Node {
			return slices.DeleteFunc(slices.Clone(rest.Nodes()), func(other topology.Node) bool {
				_, linked := net.Label(n, other)
				return !linked
			})
		})
	}
	live := neighborsIn(after)
	old, now := newSlowMap(rest, before, neighborsIn(before)), newSlowMap(rest, after, live)
	extra := remember(func(from topology.Node) (kinds [roles]bool) {
		for _, n := range live(from) {
			l, _ := after.Label(from, n)
			kinds[l] = kinds[l] || !slices.Equal(old.costs(n, from), now.costs(n, from))
		}
		return kinds
	})
	return func(from, to topology.Node) bool {
		l, _ := after.Label(from, to)
		return extra(from)[l]
	}
}
