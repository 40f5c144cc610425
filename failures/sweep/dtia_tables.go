package sweep

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/sweep/internal/reach"
	"github.com/valleyfree-project/valleyfree/topology"
)

// tableWatch finds the transit ASes whose DTIA tables each failure changes.
//
// A failure only takes paths away. So a best rank changes just if a vertex of
// the product loses a goal that the AS does not still reach at that rank or a
// better one. That leaves what is counted along a path, the y of a backup and
// the links of a P2Patt path, which a [countSearch] follows where they matter.
type tableWatch struct {
	*product
	cuts []cut
	// reranked gets, by failure, the ASes that lose a goal or reach it at a worse rank.
	reranked []bitset
	// moved gets those with a selected P2Patt or backup entry that changes. It may be nil.
	moved []bitset

	search   *countSearch
	backups  []reach.Vertex // the vertices of backup paths
	failures map[arc][]int  // that each arc belongs to
}

func newTableWatch(a algebra, last, rest *adjacency, cuts []cut, reranked, moved []bitset) *tableWatch {
	p := newProduct(a.policy, last, rest)
	w := &tableWatch{
		product: p, cuts: cuts, reranked: reranked, moved: moved,
		search: newCountSearch(p, a.summaries), failures: make(map[arc][]int),
	}
	for v, at := range p.places {
		if a.summaries[at.state].signature.IsBackup() {
			w.backups = append(w.backups, reach.Vertex(v))
		}
	}
	for i, c := range cuts {
		for _, failed := range c {
			w.failures[failed] = append(w.failures[failed], i)
		}
	}
	return w
}

func (w *tableWatch) run(ctx context.Context, goals []goal) error {
	return w.sweep(ctx, goals, w.cuts, w)
}

func (w *tableWatch) lose(failure int, at place, lost reach.Set) {
	if set := w.reranked[failure]; !set.has(at.node) && lost&^w.reached(at.node, w.policy.rank[at.state]) != 0 {
		set.add(at.node)
	}
}

// intact follows the counts toward each goal for which some AS selects a backup
// or a P2Patt entry.
func (w *tableWatch) intact(ctx context.Context, lot []goal) error {
	var needBackup reach.Set
	for _, v := range w.backups {
		at := w.places[v]
		needBackup |= w.flow.Reached(v) &^ w.reached(at.node, w.policy.rank[at.state]-1)
	}
	for i, g := range lot {
		backups := needBackup&(1<<i) != 0
		if backups || w.moved != nil && len(w.last.of(topology.Node(g.entries[0]), topology.Sibling)) > 0 {
			if err := w.recount(ctx, g, backups); err != nil {
				return err
			}
		}
	}
	return nil
}

// recount searches again after each failure that breaks the path of a selected
// entry. The other failures leave those entries as they are.
func (w *tableWatch) recount(ctx context.Context, g goal, backups bool) error {
	before := w.search.run(g, nil, backups)
	var failures []int
	for _, a := range w.search.arcsOf(before) {
		failures = append(failures, w.failures[a]...)
	}
	slices.Sort(failures)
	for _, failure := range slices.Compact(failures) {
		if err := ctx.Err(); err != nil {
			return err
		}
		after := w.search.run(g, w.cuts[failure], backups)
		for e := range before {
			if _, stays := after[e]; stays {
				continue
			}
			if w.moved != nil {
				w.moved[failure].add(e.node)
			}
			if e.y > 0 && w.search.least(e.node).y != e.y {
				w.reranked[failure].add(e.node)
			}
		}
	}
	return nil
}
