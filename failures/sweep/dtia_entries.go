package sweep

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/failures/sweep/internal/reach"
	"github.com/valleyfree-project/valleyfree/topology"
)

// hopCounts holds the two hop counts by which DTIA orders paths that have the same state.
type hopCounts struct {
	backupHops  int32 // the y of the signature (BKP, y), or 0 if the path is not a backup path
	siblingHops int32 // the number of p2patt links at the start of a P2Patt or backup path
}

var unreached = hopCounts{backupHops: 1<<31 - 1}

func (c hopCounts) less(d hopCounts) bool {
	return c.backupHops < d.backupHops || c.backupHops == d.backupHops && c.siblingHops < d.siblingHops
}

// entry is a selected P2Patt or backup entry of an AS's table, for the destination of a
// search.
type entry struct {
	node, firstHop topology.Node
	hopCounts
	rest reach.Vertex // the vertex of the path after the first hop
}

// countSearch is a breadth-first search of a product that finds the lowest hopCounts of
// each vertex, for one destination. A path with the lowest counts never returns to its
// first AS, because the part after the return would be a better path.
//
// For example, let ASes 1, 2 and 3 all be siblings of each other. For destination 3, AS 1
// selects the entry with first hop 3 and one sibling hop. After the link 1-3 fails, it
// selects first hop 2, with two sibling hops. The signature is P2Patt in both cases, so
// the change is visible only in the entries and not in the rank.
type countSearch struct {
	*product
	summaries []summary
	counts    []hopCounts    // by vertex
	parent    []reach.Vertex // by vertex: the next vertex on its best path
	queues    [2][]reach.Vertex
}

func newCountSearch(p *product, summaries []summary) *countSearch {
	return &countSearch{
		product: p, summaries: summaries,
		counts: slices.Repeat([]hopCounts{unreached}, len(p.pairs)), parent: make([]reach.Vertex, len(p.pairs)),
	}
}

// run computes the lowest counts toward g in the graph without the failed links. If
// backups is false, it follows only P2Patt paths.
func (s *countSearch) run(g *destination, failed *cut, backups bool) {
	s.start(g)
	// The second queue holds the backup paths. All paths with one backup hop are found from
	// the first queue, so the second is also in breadth-first order.
	for q := range s.queues {
		for i := 0; i < len(s.queues[q]); i++ { //nolint:intrange // the queue grows
			v := s.queues[q][i]
			for _, u := range s.graph.Out(v) {
				c := s.extend(v, u)
				if !c.less(s.counts[u]) || !backups && s.signature(u) != dtia.P2Patt || s.severed(failed, v, u) {
					continue
				}
				if s.counts[u] == unreached {
					s.queues[min(c.backupHops, 1)] = append(s.queues[min(c.backupHops, 1)], u)
				}
				s.counts[u], s.parent[u] = c, v
			}
		}
	}
}

func (s *countSearch) start(g *destination) {
	for q, queue := range s.queues {
		for _, v := range queue {
			s.counts[v] = unreached
		}
		s.queues[q] = queue[:0]
	}
	for _, n := range g.at {
		s.counts[n], s.parent[n] = hopCounts{}, noVertex
		s.queues[0] = append(s.queues[0], reach.Vertex(n))
	}
}

func (s *countSearch) severed(failed *cut, v, u reach.Vertex) bool {
	return failed.severs(s.pairs[v].node, s.pairs[u].node)
}

func (s *countSearch) signature(v reach.Vertex) dtia.Signature {
	return s.summaries[s.pairs[v].state].signature
}

// extend returns the counts of the path from vertex u that continues with the best path of
// vertex v.
func (s *countSearch) extend(v, u reach.Vertex) hopCounts {
	var c hopCounts
	longer := s.summaries[s.pairs[u].state]
	if longer.signature.IsBackup() {
		c.backupHops = s.counts[v].backupHops + 1
	}
	if longer.startsWithSibling {
		c.siblingHops = s.counts[v].siblingHops + 1
	}
	return c
}

// least returns the lowest counts over all paths from n.
func (s *countSearch) least(n topology.Node) hopCounts {
	least := unreached
	for _, v := range s.vertices(n) {
		if v != noVertex && s.counts[v].less(least) {
			least = s.counts[v]
		}
	}
	return least
}

// selected returns the selected entries that the last run found. That run must have had no
// failure.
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

// stillSelects reports whether the last run, which had the given failure, selects an entry
// with the same AS, first hop and counts as e.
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
		u := s.vertices(e.node)[s.policy.next[st][role]]
		if s.extend(v, u) == e.hopCounts && s.counts[u] == e.hopCounts && s.isSelected(u) {
			return true
		}
	}
	return false
}

// isSelected reports whether the best paths of vertex u are selected P2Patt or backup
// entries of its AS.
func (s *countSearch) isSelected(u reach.Vertex) bool {
	n := s.pairs[u].node
	if s.signature(u).IsBackup() {
		return s.counts[u] == s.least(n)
	}
	isGoal := s.counts[s.vertices(n)[emptyPath]] != unreached
	return s.signature(u) == dtia.P2Patt && !isGoal
}

// arcsOf returns the arcs of one best path for each of the entries, which must come from
// the last run.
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
