package sweep

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/sweep/internal/reach"
)

// tableWatch finds the transit ASes whose DTIA tables each failure changes.
//
// A failure only takes paths away. So a best rank changes just if a vertex of
// the product loses a goal that the AS does not still reach at that rank or a
// better one. If 1 reaches 9 as P2C over its customer 2 and as C2P over a provider,
// the failure of 1-2 empties the vertex (1, P2C) and changes the rank. The failure
// of the provider's link empties (1, C2P), and changes nothing.
//
// That leaves what is counted along a path, the y of a backup and the links of a
// P2Patt path, which a [countSearch] follows where they matter.
type tableWatch struct {
	*productSweep
	// reranked gets, by failure, the ASes that lose a goal or reach it at a worse rank.
	reranked nodeSets
	// moved gets those with a selected P2Patt or backup entry that changes. It may be nil.
	moved *nodeSets
	// suspects, unless nil, is told of every loss too.
	suspects *suspects

	search   *countSearch
	backups  []reach.Vertex // the vertices of backup paths
	failures map[arc][]int  // that each arc belongs to
}

func newTableWatch(ctx context.Context, a algebra, p *product, cuts []cut, reranked nodeSets) (*tableWatch, error) {
	w := &tableWatch{
		productSweep: newProductSweep(p, cuts), reranked: reranked,
		search: newCountSearch(p, a.summaries), failures: make(map[arc][]int),
	}
	for v, at := range p.pairs {
		if a.summaries[at.state].signature.IsBackup() {
			w.backups = append(w.backups, reach.Vertex(v))
		}
	}
	for i, c := range cuts {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, failed := range c.arcs {
			w.failures[failed] = append(w.failures[failed], i)
		}
	}
	return w, nil
}

func (w *tableWatch) filled()            {}
func (w *tableWatch) concerns(int) lanes { return 0 }

func (w *tableWatch) damaged(dirty []reach.Vertex) {
	for _, v := range dirty {
		if lost := w.flow.Lost(v); lost != 0 {
			at := w.pairs[v]
			w.out.mark(w.reranked, at.node, lost&^w.reached(at.node, w.policy.rank[at.state]))
		}
	}
	if w.suspects != nil {
		w.suspects.note(w.productSweep, dirty)
	}
}

// intact follows the counts toward each goal for which some AS selects a backup
// or a P2Patt entry.
func (w *tableWatch) intact(ctx context.Context) error {
	var needBackup lanes
	for _, v := range w.backups {
		at := w.pairs[v]
		needBackup |= w.flow.Reached(v) &^ w.reached(at.node, w.policy.rank[at.state]-1)
	}
	for lane, g := range w.out.goals {
		backups := needBackup>>lane&1 != 0
		if backups || w.moved != nil && w.last.hasSiblings(g.at[0]) {
			if err := w.recount(ctx, g, backups); err != nil {
				return err
			}
		}
	}
	return nil
}

// recount searches again after each failure that breaks the path of a selected
// entry. The other failures leave those entries as they are.
func (w *tableWatch) recount(ctx context.Context, g *goal, backups bool) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	w.search.run(g, new(cut), backups)
	before := w.search.selected()
	var failures []int
	for _, a := range w.search.arcsOf(before) {
		failures = append(failures, w.failures[a]...)
	}
	slices.Sort(failures)
	for _, failure := range slices.Compact(failures) {
		if err := ctx.Err(); err != nil {
			return err
		}
		// An entry needs no check if its AS is already in the sets that a change would add it to.
		isOpen := func(e entry) bool {
			return w.moved != nil && !w.moved.has(failure, e.node) || e.y > 0 && !w.reranked.has(failure, e.node)
		}
		if !slices.ContainsFunc(before, isOpen) {
			continue
		}
		failed := &w.out.cuts[failure]
		w.search.run(g, failed, backups)
		for _, e := range before {
			if !isOpen(e) || w.search.stillSelects(e, failed) {
				continue
			}
			if w.moved != nil {
				w.moved.add(failure, e.node)
			}
			if e.y > 0 && w.search.least(e.node).y != e.y {
				w.reranked.add(failure, e.node)
			}
		}
	}
	return nil
}
