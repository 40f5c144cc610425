package dtia

import (
	"cmp"
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Table returns the routing table of src. It has one entry for each destination and
// each first hop that starts a valid path to that destination. The entries are sorted
// by the ASN of the destination, and then by the ASN of the first hop. The cost is two
// passes over the graph for every 64 first hops, plus writing the entries.
func (n *Network) Table(src topology.Node) []Entry {
	table, _ := n.TableContext(context.Background(), src) // fails only if cancelled
	return table
}

// TableContext is like [Network.Table], but returns ctx.Err() soon after ctx is cancelled.
func (n *Network) TableContext(ctx context.Context, src topology.Node) ([]Entry, error) {
	// A table can have millions of entries. To avoid sorting them, the first pass counts
	// the entries per destination, and the second writes each one at its final index.
	next := make([]int, n.g.Len())
	if err := n.eachEntry(ctx, src, func(e Entry) { next[e.Destination]++ }); err != nil {
		return nil, err
	}
	size := 0
	for _, dst := range n.g.Nodes() {
		next[dst], size = size, size+next[dst]
	}
	table := make([]Entry, size)
	err := n.eachEntry(ctx, src, func(e Entry) {
		table[next[e.Destination]] = e
		next[e.Destination]++
	})
	if err != nil {
		return nil, err
	}

	first := 0
	for _, dst := range n.g.Nodes() {
		selectHops(local, table[first:next[dst]], func(e *Entry) *Hop { return &e.Hop })
		first = next[dst]
	}
	return table, nil
}

// eachEntry calls visit for each entry of src, in order of the first hop's ASN. It does
// not set Selected.
func (n *Network) eachEntry(ctx context.Context, src topology.Node, visit func(Entry)) error {
	listedFor := make([]topology.Node, n.g.Len()) // per destination: 1 + the latest first hop with an entry for it
	return n.flood(ctx, func(f *flood) {
		layers := f.layers(0, src)
		slices.SortStableFunc(layers, func(a, b layer) int { return cmp.Compare(n.g.ASN(a.hop), n.g.ASN(b.hop)) })
		f.add(layers...)
	}, func(l *layer, reached destinations) {
		for _, s := range l.newSiblings() {
			visit(Entry{s.at, Hop{FirstHop: l.hop, Signature: P2Patt, Lead: s.lead}})
		}
		for dst := range reached.all() {
			if listedFor[dst] != l.hop+1 {
				listedFor[dst] = l.hop + 1
				visit(Entry{dst, Hop{FirstHop: l.hop, Signature: l.signature, Lead: l.lead}})
			}
		}
	})
}
