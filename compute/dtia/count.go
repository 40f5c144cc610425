package dtia

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Counts summarises the table of one AS.
type Counts struct {
	Reachable int // destinations with an entry
	Entries   int
	Selected  int // selected entries
	Ascending int // entries with the signature C2P or P2Patt

	// The number of reachable destinations with each best signature. Within a rank, P2Patt
	// takes precedence over P2C, and P2P over P2Pbkp.
	ByP2Patt, ByP2C, ByP2P, ByP2Pbkp, ByC2P, ByBackup int
}

// Count returns the counts of each source's [Network.Table] without building the table.
// One pass over the graph handles up to 64 first hops, so Count is fastest when called
// with a hundred sources or more. Its memory is linear in the size of the graph.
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

// A counter computes the Counts of one source at a time from its layers (see layer.go).
// The layers must be added in order of cost, best first.
//
// Each layer of a first hop contains that hop's earlier layers, so the hop has one
// entry per destination of its last layer. An entry is selected if its destination is
// in no layer of lower cost, of any hop. For example, suppose that a customer reaches
// {4}, and two providers reach {4, 5} and {5, 6}. Then there are 1+2+2 entries, of
// which 1+1+2 are selected.
type counter struct {
	*Counts
	current  cost
	reached  bitset                  // the destinations of all layers so far
	better   bitset                  // the destinations of the layers whose cost is lower than current
	entries  map[topology.Node]int   // per first hop: the size of its latest layer
	siblings map[topology.Node]int32 // per P2Patt destination: its smallest lead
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
		t.countNewDestinations()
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

// merge adds d to the reached destinations. It returns the size of d, and the number of
// destinations in d that are in no layer of lower cost.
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

// countNewDestinations attributes the destinations that were added since the last call
// to the current signature.
func (t *counter) countNewDestinations() {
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

// finish completes the counts of the current source, if there is one, and resets the
// counter for the next source.
func (t *counter) finish() {
	if t.Counts == nil {
		return
	}
	t.countNewDestinations()
	t.ByP2Patt = len(t.siblings)
	t.ByP2C -= t.ByP2Patt
	t.current = cost{}
	clear(t.reached)
	clear(t.entries)
	clear(t.siblings)
}
