package dtia

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Counts sums up the table of one AS.
type Counts struct {
	Reachable int // destinations with an entry
	Entries   int
	Selected  int // selected entries
	Ascending int // entries with the signature C2P or P2Patt

	// The reachable destinations by their best signature. Within a rank, P2Patt
	// goes before P2C, and P2P before P2Pbkp.
	ByP2Patt, ByP2C, ByP2P, ByP2Pbkp, ByC2P, ByBackup int
}

// Count returns the counts of each source's [Network.Table] without building
// it. Up to 64 first hops share one pass over the graph, so pass a hundred
// sources or more at a time. The memory that it needs is linear in the graph.
func (n *Network) Count(sources []topology.Node) []Counts {
	counts, _ := n.CountContext(context.Background(), sources) // fails only if cancelled
	return counts
}

// CountContext is like [Network.Count], but returns ctx.Err() soon after ctx is cancelled.
func (n *Network) CountContext(ctx context.Context, sources []topology.Node) ([]Counts, error) {
	counts := make([]Counts, len(sources))
	t := newCounter(n.g.Len())
	err := n.flood(ctx, func(f *flood) {
		for i, src := range sources {
			if ctx.Err() != nil {
				return
			}
			layers := f.layers(i, src)
			if !slices.IsSortedFunc(layers, compareLayers) {
				slices.SortFunc(layers, compareLayers)
			}
			f.add(layers...)
		}
	}, func(l *layer, reached destinations) {
		if t.Counts != &counts[l.owner] {
			t.finish()
			t.Counts = &counts[l.owner]
		}
		t.add(l, reached)
	})
	if err != nil {
		return nil, err
	}
	t.finish()
	return counts, nil
}

func compareLayers(a, b layer) int {
	if a.cost == b.cost {
		return 0
	}
	return cmp.Or(local.compare(a.cost, b.cost), cmp.Compare(a.signature, b.signature))
}

// A counter counts the layers of one source at a time, which must come best first.
//
// The layers of a hop are nested, so its entries are the destinations of its last
// layer. An entry is selected if no layer of less cost, of any hop, has its
// destination. If a customer reaches {4}, and two providers {4, 5} and {5, 6}, then
// there are 1+2+2 entries, of which 1+1+2 are selected.
type counter struct {
	*Counts
	current  cost
	reached  bitset                  // by the layers so far
	better   bitset                  // by those that are better than current
	entries  map[topology.Node]int   // by hop: the size of its last layer
	siblings map[topology.Node]int32 // by P2Patt destination: its least lead
}

func newCounter(nodes int) *counter {
	return &counter{
		reached:  make(bitset, bitsetWords(nodes)),
		better:   make(bitset, bitsetWords(nodes)),
		entries:  make(map[topology.Node]int),
		siblings: make(map[topology.Node]int32),
	}
}

func (t *counter) add(l *layer, d destinations) {
	if l.cost != t.current {
		t.credit()
		if local.compare(l.cost, t.current) != 0 {
			copy(t.better, t.reached)
		}
		t.current = l.cost
	}
	entries, selected := t.merge(d)
	if d.many != nil {
		entries, t.entries[l.hop] = entries-t.entries[l.hop], entries
	}
	t.Entries += entries
	t.Selected += selected
	if l.signature == C2P {
		t.Ascending += entries
	}
	for _, s := range l.newSiblings() {
		t.addSibling(s)
	}
}

// merge adds d to the reached destinations. It returns their number, and the
// number of those that no better layer has.
func (t *counter) merge(d destinations) (all, best int) {
	for _, v := range d.few {
		if !t.better.has(v) {
			t.reached.add(v)
			best++
		}
	}
	reached, better := t.reached[:len(d.many)], t.better[:len(d.many)]
	for i, word := range d.many {
		all += bits.OnesCount64(word)
		best += bits.OnesCount64(word &^ better[i])
		reached[i] |= word
	}
	return all + len(d.few), best
}

// addSibling counts a P2Patt entry.
func (t *counter) addSibling(s seed) {
	t.Entries++
	t.Ascending++
	t.reached.add(s.at)
	if least, ok := t.siblings[s.at]; !ok || least == s.lead {
		t.siblings[s.at] = s.lead
		t.Selected++
	}
}

// credit gives the current signature the destinations that it reached first.
func (t *counter) credit() {
	if t.current.signature == Invalid {
		return
	}
	gained := t.reached.len() - t.Reachable
	t.Reachable += gained
	switch t.current.signature {
	case P2C:
		t.ByP2C += gained
	case P2P:
		t.ByP2P += gained
	case P2Pbkp:
		t.ByP2Pbkp += gained
	case C2P:
		t.ByC2P += gained
	default:
		t.ByBackup += gained
	}
}

// finish completes the counts of the source, if any, and makes ready for another.
func (t *counter) finish() {
	if t.Counts == nil {
		return
	}
	t.credit()
	t.ByP2Patt = len(t.siblings)
	t.ByP2C -= t.ByP2Patt
	t.current = cost{}
	clear(t.reached)
	clear(t.entries)
	clear(t.siblings)
}
