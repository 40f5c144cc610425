package sweep

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/topology"
)

// BGP returns the number of ASes that each failure warns under BGP, as package
// [bgp] defines it. An AS is warned if any neighbour's stable advertisement to
// it, for any destination, is different afterwards: another path, a new one or
// none. That is a lower bound, since it leaves out path exploration.
//
// A call solves the core once for each destination; stubs with the same
// neighbours count as one.
func BGP(ctx context.Context, g *topology.Graph, failures []Failure) ([]int, error) {
	s := newBGPSweep(g, newCuts(g, failures))
	for _, dst := range destinations(g, s.cuts, oneRegion) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		s.toward(dst)
	}
	warned := make([]int, len(failures))
	for i, w := range s.warnings {
		warned[i] = w.knows.count() - s.cuts[i].countWitnesses()
	}
	return warned, nil
}

type bgpSweep struct {
	g        *topology.Graph
	routes   *coreRoutes
	cuts     []cut
	warnings []warnings                    // by failure
	inCore   []failedArc                   // by failure, ascending
	toStub   map[topology.Node][]failedArc // likewise, by the stub that they lead to

	orphans, spared, path []topology.Node // scratch
}

// failedArc leads from a core AS across a failed link.
type failedArc struct {
	failure  int32
	from, to topology.Node
}

func newBGPSweep(g *topology.Graph, cuts []cut) *bgpSweep {
	s := &bgpSweep{g: g, routes: newCoreRoutes(g), cuts: cuts, toStub: make(map[topology.Node][]failedArc)}
	for i, c := range cuts {
		s.warnings = append(s.warnings, newWarnings(g, c))
		for _, a := range c {
			switch from, to := a.ends(); {
			case int(from) >= g.Core():
			case int(to) >= g.Core():
				s.toStub[to] = append(s.toStub[to], failedArc{int32(i), from, to})
			default:
				s.inCore = append(s.inCore, failedArc{int32(i), from, to})
			}
		}
	}
	return s
}

// toward repairs the routes to one destination after each failure that breaks one.
func (s *bgpSweep) toward(dst destination) {
	s.routes.solve(dst.node)
	broken := s.appendUsed(s.appendUsed(nil, s.inCore), s.toStub[dst.node])
	slices.SortFunc(broken, func(a, b failedArc) int { return int(a.failure - b.failure) })
	for len(broken) > 0 {
		failure := broken[0].failure
		s.orphans = s.orphans[:0]
		for ; len(broken) > 0 && broken[0].failure == failure; broken = broken[1:] {
			s.orphans = append(s.orphans, broken[0].from)
		}
		s.routes.repair(s.cuts[failure], s.orphans)
		for _, n := range s.routes.changed {
			s.announce(&s.warnings[failure], n, dst)
		}
		s.routes.restore()
	}
}

func (s *bgpSweep) appendUsed(used, arcs []failedArc) []failedArc {
	for _, a := range arcs {
		if s.routes.uses(a.from, a.to) {
			used = append(used, a)
		}
	}
	return used
}

// announce warns the neighbours to which n, whose path has changed, advertised
// the old path or advertises the new one. A route's class never improves, so an
// audience that gets the new path got the old one too.
func (s *bgpSweep) announce(w *warnings, n topology.Node, dst destination) {
	r := s.routes
	for aud := range audiences {
		role := audiences[aud][0]
		if w.done[aud].has(n) || r.before[n].class().Export(role) == bgp.NoRoute {
			continue
		}
		// No route goes to an AS on its path. A destination with twins is still
		// told about them.
		s.spared = r.appendPath(s.spared[:0], r.before, n)
		if dst.size > 1 {
			s.spared = s.spared[:len(s.spared)-1]
		}
		if r.after[n].class().Export(role) != bgp.NoRoute {
			s.path = r.appendPath(s.path[:0], r.after, n)
			s.spared = slices.DeleteFunc(s.spared, func(on topology.Node) bool { return !slices.Contains(s.path, on) })
		}
		w.tell(s.g, speaker{n, aud}, s.spared)
	}
}

// audiences groups the neighbours that are sent the same routes.
var audiences = [...][]topology.Role{
	{topology.Customer, topology.Sibling},
	{topology.Provider, topology.Peer, topology.BackupPeer},
}

// speaker is a core AS addressing one of its audiences.
type speaker struct {
	node     topology.Node
	audience int
}

// warnings gathers the ASes that one failure warns, over all destinations. It
// goes through each audience once, however many routes change.
type warnings struct {
	knows  bitset                      // the warned, and those who see the failure directly
	done   [len(audiences)]bitset      // core ASes whose whole audience knows
	untold map[speaker][]topology.Node // the rest of an audience that has been addressed
}

func newWarnings(g *topology.Graph, c cut) warnings {
	w := warnings{knows: newBitset(g.Len()), untold: make(map[speaker][]topology.Node)}
	c.addWitnesses(w.knows)
	for aud := range w.done {
		w.done[aud] = newBitset(g.Core())
	}
	return w
}

// tell warns the speaker's audience, except for the spared.
func (w *warnings) tell(g *topology.Graph, by speaker, spared []topology.Node) {
	untold, again := w.untold[by]
	if again {
		untold = w.tellEach(untold[:0], untold, spared)
	} else {
		for _, role := range audiences[by.audience] {
			untold = w.tellEach(untold, g.ByRole(by.node, role), spared)
		}
	}
	if len(untold) > 0 {
		w.untold[by] = untold
		return
	}
	delete(w.untold, by)
	w.done[by.audience].add(by.node)
}

// tellEach appends to untold the listeners that are spared and do not yet know.
func (w *warnings) tellEach(untold, listeners, spared []topology.Node) []topology.Node {
	for _, n := range listeners {
		switch {
		case w.knows.has(n):
		case slices.Contains(spared, n):
			untold = append(untold, n)
		default:
			w.knows.add(n)
		}
	}
	return untold
}
