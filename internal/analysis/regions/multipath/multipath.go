// Package multipath models a BGP in which each AS keeps and advertises several paths to
// a destination. Figure 6 of the appendix of Ganhão, "Multi-region routing", 2009
// (hdl.handle.net/10362/2394), compares DTIA with such a BGP.
//
// Each AS keeps the best paths that it receives and that do not contain the AS itself.
// It ranks them as package bgp does, and ranks equal paths from one neighbour in that
// neighbour's order. It advertises the kept paths that the export rule allows.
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
	rest  int32 // the index in paths of the next hop's path, or -1 at the destination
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

// Count returns, for each node, the number of paths to dst that the AS keeps. The count
// for dst itself is 0. The next call overwrites the slice.
//
// A path gets worse with every hop. So Count advertises paths in order of preference,
// and each AS keeps the first paths that it receives.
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
	s.kept[dst] = 0
	return s.kept
}

// advertise sends each of an AS's paths of the given length to the neighbours at which
// that path would have the given class.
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
		for ; len(neighbors) > 0 && int(neighbors[0]) < s.g.Core(); neighbors = neighbors[1:] {
			if to := neighbors[0]; s.kept[to] < s.limit && to != s.dst {
				s.receive(to, offered, class)
			}
		}
		for _, stub := range neighbors { // a stub will not advertise the paths, so counting is enough
			s.kept[stub] = min(s.limit, s.kept[stub]+int32(len(offered)))
		}
	}
}

func (s *Solver) receive(to topology.Node, offered []int32, class bgp.Class) {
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

// passes reports whether s.paths[i] contains the given AS.
func (s *Solver) passes(i int32, as topology.Node) bool {
	for ; i >= 0; i = s.paths[i].rest {
		if s.paths[i].at == as {
			return true
		}
	}
	return false
}
