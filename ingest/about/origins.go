package about

// This file counts the addresses of each AS. An address belongs to the origins of its longest matching
// prefix. Two prefixes are either disjoint or nested, so prefixes form a forest. When they are sorted
// by first address and then by length, each comes after all the prefixes that contain it. A stack of
// the prefixes that contain the current one therefore has its parent on top. A prefix's own addresses
// are its size minus the sizes of its children:
//
//	10.0.0.0/22   AS 1      1024 - 512 = 512
//	10.0.0.0/23   AS 2       512 - 256 = 256
//	10.0.1.0/24   AS 1, 3    256, or 128 each
//
// So AS 1 has 640 addresses, AS 2 has 256 and AS 3 has 128.

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"net/netip"
	"slices"
	"sync"

	"github.com/valleyfree-project/valleyfree/topology"
)

// maxOrigins is the maximum number of distinct (prefix, origin) pairs in one address family. It is
// about ten times the number in today's IPv4 table.
const maxOrigins = 10_000_000

var errTooManyOrigins = fmt.Errorf("there are more pairs of a prefix and its origin than the limit of %d", maxOrigins)

// Origins collects the ASes that originate each prefix. The zero value is empty. Concurrent calls of
// Merge are safe; no other method may be called concurrently.
type Origins struct {
	merging sync.Mutex
	v4, v6  originSet
}

// Add records that an AS originates a prefix. Repeated pairs are stored once.
//
// Add ignores very short prefixes, which are not any network's own addresses and would outweigh all
// others: IPv4 prefixes shorter than /8, such as a default route, and IPv6 prefixes of /16 or shorter,
// such as that of 6to4 (RFC 3056, section 2). It also ignores IPv6 prefixes longer than /64.
func (o *Origins) Add(prefix netip.Prefix, origin topology.ASN) error {
	switch address, bits := prefix.Masked().Addr(), prefix.Bits(); {
	case address.Is4() && bits >= 8:
		octets := address.As4()
		return o.v4.add(announcement{block{uint64(binary.BigEndian.Uint32(octets[:])) << 32, uint8(bits)}, origin})
	case address.Is6() && bits > 16 && bits <= 64:
		octets := address.As16()
		return o.v6.add(announcement{block{binary.BigEndian.Uint64(octets[:]), uint8(bits)}, origin})
	}
	return nil
}

// Merge adds all the prefixes and origins of other to o.
func (o *Origins) Merge(other *Origins) error {
	o.merging.Lock()
	defer o.merging.Unlock()
	o.v4.list = append(o.v4.list, other.v4.list...)
	o.v6.list = append(o.v6.list, other.v6.list...)
	return cmp.Or(o.v4.compact(), o.v6.compact())
}

// IPv4 returns the ASes that originate IPv4 prefixes, by ASN, with their
// Prefixes and Addresses. An address belongs to the origin of its longest
// matching prefix, and several origins share it evenly.
func (o *Origins) IPv4() []AS { return o.v4.count(32) }

// IPv6 is like [Origins.IPv4], but counts /48s.
func (o *Origins) IPv6() []AS { return o.v6.count(48) }

// A block is a prefix of at most 64 bits. Its address is in the most significant bits of first.
type block struct {
	first uint64
	bits  uint8
}

// holds reports whether b contains other. other must not sort before b.
func (b block) holds(other block) bool { return (b.first^other.first)>>(64-b.bits) == 0 }

type announcement struct {
	block
	origin topology.ASN
}

// An originSet is a list of announcements. Whenever the list has roughly doubled in length, it is
// sorted and its duplicates are removed.
type originSet struct {
	list   []announcement
	sorted int // the length of list when it was last sorted and free of repeats
}

func (s *originSet) add(a announcement) error {
	// A routing table lists a prefix once for each peer, consecutively, so most duplicates are among
	// the last few entries.
	const recent = 4
	if slices.Contains(s.list[max(0, len(s.list)-recent):], a) {
		return nil
	}
	s.list = append(s.list, a)
	if len(s.list) < min(2*s.sorted, maxOrigins)+1<<20 {
		return nil
	}
	return s.compact()
}

func (s *originSet) compact() error {
	s.sort()
	if len(s.list) > maxOrigins {
		return errTooManyOrigins
	}
	return nil
}

func (s *originSet) sort() {
	if s.sorted == len(s.list) {
		return
	}
	slices.SortFunc(s.list, func(a, b announcement) int {
		if a.first != b.first {
			return cmp.Compare(a.first, b.first)
		}
		return cmp.Or(cmp.Compare(a.bits, b.bits), cmp.Compare(a.origin, b.origin))
	})
	s.list = slices.Compact(s.list)
	s.sorted = len(s.list)
}

// count returns the addresses and prefixes of each origin. Addresses are counted in units of one
// prefix of length unit.
func (s *originSet) count(unit int) []AS {
	type openPrefix struct {
		announcements []announcement
		kept          float64 // its size, less that of the children seen so far
	}
	var stack []openPrefix
	ases := make(map[topology.ASN]*AS)
	pop := func() {
		top := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, a := range top.announcements {
			as := ases[a.origin]
			if as == nil {
				as = &AS{ASN: a.origin, Addresses: new(float64), Prefixes: new(int64)}
				ases[a.origin] = as
			}
			*as.Addresses += top.kept / float64(len(top.announcements))
			*as.Prefixes++
		}
	}
	s.sort()
	for rest := s.list; len(rest) > 0; {
		prefix, origins := rest[0].block, 1
		for origins < len(rest) && rest[origins].block == prefix {
			origins++
		}
		for len(stack) > 0 && !stack[len(stack)-1].announcements[0].holds(prefix) {
			pop()
		}
		size := math.Ldexp(1, unit-int(prefix.bits))
		if len(stack) > 0 {
			stack[len(stack)-1].kept -= size
		}
		stack = append(stack, openPrefix{rest[:origins], size})
		rest = rest[origins:]
	}
	for len(stack) > 0 {
		pop()
	}
	var list []AS
	for _, asn := range slices.Sorted(maps.Keys(ases)) {
		list = append(list, *ases[asn])
	}
	return list
}
