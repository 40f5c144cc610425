package bgp

import (
	"context"
	"math/bits"

	"github.com/valleyfree-project/valleyfree/topology"
)

// lanes is the number of destinations that a flood carries: one a bit.
const lanes = 64

// flood settles the routes toward up to 64 destinations at once, best class
// first and within a class by length. It finds no next hops.
//
// An AS takes the first offer that it gets in that order, whoever makes it. So
// one step for each class and length will do: the ASes that settled one hop
// earlier offer their lanes, and a neighbour keeps those that it still lacks.
//
// Let 1 be the provider of 3 and the peer of 2, and let 3 and 2 be the
// destinations, in the lanes 01 and 10. At (customer, 1), AS 1 takes 01 from 3.
// At (peer, 1) it takes 10 from 2. At (peer, 2), AS 2 takes 01 from 1, and at
// (provider, 2), AS 3 takes 10.
type flood struct {
	*folded
	own     []uint64          // by group: the lane in which it is the destination
	routed  []uint64          // by group: the lanes in which it has a route
	offered []uint64          // by group: the lanes offered in the current step
	pending []uint64          // bit set of the groups with an offer
	waves   [NoRoute][][]wave // by class and hops
	sums    laneSums
	counts  [lanes]Counts
}

// wave says that a group has settled on routes of one class and length.
type wave struct {
	group group
	lanes uint64
}

func newFlood(g *folded) *flood {
	n := len(g.size)
	return &flood{
		folded: g, own: make([]uint64, n), routed: make([]uint64, n), offered: make([]uint64, n),
		pending: make([]uint64, (n+63)/64),
	}
}

// run returns the counts of dsts, which must be distinct.
func (f *flood) run(ctx context.Context, dsts []group) ([lanes]Counts, error) {
	clear(f.own)
	clear(f.routed)
	f.counts = [lanes]Counts{}
	var origins []wave
	for lane, dst := range dsts {
		origins = append(origins, wave{dst, 1 << lane})
		f.own[dst] = 1 << lane
		if dst < f.core { // a stub's twins still need a route to it
			f.routed[dst] = 1 << lane
		}
	}
	f.waves[Origin] = [][]wave{origins}
	longest := 0
	for class := ViaCustomer; class < NoRoute; class++ {
		for hops := 1; hops <= longest+1; hops++ {
			if err := ctx.Err(); err != nil {
				return f.counts, err
			}
			f.offer(class, hops)
			if f.accept(class, hops) {
				longest = max(longest, hops)
			}
		}
		f.sums.drain(class, &f.counts)
	}
	for _, byHops := range f.waves {
		for hops := range byHops {
			byHops[hops] = byHops[hops][:0]
		}
	}
	return f.counts, nil
}

// offer makes all advertisements that arrive with the given class and length.
func (f *flood) offer(class Class, hops int) {
	for held := Origin; held <= class; held++ {
		if hops > len(f.waves[held]) {
			continue
		}
		for role := range topology.Role(roles) {
			if held.Export(role) == class {
				f.send(f.waves[held][hops-1], role)
			}
		}
	}
}

func (f *flood) send(waves []wave, role topology.Role) {
	offered, pending := f.offered, f.pending
	for _, w := range waves {
		for _, to := range f.byRole(w.group, role) {
			offered[to] |= w.lanes
			pending[to/64] |= 1 << (to % 64)
		}
	}
}

// accept settles the offers in the lanes that have no route yet, and reports
// whether a core AS, which will pass its route on, took one.
func (f *flood) accept(class Class, hops int) bool {
	for len(f.waves[class]) <= hops {
		f.waves[class] = append(f.waves[class], nil)
	}
	waves := f.waves[class][hops]
	for i, word := range f.pending {
		for ; word != 0; word &= word - 1 {
			v := group(64*i + bits.TrailingZeros64(word))
			fresh := f.offered[v] &^ f.routed[v]
			f.offered[v] = 0
			if fresh == 0 {
				continue
			}
			f.routed[v] |= fresh
			f.sums.add(fresh, int64(f.size[v]), int64(hops))
			if v < f.core {
				waves = append(waves, wave{v, fresh})
			} else if self := fresh & f.own[v]; self != 0 { // the destination is not its own twin
				f.sums.add(self, -1, int64(hops))
			}
		}
	}
	clear(f.pending)
	f.waves[class][hops] = waves
	return len(waves) > 0
}

// laneSums adds to many lanes at once: it keeps a sum for each value of each byte
// of a lane set, and shares the sums out to the lanes at the end.
type laneSums [lanes / 8][256]struct{ ases, hops int64 }

func (t *laneSums) add(lanes uint64, ases, hops int64) {
	hops *= ases
	for i := range t {
		sum := &t[i][uint8(lanes)]
		sum.ases += ases
		sum.hops += hops
		lanes >>= 8
	}
}

// drain moves the sums to counts, as routes of the given class.
func (t *laneSums) drain(class Class, counts *[lanes]Counts) {
	for i := range t {
		for value, sum := range &t[i] {
			for set := uint8(value); set != 0; set &= set - 1 {
				counts[8*i+bits.TrailingZeros8(set)].add(class, int(sum.ases), sum.hops)
			}
		}
	}
	*t = laneSums{}
}
