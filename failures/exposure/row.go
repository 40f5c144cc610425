package exposure

import "math/bits"

// A row holds a quantity of traffic for each lane. The two functions of this file take
// most of the time of the load computation, so row_amd64.s also has them for AVX2. Both
// versions do the same arithmetic in the same order, and give the same bits.
type row [lanes]float64

// targetRows holds the number and the weight of the ASes in each lane's destination.
type targetRows struct{ count, weight row }

func (t *targetRows) set(of *[lanes]amount) {
	for lane, a := range of {
		t.count[lane], t.weight[lane] = a.count, a.weight
	}
}

// splitGo sets x to the traffic that each of a vertex's moves carries: what the vertex
// holds plus its own, divided by the number of moves in that lane. x is unspecified in a
// lane without a move.
func splitGo(x, held *row, own float64, moves []move) {
	var ties [lanes]int32
	var all uint64
	for _, m := range moves {
		all |= m.lanes
		for set := m.lanes; set != 0; set &= set - 1 {
			ties[bits.TrailingZeros64(set)%lanes]++
		}
	}
	for ; all != 0; all &= all - 1 {
		lane := bits.TrailingZeros64(all) % lanes
		x[lane] = (held[lane] + own) / float64(ties[lane])
	}
}

// carryGo adds x to the row to in a set of lanes, and returns the pairs of ASes that this traffic stands for.
func carryGo(to, x *row, set uint64, targets *targetRows) (count, weight float64) {
	var sums [4]amount // one for each element of a vector
	for ; set != 0; set &= set - 1 {
		lane := bits.TrailingZeros64(set) % lanes
		to[lane] += x[lane]
		// The conversions prevent a fused multiply-add.
		sums[lane%4].add(amount{float64(x[lane] * targets.count[lane]), float64(x[lane] * targets.weight[lane])})
	}
	sum := sums[0].plus(sums[2]).plus(sums[1].plus(sums[3]))
	return sum.count, sum.weight
}
