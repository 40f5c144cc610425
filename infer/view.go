// Package infer labels AS links with business relationships, and finds the
// tier-1 clique, from the AS paths that route collectors see.
//
// [NewView] indexes the paths once. [View.Learned], [View.ASRank] and [View.Gao]
// label their links; the first agrees best with CAIDA, and [View.Estimate] gives
// its probabilities. Give each address family a view of its own.
// [Merge] joins those labels with the ones of a relationship file, and
// [Compare] measures how well the two agree.
package infer

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// A View is the Internet as a set of vantage points sees it. Nothing that it
// returns depends on the order of the paths. It is safe for concurrent use.
type View struct {
	ases      []as
	heads     []rank   // by arc: the AS that it leads to
	support   []uint32 // by link: the paths that cross it
	hops      []arc    // all paths, end to end
	pathSizes []pathSize
	cancel    canceller // set only during a call that takes a context
}

// A rank names an AS by its position in the order of falling transit degree,
// falling degree and rising ASN.
type rank int32

// An arc is a link in one direction. Link i has the arcs 2i, which leads to the
// lower-ranked AS, and 2i+1.
type arc int32

func (a arc) reverse() arc { return a ^ 1 }
func (a arc) link() int    { return int(a >> 1) }

type as struct {
	asn topology.ASN
	// transitDegree counts its neighbours on paths that it is in the middle of.
	transitDegree int
	arcs          []arc // outward, in rank order of the neighbours
}

type pathSize struct{ hops, routes uint32 }

// NewView indexes distinct AS paths, each with the number of routes that have
// it. A path starts at the vantage point and must be clean: without prepending,
// loops or route servers. Paths of fewer than two ASes, and paths in which an AS
// follows itself, are ignored.
//
// The sequence is read once and may reuse its slice. The view takes four bytes
// for each hop.
func NewView(paths iter.Seq2[[]topology.ASN, int]) *View { return newView(canceller{}, paths) }

func newView(cancel canceller, paths iter.Seq2[[]topology.ASN, int]) *View {
	v := &View{cancel: cancel}
	var ends []topology.ASN // by provisional arc: the AS that it leads to
	arcOf := make(map[uint64]arc)
	for path, routes := range paths {
		cancel.check()
		if len(path) < 2 || hasPrepending(path) {
			continue
		}
		for i, to := range path[1:] {
			low, high := min(path[i], to), max(path[i], to)
			a, known := arcOf[pairKey(low, high)]
			if !known {
				a = arc(len(ends))
				arcOf[pairKey(low, high)] = a
				ends = append(ends, high, low)
			}
			if to == low {
				a = a.reverse()
			}
			v.hops = append(v.hops, a)
		}
		v.pathSizes = append(v.pathSizes, pathSize{uint32(len(path) - 1), uint32(min(int64(max(routes, 1)), math.MaxUint32))})
	}
	v.rankASes(ends)
	v.orderLinks()
	return v
}

func hasPrepending(path []topology.ASN) bool {
	for i, asn := range path[1:] {
		if asn == path[i] {
			return true
		}
	}
	return false
}

// pairKey identifies an unordered pair of ASes.
func pairKey(a, b topology.ASN) uint64 { return uint64(min(a, b))<<32 | uint64(max(a, b)) }

// paths yields every path as arcs, with its number of routes.
func (v *View) paths() iter.Seq2[[]arc, int] {
	return func(yield func([]arc, int) bool) {
		rest := v.hops
		for _, size := range v.pathSizes {
			v.cancel.check()
			if !yield(rest[:size.hops], int(size.routes)) {
				return
			}
			rest = rest[size.hops:]
		}
	}
}

// rankASes fills v.ases, but for their arcs, and v.heads.
func (v *View) rankASes(ends []topology.ASN) {
	passedThrough := make([]bool, len(ends)) // by arc: its head is mid-path next to its tail
	for path := range v.paths() {
		for i, out := range path[1:] {
			passedThrough[path[i]], passedThrough[out.reverse()] = true, true
		}
	}
	type degrees struct {
		asn          topology.ASN
		transit, all int
	}
	var counts []degrees
	index := make(map[topology.ASN]rank)
	for a, asn := range ends {
		i, known := index[asn]
		if !known {
			i = rank(len(counts))
			index[asn] = i
			counts = append(counts, degrees{asn: asn})
		}
		counts[i].all++
		if passedThrough[a] {
			counts[i].transit++
		}
	}
	slices.SortFunc(counts, func(a, b degrees) int {
		return cmp.Or(cmp.Compare(b.transit, a.transit), cmp.Compare(b.all, a.all), cmp.Compare(a.asn, b.asn))
	})
	v.ases = make([]as, len(counts))
	for r, c := range counts {
		v.ases[r] = as{asn: c.asn, transitDegree: c.transit, arcs: make([]arc, 0, c.all)}
		index[c.asn] = rank(r)
	}
	v.heads = make([]rank, len(ends))
	for a, asn := range ends {
		v.heads[a] = index[asn]
	}
}

// orderLinks renumbers the links by the ranks of their ends, so that no trace
// of the order of the paths is left.
func (v *View) orderLinks() {
	var downward []arc
	for a := range arc(len(v.heads)) {
		if v.tail(a) < v.head(a) {
			downward = append(downward, a)
		}
	}
	slices.SortFunc(downward, func(a, b arc) int {
		return cmp.Or(cmp.Compare(v.tail(a), v.tail(b)), cmp.Compare(v.head(a), v.head(b)))
	})
	renamed := make([]arc, len(v.heads))
	heads := make([]rank, 0, len(v.heads))
	for _, down := range downward {
		for _, old := range [2]arc{down, down.reverse()} {
			renamed[old] = arc(len(heads))
			heads = append(heads, v.head(old))
			from := &v.ases[v.tail(old)]
			from.arcs = append(from.arcs, renamed[old])
		}
	}
	v.heads = heads
	v.support = make([]uint32, len(downward))
	for path := range v.paths() {
		for i, old := range path {
			path[i] = renamed[old]
			v.support[renamed[old].link()]++
		}
	}
}

func (v *View) head(a arc) rank    { return v.heads[a] }
func (v *View) tail(a arc) rank    { return v.heads[a.reverse()] }
func (v *View) degree(r rank) int  { return len(v.ases[r].arcs) }
func (v *View) isStub(r rank) bool { return v.ases[r].transitDegree == 0 }

// linked reports whether some path has the two ASes side by side.
func (v *View) linked(a, b rank) bool {
	_, found := slices.BinarySearchFunc(v.ases[a].arcs, b, func(out arc, b rank) int { return cmp.Compare(v.head(out), b) })
	return found
}

// narrows reports whether an arc leads to an AS of no higher transit degree.
func (v *View) narrows(a arc) bool {
	return v.ases[v.head(a)].transitDegree <= v.ases[v.tail(a)].transitDegree
}

// link returns the link of an arc; a P2C link has the arc's tail as provider.
func (v *View) link(a arc, rel topology.Relationship) topology.Link {
	return topology.Link{
		A: v.ases[v.tail(a)].asn, B: v.ases[v.head(a)].asn,
		Rel: rel, Inferred: true, Support: v.support[a.link()],
	}.Canonical()
}

// sortLinks sorts by A and then B, as [topology.Graph.Links] is.
func sortLinks(links []topology.Link) []topology.Link {
	slices.SortFunc(links, func(a, b topology.Link) int { return cmp.Or(cmp.Compare(a.A, b.A), cmp.Compare(a.B, b.B)) })
	return links
}
