package sweep

import (
	"context"
	"math/bits"

	"github.com/valleyfree-project/valleyfree/internal/kernel/bitset"
	"github.com/valleyfree-project/valleyfree/topology"
)

// laneNumbers holds one counter for each lane, in bit-sliced form: word i holds bit i of
// all 64 counters.
type laneNumbers []lanes

// increment adds one to the counters of the given lanes.
func (n *laneNumbers) increment(in lanes) {
	words := *n
	for i, word := range words {
		if in == 0 {
			return
		}
		words[i], in = word^in, word&in
	}
	if in != 0 {
		*n = append(words, in)
	}
}

// set stores a value in a lane's counter, which must be zero.
func (n *laneNumbers) set(lane, value int) {
	for i := range bits.Len(uint(value)) {
		if i == len(*n) {
			*n = append(*n, 0)
		}
		(*n)[i] |= lanes(value>>i&1) << lane
	}
}

func (n laneNumbers) get(lane int) int {
	value := 0
	for i, word := range n {
		value |= int(word>>lane&1) << i
	}
	return value
}

// dot returns the sum, over the given lanes, of n's counter times m's counter.
func (n laneNumbers) dot(m laneNumbers, in lanes) int64 {
	var sum int64
	for i, x := range n {
		for j, y := range m {
			sum += int64(bits.OnesCount64(x&y&in)) << (i + j)
		}
	}
	return sum
}

// nodeSets holds one set of nodes for each failure. An empty set uses no memory.
type nodeSets struct {
	nodes int
	sets  []bitset.Set
}

func newNodeSets(failures, nodes int) nodeSets { return nodeSets{nodes, make([]bitset.Set, failures)} }

func (s nodeSets) add(failure int, n topology.Node) {
	if s.sets[failure] == nil {
		s.sets[failure] = bitset.New(s.nodes)
	}
	s.sets[failure].Add(n)
}

func (s nodeSets) has(failure int, n topology.Node) bool {
	return int(n) < s.nodes && s.sets[failure] != nil && s.sets[failure].Has(n)
}

// transpose converts the sets to lane masks: for each active failure, it adds that
// failure's lanes to byNode[n] for every node n in the failure's set.
func (s nodeSets) transpose(active []activeFailure, byNode []lanes) {
	for _, t := range active {
		for i, word := range s.sets[t.failure] {
			for ; word != 0; word &= word - 1 {
				byNode[64*i+bits.TrailingZeros64(word)] |= t.lanes
			}
		}
	}
}

// eachFailure activates all failures, 64 at a time with one failure per lane, and calls
// visit for each group.
func (lb *laneBatch) eachFailure(ctx context.Context, visit func()) error {
	scenarios, nowhere := make([]scenario, len(lb.cuts)), new(destination)
	for i := range scenarios {
		scenarios[i] = scenario{nowhere, i}
	}
	return lb.each(ctx, scenarios, visit)
}

// countNotified stores in counts, for each failure that eachFailure has activated, the
// number of ASes that are notified in that failure's lane. The failure's endpoints are not
// counted.
func (lb *laneBatch) countNotified(notified []lanes, counts []int) {
	var numbers laneNumbers
	for _, in := range notified {
		if in != 0 {
			numbers.increment(in)
		}
	}
	for lane, t := range lb.active {
		counts[t.failure] = numbers.get(lane)
		for _, n := range lb.cuts[t.failure].endpoints {
			counts[t.failure] -= int(notified[n] >> lane & 1)
		}
	}
}
