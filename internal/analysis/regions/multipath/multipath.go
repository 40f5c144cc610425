// Package multipath models a BGP in which each AS keeps and advertises several
// paths to a destination, the rival of DTIA in figure 6 of the appendix of Ganhão,
// "Multi-region routing", 2009 (hdl.handle.net/10362/2394).
//
// An AS keeps the best paths that it hears and is not on, by the preferences of
// package bgp and then in the neighbour's own order. It advertises those of
// them that the export rules allow.
package multipath

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Solver finds the stable state for one destination at a time. It is not safe
// for concurrent use.
type Solver struct {
	g     *topology.Graph
	limit int32
	dst   topology.Node

	order []uint32 // for each node, its position in g.Nodes(), which is sorted by ASN
	kept  []int32  // for each node, the number of paths that it keeps
	paths []path   // limit slots for each core AS, best path first, and a last one for the origin
	// byHops[h] lists the ASes that keep a path of h hops. Each AS is stored as the
	// next hop of a rank, so sorting the list puts the preferred senders first.
	byHops [][]rank.Rank
}

type path struct {
	at    topology.Node
	rest  int32 // the next hop's path, or -1 at the destination
	hops  int32
	class bgp.Class
}

// NewSolver returns a solver in which each AS keeps up to limit paths.
func NewSolver(g *topology.Graph, limit int) *Solver {
	s := &Solver{g: g, limit: int32(limit), order: make([]uint32, g.Len()), kept: make([]int32, g.Len()), paths: make([]path, limit*g.Core()+1)}
	for i, n := range g.Nodes() {
		s.order[n] = uint32(i)
	}
	return s
}

// Count returns, by node, the number of paths to dst that each AS keeps: none
// at dst itself. The next call overwrites the slice.
//
// Advertising a path never improves it, so paths are handed on in the order of
// preference and each AS keeps the first that come.
func (s *Solver) Count(dst topology.Node) []int32 {
	clear(s.kept)
	s.dst = dst
	s.paths[len(s.paths)-1] = path{at: dst, rest: -1, class: bgp.Origin}
	s.byHops = [][]rank.Rank{{rank.OfPath(0, s.order[dst])}}
	for _, class := range []bgp.Class{bgp.ViaCustomer, bgp.ViaPeer, bgp.ViaProvider} {
		for hops := 0; hops < len(s.byHops); hops++ {
			slices.Sort(s.byHops[hops])
			s.byHops[hops] = slices.Compact(s.byHops[hops])
			for _, from := range s.byHops[hops] {
				s.advertise(s.g.Nodes()[from.Next()], int32(hops), class)
			}
		}
	}
	return s.kept
}

// advertise sends those paths of an AS that have the given length to the
// neighbours for which they are of the given class.
func (s *Solver) advertise(from topology.Node, hops int32, class bgp.Class) {
	first, count := int32(len(s.paths)-1), int32(1)
	if from != s.dst {
		first, count = int32(from)*s.limit, s.kept[from]
	}
	var buffer [64]int32
	for role := topology.Provider; role <= topology.Customer; role++ {
		neighbors, offered := s.g.ByRole(from, role), buffer[:0]
		for i := first; i < first+count && len(neighbors) > 0; i++ {
			if p := s.paths[i]; p.hops == hops && p.class.Export(role) == class {
				offered = append(offered, i)
			}
		}
		if len(offered) == 0 {
			continue
		}
		for _, to := range neighbors {
			if s.kept[to] < s.limit && to != s.dst {
				s.receive(to, offered, class)
			}
		}
	}
}

func (s *Solver) receive(to topology.Node, offered []int32, class bgp.Class) {
	if int(to) >= s.g.Core() { // a stub is on no path, and hands none on
		s.kept[to] = min(s.limit, s.kept[to]+int32(len(offered)))
		return
	}
	for _, rest := range offered {
		if s.kept[to] < s.limit && !s.passes(rest, to) {
			s.keep(path{to, rest, s.paths[rest].hops + 1, class})
		}
	}
}

func (s *Solver) keep(p path) {
	i := int32(p.at)*s.limit + s.kept[p.at]
	if s.kept[p.at] == 0 || s.paths[i-1].hops != p.hops {
		if int(p.hops) == len(s.byHops) {
			s.byHops = append(s.byHops, nil)
		}
		s.byHops[p.hops] = append(s.byHops[p.hops], rank.OfPath(int(p.hops), s.order[p.at]))
	}
	s.paths[i] = p
	s.kept[p.at]++
}

// passes reports whether path i holds the AS.
func (s *Solver) passes(i int32, as topology.Node) bool {
	for ; i >= 0; i = s.paths[i].rest {
		if s.paths[i].at == as {
			return true
		}
	}
	return false
}
