package sweep

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/sweep/internal/reach"
)

// tableWatch finds, for each failure, the transit ASes whose DTIA tables change.
//
// A failure only removes paths. An AS's best rank therefore changes exactly if one of its
// vertices in the product loses a destination, and the AS has no other path of the same or
// a better rank. For example, let AS 1 reach AS 9 as P2C through its customer 2, and as
// C2P through a provider. If the link 1-2 fails, the vertex (1, P2C) loses the destination
// and the rank changes. If the link to the provider fails, the vertex (1, C2P) loses the
// destination, but the best rank stays the same.
//
// Reachability in the product does not show changes in the hop counts of backup and P2Patt
// paths. A [countSearch] finds those, for the destinations that have such paths.
type tableWatch struct {
	*productSweep
	// rankChanged receives, for each failure, the ASes that lose a destination or reach one at
	// a worse rank.
	rankChanged nodeSets
	// entryChanged, unless nil, receives the ASes for which a selected P2Patt or backup entry
	// changes.
	entryChanged *nodeSets
	// candidates, unless nil, collects the candidate scenarios for the complete rule.
	candidates *candidates

	search   *countSearch
	backups  []reach.Vertex // the vertices of backup paths
	failures map[arc][]int  // by arc: the failures that include it
}

func newTableWatch(ctx context.Context, a algebra, p *product, cuts []cut, rankChanged nodeSets) (*tableWatch, error) {
	w := &tableWatch{
		productSweep: newProductSweep(p, cuts), rankChanged: rankChanged,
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

func (w *tableWatch) afterFill()           {}
func (w *tableWatch) extraLanes(int) lanes { return 0 }

func (w *tableWatch) afterFailure(dirty []reach.Vertex) {
	for _, v := range dirty {
		if lost := w.flow.Lost(v); lost != 0 {
			at := w.pairs[v]
			w.batch.mark(w.rankChanged, at.node, lost&^w.reached(at.node, w.policy.rank[at.state]))
		}
	}
	if w.candidates != nil {
		w.candidates.note(w.productSweep, dirty)
	}
}

// beforeFailures calls recount for each destination of the batch for which some AS selects
// a backup or P2Patt entry.
func (w *tableWatch) beforeFailures(ctx context.Context) error {
	var needBackup lanes
	for _, v := range w.backups {
		at := w.pairs[v]
		needBackup |= w.flow.Reached(v) &^ w.reached(at.node, w.policy.rank[at.state]-1)
	}
	for lane, g := range w.batch.dsts {
		backups := needBackup>>lane&1 != 0
		if backups || w.entryChanged != nil && w.last.hasSiblings(g.at[0]) {
			if err := w.recount(ctx, g, backups); err != nil {
				return err
			}
		}
	}
	return nil
}

// recount finds the selected entries toward g that each failure changes. It repeats the
// search only for failures that break the path of a selected entry, since other failures
// cannot change those entries.
func (w *tableWatch) recount(ctx context.Context, g *destination, backups bool) error {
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
			return w.entryChanged != nil && !w.entryChanged.has(failure, e.node) || e.backupHops > 0 && !w.rankChanged.has(failure, e.node)
		}
		if !slices.ContainsFunc(before, isOpen) {
			continue
		}
		failed := &w.batch.cuts[failure]
		w.search.run(g, failed, backups)
		for _, e := range before {
			if !isOpen(e) || w.search.stillSelects(e, failed) {
				continue
			}
			if w.entryChanged != nil {
				w.entryChanged.add(failure, e.node)
			}
			if e.backupHops > 0 && w.search.least(e.node).backupHops != e.backupHops {
				w.rankChanged.add(failure, e.node)
			}
		}
	}
	return nil
}
