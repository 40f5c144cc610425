package sweep

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/failures/sweep/internal/reach"
	"github.com/valleyfree-project/valleyfree/topology"
)

// count is what is counted along a path.
type count struct {
	y    int32 // of a backup path, or else 0
	lead int32 // the p2patt links with which a P2Patt or backup path starts
}

var unreached = count{y: 1<<31 - 1}

func (c count) less(d count) bool { return c.y < d.y || c.y == d.y && c.lead < d.lead }

// entry is a selected P2Patt or backup entry toward the goal of a search.
type entry struct {
	node, firstHop topology.Node
	count
	rest reach.Vertex // the vertex of the path after the first hop
}

// countSearch is a breadth-first search of a product that finds the least count
// of each vertex. Such a path never returns to the AS that selects it, since
// the rest of the path from there would be better.
//
// Let 1, 2 and 3 all be siblings of each other. Toward 3, AS 1 selects the entry
// with first hop 3 and lead 1. Without the link 1-3 it selects 2, with lead 2. The
// rank is P2Patt both times, so only these entries show that its table has changed.
type countSearch struct {
	*product
	summaries []summary
	counts    []count        // by vertex
	parent    []reach.Vertex // by vertex: the rest of its path
	queues    [2][]reach.Vertex
}

func newCountSearch(p *product, summaries []summary) *countSearch {
	return &countSearch{
		product: p, summaries: summaries,
		counts: slices.Repeat([]count{unreached}, len(p.pairs)), parent: make([]reach.Vertex, len(p.pairs)),
	}
}

// run returns the selected entries toward g after a failure, each with the
// vertex of the rest of its path. Without backups it follows P2Patt paths alone.
func (s *countSearch) run(g *goal, failed *cut, backups bool) {
	s.start(g)
	// The second queue holds the backup paths. All that have y = 1 come from the first.
	for q := range s.queues {
		for i := 0; i < len(s.queues[q]); i++ { //nolint:intrange // the queue grows
			v := s.queues[q][i]
			for _, u := range s.graph.Out(v) {
				c := s.extend(v, u)
				if !c.less(s.counts[u]) || !backups && s.signature(u) != dtia.P2Patt || s.severed(failed, v, u) {
					continue
				}
				if s.counts[u] == unreached {
					s.queues[min(c.y, 1)] = append(s.queues[min(c.y, 1)], u)
				}
				s.counts[u], s.parent[u] = c, v
			}
		}
	}
}

func (s *countSearch) start(g *goal) {
	for q, queue := range s.queues {
		for _, v := range queue {
			s.counts[v] = unreached
		}
		s.queues[q] = queue[:0]
	}
	for _, n := range g.at {
		s.counts[n], s.parent[n] = count{}, noVertex
		s.queues[0] = append(s.queues[0], reach.Vertex(n))
	}
}

func (s *countSearch) severed(failed *cut, v, u reach.Vertex) bool {
	return failed.severs(s.pairs[v].node, s.pairs[u].node)
}

func (s *countSearch) signature(v reach.Vertex) dtia.Signature {
	return s.summaries[s.pairs[v].state].signature
}

// extend returns the count of the path that u has by way of v.
func (s *countSearch) extend(v, u reach.Vertex) count {
	var c count
	longer := s.summaries[s.pairs[u].state]
	if longer.signature.IsBackup() {
		c.y = s.counts[v].y + 1
	}
	if longer.leads {
		c.lead = s.counts[v].lead + 1
	}
	return c
}

// least returns the least count of all paths from n.
func (s *countSearch) least(n topology.Node) count {
	least := unreached
	for _, v := range s.vertices(n) {
		if v != noVertex && s.counts[v].less(least) {
			least = s.counts[v]
		}
	}
	return least
}

// selected returns the selected entries that the last run found in the intact graph.
func (s *countSearch) selected() []entry {
	var entries []entry
	for _, queue := range s.queues {
		for _, v := range queue {
			for _, u := range s.graph.Out(v) {
				if c := s.extend(v, u); c == s.counts[u] && s.isSelected(u) {
					entries = append(entries, entry{s.pairs[u].node, s.pairs[v].node, c, v})
				}
			}
		}
	}
	return entries
}

// stillSelects reports whether the last run, which had the given failure, selects an
// entry with the same AS, first hop and count as e.
func (s *countSearch) stillSelects(e entry, failed *cut) bool {
	if failed.severs(e.node, e.firstHop) {
		return false
	}
	for st, v := range s.vertices(e.firstHop) {
		if v == noVertex || s.counts[v] == unreached {
			continue
		}
		role, ok := s.links(state(st)).role(e.firstHop, e.node)
		if !ok || s.policy.next[st][role] == invalid {
			continue
		}
		if u := s.vertices(e.node)[s.policy.next[st][role]]; s.extend(v, u) == e.count && s.counts[u] == e.count && s.isSelected(u) {
			return true
		}
	}
	return false
}

// isSelected reports whether the best paths of u make selected P2Patt or backup entries.
func (s *countSearch) isSelected(u reach.Vertex) bool {
	n := s.pairs[u].node
	if s.signature(u).IsBackup() {
		return s.counts[u] == s.least(n)
	}
	isGoal := s.counts[s.vertices(n)[emptyPath]] != unreached
	return s.signature(u) == dtia.P2Patt && !isGoal
}

// arcsOf returns the links on one path for each entry of the last run.
func (s *countSearch) arcsOf(entries []entry) []arc {
	var arcs []arc
	done := make(map[reach.Vertex]bool)
	for _, e := range entries {
		arcs = append(arcs, newArc(e.node, e.firstHop))
		for v := e.rest; s.parent[v] != noVertex && !done[v]; v = s.parent[v] {
			done[v] = true
			arcs = append(arcs, newArc(s.pairs[v].node, s.pairs[s.parent[v]].node))
		}
	}
	return arcs
}
