package dtia

import (
	"github.com/valleyfree-project/valleyfree/topology"
)

// A suffix is a valid path from some AS to the destination or region that a search
// leads to.
type suffix struct {
	at topology.Node
	cost
	phases phaseSet // the phases in which a packet may enter this path
	rest   int32    // the index of this path without its first link, or 0 if there is no such path
	older  int32    // the index of the previous suffix found for the same AS, or 0
}

// A search finds paths backward from a destination or a region, breadth first. A better
// signature does not always stay better when a link is prepended. So each AS keeps one
// best path for each combination of signature and set of allowed phases.
//
// That is enough, because whether a link can be prepended, and the resulting signature
// (table 3.3), depend only on that combination. Of two suffixes with the same
// combination, the one with the smaller lead stays at least as good, whatever is
// prepended.
//
// For example, with the links 1-2 2=3 2>4 4=3 (- peers, = siblings, > provider of), AS
// 2 keeps two paths to AS 3. The direct link has the signature P2Patt. But a packet
// that came over the p2p link from AS 1 may not use that link, and needs the P2C path
// 2, 4, 3.
type search struct {
	net     *Network
	algebra *algebra
	// If forwarding is set, links on a cycle of the hierarchy count toward the lead in the
	// same way as p2patt links.
	forwarding bool

	scope      []topology.Node // the ASes that a path may pass through
	inScope    []bool
	scopeEnd   topology.Node  // all transit ASes in scope have lower node numbers than this
	suffixes   []suffix       // shortest first; index 0 is unused
	newest     []int32        // per node: the index of its latest suffix, or 0
	startsPath [][labels]bool // per transit AS in scope and label: whether a link with that label starts a path
}

func newSearch(n *Network) *search {
	return &search{
		net:        n,
		inScope:    make([]bool, n.g.Len()),
		suffixes:   make([]suffix, 1),
		newest:     make([]int32, n.g.Len()),
		startsPath: make([][labels]bool, n.g.Len()),
	}
}

// search returns a search with an empty scope. Call release to return it to the pool.
func (n *Network) search(a *algebra, forwarding bool) *search {
	s := n.searches.Get().(*search)
	s.algebra, s.forwarding = a, forwarding
	return s
}

func (s *search) release() {
	for _, v := range s.scope {
		s.inScope[v], s.startsPath[v] = false, [labels]bool{}
	}
	for _, x := range s.suffixes[1:] {
		s.newest[x.at] = 0
	}
	s.scope, s.scopeEnd, s.suffixes = s.scope[:0], 0, s.suffixes[:1]
	s.net.searches.Put(s)
}

// cover adds the given ASes to the scope, along with all ASes above them in the network
// n. Every valid path between two of the given ASes stays within this set.
func (s *search) cover(n *Network, ends ...topology.Node) {
	for _, v := range n.climb(ends, s.inScope) {
		s.scope = append(s.scope, v)
		if n.isTransit(v) {
			s.scopeEnd = max(s.scopeEnd, v+1)
		}
	}
}

// toward finds the paths to dst that do not pass through avoid, which may be None.
func (s *search) toward(dst, avoid topology.Node) {
	s.keep(&suffix{at: dst, cost: cost{signature: Empty}, phases: anyPhase})
	s.spread(avoid)
}

// spread extends the known suffixes backward by one link at a time, until it finds no
// new ones.
func (s *search) spread(avoid topology.Node) {
	for i := int32(1); int(i) < len(s.suffixes); i++ {
		x := s.suffixes[i]
		for l := range Label(labels) {
			longer := suffix{cost: cost{signature: s.algebra.prepend(l, x.signature)}, phases: phasesBefore[l][x.phases], rest: i}
			if longer.signature == Invalid || longer.phases == 0 {
				continue
			}
			for _, v := range s.net.over(x.at, l.reverse()) {
				if v >= s.scopeEnd {
					break
				}
				if s.inScope[v] && v != avoid {
					s.startsPath[v][l] = true
					longer.at, longer.lead = v, s.lead(v, l, &x)
					s.keep(&longer)
				}
			}
		}
	}
}

// lead returns the lead of the path that starts at v, crosses a link with label l, and
// continues along rest.
func (s *search) lead(v topology.Node, l Label, rest *suffix) int32 {
	if l == LabelP2Patt || s.forwarding && s.net.onCycle(v, rest.at, l) {
		return rest.lead + 1
	}
	return 0
}

// keep adds x, unless its AS already has a path for the same phases that makes x
// redundant.
func (s *search) keep(x *suffix) {
	for i := s.newest[x.at]; i != 0; i = s.suffixes[i].older {
		old := &s.suffixes[i]
		if old.phases != x.phases {
			continue
		}
		if old.signature == x.signature && old.lead <= x.lead || old.signature.IsBackup() && old.signature < x.signature {
			return
		}
	}
	x.older, s.newest[x.at] = s.newest[x.at], int32(len(s.suffixes))
	s.suffixes = append(s.suffixes, *x)
}

// best returns the best path, according to order, that a packet in phase p can take
// from v through the neighbour hop. Ties go to the shortest path. If there is no such
// path, the result has the signature Invalid.
func (s *search) best(v, hop topology.Node, l Label, p Phase, order func(m, o cost) int) suffix {
	var best suffix
	for i := s.newest[hop]; i != 0; i = s.suffixes[i].older {
		rest := &s.suffixes[i]
		signature, phases := s.algebra.prepend(l, rest.signature), phasesBefore[l][rest.phases]
		if signature == Invalid || !phases.has(p) {
			continue
		}
		if m := (cost{signature, s.lead(v, l, rest)}); best.signature == Invalid || order(m, best.cost) <= 0 {
			best = suffix{at: v, cost: m, phases: phases, rest: i}
		}
	}
	return best
}

// returns reports whether x comes back to its first AS.
func (s *search) returns(x suffix) bool {
	for i := x.rest; i != 0; i = s.suffixes[i].rest {
		if s.suffixes[i].at == x.at {
			return true
		}
	}
	return false
}

// path returns the ASes of x.
func (s *search) path(x suffix) []topology.Node {
	path := []topology.Node{x.at}
	for i := x.rest; i != 0; i = s.suffixes[i].rest {
		path = append(path, s.suffixes[i].at)
	}
	return path
}
