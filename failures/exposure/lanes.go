package exposure

import "math/bits"

// lanes is the number of sources or destinations in a batch. Each of them is assigned
// one bit position of a uint64, called its lane. A set of lanes is a bitmask, so one
// machine instruction handles the whole batch.
const lanes = 64

// laneAmounts holds an amount for each lane.
type laneAmounts struct {
	of      [lanes]amount
	lastSet uint64 // sum caches its last result, because it is often called with the same set
	lastSum amount
}

// sum adds up the amounts of a set of lanes.
func (a *laneAmounts) sum(set uint64) amount {
	if set != a.lastSet {
		var sum amount
		for rest := set; rest != 0; rest &= rest - 1 {
			sum.add(a.of[bits.TrailingZeros64(rest)])
		}
		a.lastSet, a.lastSum = set, sum
	}
	return a.lastSum
}

// laneCounter holds a count per lane, and adds to a whole set of lanes in at most eight
// steps. It splits the bitmask into bytes, and keeps one sum for each possible value of
// each byte. The count of a lane is the total of the sums whose byte has that lane's
// bit.
type laneCounter [lanes / 8][256]float64

func (c *laneCounter) add(set uint64, count float64) {
	for i := 0; set != 0; i, set = i+1, set>>8 {
		c[i][uint8(set)] += count
	}
}

func (c *laneCounter) count(lane int) (sum float64) {
	for value, count := range &c[lane/8] {
		sum += count * float64(value>>(lane%8)&1)
	}
	return sum
}

// laneTable holds a whole number for each lane, and sums a set of lanes in eight steps. It
// splits the bitmask into bytes, and has the sum for each possible value of each byte.
type laneTable [lanes / 8][256]int32

func (t *laneTable) set(of *[lanes]amount) {
	for i := range t {
		for value := 1; value < len(t[i]); value++ {
			t[i][value] = t[i][value&(value-1)] + int32(of[8*i+bits.TrailingZeros(uint(value))].count)
		}
	}
}

func (t *laneTable) sum(set uint64) int64 {
	return int64(t[0][uint8(set)] + t[1][uint8(set>>8)] + t[2][uint8(set>>16)] + t[3][uint8(set>>24)] +
		t[4][uint8(set>>32)] + t[5][uint8(set>>40)] + t[6][uint8(set>>48)] + t[7][uint8(set>>56)])
}
