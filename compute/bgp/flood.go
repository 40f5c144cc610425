package bgp

import (
	"context"
	"math/bits"

	"github.com/valleyfree-project/valleyfree/topology"
)

// lanes is the number of destinations in a batch. Each destination is assigned one bit
// position of a uint64, called its lane, so a set of destinations is a bitmask.
const lanes = 64

// flood computes the class and length of all routes toward a batch of up to 64
// destinations. It does not compute next hops.
//
// Routes propagate in the order of preference that package rank defines: by class, and
// within a class by length. So the first route that an AS is offered is its best. There
// is one step for each class and length. In a step, the ASes that selected a route one
// hop shorter send their bitmask of destinations to their neighbours, and each
// neighbour accepts the destinations for which it has no route yet.
//
// For example, let AS 1 be the provider of AS 3 and the peer of AS 2. The destinations
// are AS 3, with the bitmask 01, and AS 2, with the bitmask 10. In the step (customer,
// 1 hop), AS 1 accepts 01 from AS 3. In (peer, 1), AS 1 accepts 10 from AS 2. In (peer,
// 2), AS 2 accepts 01 from AS 1. In (provider, 2), AS 3 accepts 10 from AS 1.
type flood struct {
	*folded
	own     []uint64          // per group: the lane in which it is the destination
	routed  []uint64          // per group: the lanes in which it has a route
	offered []uint64          // per group: the lanes offered in the current step
	pending []uint64          // a bitset of the groups that got an offer in the current step
	waves   [NoRoute][][]wave // indexed by class and hops
	sums    laneSums
	counts  [lanes]Counts
}

// wave records the lanes in which a group selected a route of one class and length.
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

// run returns the counts of dsts, which must be distinct. If run returns an error, the
// flood must not be used again.
func (f *flood) run(ctx context.Context, dsts []group) ([lanes]Counts, error) {
	clear(f.own)
	clear(f.routed)
	f.counts = [lanes]Counts{}
	var origins []wave
	for lane, dst := range dsts {
		origins = append(origins, wave{dst, 1 << lane})
		f.own[dst] = 1 << lane
		if dst < f.core { // the other stubs in a stub destination's group still need a route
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

// offer sends every route that has the given class and length at the receiving group.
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

// accept selects the offered routes in the lanes that have no route yet. It reports
// whether a core AS selected one, since only core ASes pass routes on.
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
			} else if self := fresh & f.own[v]; self != 0 { // do not count the destination as a source
				f.sums.add(self, -1, int64(hops))
			}
		}
	}
	clear(f.pending)
	f.waves[class][hops] = waves
	return len(waves) > 0
}

// laneSums holds sums per lane, and adds to a whole set of lanes in eight steps. It
// splits the bitmask into bytes, and keeps one sum for each possible value of each
// byte. drain converts these into sums per lane.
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

// drain adds the sums to counts as routes of the given class, and resets the sums.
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
