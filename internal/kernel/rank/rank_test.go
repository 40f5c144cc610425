package rank

import (
	"math"
	"testing"
)

func TestRanksAreOrderedByClassThenLengthThenNextHop(t *testing.T) {
	const longest, highest = 1<<27 - 1, uint32(math.MaxUint32)
	bestFirst := []Rank{
		New(uint8(1), 1, uint32(7)),
		New(uint8(1), 1, highest),
		New(uint8(1), 2, uint32(0)),
		New(uint8(1), longest, highest),
		New(uint8(1), 1, uint32(0)) | Demoted,
		New(uint8(2), 0, uint32(0)),
		New(uint8(3), longest, highest) | Demoted,
		None,
	}
	for i, worse := range bestFirst[1:] {
		if bestFirst[i] >= worse {
			t.Errorf("rank %d is not preferred to rank %d", i, i+1)
		}
	}
	r := New(uint8(3), longest, highest) | Demoted
	if r.Class() != 3 || r.Hops() != longest || r.Next() != highest {
		t.Errorf("got class %d, %d hops and next hop %d", r.Class(), r.Hops(), r.Next())
	}
	if !bestFirst[0].Ties(bestFirst[1]) || bestFirst[0].Ties(bestFirst[2]) {
		t.Error("routes must tie exactly if they have the same class and length")
	}
}
