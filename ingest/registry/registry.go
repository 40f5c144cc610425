// Package registry finds the region of an AS, from the delegation files of the regional Internet
// registries, from IANA's blocks, or from a user's table. It also reads plain lists of ASes.
//
// The five registries have one spelling each, whatever the source: afrinic,
// apnic, arin, lacnic and ripencc. All readers take uncompressed text, and their
// errors start with the given name.
package registry

import (
	"cmp"
	"slices"
	"sort"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A Block puts the ASes from First to Last, both included, into a region.
type Block struct {
	First, Last topology.ASN
	Region      string
	// Date is the day of a registry's delegation as YYYYMMDD, or 0 if it is not known.
	Date int
	// Coarse marks a block that only says which registry manages the numbers, not that they are
	// delegated to a network.
	Coarse bool
	// Country is the two-letter country code of the delegation's holder, or empty if it is unknown.
	Country string
}

// registryName returns the standard spelling of a regional registry's name, and reports whether name
// is a registry. Any other name is returned unchanged.
func registryName(name string) (string, bool) {
	switch folded := sheet.Fold(name); folded {
	case "ripe", "ripencc":
		return "ripencc", true
	case "afrinic", "apnic", "arin", "lacnic":
		return folded, true
	}
	return name, false
}

// A Map gives the region of an AS. It is immutable, and so safe for concurrent use.
type Map struct {
	blocks []Block // sorted and disjoint
}

// NewMap returns the map of the given blocks, whose order does not matter. Where
// they overlap, a delegation wins over a coarse block; then the narrower block
// wins, then the later date, then the region that sorts first.
func NewMap(blocks []Block) *Map {
	blocks = slices.DeleteFunc(slices.Clone(blocks), func(b Block) bool { return b.First > b.Last })
	slices.SortFunc(blocks, byPrecedence)
	// The blocks' boundaries divide the AS numbers into intervals. In order of precedence, each block
	// claims those of its intervals that are still free.
	var edges []int64
	for _, b := range blocks {
		edges = append(edges, int64(b.First), int64(b.Last)+1)
	}
	slices.Sort(edges)
	edges = slices.Compact(edges)
	intervals := make([]Block, len(edges))
	free := newFreeList(len(edges))
	for _, b := range blocks {
		first, _ := slices.BinarySearch(edges, int64(b.First))
		for i := free.from(first); edges[i] <= int64(b.Last); i = free.from(i) {
			intervals[i] = Block{First: topology.ASN(edges[i]), Last: topology.ASN(edges[i+1] - 1), Region: b.Region, Country: b.Country}
			free[i] = i + 1
		}
	}
	return &Map{slices.DeleteFunc(intervals, func(b Block) bool { return b.Region == "" })}
}

func byPrecedence(a, b Block) int {
	if a.Coarse != b.Coarse {
		if a.Coarse {
			return 1
		}
		return -1
	}
	return cmp.Or(cmp.Compare(a.Last-a.First, b.Last-b.First), cmp.Compare(b.Date, a.Date),
		cmp.Compare(a.Region, b.Region), cmp.Compare(a.Country, b.Country))
}

// A freeList finds the first unclaimed interval at or after an index. It is a union-find structure: a
// free interval points to itself, and a claimed one points to a later interval.
type freeList []int

func newFreeList(n int) freeList {
	f := make(freeList, n)
	for i := range f {
		f[i] = i
	}
	return f
}

func (f freeList) from(i int) int {
	for f[i] != i {
		f[i] = f[f[i]]
		i = f[i]
	}
	return i
}

// Region returns the region of an AS, or false if no block holds it.
func (m *Map) Region(asn topology.ASN) (string, bool) {
	region := m.block(asn).Region
	return region, region != ""
}

// Country returns the country in which an AS is registered, or false if the
// block that holds it does not say.
func (m *Map) Country(asn topology.ASN) (string, bool) {
	country := m.block(asn).Country
	return country, country != ""
}

// block returns the block that contains asn, or the zero Block if there is none.
func (m *Map) block(asn topology.ASN) Block {
	i := sort.Search(len(m.blocks), func(i int) bool { return m.blocks[i].Last >= asn })
	if i == len(m.blocks) || m.blocks[i].First > asn {
		return Block{}
	}
	return m.blocks[i]
}
