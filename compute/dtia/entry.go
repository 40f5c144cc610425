package dtia

import (
	"cmp"
	"math"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Hop is a first hop, with the signature and lead of the best valid path that starts
// with it. The best path has the lowest rank; within a rank P2Patt is preferred, and
// then the smallest Lead.
type Hop struct {
	FirstHop  topology.Node
	Signature Signature
	// Lead is the number of consecutive p2patt links at the start of the path.
	Lead int32
	// Selected marks the most preferred hops toward a destination. Only hops of the best
	// rank can be selected. Among them, a P2Patt hop is selected if no other P2Patt hop
	// has a smaller Lead. Any other hop is selected if no hop of that rank has a smaller
	// Lead.
	Selected bool
}

// Entry is one row of an AS's table.
type Entry struct {
	Destination topology.Node
	Hop
}

// A cost holds the properties by which paths are compared.
type cost struct {
	signature Signature
	lead      int32
}

func (h Hop) cost() cost { return cost{h.Signature, h.Lead} }

// compare orders costs by rank and then by lead.
func (a *algebra) compare(m, o cost) int {
	return cmp.Or(cmp.Compare(a.rank(m.signature), a.rank(o.signature)), cmp.Compare(m.lead, o.lead))
}

// prefer orders the paths of one first hop, best first. Of two signatures with the same
// rank, P2Patt comes first, and P2P comes before P2Pbkp.
func (a *algebra) prefer(m, o cost) int {
	if (m.signature == P2Patt) != (o.signature == P2Patt) && a.rank(m.signature) == a.rank(o.signature) {
		if m.signature == P2Patt {
			return -1
		}
		return 1
	}
	return cmp.Or(a.compare(m, o), cmp.Compare(m.signature, o.signature))
}

// selectHops sets Selected on the hops toward one destination or region.
func selectHops[T any](a *algebra, items []T, hop func(*T) *Hop) {
	best, shortest := cost{signature: Invalid}, int32(math.MaxInt32)
	for i := range items {
		h := hop(&items[i])
		if a.compare(h.cost(), best) < 0 {
			best = h.cost()
		}
		if h.Signature == P2Patt {
			shortest = min(shortest, h.Lead)
		}
	}
	for i := range items {
		if h := hop(&items[i]); h.Signature == P2Patt {
			h.Selected = h.Lead == shortest // no signature outranks P2Patt
		} else {
			h.Selected = a.compare(h.cost(), best) == 0
		}
	}
}

// selectedFirst orders selected hops before the others.
func selectedFirst(h, o Hop) int {
	switch {
	case h.Selected == o.Selected:
		return 0
	case h.Selected:
		return -1
	default:
		return 1
	}
}
