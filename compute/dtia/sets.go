package dtia

import (
	"iter"
	"math/bits"

	"github.com/valleyfree-project/valleyfree/topology"
)

// A nodeSet is a set of nodes that is cleared in constant time.
type nodeSet struct {
	stamps []uint64 // v is in the set if stamps[v] equals now
	now    uint64
}

func newNodeSet(nodes int) nodeSet { return nodeSet{stamps: make([]uint64, nodes), now: 1} }

func (s *nodeSet) clear() { s.now++ }

// add inserts v, and reports whether v was absent before.
func (s *nodeSet) add(v topology.Node) bool {
	isNew := s.stamps[v] != s.now
	s.stamps[v] = s.now
	return isNew
}

// A bitset of w words stores node v in bit v/w of word v%w. This is the layout that
// transpose produces. It differs from the layout of internal/kernel/bitset, so that
// package cannot be used here.
type bitset []uint64

func bitsetWords(nodes int) int { return nodes/64 + 1 }

func (b bitset) locate(v topology.Node) (word uint32, bit uint64) {
	words := uint32(len(b))
	return uint32(v) % words, 1 << (uint32(v) / words % 64)
}

func (b bitset) has(v topology.Node) bool {
	word, bit := b.locate(v)
	return b[word]&bit != 0
}

func (b bitset) add(v topology.Node) {
	word, bit := b.locate(v)
	b[word] |= bit
}

func (b bitset) remove(v topology.Node) {
	word, bit := b.locate(v)
	b[word] &^= bit
}

func (b bitset) len() int {
	n := 0
	for _, word := range b {
		n += bits.OnesCount64(word)
	}
	return n
}

// transpose converts 64*w bitmasks, one per node, into 64 bitsets of w words each, in
// place. Bitset i contains the nodes whose bitmask had bit i set.
func transpose(words []uint64) {
	w := len(words) / 64
	mask := uint64(1<<32 - 1)
	for shift := 32; shift > 0; shift, mask = shift/2, mask^mask<<(shift/2) {
		for row := 0; row < 64; row += 2 * shift {
			swapBits(words[row*w:][:shift*w], words[(row+shift)*w:], uint(shift), mask)
		}
	}
}

// swapBits exchanges, for each i, the bits of b[i] that mask selects with the bits of
// a[i] that mask<<shift selects.
func swapBits(a, b []uint64, shift uint, mask uint64) {
	b = b[:len(a)]
	shift %= 64
	for i, x := range a {
		differ := (x>>shift ^ b[i]) & mask
		a[i] = x ^ differ<<shift
		b[i] ^= differ
	}
}

// destinations holds the destinations of a layer, either as a bitset (many) or, for a
// small cone, as a list (few).
type destinations struct {
	many bitset
	few  []topology.Node
}

func (d destinations) len() int { return d.many.len() + len(d.few) }

func (d destinations) all() iter.Seq[topology.Node] {
	return func(yield func(topology.Node) bool) {
		for _, v := range d.few {
			if !yield(v) {
				return
			}
		}
		for i, word := range d.many {
			for ; word != 0; word &= word - 1 {
				if !yield(topology.Node(bits.TrailingZeros64(word)*len(d.many) + i)) {
					return
				}
			}
		}
	}
}
