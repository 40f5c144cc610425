// Package asnset counts distinct AS numbers quickly and in little memory.
package asnset

import "github.com/valleyfree-project/valleyfree/topology"

// pageBits is the number of low bits of an AS that select its bit in a page.
const pageBits = 12

// A Set is a bitmap whose pages are allocated on demand. The zero value is empty.
type Set struct {
	pages []*[1 << pageBits / 64]uint64
	count int
}

// Add puts an AS into the set.
func (s *Set) Add(asn topology.ASN) {
	page := int(asn >> pageBits)
	if page >= len(s.pages) {
		s.pages = append(s.pages, make([]*[1 << pageBits / 64]uint64, page+1-len(s.pages))...)
	}
	if s.pages[page] == nil {
		s.pages[page] = new([1 << pageBits / 64]uint64)
	}
	word, bit := &s.pages[page][asn%(1<<pageBits)/64], uint64(1)<<(asn%64)
	if *word&bit == 0 {
		*word |= bit
		s.count++
	}
}

// Len returns the number of ASes in the set.
func (s *Set) Len() int { return s.count }
