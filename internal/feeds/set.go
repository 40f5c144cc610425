// Package feeds holds the routes that collectors have received from their vantage
// points, and measures what they show. No routing model is involved.
//
// A vantage point is the first AS of a path, and the origin is the last. The weight of
// a route to an IPv4 prefix is the number of addresses for which that prefix is the
// longest match. Every other route weighs 1.
package feeds

import (
	"cmp"
	"context"
	"iter"
	"maps"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Path is a distinct AS path, with the number and the weight of the routes that have it.
type Path struct {
	ASes   []topology.ASN // from the vantage point to the origin; at least one, and none twice
	Routes int
	Weight float64
}

// Vantage returns the first AS.
func (p Path) Vantage() topology.ASN { return p.ASes[0] }

// Origin returns the last AS.
func (p Path) Origin() topology.ASN { return p.ASes[len(p.ASes)-1] }

// Set is a set of paths, grouped by origin. It is immutable.
type Set struct {
	origins  []topology.ASN // ascending
	vantages []topology.ASN // ascending
	first    []int          // by origin: its first entry
	entries  []entry
	ases     []topology.ASN // all paths, back to back
}

type entry struct {
	start, routes uint32
	weight        float64
}

// NewSet collects distinct paths. It reads the sequence twice, and copies the ASes.
// It fails only if ctx ends.
func NewSet(ctx context.Context, paths iter.Seq[Path]) (*Set, error) {
	type extent struct{ entries, ases int }
	extents, isVantage := make(map[topology.ASN]*extent), make(map[topology.ASN]bool)
	paths = untilDone(ctx, paths)
	for p := range paths {
		e := extents[p.Origin()]
		if e == nil {
			e = new(extent)
			extents[p.Origin()] = e
		}
		e.entries, e.ases = e.entries+1, e.ases+len(p.ASes)
		isVantage[p.Vantage()] = true
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	s := &Set{origins: slices.Sorted(maps.Keys(extents)), vantages: slices.Sorted(maps.Keys(isVantage))}

	// Each origin's extent turns from its size into the place where its next path goes.
	var total extent
	for _, origin := range s.origins {
		size := *extents[origin]
		*extents[origin] = total
		s.first = append(s.first, total.entries)
		total = extent{total.entries + size.entries, total.ases + size.ases}
	}
	s.first = append(s.first, total.entries)
	s.entries, s.ases = make([]entry, total.entries+1), make([]topology.ASN, total.ases)
	s.entries[total.entries].start = uint32(total.ases)
	for p := range paths {
		next := extents[p.Origin()]
		s.entries[next.entries] = entry{uint32(next.ases), uint32(p.Routes), p.Weight}
		next.entries, next.ases = next.entries+1, next.ases+copy(s.ases[next.ases:], p.ASes)
	}
	return s, s.sort(ctx)
}

// untilDone yields paths, and stops early if ctx ends.
func untilDone(ctx context.Context, paths iter.Seq[Path]) iter.Seq[Path] {
	return func(yield func(Path) bool) {
		count := 0
		for p := range paths {
			if count%4096 == 0 && ctx.Err() != nil || !yield(p) {
				return
			}
			count++
		}
	}
}

// sort puts the paths of each origin in the order that [Set.Toward] promises.
func (s *Set) sort(ctx context.Context) error {
	var paths []Path
	var ases []topology.ASN
	for i, origin := range s.origins {
		if err := ctx.Err(); err != nil {
			return err
		}
		paths = s.Toward(paths[:0], origin)
		slices.SortFunc(paths, func(a, b Path) int { return compareFromOrigin(a.ASes, b.ASes) })
		start := s.entries[s.first[i]].start
		ases = ases[:0]
		for j, p := range paths {
			s.entries[s.first[i]+j] = entry{start + uint32(len(ases)), uint32(p.Routes), p.Weight}
			ases = append(ases, p.ASes...)
		}
		copy(s.ases[start:], ases)
	}
	return nil
}

func compareFromOrigin(a, b []topology.ASN) int {
	for i := 1; i <= min(len(a), len(b)); i++ {
		if x, y := a[len(a)-i], b[len(b)-i]; x != y {
			return cmp.Compare(x, y)
		}
	}
	return cmp.Compare(len(a), len(b))
}

// Len returns the number of paths.
func (s *Set) Len() int { return len(s.entries) - 1 }

// Origins returns the origins in ascending order.
func (s *Set) Origins() []topology.ASN { return s.origins }

// Vantages returns the vantage points in ascending order.
func (s *Set) Vantages() []topology.ASN { return s.vantages }

// Toward appends the paths to an origin. They are sorted as lists that are read
// from the origin, so paths with a common end are adjacent.
func (s *Set) Toward(paths []Path, origin topology.ASN) []Path {
	i, ok := slices.BinarySearch(s.origins, origin)
	if !ok {
		return paths
	}
	for at := s.first[i]; at < s.first[i+1]; at++ {
		e, end := s.entries[at], s.entries[at+1].start
		paths = append(paths, Path{s.ases[e.start:end:end], int(e.routes), e.weight})
	}
	return paths
}

// All yields the ASes and the number of routes of each path, grouped by origin.
func (s *Set) All() iter.Seq2[[]topology.ASN, int] {
	return func(yield func([]topology.ASN, int) bool) {
		for i, e := range s.entries[:s.Len()] {
			if !yield(s.ases[e.start:s.entries[i+1].start], int(e.routes)) {
				return
			}
		}
	}
}

// VantageIndex returns the position of a vantage point in [Set.Vantages].
func (s *Set) VantageIndex(asn topology.ASN) int {
	i, _ := slices.BinarySearch(s.vantages, asn)
	return i
}
