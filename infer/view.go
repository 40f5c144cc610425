// Package infer labels AS links with business relationships, and finds the
// tier-1 clique, from the AS paths that route collectors see.
//
// [NewView] indexes the paths once. [View.Learned], [View.ASRank] and [View.Gao] label
// their links. Learned agrees best with CAIDA, and [View.Estimate] returns the
// probabilities behind its labels. Use a separate view for each address family.
// [Merge] combines inferred labels with those of a relationship file, and
// [Compare] measures how well the two agree. Each slow step also has a variant that
// takes a context, such as [View.CliqueContext].
//
// A vantage point is an AS that gives its routes to a collector, and its feed is the set
// of its paths. The origin of a path is its last AS. The transit degree of an AS is the
// number of its neighbours on the paths that pass through it.
package infer

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/grow"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A View is an index of the AS paths that a set of vantage points sees. No result
// depends on the order of the paths. It is safe for concurrent use.
type View struct {
	ases    []as
	heads   []rank    // per arc: the AS that the arc leads to
	support []uint32  // per link: the number of paths that cross it
	run               // all paths
	cancel  canceller // set only during a call that takes a context
}

// A rank identifies an AS by its index when all ASes are sorted by falling transit
// degree, then by falling degree, and then by rising ASN. Rank 0 is the largest AS.
type rank int32

// An arc is a link in one direction, from its tail to its head. Link i has the arcs 2i and
// 2i+1. The even arc leads to the AS that comes later in rank order.
type arc int32

func (a arc) reverse() arc { return a ^ 1 }
func (a arc) link() int    { return int(a >> 1) }

type as struct {
	asn topology.ASN
	// transitDegree counts the AS's neighbours on the paths that pass through it.
	transitDegree int
	arcs          []arc // the outgoing arcs, in rank order of their heads
}

// A run is some consecutive paths of a view.
type run struct {
	hops  []arc // the arcs of the paths, concatenated
	sizes []pathSize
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
	var ends []topology.ASN // per arc, before renumbering: the AS that the arc leads to
	arcOf := make(map[uint64]arc)
	var previous []topology.ASN
	for path, routes := range paths {
		cancel.check()
		if len(path) < 2 || hasPrepending(path) {
			continue
		}
		// Sorted paths mostly begin like the previous one, whose arcs need no lookup.
		shared := max(1, commonStart(path, previous))
		v.hops = grow.Append(v.hops, v.hops[len(v.hops)-max(0, len(previous)-1):][:shared-1]...)
		previous = append(previous[:0], path...)
		for i := shared; i < len(path); i++ {
			to := path[i]
			low, high := min(path[i-1], to), max(path[i-1], to)
			a, known := arcOf[pairKey(low, high)]
			if !known {
				a = arc(len(ends))
				arcOf[pairKey(low, high)] = a
				ends = append(ends, high, low)
			}
			if to == low {
				a = a.reverse()
			}
			v.hops = grow.Append(v.hops, a)
		}
		v.sizes = grow.Append(v.sizes, pathSize{uint32(len(path) - 1), uint32(min(int64(max(routes, 1)), math.MaxUint32))})
	}
	v.rankASes(ends)
	v.orderLinks()
	return v
}

// commonStart returns the number of leading elements that a and b share.
func commonStart[T comparable](a, b []T) (n int) {
	for n < min(len(a), len(b)) && a[n] == b[n] {
		n++
	}
	return n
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
func (v *View) paths() iter.Seq2[[]arc, int] { return v.pathsOf(v.run) }

func (v *View) pathsOf(runs ...run) iter.Seq2[[]arc, int] {
	return func(yield func([]arc, int) bool) {
		for _, r := range runs {
			for _, size := range r.sizes {
				v.cancel.check()
				if !yield(r.hops[:size.hops], int(size.routes)) {
					return
				}
				r.hops = r.hops[size.hops:]
			}
		}
	}
}

// rankASes fills v.heads and v.ases, except for the arcs of each AS.
func (v *View) rankASes(ends []topology.ASN) {
	passedThrough := make([]bool, len(ends)) // per arc: whether some path passes through its head, coming from or going to its tail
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

// orderLinks renumbers the links by the ranks of their ends, so that their
// numbers do not depend on the order of the paths.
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

// narrows reports whether the transit degree of an arc's head is at most that of its tail.
func (v *View) narrows(a arc) bool {
	return v.ases[v.head(a)].transitDegree <= v.ases[v.tail(a)].transitDegree
}

// link returns the link of an arc; a P2C link has the arc's tail as provider.
func (v *View) link(a arc, rel topology.Relationship) topology.Link {
	v.cancel.check() // callers convert all links in one loop
	return topology.Link{
		A: v.ases[v.tail(a)].asn, B: v.ases[v.head(a)].asn,
		Rel: rel, Inferred: true, Support: v.support[a.link()],
	}.Canonical()
}

// sortLinks sorts by A and then B, which is the order of [topology.Graph.Links].
func sortLinks(links []topology.Link) []topology.Link {
	slices.SortFunc(links, func(a, b topology.Link) int { return cmp.Or(cmp.Compare(a.A, b.A), cmp.Compare(a.B, b.B)) })
	return links
}
