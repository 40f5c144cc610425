package dtia

import (
	"cmp"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Table returns all entries of src: one for each destination and each first hop
// of a valid path to it. They are sorted by the ASN of the destination, and then
// of the first hop. The cost is about one search of the graph plus the entries.
func (n *Network) Table(src topology.Node) []Entry {
	var entries []Entry
	listedFor := make([]topology.Node, n.g.Len()) // 1 + the last hop with an entry for the node
	n.flood(func(f *flood) {
		layers := f.layers(0, src)
		slices.SortStableFunc(layers, func(a, b layer) int { return cmp.Compare(n.g.ASN(a.hop), n.g.ASN(b.hop)) })
		f.add(layers...)
	}, func(l *layer, reached destinations) {
		for _, s := range l.newSiblings() {
			entries = append(entries, Entry{s.at, Hop{FirstHop: l.hop, Signature: P2Patt, Lead: s.lead}})
		}
		for dst := range reached.all() {
			if listedFor[dst] != l.hop+1 {
				listedFor[dst] = l.hop + 1
				entries = append(entries, Entry{dst, Hop{FirstHop: l.hop, Signature: l.signature, Lead: l.lead}})
			}
		}
	})

	table := n.byDestination(entries)
	for rest := table; len(rest) > 0; {
		end := 1
		for end < len(rest) && rest[end].Destination == rest[0].Destination {
			end++
		}
		selectHops(local, rest[:end], func(e *Entry) *Hop { return &e.Hop })
		rest = rest[end:]
	}
	return table
}

// byDestination is a stable counting sort by the ASN of the destination.
func (n *Network) byDestination(entries []Entry) []Entry {
	next := make([]int, n.g.Len())
	for _, e := range entries {
		next[e.Destination]++
	}
	place := 0
	for _, dst := range n.g.Nodes() {
		next[dst], place = place, place+next[dst]
	}
	sorted := make([]Entry, len(entries))
	for _, e := range entries {
		sorted[next[e.Destination]] = e
		next[e.Destination]++
	}
	return sorted
}
